//! `hdmf get`

use std::borrow::Cow;
use std::io::Write;
use std::path::PathBuf;

use hdmf::{Array, DataType, Dataset, Error, File, Object, Result, Selection, Values};

use crate::save::save;
use crate::verdict::Verdict;
use crate::{input, npy, output};

/// About the most bytes that are held at once.
const PIECE_BYTES: u64 = 32 << 20;

/// Print the values of a dataset or an attribute, or save them for NumPy
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf get session.nwb /identifier
  hdmf get session.nwb /acquisition/probe/data@unit
  hdmf get session.zarr /acquisition/probe/data --slice 0:30000,3 -o channel.npy")]
pub(crate) struct Get {
    /// The file or store
    file: PathBuf,
    /// The dataset or attribute
    #[arg(value_name = "PATH[@ATTRIBUTE]")]
    path: String,
    /// A position or a start:end:step for each leading axis, as in Python
    #[arg(long, value_name = "0:10,3", allow_hyphen_values = true)]
    slice: Option<Selection>,
    /// Write a NumPy file in place of printing
    #[arg(short, long, value_name = "OUT.npy")]
    output: Option<PathBuf>,
}

impl Get {
    pub(super) fn run(self) -> Result<Verdict> {
        let file = input::open(&self.file)?;
        let dataset = find(&file, &self.path)?;
        let dtype = dataset.dtype();
        let selection = self.slice.unwrap_or_default();
        let locate = |error: Error| error.at(&self.path).with_file(file.location());
        let shape = selection.shape(dataset.shape()).map_err(locate)?;
        let pieces = || {
            let parts = selection.split(dataset.shape(), PIECE_BYTES / dtype.typical_size())?;
            Ok(parts.map(|part| dataset.select(part).map(Array::into_values)))
        };
        if let Some(path) = &self.output {
            save(Some(dataset.file()), path, "npy", |out| npy::write(dtype, &shape, pieces, out))?;
        } else {
            output::print(|out| write_text(dtype, &shape, pieces()?, out))?;
            dataset.locate(dataset.file().source().confirm_unchanged())?;
        }
        Ok(Verdict::Fine)
    }
}

/// The dataset at `path`, or an attribute as a dataset in memory. Names may hold `@` too.
fn find(file: &File, path: &str) -> Result<Dataset> {
    match file.get(path) {
        Ok(Object::Dataset(dataset)) => Ok(dataset),
        Ok(group) => {
            let cause = "this is a group; `hdmf ls` lists it, and PATH@NAME gets an attribute";
            group.locate(Err(Error::invalid(cause)))
        }
        Err(error) => find_attribute(file, path)?.ok_or(error),
    }
}

/// The attribute that `path` names, or `None` if no part before an `@` names an object.
fn find_attribute(file: &File, path: &str) -> Result<Option<Dataset>> {
    for (at, _) in path.rmatch_indices('@') {
        let Ok(owner) = file.get(&path[..at]) else { continue };
        let Some(attribute) = owner.attribute(&path[at + 1..])? else {
            let names = owner.attribute_names()?.join(", ");
            let error = Error::not_found(format!("no such attribute; the object has: {names}"));
            return Err(error.at(path).in_file(file.location()));
        };
        return File::in_memory().root().put("attribute", attribute.value).map(Some);
    }
    Ok(None)
}

/// Writes a value a line, or for more axes a row of the last axis a line, with tabs between values.
fn write_text(
    dtype: &DataType,
    shape: &[u64],
    pieces: impl Iterator<Item = Result<Values>>,
    out: &mut dyn Write,
) -> Result<()> {
    let row_length = if let [_, .., last] = shape { *last } else { 1 };
    let mut written = 0;
    for values in pieces {
        let values = values?;
        for index in 0..values.len() {
            let text = element_text(dtype, &values, index)?;
            written += 1;
            let end = if written % row_length == 0 { '\n' } else { '\t' };
            // A lone text keeps its lines; in an array they would pass for other elements.
            if shape.is_empty() {
                let lines: Vec<_> = text.split('\n').map(output::printable).collect();
                write!(out, "{}{end}", lines.join("\n"))?;
            } else {
                write!(out, "{}{end}", output::printable(&text))?;
            }
        }
    }
    Ok(())
}

fn element_text<'a>(dtype: &DataType, values: &'a Values, index: usize) -> Result<Cow<'a, str>> {
    let text = match values {
        Values::Text(texts) if !matches!(dtype, DataType::Opaque { .. }) => texts.text(index),
        _ => values.show_as(dtype, index).map(Cow::Owned),
    };
    text.ok_or_else(|| Error::corrupt("the fields of its rows differ in length"))
}
