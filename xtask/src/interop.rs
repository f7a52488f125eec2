//! The tests against PyNWB and hdmf-zarr.

use anyhow::Result;

use crate::python::Environment;
use crate::shell;

/// Test both directions against pinned PyNWB, with hdmf-zarr 0.13 and 0.14
#[derive(clap::Args)]
pub(crate) struct Interop {
    /// Passed to pytest, such as `-k tables`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Interop {
    pub(crate) fn run(self) -> Result<()> {
        build_programs()?;
        for environment in [Environment::Zarr3, Environment::Zarr2] {
            let mut pytest = environment.python()?;
            pytest.args(["-m", "pytest", "--quiet"]).args(&self.arguments);
            pytest.env("HDMF_BUILD", shell::target().join("debug"));
            shell::run(&mut pytest)?;
        }
        Ok(())
    }
}

fn build_programs() -> Result<()> {
    let mut cargo = shell::cargo();
    cargo.args(["build", "--workspace", "--bins", "--examples"]);
    // The tests of MPI are skipped where it isn't installed, except in CI.
    let has_mpi = shell::command("mpicc").arg("--version").output().is_ok();
    if has_mpi {
        cargo.arg("--features=hdmf-cli/mpi");
    }
    shell::run(&mut cargo)
}
