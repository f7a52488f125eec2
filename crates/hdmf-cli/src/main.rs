//! The `hdmf` program: arguments and printing only.

mod arguments;
mod commands;
mod input;
mod npy;
mod output;
mod progress;
mod save;
mod signals;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::{Command, Verdict};

/// The system's allocator returns each chunk's buffer to the kernel, and faulting it in again costs as much as zstd.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Convert, compare, inspect and validate NWB and HDMF files in HDF5, Zarr v2 and Zarr v3.
#[derive(Parser)]
#[command(
    name = "hdmf",
    version,
    after_help = "\
Examples:
  hdmf convert session.nwb session.zarr --verify
  hdmf ls session.zarr -r
  hdmf get session.nwb /acquisition/probe/data --slice 0:10,3

Exit status: 0 fine, 1 differences or validation errors, 2 the job could not be done."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    input: input::Flags,
}

fn main() -> ExitCode {
    let Arguments { command, input } = Arguments::parse();
    input.apply();
    signals::watch();
    match command.run() {
        Ok(Verdict::Fine) => ExitCode::SUCCESS,
        Ok(Verdict::Findings) => ExitCode::from(1),
        Ok(Verdict::Failed) => ExitCode::from(2),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::diagnose("error", error);
            ExitCode::from(2)
        }
    }
}

#[test]
fn the_arguments_are_consistent() {
    <Arguments as clap::CommandFactory>::command().debug_assert();
}
