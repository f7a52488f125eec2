//! Finding the table that a person named.

use hdmf_build::File;
use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_common::DynamicTable;
use hdmf_container::{Container, TypedFile, View};

/// How many objects are searched for tables to suggest.
const MOST_SEARCHED: usize = 2000;
const MOST_SUGGESTED: usize = 20;

/// The table at `path`, even if the file doesn't cache the schema of its type.
///
/// ```
/// # use hdmf_common::{DynamicTable, NewColumn};
/// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1"]));
/// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
/// # file.create(table)?;
/// assert_eq!(hdmf_frame::find_table(&file, "/")?.len()?, 1);
/// assert!(hdmf_frame::find_table(&file, "area").is_err());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`NotFound`](ErrorKind::NotFound) if nothing is there, and
/// [`Invalid`](ErrorKind::Invalid) if it is no table. That error suggests the tables below it.
pub fn find_table(file: &TypedFile, path: &str) -> Result<DynamicTable> {
    open_table(file, path).map_err(|error| blame_nwb_1(file.file(), error))
}

fn open_table(file: &TypedFile, path: &str) -> Result<DynamicTable> {
    let object: Container = file.get(path)?;
    if is_table(&object)? {
        return Ok(DynamicTable::wrap(object));
    }
    let mut cause = "this is no table".to_owned();
    let suggestions = tables_within(&object);
    if !suggestions.is_empty() {
        cause += &format!("; try {}", suggestions.join(", "));
    }
    Err(Error::invalid(cause).at(object.path()).in_file(object.file().location()))
}

/// The paths of a few tables. What can't be read makes no good hint, and is passed over.
fn tables_within(object: &Container) -> Vec<String> {
    let readable = object.descendants::<Container>().take(MOST_SEARCHED).flatten();
    let tables = readable.filter(|found| matches!(is_table(found), Ok(true)));
    tables.take(MOST_SUGGESTED).map(|table| table.path().to_string()).collect()
}

/// Adds the real cause, if there is no table because the file is of NWB 1.
fn blame_nwb_1(file: &File, error: Error) -> Error {
    let Some(real_cause) = nwb_1_cause(file) else { return error };
    if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Invalid) {
        return error;
    }
    let explained = Error::new(error.kind(), format!("{}: {real_cause}", error.cause()));
    explained.at(error.object().unwrap_or("/")).in_file(file.location()).caused_by(error)
}

/// It goes by what the group holds, as a file that caches no schema may have types of any name.
fn is_table(object: &Container) -> Result<bool> {
    let Some(group) = object.as_group() else { return Ok(false) };
    // Damaged ids are there all the same, and are named when they are read.
    let has_ids = !matches!(group.entry("id"), Ok(None));
    Ok(has_ids && (object.attribute("colnames")?.is_some() || object.is_a("DynamicTable")?))
}
