//! The benchmarks against the peers.

use anyhow::Result;

use crate::python::Environment;
use crate::shell;

/// Generate the workloads, run us and the peers in turn, check the results and print tables
#[derive(clap::Args)]
pub(crate) struct Bench {
    /// Suites (reading, converting, authoring, remote, paper, scaling) and --runs N
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        shell::run(shell::cargo().args([
            "build",
            "--release",
            "-p",
            "hdmf-cli",
            "-p",
            "hdmf-benches",
        ]))?;
        let tools = shell::target().join("tools/zarrs");
        if !tools.join("bin/zarrs_reencode").exists() {
            let install =
                ["install", "zarrs_tools@0.8.1", "--bin", "zarrs_reencode", "--locked", "--root"];
            shell::run(shell::cargo().args(install).arg(tools))?;
        }
        let mut python = Environment::Zarr3.python()?;
        shell::run(
            python.args(["benches/run.py", "--target"]).arg(shell::target()).args(self.arguments),
        )
    }
}
