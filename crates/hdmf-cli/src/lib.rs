//! The `hdmf` program: arguments and printing only.
//!
//! It is a library so that the Python package can hold it too. Nothing here is part of the API.

mod arguments;
mod column_names;
mod columns;
mod commands;
mod input;
mod namespaces;
mod npy;
mod output;
mod progress;
mod save;
mod signals;
mod table_output;
mod verdict;
mod writers;

use std::ffi::OsString;

use clap::Parser;

use crate::commands::Arguments;
use crate::verdict::Verdict;

/// Runs the program, once in a process, and gives its exit status. The first argument is its name.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, input } = Arguments::parse_from(arguments);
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
    verdict.status()
}

#[test]
fn the_arguments_are_consistent() {
    <Arguments as clap::CommandFactory>::command().debug_assert();
}
