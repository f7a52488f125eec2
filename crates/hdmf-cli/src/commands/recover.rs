//! `hdmf recover`

use std::path::PathBuf;

use hdmf::Result;

use crate::output;
use crate::verdict::Verdict;

/// Mend a recording, or undo an edit, that was cut off; a sound file isn't touched
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hdmf recover session.nwb")]
pub(crate) struct Recover {
    /// The file or store, which nothing may be writing
    file: PathBuf,
}

impl Recover {
    pub(super) fn run(self) -> Result<Verdict> {
        let outcome = if hdmf::recover(&self.file)? { "recovered" } else { "nothing to recover" };
        output::print(|out| Ok(writeln!(out, "{}: {outcome}", self.file.display())?))?;
        Ok(Verdict::Fine)
    }
}
