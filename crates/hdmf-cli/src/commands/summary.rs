//! `hdmf summary`

use std::path::PathBuf;

use hdmf::{Files, Result};

use crate::verdict::Verdict;
use crate::{input, table_output};

/// Give a row for each file: its session, subject, versions, size, and counts of what it holds
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdmf summary sessions\n  hdmf summary DANDI:000003 -o sessions.csv"
)]
pub(crate) struct Summary {
    /// Files, stores, folders or dandisets
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: table_output::Flags,
}

impl Summary {
    pub(super) fn run(self) -> Result<Verdict> {
        self.output.write_combined(input::files(&self.files), u64::MAX, Files::summary)
    }
}
