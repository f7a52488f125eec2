//! The lists of columns that the user named.

use hdmf::Result;
use hdmf::common::DynamicTable;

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
