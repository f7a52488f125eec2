//! Removing objects.

use hdmf_build::{Error, File, ObjectPath, Result};

use crate::herd::HerdTable;
use crate::rehearsal::{Rehearsal, edit};
use crate::review::listed;
use crate::step::Step;
use crate::survey::{Form, Survey, is_within};
use crate::tables::{CATEGORIES, COLUMNS, Table, names_member};
use crate::{Change, ChangeKind, Content, EditOptions};

/// Removes groups, datasets and links, as one transaction.
///
/// A column goes with its indexes, the elements of its enumeration and its legend, and its table no
/// longer lists it. Removing a link leaves its target alone.
///
/// ```
/// use hdmf_build::Link;
/// use hdmf_edit::EditOptions;
///
/// let file = hdmf_build::File::in_memory();
/// file.root().put("times", vec![0.0, 0.5])?;
/// file.root().link("clock", Link::Soft("/times".into()))?;
///
/// let options = EditOptions::default();
/// assert!(hdmf_edit::remove(&file, ["/times"], &options).is_err());
/// hdmf_edit::remove(&file, ["/times", "/clock"], &options)?;
/// assert!(file.root().is_empty()?);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is `NotFound` for a path that names nothing. It is `Invalid` if a link, a reference or a
/// HERD entry would be left dangling, or if the file would have a new validation error. It is
/// `ReadOnly` if the file can't be changed or a path leads into another file, and `Cancelled` if
/// [`EditOptions::cancel`] was set. If an object that stays can't be read, its error is returned.
pub fn remove<P: Into<ObjectPath>>(
    file: &File,
    paths: impl IntoIterator<Item = P>,
    options: &EditOptions,
) -> Result<Vec<Change>> {
    let paths: Vec<_> = paths.into_iter().map(Into::into).collect();
    edit(file, options, |rehearsal| {
        let leaving = with_companions(rehearsal, &paths)?;
        check_nothing_dangles(rehearsal, &leaving)?;
        for path in &leaving {
            remove_one(rehearsal, path)?;
        }
        rehearsal.review_tree(&Clone::clone)
    })
}

/// All that goes, with nothing in it twice or within another.
fn with_companions(rehearsal: &Rehearsal, paths: &[ObjectPath]) -> Result<Vec<ObjectPath>> {
    let mut named = Vec::new();
    let mut companions = Vec::new();
    for path in paths {
        let path = rehearsal.existing_name(path)?;
        let table = Table::holding(rehearsal, &path)?;
        if let Some(table) = &table {
            companions.extend(table.companions(path.name())?);
        }
        named.push((path, table));
    }
    let all: Vec<_> = named.iter().map(|(path, _)| path).chain(&companions).cloned().collect();
    let is_inside_another =
        |path: &ObjectPath| path.parent().is_some_and(|holder| is_within(&holder, &all));
    for (path, table) in &named {
        if let Some(table) = table
            && !companions.contains(path)
            && !is_inside_another(path)
        {
            table.check_is_no_part(path.name())?;
        }
    }
    let mut leaving = Vec::new();
    for path in &all {
        if !is_inside_another(path) && !leaving.contains(path) {
            leaving.push(path.clone());
        }
    }
    Ok(leaving)
}

fn check_nothing_dangles(rehearsal: &Rehearsal, leaving: &[ObjectPath]) -> Result<()> {
    let file = &rehearsal.after;
    let survey = Survey::of(file, leaving, rehearsal.options)?;
    let mut dangling = Vec::new();
    for pointer in &survey.pointers {
        // What leads nowhere already isn't this edit's doing.
        let would_dangle = |target: &&ObjectPath| {
            survey.last_on_way(target, leaving).is_some()
                && !matches!(file.root().find(target.as_str()), Ok(None))
        };
        if let Some(target) = pointer.targets.iter().find(would_dangle) {
            let noun = if matches!(pointer.form, Form::Link(_)) { "link" } else { "reference" };
            dangling.push(format!("the {noun} {} to {target}", pointer.location()));
        }
    }
    for table in HerdTable::all(file, &survey)? {
        for entry in table.entries.iter().filter(|entry| is_within(&entry.place, leaving)) {
            dangling
                .push(format!("the HERD entry {}[{}] for {}", table.path, entry.row, entry.place));
        }
    }
    if dangling.is_empty() {
        return Ok(());
    }
    Err(Error::invalid(format!("the removal would leave these dangling: {}", listed(&dangling))))
}

fn remove_one(rehearsal: &mut Rehearsal, path: &ObjectPath) -> Result<()> {
    let entry = rehearsal.after.source().entry(path)?;
    let old = entry.map(|entry| Content::of_entry(&rehearsal.after, path, entry));
    rehearsal.changes.push(Change::new(ChangeKind::Removed, path, old, None));
    rehearsal.take(Step::Remove(path.clone()))?;
    rehearsal.check_not_needed(path)?;
    let holder = path.parent().unwrap_or_else(ObjectPath::root);
    for list in [COLUMNS, CATEGORIES] {
        rehearsal
            .change_list(&holder, list, |names| names.retain(|name| !names_member(name, path)))?;
    }
    Ok(())
}
