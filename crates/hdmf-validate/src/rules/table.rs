//! The columns of a table against its rows and its list of names.

use std::collections::HashSet;

use hdmf_build::{ObjectPath, Values};

use super::{child, dataset, index, is, length};
use crate::FindingKind;
use crate::finding::Place;
use crate::members::Child;
use crate::run::{Item, Run};

pub(super) fn check(run: &mut Run, table: &Item, children: &[Child]) {
    let listed = listed_names(run, table, children, "colnames", "VectorData");
    let Some(rows) = dataset(children, "id").and_then(|(_, ids)| length(ids)) else { return };
    let items = || children.iter().filter_map(|child| child.item.as_ref());
    let targets = |attribute: &str| -> HashSet<&ObjectPath> {
        items().filter_map(|item| item.attributes.get(attribute)?.as_reference()?.path()).collect()
    };
    let (indexed, enumerated) = (targets("target"), targets("elements"));
    for column in items().filter(|item| is(item, "VectorData") || is(item, "VectorIndex")) {
        let (name, Some(data)) = (column.path.name(), column.dataset()) else { continue };
        if enumerated.contains(data.path()) && !listed.contains(name) {
            continue;
        }
        // Writers leave `colnames` empty while a table has no rows.
        if rows > 0 && !is(column, "VectorIndex") && !listed.contains(name) {
            run.report(FindingKind::UnusedData, &column.path, "the column isn't in `colnames`");
        }
        // By name too, so that an index with a broken reference gives one finding.
        let is_ragged = indexed.contains(data.path())
            || dataset(children, &format!("{name}_index"))
                .is_some_and(|(item, _)| is(item, "VectorIndex"));
        if !is_ragged {
            check_rows(run, column, length(data), rows);
        }
    }
    if is(table, "AlignedDynamicTable") {
        listed_names(run, table, children, "categories", "DynamicTable");
        for category in items().filter(|item| is(item, "DynamicTable")) {
            if let Some(found) = index::rows(&category.object) {
                check_rows(run, category, Some(found), rows);
            }
        }
    }
}

fn check_rows(run: &mut Run, part: &Item, found: Option<u64>, rows: u64) {
    if found != Some(rows) {
        let found = found.map_or("a scalar".to_owned(), |found| found.to_string());
        let cause = format!("expected {rows} rows, one for each id; found {found}");
        run.report(FindingKind::ColumnLength, &part.path, cause);
    }
}

/// The names in an attribute, each of which must be a member of type `wanted`.
fn listed_names(
    run: &mut Run,
    table: &Item,
    children: &[Child],
    attribute: &str,
    wanted: &str,
) -> HashSet<String> {
    let mut listed = HashSet::new();
    let Some(Values::Text(names)) = table.attributes.get(attribute).map(|names| names.values())
    else {
        return listed;
    };
    let place = Place::attribute(&table.path, attribute);
    for stored in names.iter().map(String::from_utf8_lossy) {
        let bare = stored.trim_end_matches([' ', '\0']);
        let is_padded = child(children, &stored).is_none() && child(children, bare).is_some();
        let name = if is_padded { bare } else { &stored };
        let cause = match child(children, name).map(|child| &child.item) {
            _ if !listed.insert(name.to_owned()) => format!("`{name}` is listed twice"),
            _ if is_padded => format!("expected `{name}`, found it padded as {stored:?}"),
            None => format!("`{name}` is listed, but the table has no such member"),
            Some(Some(item)) if item.identity.is_no(wanted) => {
                format!("expected `{name}` to be a {wanted}, found {}", item.identity.describe())
            }
            Some(Some(item)) if is(item, "VectorIndex") => {
                let cause = format!("`{name}` is listed as a column, but is the index of one");
                run.report(FindingKind::ListedIndex, place, cause);
                continue;
            }
            Some(_) => continue,
        };
        run.report(FindingKind::MissingColumn, place, cause);
    }
    listed
}
