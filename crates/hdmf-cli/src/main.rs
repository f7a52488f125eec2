//! The `hdmf` program: arguments and printing only.

mod arguments;
mod columns;
mod commands;
mod input;
mod namespaces;
mod npy;
mod output;
mod progress;
mod save;
mod side_by_side;
mod signals;
mod tables;
mod verdict;
mod writers;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Arguments;
use crate::verdict::Verdict;

/// The system's allocator returns each chunk's buffer to the kernel, and faulting it in again costs as much as zstd.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, input } = Arguments::parse();
    input.apply();
    signals::watch();
    let verdict = match command.run() {
        Ok(verdict) => verdict,
        Err(error) if output::is_closed_pipe(&error) => Verdict::Fine,
        Err(error) => {
            output::diagnose("error", error);
            Verdict::Failed
        }
    };
    verdict.into()
}

#[test]
fn the_arguments_are_consistent() {
    <Arguments as clap::CommandFactory>::command().debug_assert();
}
