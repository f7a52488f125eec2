//! `hdmf get`

use std::io::Write;
use std::path::PathBuf;

use hdmf::{DataType, Dataset, Error, File, Object, Result, Selection, Values};

use super::Verdict;
use crate::save::save;
use crate::{npy, output};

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
        let file = crate::input::open(&self.file)?;
        let (dataset, selection) = (find(&file, &self.path)?, self.slice.unwrap_or_default());
        let locate = |error: Error| error.at(&self.path).with_file(file.location());
        let shape = selection.shape(dataset.shape()).map_err(locate)?;
        let pieces = || {
            let parts =
                selection.split(dataset.shape(), PIECE_BYTES / dataset.dtype().typical_size())?;
            Ok(parts.map(|part| dataset.select(part).map(hdmf::Array::into_values)))
        };
        let Some(path) = &self.output else {
            output::print(|out| write_text(dataset.dtype(), &shape, pieces()?, out))?;
            return dataset
                .locate(dataset.file().source().confirm_unchanged())
                .map(|()| Verdict::Fine);
        };
        save(dataset.file(), path, "npy", |out| npy::write(dataset.dtype(), &shape, pieces, out))
            .map(|()| Verdict::Fine)
    }
}

/// The dataset at `path`, or an attribute as a dataset in memory. Names may hold `@` too.
fn find(file: &File, path: &str) -> Result<Dataset> {
    let whole = file.get(path);
    if whole.is_err() {
        for (at, _) in path.rmatch_indices('@') {
            let Ok(owner) = file.get(&path[..at]) else { continue };
            let Some(attribute) = owner.attribute(&path[at + 1..])? else {
                let cause = format!(
                    "no such attribute; the object has: {}",
                    owner.attribute_names()?.join(", ")
                );
                return Err(Error::not_found(cause).at(path).in_file(file.location()));
            };
            return File::in_memory().root().put("attribute", attribute.value);
        }
    }
    match whole? {
        Object::Dataset(dataset) => Ok(dataset),
        group => group.locate(Err(Error::invalid(
            "this is a group; `hdmf ls` lists it, and PATH@NAME gets an attribute",
        ))),
    }
}

/// A value a line, or for more axes a row of the last axis a line, with tabs between values.
fn write_text(
    dtype: &DataType,
    shape: &[u64],
    pieces: impl Iterator<Item = Result<Values>>,
    out: &mut dyn Write,
) -> Result<()> {
    let row = if let [_, .., last] = shape { *last } else { 1 };
    let mut count = 0;
    for values in pieces {
        let values = values?;
        for index in 0..values.len() {
            let text = match &values {
                Values::Text(texts) if !matches!(dtype, DataType::Opaque { .. }) => {
                    texts.text(index)
                }
                _ => values.show_as(dtype, index).map(Into::into),
            };
            let text =
                text.ok_or_else(|| Error::corrupt("the fields of its rows differ in length"))?;
            count += 1;
            let end = if count % row == 0 { '\n' } else { '\t' };
            // A lone text keeps its lines; in an array they would pass for other elements.
            let lines: Vec<_> = text
                .split(|character| character == '\n' && shape.is_empty())
                .map(output::printable)
                .collect();
            write!(out, "{}{end}", lines.join("\n"))?;
        }
    }
    Ok(())
}
