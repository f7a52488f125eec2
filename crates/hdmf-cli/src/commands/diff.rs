//! `hdmf diff`

use std::path::PathBuf;

use hdmf::{CompareOptions, Difference, Result};
use serde_json::{Value, json};

use super::Verdict;
use crate::progress::Bar;
use crate::{arguments, output};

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
        (options.ignore_ids, options.ignore, options.tolerance) =
            (self.ignore_ids, self.ignore, self.tolerance);
        let bar = Bar::watch(&mut options.resources);
        let first = crate::input::open(&self.a)?;
        let second = crate::input::open(&self.b)?;
        let (differences, notes) = hdmf::compare_with_notes(&first, &second, &options)?;
        drop(bar);
        output::diagnose_notes(&notes);
        output::print_findings(|out| {
            if self.json {
                return Ok(writeln!(
                    out,
                    "{:#}",
                    differences.iter().map(to_json).collect::<Value>()
                )?);
            }
            Ok(differences.iter().try_for_each(|difference| {
                writeln!(out, "{}", output::printable(&difference.to_string()))
            })?)
        })?;
        Ok(if differences.is_empty() { Verdict::Fine } else { Verdict::Findings })
    }
}

fn to_json(difference: &Difference) -> Value {
    let Difference { path, attribute, kind, message, .. } = difference;
    json!({"path": path.as_str(), "attribute": attribute, "kind": kind.name(), "message": message})
}
