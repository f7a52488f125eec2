//! Finding the table and the columns that the user named.

use hdmf::common::DynamicTable;
use hdmf::container::{Container, TypedFile, View};
use hdmf::support::nwb_1_cause;
use hdmf::{Error, ErrorKind, File, Result};

/// How many objects are searched for tables to suggest.
const MOST_SEARCHED: usize = 2000;
const MOST_SUGGESTED: usize = 20;

/// The table at `path`. If there is none, the error suggests the tables below it.
pub(crate) fn find(file: &File, path: &str) -> Result<DynamicTable> {
    open_table(file, path).map_err(|error| blame_nwb_1(file, error))
}

fn open_table(file: &File, path: &str) -> Result<DynamicTable> {
    let object: Container = TypedFile::new(file).get(path)?;
    if is_table(&object)? {
        return Ok(DynamicTable::wrap(object));
    }
    let mut cause = "this is no table".to_owned();
    let suggestions = tables_within(&object);
    if !suggestions.is_empty() {
        cause += &format!("; try {}", suggestions.join(", "));
    }
    Err(Error::invalid(cause).at(object.path()).in_file(file.location()))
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

/// Splits lists of names at each comma that isn't part of a column's name.
pub(crate) fn split_names(table: &DynamicTable, lists: &[String]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for list in lists {
        let pieces: Vec<_> = list.split(',').collect();
        let mut rest = &pieces[..];
        while !rest.is_empty() {
            let mut taken = rest.len();
            while taken > 1 && !has_member(table, &rest[..taken].join(","))? {
                taken -= 1;
            }
            names.push(rest[..taken].join(","));
            rest = &rest[taken..];
        }
    }
    Ok(names)
}

/// Whether the table, or a category that can be opened, lists a member of this name.
fn has_member(table: &DynamicTable, path: &str) -> Result<bool> {
    let (category, name) = path.rsplit_once('/').unwrap_or(("", path));
    let Ok(holder) = table.file().group(table.path().join(category)) else { return Ok(false) };
    Ok(holder.children()?.iter().any(|(member, _)| member == name))
}

/// It goes by what the group holds, as a file that caches no schema may have types of any name.
fn is_table(object: &Container) -> Result<bool> {
    let Some(group) = object.as_group() else { return Ok(false) };
    // Damaged ids are there all the same, and are named when they are read.
    let has_ids = !matches!(group.entry("id"), Ok(None));
    Ok(has_ids && (object.attribute("colnames")?.is_some() || object.is_a("DynamicTable")?))
}
