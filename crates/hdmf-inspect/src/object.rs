//! One object as a check sees it: its fields, the rest of its file, and a place to report to.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Deref;

use hdmf_build::{Array, Dataset, Index, ObjectPath, Result};
use hdmf_container::Container;

use crate::atlas::Atlas;
use crate::checks::SpikeFacts;
use crate::finding::Remedy;
use crate::objects::Reached;
use crate::surroundings::Surroundings;

/// The rows at either end of a dataset that most checks look at.
pub(crate) const HEAD: u64 = 200;

/// What the checks of one file share.
pub(crate) struct Context<'a> {
    pub(crate) root: Container,
    pub(crate) objects: &'a [Reached],
    pub(crate) surroundings: &'a dyn Surroundings,
    pub(crate) atlas: Option<&'a Atlas>,
    pub(crate) most_values: Option<u64>,
}

/// What a check says of an object.
pub(crate) enum Remark {
    Fault(Fault),
    /// The check couldn't be made, for this reason.
    Skipped(&'static str),
}

pub(crate) struct Fault {
    pub(crate) message: String,
    pub(crate) remedy: Option<Remedy>,
    pub(crate) is_severe: bool,
}

pub(crate) struct Object<'a> {
    pub(crate) context: &'a Context<'a>,
    reached: &'a Reached,
    datasets: RefCell<HashMap<String, Option<Dataset>>>,
    pub(crate) spike_facts: OnceCell<Option<SpikeFacts>>,
    pub(crate) remarks: RefCell<Vec<Remark>>,
}

/// The length of the first axis. A scalar is one row.
pub(crate) fn rows(dataset: &Dataset) -> u64 {
    dataset.shape().first().copied().unwrap_or(1)
}

/// Some rows of a dataset, or a scalar whole.
pub(crate) fn select(dataset: &Dataset, rows: impl Into<Index>) -> Result<Array> {
    if dataset.shape().is_empty() { dataset.select(..) } else { dataset.select(rows.into()) }
}

/// The numbers in some rows. There are none in a dataset of another type, which is for validation to report.
pub(crate) fn numbers(dataset: &Dataset, rows: impl Into<Index>) -> Result<Vec<f64>> {
    if !dataset.dtype().is_numeric() {
        return Ok(Vec::new());
    }
    Ok(select(dataset, rows)?.values().to_f64().unwrap_or_default())
}

/// Each element as text, whatever its type.
pub(crate) fn texts(array: &Array) -> Vec<String> {
    let shown =
        || (0..array.values().len()).filter_map(|index| array.values().show(index)).collect();
    array.clone().into_vec().unwrap_or_else(|_| shown())
}

/// Whether the numbers that aren't NaN fall somewhere.
pub(crate) fn falls(numbers: &[f64]) -> bool {
    !numbers.iter().filter(|number| !number.is_nan()).is_sorted()
}

impl<'a> Object<'a> {
    pub(crate) fn new(reached: &'a Reached, context: &'a Context<'a>) -> Self {
        Self {
            context,
            reached,
            datasets: RefCell::default(),
            spike_facts: OnceCell::new(),
            remarks: RefCell::default(),
        }
    }

    /// The path by which the inspected file reaches it.
    pub(crate) fn shown_path(&self) -> &ObjectPath {
        &self.reached.path
    }

    pub(crate) fn texts(&self, field: &str) -> Result<Option<Vec<String>>> {
        Ok(self.array(field)?.as_ref().map(texts))
    }

    /// A field's text, if it is there and is one value.
    pub(crate) fn text(&self, field: &str) -> Result<Option<String>> {
        Ok(self.texts(field)?.filter(|all| all.len() == 1).and_then(|mut all| all.pop()))
    }

    pub(crate) fn number(&self, field: &str) -> Result<Option<f64>> {
        Ok(self.array(field)?.and_then(|array| Some(array.values().number(0)?.to_f64())))
    }

    /// A dataset in it, which is opened once for all checks.
    pub(crate) fn member(&self, path: &str) -> Result<Option<Dataset>> {
        if let Some(known) = self.datasets.borrow().get(path) {
            return Ok(known.clone());
        }
        let found = self.as_group().map(|group| group.find(path)).transpose()?.flatten();
        let dataset = found.and_then(|object| object.into_dataset().ok());
        self.datasets.borrow_mut().insert(path.to_owned(), dataset.clone());
        Ok(dataset)
    }

    /// The rows of a dataset in it, which are none if that is absent.
    pub(crate) fn rows_of(&self, path: &str) -> Result<u64> {
        Ok(self.member(path)?.as_ref().map_or(0, rows))
    }

    /// The numbers in the first rows of a dataset in it.
    pub(crate) fn head(&self, path: &str) -> Result<Vec<f64>> {
        self.member(path)?.map_or(Ok(Vec::new()), |dataset| numbers(&dataset, ..HEAD))
    }

    /// The table that a region points into. The empty path is this object.
    pub(crate) fn table_of(&self, region: &str) -> Result<Option<Container>> {
        let Some(region) = self.find(region)? else { return Ok(None) };
        let Some(table) = region.attribute("table")? else { return Ok(None) };
        table.as_reference().map(|table| region.dereference(table)).transpose()
    }

    /// Whether some object of this type has a member of this name that leads here.
    pub(crate) fn is_linked_from(&self, type_name: &str, member: &str) -> Result<bool> {
        for Reached { container, .. } in self.context.objects {
            if container.is_a(type_name)? && container.find(member)?.as_ref() == Some(&**self) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a check may read all of a dataset. If not, it counts as skipped.
    pub(crate) fn may_read(&self, dataset: &Dataset) -> Result<bool> {
        let count = dataset.info().shape.count()? as u64;
        let is_affordable = self.context.most_values.is_none_or(|most| count <= most);
        if !is_affordable {
            self.skip("it would read all of a large dataset");
        }
        Ok(is_affordable)
    }

    pub(crate) fn skip(&self, reason: &'static str) {
        self.remarks.borrow_mut().push(Remark::Skipped(reason));
    }

    pub(crate) fn add(&self, fault: Fault) {
        self.remarks.borrow_mut().push(Remark::Fault(fault));
    }

    pub(crate) fn report(&self, message: impl Into<String>) {
        self.add(Fault { message: message.into(), remedy: None, is_severe: false });
    }

    /// Reports what a command would mend. An object of another file is mended there.
    pub(crate) fn report_with(
        &self,
        message: impl Into<String>,
        command: &'static str,
        arguments: Vec<String>,
    ) {
        let is_here = self.file().is_same(self.context.root.file());
        let remedy = is_here.then_some(Remedy { command, arguments });
        self.add(Fault { message: message.into(), remedy, is_severe: false });
    }

    /// Reports what setting a field would mend. The field is spelled as for reading it.
    pub(crate) fn report_set(&self, message: impl Into<String>, field: &str, value: &str) {
        let assignment = format!("{}={value}", self.target(field));
        self.report_with(message, "set", vec![assignment]);
    }

    /// A field as `hdmf set` names it.
    pub(crate) fn target(&self, field: &str) -> String {
        let (holder, name) = field.rsplit_once('/').unwrap_or(("", field));
        let is_own_attribute = || {
            let is_stated = self
                .spec()
                .is_ok_and(|spec| spec.is_some_and(|spec| spec.attribute(name).is_some()));
            holder.is_empty() && (is_stated || matches!(self.attribute(name), Ok(Some(_))))
        };
        match name.strip_prefix('@') {
            Some(name) => format!("{}@{name}", self.path().join(holder)),
            None if is_own_attribute() => format!("{}@{name}", self.path()),
            None => self.path().join(field).to_string(),
        }
    }
}

impl Deref for Object<'_> {
    type Target = Container;

    fn deref(&self) -> &Container {
        &self.reached.container
    }
}
