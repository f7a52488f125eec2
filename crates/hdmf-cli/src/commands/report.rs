//! `hdmf report`

use std::path::PathBuf;

use hdmf::Result;
use hdmf::container::{Container, TypedFile};
use hdmf::support::nwb_1_cause;

use crate::verdict::Verdict;
use crate::{input, output, save};

/// Write one HTML page about a file: summary, plots, tables, contents, validation and sizes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf report session.nwb -o session.html
  hdmf report session.zarr /processing/behavior -o behavior.html")]
pub(crate) struct Report {
    /// The file or store
    file: PathBuf,
    /// Only this object and what is in it, with no validation
    #[arg(default_value = "/")]
    path: String,
    /// The page to write
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
}

impl Report {
    pub(super) fn run(self) -> Result<Verdict> {
        let file = input::open(&self.file)?;
        let top: Container = TypedFile::new(&file).get(&*self.path)?;
        if let Some(cause) = nwb_1_cause(&file) {
            output::diagnose("note", format!("{}: {cause}", file.location()));
        }
        save::save(Some(&file), &self.output, "html", |out| {
            Ok(out.write_all(hdmf::report::to_html(&top).as_bytes())?)
        })?;
        Ok(Verdict::Fine)
    }
}
