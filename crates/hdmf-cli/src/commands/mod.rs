//! The commands, one a module.

mod completions;
mod convert;
mod diff;
mod get;
mod ls;
mod recover;
mod report;
mod schema;
mod table;
mod validate;

use hdmf::Result;

/// How a command that ran to its end went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Fine,
    /// It found differences or errors in the files.
    Findings,
    /// Part of the job couldn't be done, and it has said why.
    Failed,
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Convert(convert::Convert),
    Diff(diff::Diff),
    Ls(ls::Ls),
    Get(get::Get),
    Table(table::Table),
    Report(report::Report),
    Validate(validate::Validate),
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
            Self::Table(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Validate(command) => command.run(),
            Self::Schema(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
