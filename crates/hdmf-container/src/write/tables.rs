//! Supplying the parts of a table that follow from the rest.
//!
//! It is done here so that a draft of any subtype, from any namespace, gets them.

use hdmf_build::{Error, ObjectPath, Reference, Result};
use hdmf_spec::{Kind, Resolved};
use hdmf_validate::rules::is_standard;

use super::faults::rows_at;
use super::plan::{MemberFields, Planned};
use super::planner::Planner;
use crate::Data;
use crate::data::Fields;
use crate::values::{empty_shape, placeholder_type, stated_value};

pub(super) fn set_default(attributes: &mut Fields, name: &str, value: impl FnOnce() -> Data) {
    if attributes.iter().all(|(given, _)| given != name) {
        attributes.push((name.to_owned(), value()));
    }
}

/// Describes an object whose slot has a name by that slot's documentation.
fn describe_by_slot(spec: &Resolved, attributes: &mut Fields) {
    let is_open = spec.attribute("description").is_some_and(|slot| stated_value(slot).is_none());
    if is_open && spec.name().is_some() {
        set_default(attributes, "description", || spec.doc().into());
    }
}

/// Gives a column what follows from its name and its slot.
pub(super) fn complete_column(spec: &Resolved, column: &Planned, attributes: &mut Fields) {
    let path = column.path.as_str();
    if let Some(target) = path.strip_suffix("_index")
        && column.object.is_standard("VectorIndex")
    {
        let target = ObjectPath::from(target);
        let description = || format!("Index for VectorData '{}'", target.name()).into();
        set_default(attributes, "target", || Reference::to(&target).into());
        set_default(attributes, "description", description);
    } else if column.object.is_standard("EnumData") {
        set_default(attributes, "elements", || Reference::to(format!("{path}_elements")).into());
    }
    if column.object.is_standard("VectorData") {
        describe_by_slot(spec, attributes);
    }
}

impl Planner {
    /// Gives a table its ids and its lists of names and, while it has no rows, its required parts.
    pub(super) fn complete_table(
        &mut self,
        spec: &Resolved,
        table: &mut Planned,
        attributes: &mut Fields,
    ) -> Result<()> {
        if !table.object.is_standard("DynamicTable") {
            return Ok(());
        }
        let rows = self.planned_rows(table)?;
        if rows == Some(0) {
            self.add_empty_parts(spec, table)?;
        }
        if !table.has_child("id") {
            let Some(rows) = rows else {
                return Err(Error::invalid("a table whose columns are all streams needs ids"));
            };
            let ids: Vec<i64> = (0..).take(rows as usize).collect();
            let given = MemberFields::only(Some(ids.into()));
            table.children.push(self.member(spec, &table.path, "id", given)?);
        }

        let listed = table.children.iter().filter(|part| is_listed(table, part));
        let (categories, columns): (Vec<_>, Vec<_>) =
            listed.partition(|part| part.object.is_group());
        set_default(attributes, "colnames", || names(&columns));
        set_default(attributes, "categories", || names(&categories));
        describe_by_slot(spec, attributes);
        Ok(())
    }

    /// The rows of the first part of a table that tells them; `None` if all its parts are streams.
    fn planned_rows(&self, table: &Planned) -> Result<Option<u64>> {
        let mut rows = Some(0);
        for part in &table.children {
            if !is_listed(table, part) && part.path.name() != "id" {
                continue;
            }
            let mut outermost = part.path.to_string();
            while self.objects.contains_key(&format!("{outermost}_index").into()) {
                outermost.push_str("_index");
            }
            rows = rows_at(&outermost.into(), &|path| self.look_up(path))?;
            if rows.is_some() {
                break;
            }
        }
        Ok(rows)
    }

    /// Adds the columns, indexes and categories that the table's type needs, with no rows.
    fn add_empty_parts(&mut self, spec: &Resolved, table: &mut Planned) -> Result<()> {
        let given_count = table.children.len();
        let mut slots: Vec<_> =
            spec.children().filter_map(|slot| Some((slot, slot.name()?))).collect();
        // An index is needed only once what it divides is there.
        slots.sort_by_key(|(_, name)| name.matches("_index").count());
        for (slot, name) in slots {
            if !lacks_part(table, slot, name) {
                continue;
            }
            let empty = (slot.kind() == Kind::Dataset)
                .then(|| Data::declared(placeholder_type(Some(slot)), empty_shape(slot)));
            table.children.push(self.member(spec, &table.path, name, MemberFields::only(empty))?);
        }
        // The type's own columns come first.
        table.children.rotate_left(given_count);
        Ok(())
    }
}

/// Whether `slot` is for a column, index or category that the table needs and doesn't have.
fn lacks_part(table: &Planned, slot: &Resolved, name: &str) -> bool {
    let is = |type_name| is_standard(slot.data_type(), type_name);
    let is_part = is("VectorData") || is("VectorIndex") || is("DynamicTable");
    let indexes_a_child = is("VectorIndex")
        && name.strip_suffix("_index").is_some_and(|column| table.has_child(column));
    let is_needed = slot.is_required() || indexes_a_child;
    is_part && is_needed && slot.kind() != Kind::Link && !table.has_child(name)
}

/// Whether `part` is a column or a category, and not an index or the values of an enumeration.
fn is_listed(table: &Planned, part: &Planned) -> bool {
    if part.object.is_standard("DynamicTable") {
        return table.object.is_standard("AlignedDynamicTable") && !part.is_link();
    }
    let is_elements = part.path.name().strip_suffix("_elements").is_some_and(|codes| {
        table
            .children
            .iter()
            .any(|other| other.path.name() == codes && other.object.is_a("EnumData"))
    });
    part.object.is_standard("VectorData") && !part.object.is_standard("VectorIndex") && !is_elements
}

fn names(parts: &[&Planned]) -> Data {
    let names: Vec<_> = parts.iter().map(|part| part.path.name()).collect();
    names.into()
}
