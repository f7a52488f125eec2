//! Building the Python package, and testing it as its users install it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::python::Environment;
use crate::shell;

/// Build the wheel from the source archive, install it outside the checkout, and test it
#[derive(clap::Args)]
pub(crate) struct Wheel {
    /// Passed to pytest, such as `-k tables`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Wheel {
    pub(crate) fn run(self) -> Result<()> {
        let outside = tempfile::tempdir()?;
        let wheel = build_from_archive(outside.path())?;
        try_alone(&wheel, outside.path())?;

        let site = outside.path().join("site");
        install(&wheel, &site)?;
        let tests = shell::root().join("tests/wheel");
        let mut pytest = Environment::Zarr3.python()?;
        pytest.args(["-m", "pytest", "--quiet"]).args(tests_in(&tests)?).args(self.arguments);
        pytest.env("HDMF_ZARR2_PYTHON", Environment::Zarr2.python()?.get_program());
        shell::run(pytest.env("PYTHONPATH", site).current_dir(outside.path()))
    }
}

/// The files of tests, with that for a corpus of public files if one is named.
fn tests_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let has_corpus = std::env::var_os("HDMF_CORPUS").is_some();
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with("test_") || (has_corpus && name == "corpus.py") {
            files.push(folder.join(name));
        }
    }
    files.sort();
    Ok(files)
}

fn maturin() -> Result<Command> {
    let mut python = Environment::Zarr3.python()?;
    python.args(["-m", "maturin"]).env("CARGO_TARGET_DIR", shell::target());
    Ok(python)
}

fn only_entry(folder: &Path) -> Result<PathBuf> {
    let entry = fs::read_dir(folder)?.next();
    Ok(entry.with_context(|| format!("{} is empty", folder.display()))??.path())
}

/// Builds the wheel of the sources in `project`, into a new folder.
pub(crate) fn build(project: &Path, folder: &Path) -> Result<PathBuf> {
    let mut build = maturin()?;
    build.args(["build", "--quiet", "--release", "--out"]).arg(folder).current_dir(project);
    // Naming the checkout's own way to CMake saves building libhdf5 again.
    let cmake = format!("CMAKE_{}_unknown_linux_gnu", std::env::consts::ARCH);
    shell::run(build.env(cmake, shell::root().join(".cargo/cmake")))?;
    only_entry(folder)
}

fn build_from_archive(outside: &Path) -> Result<PathBuf> {
    let archives = outside.join("archive");
    shell::run(maturin()?.args(["sdist", "--out"]).arg(&archives))?;
    let sources = outside.join("sources");
    fs::create_dir(&sources)?;
    let mut tar = shell::command("tar");
    shell::run(tar.args(["--touch", "-xzf"]).arg(only_entry(&archives)?).arg("-C").arg(&sources))?;
    build(&only_entry(&sources)?, &outside.join("wheel"))
}

/// Puts the package alone into a folder, for `PYTHONPATH`.
pub(crate) fn install(wheel: &Path, site: &Path) -> Result<()> {
    let mut pip = Environment::Zarr3.python()?;
    pip.args(["-m", "pip", "install", "--quiet", "--no-deps", "--target"]).arg(site).arg(wheel);
    shell::run(&mut pip)
}

/// Uses the wheel with nothing but what it asks for, in the oldest Python that it supports.
fn try_alone(wheel: &Path, outside: &Path) -> Result<()> {
    let folder = outside.join("alone");
    shell::run(Environment::Zarr2.python()?.args(["-m", "venv"]).arg(&folder))?;
    let program = |name: &str| {
        let mut command = shell::command(folder.join("bin").join(name));
        command.current_dir(outside);
        command
    };
    shell::run(program("pip").args(["install", "--quiet"]).arg(wheel))?;
    let sample = shell::root().join("samples/session.nwb");
    shell::run(program("hdmf").arg("convert").arg(sample).args(["alone.zarr", "--verify"]))?;
    let code = "import hdmf_rs; assert hdmf_rs.open('alone.zarr')['units/id'][[0, -1]].sum() == 5";
    shell::run(program("python").args(["-c", code]))
}
