//! The two Python environments that hold the reference tools.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell;

/// Run Python with the pinned reference tools, installing them first if need be
#[derive(clap::Args)]
pub(crate) struct Python {
    environment: Environment,
    /// Passed to Python
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// The two releases of hdmf-zarr need different releases of zarr-python, so each has its own.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Environment {
    /// PyNWB with hdmf-zarr 0.13
    Zarr2,
    /// PyNWB with hdmf-zarr 0.14, and the linters
    Zarr3,
}

impl Python {
    pub(crate) fn run(self) -> Result<()> {
        shell::run(self.environment.python()?.args(self.arguments))
    }
}

impl Environment {
    pub(crate) fn name(self) -> &'static str {
        ["zarr2", "zarr3"][self as usize]
    }

    /// The environment's interpreter, installed under `target/` when its requirements have changed.
    pub(crate) fn python(self) -> Result<Command> {
        let folder = shell::target().join("python").join(self.name());
        let requirements =
            shell::root().join(format!("tests/python/requirements-{}.txt", self.name()));
        let (python, stamp, wanted) =
            (folder.join("bin/python"), folder.join("installed.txt"), fs::read(&requirements)?);
        if !python.exists() {
            shell::run(shell::command(self.base()?).args(["-m", "venv", "--clear"]).arg(&folder))?;
        }
        if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
            shell::run(
                shell::command(&python)
                    .args(["-m", "pip", "install", "--quiet", "--requirement"])
                    .arg(&requirements),
            )?;
            fs::write(stamp, wanted)?;
        }
        let mut command = shell::command(python);
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        Ok(command)
    }

    /// A Python that the pinned packages support, from `PATH` or from pyenv.
    fn base(self) -> Result<PathBuf> {
        let versions = [["3.11", "3.12", "3.13"], ["3.13", "3.12", "3.14"]][self as usize];
        let pyenv = std::env::var_os("PYENV_ROOT")
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".pyenv")));
        let installed: Vec<_> = pyenv
            .into_iter()
            .flat_map(|root| fs::read_dir(root.join("versions")))
            .flatten()
            .flatten()
            .collect();
        let candidates = versions.into_iter().flat_map(|version| {
            let name = format!("python{version}");
            let from_pyenv: Vec<_> =
                installed.iter().map(|entry| entry.path().join("bin").join(&name)).collect();
            from_pyenv.into_iter().chain([name.into()])
        });
        let works = |python: &PathBuf| {
            Command::new(python)
                .args(["-c", "import ensurepip"])
                .output()
                .is_ok_and(|output| output.status.success())
        };
        candidates.into_iter().find(works).with_context(|| {
            format!("{} needs Python {} with venv", self.name(), versions.join(" or "))
        })
    }
}
