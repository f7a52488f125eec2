//! The generated code that is committed.

#[path = "../../crates/hdmf/examples/cortical_mesh/schema.rs"]
mod mesh_schema;

use std::fs;

use anyhow::{Context, Result, ensure};
use hdmf_spec::Catalog;

use crate::shell;

/// Generate the types of NWB core, and those of the examples' extension
#[derive(clap::Args)]
pub(crate) struct Codegen {
    /// Change nothing, and fail if the committed code is stale
    #[arg(long)]
    check: bool,
}

impl Codegen {
    pub(crate) fn run(self) -> Result<()> {
        let mut catalog = Catalog::nwb();
        let core = catalog.namespace("core").context("core is built in")?.clone();
        self.write("crates/nwb/src/generated.rs", &hdmf_codegen::generate(&[core]))?;
        let mesh = catalog.add(mesh_schema::namespace())?;
        self.write(
            "crates/hdmf/examples/cortical_mesh/generated.rs",
            &hdmf_codegen::generate(&[mesh]),
        )
    }

    fn write(&self, file: &str, code: &str) -> Result<()> {
        let path = shell::root().join(file);
        if fs::read_to_string(&path).is_ok_and(|stored| stored.replace("\r\n", "\n") == code) {
            return Ok(());
        }
        ensure!(!self.check, "{file} is stale; run `cargo xtask codegen`");
        fs::write(path, code)?;
        Ok(())
    }
}
