//! Development tasks: `cargo xtask --help`.

mod interop;
mod python;
mod schema_docs;
mod shell;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Interop(interop::Interop),
    Python(python::Python),
    SchemaDocs(schema_docs::SchemaDocs),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Interop(task) => task.run(),
        Task::Python(task) => task.run(),
        Task::SchemaDocs(task) => task.run(),
    }
}
