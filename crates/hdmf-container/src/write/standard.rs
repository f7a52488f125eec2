//! What the standard types need beyond their schema: the parts of tables, the timing of series.
//!
//! It lives here so that a draft of any subtype, from any namespace, is held to it.

use hdmf_build::{Array, Error, ObjectPath, Reference, Result, Values};
use hdmf_spec::{Kind, Resolved, Type};

use super::outline::{LookUp, Outline, rows_at};
use super::planner::{Given, Planner};
use super::values::{integers, placeholder_type};
use super::{Body, Fill, Planned};
use crate::draft::Fields;
use crate::{Container, Data};

/// Whether this is the standard type `name` or a subtype, and not some other standard's namesake.
pub(super) fn is(data_type: Option<&Type>, name: &str) -> bool {
    std::iter::successors(data_type, |found| found.parent()).any(|found| {
        found.name() == name
            && matches!(&*found.namespace().name, "hdmf-common" | "hdmf-experimental" | "core")
    })
}

/// The dataset types whose integers point into something, each with the attribute that says what.
const POINTERS: [(&str, &str); 3] =
    [("VectorIndex", "target"), ("DynamicTableRegion", "table"), ("EnumData", "elements")];

pub(super) fn pointer_attribute(data_type: Option<&Type>) -> Option<&'static str> {
    POINTERS.iter().find(|(name, _)| is(data_type, name)).map(|(_, attribute)| *attribute)
}

/// The integers of an index, region or enumeration, summed up for a check against their target.
pub(super) struct Pointing {
    place: ObjectPath,
    target: ObjectPath,
    is_index: bool,
    range: Option<(i128, i128)>,
}

impl Pointing {
    pub(super) fn new(
        place: &ObjectPath,
        attribute: &str,
        target: &ObjectPath,
        values: &Values,
    ) -> Result<Self> {
        let (is_index, mut range) = (attribute == "target", None::<(i128, i128)>);
        for found in integers(values) {
            let (least, most) = range.unwrap_or((found, found));
            if is_index && found < most {
                let cause = format!("expected ends that never fall, found {found} after {most}");
                return Err(Error::invalid(cause).at(place));
            }
            range = Some((least.min(found), most.max(found)));
        }
        Ok(Self { place: place.clone(), target: target.clone(), is_index, range })
    }

    pub(super) fn check(&self, look_up: LookUp) -> Result<()> {
        look_up(&self.target)?;
        self.fault(look_up)?.map_or(Ok(()), Err)
    }

    /// How the integers miss their target, if they do.
    pub(super) fn fault(&self, look_up: LookUp) -> Result<Option<Error>> {
        let Self { place, target, is_index, range } = self;
        let Some(rows) = rows_at(target, look_up)?.map(i128::from) else { return Ok(None) };
        let (least, most) = range.unwrap_or((0, if *is_index { 0 } else { -1 }));
        let cause = if *is_index && most != rows {
            format!("expected the last row to end at {rows}, the length of {target}; found {most}")
        } else if !is_index && (least < 0 || most >= rows) {
            let found = if least < 0 { least } else { most };
            format!("expected one of the {rows} rows of {target}, counted from 0; found {found}")
        } else {
            return Ok(None);
        };
        Ok(Some(Error::invalid(cause).at(place)))
    }
}

/// Checks values that are to be appended to a region, index or enumeration.
pub(crate) fn check_appended(dataset: &Container, values: &Values) -> Result<()> {
    let Some(attribute) = pointer_attribute(dataset.data_type()?) else { return Ok(()) };
    let target: Container = dataset.dereference(&dataset.value(attribute)?)?;
    let pointing = Pointing::new(dataset.path(), attribute, target.path(), values);
    dataset
        .locate(pointing.and_then(|found| found.check(&|path| dataset.typed_file().describe(path))))
}

fn set_default(attributes: &mut Fields, name: &str, value: impl FnOnce() -> Data) {
    if attributes.iter().all(|(given, _)| given != name) {
        attributes.push((name.to_owned(), value()));
    }
}

impl Planner {
    /// Gives a column what follows from its name and its slot.
    pub(super) fn complete_column(
        &self,
        spec: &Resolved,
        column: &Planned,
        attributes: &mut Fields,
    ) {
        let (data_type, path) = (column.known.data_type.as_ref(), column.path.as_str());
        let indexed = path.strip_suffix("_index").filter(|_| is(data_type, "VectorIndex"));
        if let Some(target) = indexed {
            set_default(attributes, "target", || Reference::to(target).into());
            let name = ObjectPath::from(target);
            set_default(attributes, "description", || {
                format!("Index for VectorData '{}'", name.name()).into()
            });
        } else if is(data_type, "EnumData") {
            set_default(attributes, "elements", || {
                Reference::to(format!("{path}_elements")).into()
            });
        }
        let is_stated = spec
            .attribute("description")
            .is_none_or(|slot| slot.value().or(slot.default_value()).is_some());
        if is(data_type, "VectorData") && spec.name().is_some() && !is_stated {
            set_default(attributes, "description", || spec.doc().into());
        }
    }

    /// The rows of the first part of a table that tells them; `None` if all its parts are streams.
    fn planned_rows(&self, table: &Planned) -> Result<Option<u64>> {
        let is_part = |part: &&Planned| is_listed(table, part) || part.path.name() == "id";
        let mut rows = Some(0);
        for part in table.children.iter().filter(is_part) {
            let mut path = part.path.to_string();
            while self.known.contains_key(&format!("{path}_index").into()) {
                path.push_str("_index");
            }
            rows = rows_at(&path.into(), &|path| self.look_up(path))?;
            if rows.is_some() {
                break;
            }
        }
        Ok(rows)
    }

    /// Gives a table its ids and its lists of names and, while it has no rows, its required parts.
    pub(super) fn complete_table(
        &mut self,
        spec: &Resolved,
        table: &mut Planned,
        attributes: &mut Fields,
    ) -> Result<()> {
        if !is(table.known.data_type.as_ref(), "DynamicTable") {
            return Ok(());
        }
        let has = |table: &Planned, name: &str| {
            table.children.iter().any(|part| part.path.name() == name)
        };
        let rows = self.planned_rows(table)?;
        let given = table.children.len();
        let mut slots: Vec<_> =
            spec.children().filter_map(|slot| Some((slot, slot.name()?))).collect();
        slots.sort_by_key(|(_, name)| name.matches("_index").count());
        for (slot, name) in slots {
            let is_part = ["VectorData", "VectorIndex", "DynamicTable"]
                .iter()
                .any(|part| is(slot.data_type(), part));
            let indexed =
                name.strip_suffix("_index").filter(|_| is(slot.data_type(), "VectorIndex"));
            let is_needed = slot.is_required() || indexed.is_some_and(|column| has(table, column));
            if rows == Some(0)
                && is_part
                && is_needed
                && slot.kind() != Kind::Link
                && !has(table, name)
            {
                let inner =
                    slot.shapes().first().into_iter().flat_map(|shape| shape.axes.iter().skip(1));
                let shape: Vec<_> =
                    std::iter::once(0).chain(inner.map(|axis| axis.length.unwrap_or(1))).collect();
                let empty = (slot.kind() == Kind::Dataset)
                    .then(|| Data::declared(placeholder_type(Some(slot)), shape));
                table.children.push(self.member(
                    spec,
                    &table.path,
                    name,
                    Given { own: empty, inner: Vec::new() },
                )?);
            }
        }
        // The type's own columns come first.
        table.children.rotate_left(given);
        if !has(table, "id") {
            let unknown = || Error::invalid("a table whose columns are all streams needs ids");
            let ids: Vec<i64> = (0..).take(rows.ok_or_else(unknown)? as usize).collect();
            table.children.push(self.member(
                spec,
                &table.path,
                "id",
                Given { own: Some(ids.into()), inner: Vec::new() },
            )?);
        }
        for (attribute, is_dataset) in [("colnames", true), ("categories", false)] {
            let parts = table
                .children
                .iter()
                .filter(|part| is_listed(table, part) && part.known.shape.is_some() == is_dataset);
            set_default(attributes, attribute, || {
                parts.map(|part| part.path.name()).collect::<Vec<_>>().into()
            });
        }
        if spec
            .attribute("description")
            .is_some_and(|slot| slot.value().or(slot.default_value()).is_none())
            && spec.name().is_some()
        {
            set_default(attributes, "description", || spec.doc().into());
        }
        Ok(())
    }

    pub(super) fn check_planned(&mut self, planned: &Planned) -> Result<()> {
        let (path, data_type) = (&planned.path, planned.known.data_type.as_ref());
        let attribute = |name: &str| {
            planned
                .attributes
                .iter()
                .find(|(given, _)| given == name)
                .map(|(_, value)| value.clone())
        };
        match &planned.body {
            Body::Dataset(_, Fill::Array(array)) => {
                if let Some(name) = pointer_attribute(data_type)
                    && let Some(target) = attribute(name)
                        .as_ref()
                        .and_then(Array::as_reference)
                        .and_then(Reference::path)
                {
                    self.pointing.push(Pointing::new(path, name, target, array.values())?);
                }
                Ok(())
            }
            Body::Group => {
                // Members that aren't planned don't exist, which the file needn't be asked about.
                let look_up = |part: &ObjectPath| {
                    self.known.get(part).cloned().ok_or_else(|| Error::not_found(""))
                };
                let attribute = |name: &str| Ok(attribute(name));
                Outline { path, data_type, attribute: &attribute, look_up: &look_up }.check()
            }
            _ => Ok(()),
        }
    }
}

/// Whether `part` is a column or a category, and not an index or the values of an enumeration.
fn is_listed(table: &Planned, part: &Planned) -> bool {
    let data_type = part.known.data_type.as_ref();
    let enumerated = part.path.name().strip_suffix("_elements");
    let is_elements = table
        .children
        .iter()
        .any(|other| Some(other.path.name()) == enumerated && other.known.is_a("EnumData"));
    is(data_type, "VectorData") && !is(data_type, "VectorIndex") && !is_elements
        || is(data_type, "DynamicTable")
            && is(table.known.data_type.as_ref(), "AlignedDynamicTable")
            && !matches!(part.body, Body::Link(_))
}
