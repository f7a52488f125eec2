//! Comparing the content of two files, whatever their formats and layouts.

mod difference;
mod large;
mod links;
mod pair;
mod stored;
mod tree;
mod values;

use hdmf_build::{File, Note, Result};

use self::pair::FilePair;
use self::tree::TreeComparison;
use crate::CompareOptions;
use crate::work::Workers;

pub use difference::{Difference, DifferenceKind};

/// Every difference between two files, in the order of their paths; for each dataset, the first.
///
/// It compares the tree, the targets of links, attributes, and each dataset's shape, type and
/// values. Chunks and codecs are not content.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::CompareOptions;
///
/// let first = File::in_memory();
/// let second = File::in_memory();
/// first.root().put("data", vec![1, 2, 3])?;
/// second.root().put("data", vec![1, 2, 4])?;
///
/// let differences = hdmf_convert::compare(&first, &second, &CompareOptions::default())?;
/// assert_eq!(differences[0].to_string(), "/data: 3 against 4 at [2]");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`compare_with_notes`].
pub fn compare(first: &File, second: &File, options: &CompareOptions) -> Result<Vec<Difference>> {
    let (differences, _) = compare_with_notes(first, second, options)?;
    Ok(differences)
}

/// As [`compare`], with a note on each dataset that was compared by its stored bytes. That is done
/// where a codec isn't built in, and both files have the same codecs and chunks.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::{CompareOptions, compare_with_notes};
///
/// let first = File::in_memory();
/// let second = File::in_memory();
/// let (differences, notes) = compare_with_notes(&first, &second, &CompareOptions::default())?;
/// assert!(differences.is_empty() && notes.is_empty());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// Any error in reading a part of either file, such as [`Corrupt`](hdmf_build::ErrorKind::Corrupt).
/// [`Unsupported`](hdmf_build::ErrorKind::Unsupported) if a dataset can be compared by neither
/// values nor bytes, and [`Cancelled`](hdmf_build::ErrorKind::Cancelled) if the caller stops it.
pub fn compare_with_notes(
    first: &File,
    second: &File,
    options: &CompareOptions,
) -> Result<(Vec<Difference>, Vec<Note>)> {
    for file in [first, second] {
        file.root().locate(file.source().prepare_to_read_all())?;
    }
    let workers = Workers::new(&options.resources)?;
    let pair = FilePair { files: [first, second], options, workers: &workers };
    let mut tree = TreeComparison::of(&pair)?;
    let mut differences = large::compare_all(&pair, &tree.large_datasets)?;
    for file in [first, second] {
        file.source().confirm_unchanged().map_err(|error| error.in_file(file.location()))?;
    }
    differences.append(&mut tree.differences);
    differences.sort_by(|a, b| {
        a.path.segments().cmp(b.path.segments()).then(a.attribute.cmp(&b.attribute))
    });
    Ok((differences, tree.notes))
}
