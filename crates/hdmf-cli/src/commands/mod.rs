//! The command line. Each command has a module of its own.

mod completions;
mod convert;
mod diff;
mod edit;
mod get;
mod inspect;
mod ls;
mod recover;
mod report;
mod schema;
mod summary;
mod table;
mod validate;

use clap::{CommandFactory, Parser};
use hdmf::Result;

use crate::input;
use crate::verdict::Verdict;

/// Convert, compare, inspect, validate and edit NWB and HDMF files in HDF5, Zarr v2 and Zarr v3.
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
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) input: input::Flags,
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Convert(convert::Convert),
    Diff(diff::Diff),
    Ls(ls::Ls),
    Get(get::Get),
    Set(edit::Set),
    Rm(edit::Rm),
    Mv(edit::Mv),
    Table(table::Table),
    Summary(summary::Summary),
    Report(report::Report),
    Validate(validate::Validate),
    Inspect(inspect::Inspect),
    Schema(schema::Schema),
    Recover(recover::Recover),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Result<Verdict> {
        match self {
            Self::Convert(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Ls(command) => command.run(),
            Self::Get(command) => command.run(),
            Self::Set(command) => command.run(),
            Self::Rm(command) => command.run(),
            Self::Mv(command) => command.run(),
            Self::Table(command) => command.run(),
            Self::Summary(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Validate(command) => command.run(),
            Self::Schema(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::Completions(command) => command.run(Arguments::command()),
        }
    }
}
