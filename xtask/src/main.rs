//! Development tasks: `cargo xtask --help`.

mod api;
mod bench;
mod codegen;
mod downstream;
mod interop;
mod python;
mod schema_docs;
mod shell;
mod wheel;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Codegen(codegen::Codegen),
    Downstream(downstream::Downstream),
    Api(api::Api),
    Bench(bench::Bench),
    Interop(interop::Interop),
    Python(python::Python),
    SchemaDocs(schema_docs::SchemaDocs),
    Wheel(wheel::Wheel),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Codegen(task) => task.run(),
        Task::Downstream(task) => task.run(),
        Task::Api(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Interop(task) => task.run(),
        Task::Python(task) => task.run(),
        Task::SchemaDocs(task) => task.run(),
        Task::Wheel(task) => task.run(),
    }
}
