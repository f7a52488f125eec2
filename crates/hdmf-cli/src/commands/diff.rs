//! `hdmf diff`

use std::path::PathBuf;

use hdmf::{CompareOptions, Difference, Result};
use serde::Serialize;

use crate::progress::Bar;
use crate::verdict::Verdict;
use crate::{arguments, input, output};

/// Compare the content of two files, of the same format or not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf diff session.nwb session.zarr
  hdmf diff old.nwb new.nwb --ignore-ids --ignore /file_create_date --tolerance 1e-9")]
pub(crate) struct Diff {
    /// The first file or store
    a: PathBuf,
    /// The second
    b: PathBuf,
    /// Leave out object ids
    #[arg(long)]
    ignore_ids: bool,
    /// Leave out an object, one attribute, or with @NAME an attribute everywhere; may be repeated
    #[arg(long, value_name = "PATH[@NAME]")]
    ignore: Vec<String>,
    /// Numbers this far apart count as equal
    #[arg(long, value_name = "X", default_value = "0", value_parser = arguments::tolerance)]
    tolerance: f64,
    /// Print a JSON list of the differences
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub(super) fn run(self) -> Result<Verdict> {
        let mut options = CompareOptions::default();
        options.ignore_ids = self.ignore_ids;
        options.ignore = self.ignore;
        options.tolerance = self.tolerance;

        let bar = Bar::watch(&mut options.resources);
        let first = input::open(&self.a)?;
        let second = input::open(&self.b)?;
        let (differences, notes) = hdmf::compare_with_notes(&first, &second, &options)?;
        drop(bar);

        output::diagnose_notes(&notes);
        output::print_findings(|out| {
            if self.json {
                let listed: Vec<_> = differences.iter().map(DifferenceJson::new).collect();
                output::write_json(out, &listed)
            } else {
                output::write_lines(out, &differences)
            }
        })?;
        Ok(if differences.is_empty() { Verdict::Fine } else { Verdict::Findings })
    }
}

/// A difference as `--json` prints it.
#[derive(Serialize)]
struct DifferenceJson<'a> {
    path: &'a str,
    attribute: Option<&'a str>,
    kind: &'a str,
    message: &'a str,
}

impl<'a> DifferenceJson<'a> {
    fn new(difference: &'a Difference) -> Self {
        Self {
            path: difference.path.as_str(),
            attribute: difference.attribute.as_deref(),
            kind: difference.kind.name(),
            message: &difference.message,
        }
    }
}
