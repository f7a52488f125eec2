//! The benchmarks against the peers.

use anyhow::Result;

use crate::python::Environment;
use crate::{shell, wheel};

/// Generate the workloads, run us and the peers in turn, check the results and print tables
#[derive(clap::Args)]
pub(crate) struct Bench {
    /// Suites (reading, converting, authoring, editing, paper, windows, cores, scaling, memory,
    /// binding, inspecting, packing, listing, querying, remote) and --runs N
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        let mut build = shell::cargo();
        build.args(["build", "--release", "-p", "hdmf-cli", "-p", "hdmf-benches"]);
        shell::run(&mut build)?;
        install_zarrs_tools()?;

        let package = tempfile::tempdir()?;
        let site = package.path().join("site");
        wheel::install(&wheel::build(shell::root(), &package.path().join("wheel"))?, &site)?;

        let mut python = Environment::Zarr3.python()?;
        python.env("PYTHONPATH", site);
        python.args(["benches/run.py", "--target"]).arg(shell::target()).args(self.arguments);
        shell::run(&mut python)
    }
}

fn install_zarrs_tools() -> Result<()> {
    let folder = shell::target().join("tools/zarrs");
    if folder.join("bin/zarrs_reencode").exists() {
        return Ok(());
    }
    let mut install = shell::cargo();
    install.args(["install", "zarrs_tools@0.8.1", "--bin", "zarrs_reencode", "--locked"]);
    install.arg("--root").arg(folder);
    shell::run(&mut install)
}
