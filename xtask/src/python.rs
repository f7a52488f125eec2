//! The two Python environments that hold the reference tools.

use std::fs;
use std::path::{Path, PathBuf};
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
    fn name(self) -> &'static str {
        match self {
            Self::Zarr2 => "zarr2",
            Self::Zarr3 => "zarr3",
        }
    }

    /// The versions of Python that the pinned packages support, best first.
    fn python_versions(self) -> [&'static str; 3] {
        match self {
            Self::Zarr2 => ["3.11", "3.12", "3.13"],
            Self::Zarr3 => ["3.13", "3.12", "3.14"],
        }
    }

    /// The environment's interpreter, installed under `target/` when its requirements have changed.
    pub(crate) fn python(self) -> Result<Command> {
        let folder = shell::target().join("python").join(self.name());
        let python = folder.join("bin/python");
        let requirements_file =
            shell::root().join(format!("tests/python/requirements-{}.txt", self.name()));
        let requirements = fs::read(&requirements_file)?;

        if !python.exists() {
            let mut venv = shell::command(self.base_python()?);
            venv.args(["-m", "venv", "--clear"]).arg(&folder);
            shell::run(&mut venv)?;
        }
        let stamp = folder.join("installed.txt");
        let is_current = fs::read(&stamp).is_ok_and(|installed| installed == requirements);
        if !is_current {
            let mut pip = shell::command(&python);
            pip.args(["-m", "pip", "install", "--quiet", "--requirement"]).arg(&requirements_file);
            shell::run(&mut pip)?;
            fs::write(stamp, requirements)?;
        }
        let mut command = shell::command(python);
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        Ok(command)
    }

    /// A Python that the pinned packages support, from pyenv or from `PATH`.
    fn base_python(self) -> Result<PathBuf> {
        let installations = pyenv_installations();
        let mut candidates = Vec::new();
        for version in self.python_versions() {
            let program = format!("python{version}");
            for installation in &installations {
                candidates.push(installation.join("bin").join(&program));
            }
            candidates.push(PathBuf::from(program));
        }
        candidates.into_iter().find(|python| can_make_venv(python)).with_context(|| {
            let versions = self.python_versions().join(" or ");
            format!("{} needs Python {versions} with venv", self.name())
        })
    }
}

fn pyenv_root() -> Option<PathBuf> {
    match std::env::var_os("PYENV_ROOT") {
        Some(root) => Some(root.into()),
        None => Some(std::env::home_dir()?.join(".pyenv")),
    }
}

/// The folder of each Python that pyenv has installed.
fn pyenv_installations() -> Vec<PathBuf> {
    let Some(root) = pyenv_root() else { return Vec::new() };
    let Ok(entries) = fs::read_dir(root.join("versions")) else { return Vec::new() };
    entries.flatten().map(|entry| entry.path()).collect()
}

fn can_make_venv(python: &Path) -> bool {
    let output = Command::new(python).args(["-c", "import ensurepip"]).output();
    output.is_ok_and(|output| output.status.success())
}
