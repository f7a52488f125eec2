//! The columns of a table against its rows and its list of names.

use std::collections::HashSet;

use hdmf_build::{ObjectPath, Values};

use super::parts::{self, child, dataset, length, length_of};
use crate::FindingKind;
use crate::finding::Place;
use crate::item::{Child, Item};
use crate::rules::{Pointer, RowCount, unpadded};
use crate::run::Run;

pub(super) fn check(run: &mut Run, table: &Item, children: &[Child]) {
    let listed = check_listed(run, table, children, "colnames", "VectorData");
    let Some(rows) = length_of(children, "id") else { return };
    check_columns(run, children, &listed, rows);
    if table.is("AlignedDynamicTable") {
        check_listed(run, table, children, "categories", "DynamicTable");
        for category in items(children).filter(|item| item.is("DynamicTable")) {
            if let Some(found) = parts::rows(&category.object) {
                check_rows(run, category, Some(found), rows);
            }
        }
    }
}

fn items(children: &[Child]) -> impl Iterator<Item = &Item> {
    children.iter().filter_map(|child| child.item.as_ref())
}

/// What the children that are this kind of pointer point into.
fn targets(children: &[Child], pointer: Pointer) -> HashSet<&ObjectPath> {
    let attributes = items(children).filter_map(|item| item.attributes.get(pointer.attribute()));
    attributes.filter_map(|attribute| attribute.as_reference()?.path()).collect()
}

fn check_columns(run: &mut Run, children: &[Child], listed: &HashSet<String>, rows: u64) {
    let indexed = targets(children, Pointer::Index);
    let enumerated = targets(children, Pointer::Codes);
    for column in items(children).filter(|item| item.is("VectorData") || item.is("VectorIndex")) {
        let Some(data) = column.dataset() else { continue };
        let name = column.path.name();
        if enumerated.contains(data.path()) && !listed.contains(name) {
            continue;
        }
        // Writers leave `colnames` empty while a table has no rows.
        if rows > 0 && !column.is("VectorIndex") && !listed.contains(name) {
            run.report(FindingKind::UnusedData, &column.path, "the column isn't in `colnames`");
        }
        // The name counts too, so that an index with a broken reference gives one finding.
        let index = dataset(children, &format!("{name}_index"));
        let is_ragged =
            indexed.contains(data.path()) || index.is_some_and(|(item, _)| item.is("VectorIndex"));
        if !is_ragged {
            check_rows(run, column, length(data), rows);
        }
    }
}

fn check_rows(run: &mut Run, part: &Item, found: Option<u64>, rows: u64) {
    run.report_broken(FindingKind::ColumnLength, &part.path, RowCount::PerId.check(rows, found));
}

/// Checks that each name in an attribute is a member of type `wanted`, and gives the names.
fn check_listed(
    run: &mut Run,
    table: &Item,
    children: &[Child],
    attribute: &str,
    wanted: &str,
) -> HashSet<String> {
    let mut listed = HashSet::new();
    let Some(stored) = table.attributes.get(attribute) else { return listed };
    let Values::Text(names) = stored.values() else { return listed };
    let place = Place::attribute(&table.path, attribute);
    for stored in names.iter().map(String::from_utf8_lossy) {
        let bare = unpadded(&stored);
        let is_padded = child(children, &stored).is_none() && child(children, bare).is_some();
        let name = if is_padded { bare } else { &stored };
        let is_new = listed.insert(name.to_owned());
        if !is_new {
            run.report(FindingKind::MissingColumn, place, format!("`{name}` is listed twice"));
        } else if is_padded {
            let cause = format!("expected `{name}`, found it padded as {stored:?}");
            run.report(FindingKind::MissingColumn, place, cause);
        } else {
            check_listed_member(run, place, name, child(children, name), wanted);
        }
    }
    listed
}

fn check_listed_member(
    run: &mut Run,
    list: Place,
    name: &str,
    member: Option<&Child>,
    wanted: &str,
) {
    let Some(member) = member else {
        let cause = format!("`{name}` is listed, but the table has no such member");
        return run.report(FindingKind::MissingColumn, list, cause);
    };
    let Some(item) = &member.item else { return };
    if item.identity.is_no(wanted) {
        let cause =
            format!("expected `{name}` to be a {wanted}, found {}", item.identity.describe());
        run.report(FindingKind::MissingColumn, list, cause);
    } else if item.is("VectorIndex") {
        let cause = format!("`{name}` is listed as a column, but is the index of one");
        run.report(FindingKind::ListedIndex, list, cause);
    }
}
