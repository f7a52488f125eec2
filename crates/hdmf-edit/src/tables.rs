//! The parts that a column consists of, and the lists in which a table names its members.

use hdmf_build::backend::Entry;
use hdmf_build::schema::StoredType;
use hdmf_build::{Array, DataType, Error, Group, Link, Object, ObjectPath, Result};
use hdmf_validate::rules::{Pointer, unpadded};

use crate::rehearsal::Rehearsal;
use crate::step::Step;
use crate::typing::text_type_for;
use crate::{Change, ChangeKind, Content};

pub(crate) const COLUMNS: &str = "colnames";
pub(crate) const CATEGORIES: &str = "categories";
/// The group of a table that holds the legends of its columns.
pub(crate) const LEGENDS: &str = "meanings_tables";

pub(crate) struct Table {
    group: Group,
    columns: Vec<String>,
    datasets: Vec<TableDataset>,
}

struct TableDataset {
    name: String,
    /// Where its values are, which is elsewhere if the table only links to them.
    path: ObjectPath,
    indexed: Option<ObjectPath>,
    elements: Option<ObjectPath>,
}

/// It goes by the attribute, as the type may be one that the file's schema lacks.
pub(crate) fn is_table(object: &Object) -> Result<bool> {
    let is_group = matches!(object, Object::Group(_));
    Ok(is_group && object.attribute(COLUMNS)?.is_some() && StoredType::of(object)?.is_some())
}

impl Table {
    /// The table that has `member`, if its group is one.
    pub(crate) fn holding(rehearsal: &Rehearsal, member: &ObjectPath) -> Result<Option<Self>> {
        let holder = rehearsal.after.get(member.parent().unwrap_or_else(ObjectPath::root))?;
        if !is_table(&holder)? {
            return Ok(None);
        }
        let group = holder.into_group()?;
        let mut datasets = Vec::new();
        for (name, entry) in group.children()? {
            // A member that is damaged or leads nowhere is a part of no column.
            if let Ok(Object::Dataset(dataset)) = group.open(&name, &entry) {
                let target = |pointer: Pointer| -> Result<_> {
                    let attribute = dataset.attribute(pointer.attribute())?;
                    Ok(attribute.and_then(|found| found.as_reference()?.path().cloned()))
                };
                let indexed = target(Pointer::Index)?;
                let elements = target(Pointer::Codes)?;
                datasets.push(TableDataset {
                    name,
                    path: dataset.path().clone(),
                    indexed,
                    elements,
                });
            }
        }
        let columns =
            names_in(&group, COLUMNS)?.iter().map(|name| unpadded(name).to_owned()).collect();
        Ok(Some(Self { group, columns, datasets }))
    }

    /// What goes with a column: its indexes, the elements of its enumeration, and its legends.
    pub(crate) fn companions(&self, column: &str) -> Result<Vec<ObjectPath>> {
        let parts = self.parts(column);
        let mut paths: Vec<_> =
            parts.iter().skip(1).map(|part| self.group.path().join(&part.name)).collect();
        if self.group.entry(LEGENDS)? != Some(Entry::Group) {
            return Ok(paths);
        }
        let legends = self.group.group(LEGENDS)?;
        for (name, entry) in legends.children()? {
            if entry == Entry::Group
                && let Some(target) = legend_target(&legends.group(&name)?)?
                && (target == self.group.path().join(column)
                    || parts.iter().any(|part| part.path == target))
            {
                paths.push(legends.path().join(&name));
            }
        }
        Ok(paths)
    }

    /// The datasets of a column, of which the column itself is the first.
    fn parts(&self, column: &str) -> Vec<&TableDataset> {
        let mut parts = Vec::from_iter(self.datasets.iter().find(|dataset| dataset.name == column));
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            next += 1;
            for other in &self.datasets {
                let is_new = parts.iter().all(|known| known.name != other.name);
                if is_new
                    && (other.indexed.as_ref() == Some(&part.path)
                        || self.are_own_elements(other, part))
                {
                    parts.push(other);
                }
            }
        }
        parts
    }

    fn are_own_elements(&self, elements: &TableDataset, codes: &TableDataset) -> bool {
        let mut users =
            self.datasets.iter().filter(|user| user.elements.as_ref() == Some(&elements.path));
        let is_only_user =
            users.next().is_some_and(|user| user.name == codes.name) && users.next().is_none();
        is_only_user && !self.columns.contains(&elements.name)
    }

    /// Refuses a dataset that is only a part of a column, which would mean something else without it.
    pub(crate) fn check_is_no_part(&self, name: &str) -> Result<()> {
        for column in self.datasets.iter().filter(|column| column.name != name) {
            if self.parts(&column.name).iter().any(|part| part.name == name) {
                return Err(part_of(
                    &self.group.path().join(&column.name),
                    &self.group.path().join(name),
                ));
            }
        }
        Ok(())
    }
}

pub(crate) fn part_of(column: &ObjectPath, part: &ObjectPath) -> Error {
    Error::invalid(format!("it is a part of the column {column}, and goes only with that")).at(part)
}

/// The column that a legend explains.
pub(crate) fn legend_target(legend: &Group) -> Result<Option<ObjectPath>> {
    if let Some(Entry::Link(Link::Soft(target) | Link::Hard(target))) = legend.entry("target")? {
        return Ok(Some(target));
    }
    Ok(legend.attribute("target")?.and_then(|found| found.as_reference()?.path().cloned()))
}

/// The names in `colnames` or `categories`.
fn names_in(table: &Group, list: &str) -> Result<Vec<String>> {
    match table.attribute(list)? {
        Some(names) if !names.values().is_empty() => {
            names.value.into_vec().map_err(|error| error.at(format!("{}@{list}", table.path())))
        }
        _ => Ok(Vec::new()),
    }
}

/// Whether an item of such a list names this member. Some writers pad the items to one width.
pub(crate) fn names_member(item: &str, member: &ObjectPath) -> bool {
    item == member.name() || unpadded(item) == member.name()
}

impl Rehearsal<'_> {
    /// Changes the names in `colnames` or `categories`, if the table has that list.
    pub(crate) fn change_list(
        &mut self,
        table: &ObjectPath,
        list: &str,
        change: impl FnOnce(&mut Vec<String>),
    ) -> Result<()> {
        let object = self.after.get(table)?;
        let Some(old) = object.attribute(list)? else { return Ok(()) };
        if !is_table(&object)? {
            return Ok(());
        }
        let old_names = names_in(&object.into_group()?, list)?;
        let mut names = old_names.clone();
        change(&mut names);
        if names == old_names {
            return Ok(());
        }
        let dtype = match old.dtype() {
            DataType::Text(usual) => text_type_for(*usual, &names),
            _ => DataType::UTF8,
        };
        let values = Array::from(names).cast(dtype)?;
        let old = Some(Content::Values(old.value));
        let new = Some(Content::Values(values.clone()));
        self.changes.push(Change::new(ChangeKind::Updated, table, old, new).of_attribute(list));
        self.take(Step::Set { path: table.clone(), attribute: Some(list.to_owned()), values })
    }
}
