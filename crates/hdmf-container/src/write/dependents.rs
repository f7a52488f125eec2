//! Objects that a change leaves alone, but that count on what it replaces: a series that links to
//! timestamps, a row that points at samples, a region of a table.

use std::collections::BTreeSet;
use std::ops::Range;

use hdmf_build::{
    Array, DataType, Dataset, Error, Hyperslab, ObjectPath, Reference, Region, RegionSelection,
    Result, Values,
};
use hdmf_spec::{Kind, Resolved};

use super::copy::BLOCK_BYTES;
use super::faults::{Fault, LookUp, find, refuse_new, rows_at};
use super::outline::stored_faults;
use super::planner::Planner;
use super::positions::Positions;
use super::survey::{ReferringAttribute, Survey};
use crate::type_and_shape::TypeAndShape;
use crate::{Container, values};

pub(super) struct Dependents<'a> {
    planner: &'a Planner,
    survey: &'a Survey,
    /// The groups that stay, and whose members are or lead to something else afterwards.
    changed_groups: BTreeSet<ObjectPath>,
}

impl<'a> Dependents<'a> {
    /// An error if the plan, which changes members of the `touched` groups, would make one of them wrong.
    pub(super) fn check(
        planner: &'a Planner,
        survey: &'a Survey,
        touched: &[Container],
    ) -> Result<()> {
        let changed_groups = touched.iter().map(|group| group.path().clone()).collect();
        let mut dependents = Self { planner, survey, changed_groups };
        let links: Vec<_> = survey.links().filter(|link| dependents.is_changed(link)).collect();
        for link in links {
            dependents.check_link(link).map_err(|error| error.at(link))?;
            let holder = link.parent().unwrap_or_else(ObjectPath::root);
            if touched.iter().all(|group| *group.path() != holder) {
                dependents.check_group(&holder).map_err(|error| {
                    error.context(format!("{link} links to what this change replaces"))
                })?;
            }
            dependents.changed_groups.insert(holder);
        }
        for attribute in survey.attributes() {
            dependents.check_attribute(attribute)?;
        }
        for dataset in survey.datasets() {
            dependents.check_dataset(dataset)?;
        }
        Ok(())
    }

    fn before(&self, path: &ObjectPath) -> Result<TypeAndShape> {
        self.planner.file.describe(path)
    }

    fn after(&self, path: &ObjectPath) -> Result<TypeAndShape> {
        self.planner.look_up(&self.survey.resolve(path))
    }

    fn is_changed(&self, path: &ObjectPath) -> bool {
        let real = self.survey.resolve(path);
        self.changed_groups.contains(&real) || self.planner.is_vacated(&real)
    }

    /// An error if `find_faults` finds a fault after the change that it doesn't find before.
    fn refuse_new<F: IntoIterator<Item = Fault>>(
        &self,
        find_faults: impl Fn(LookUp) -> Result<F>,
    ) -> Result<()> {
        let faults = |look_up: LookUp| find_faults(look_up).map(Vec::from_iter);
        refuse_new(faults(&|path| self.after(path))?, || faults(&|path| self.before(path)))
    }

    /// A link must still lead somewhere, and to a dataset of a shape that its place allows.
    fn check_link(&self, link: &ObjectPath) -> Result<()> {
        let holder = self.planner.file.open(&link.parent().unwrap_or_else(ObjectPath::root))?;
        let slot = holder.spec()?.and_then(|spec| spec.child(link.name()));
        let dataset_slot = slot.filter(|slot| slot.kind() == Kind::Dataset);
        self.refuse_new(|look_up| {
            let Some(target) = find(link, look_up)? else {
                let error = Error::invalid("this link would be left dangling");
                return Ok(Some(Fault::new("dangling", error)));
            };
            let Some(slot) = dataset_slot else { return Ok(None) };
            let Err(error) = check_linked_shape(&target, slot) else { return Ok(None) };
            Ok(Some(Fault::new("shape", error.context("it links to what this change replaces"))))
        })
    }

    fn check_group(&self, path: &ObjectPath) -> Result<()> {
        let group = self.planner.file.open(path)?;
        self.refuse_new(|look_up| stored_faults(&group, path, look_up))
    }

    /// The positions of a region, an index or an enumeration must stay within what they point into.
    fn check_attribute(&self, attribute: &ReferringAttribute) -> Result<()> {
        let ReferringAttribute { holder, name, value } = attribute;
        let Some(target) = value.as_reference().and_then(|to| self.changed_target(to)) else {
            return self.check_elements(&format!("{holder}@{name}"), value);
        };
        let holder = self.planner.file.open(holder)?;
        let Some(positions) = Positions::stored(&holder, name, target)? else { return Ok(()) };
        self.refuse_new(|look_up| {
            Ok(positions.fault(look_up)?.map(|error| Fault::new(name, error)))
        })
    }

    /// Where a reference leads, if the change concerns that.
    fn changed_target<'r>(&self, reference: &'r Reference) -> Option<&'r ObjectPath> {
        reference.path().filter(|target| self.is_changed(target))
    }

    fn check_dataset(&self, dataset: &Dataset) -> Result<()> {
        if matches!(dataset.dtype(), DataType::Compound(_) | DataType::Region) {
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (_, elements) = part?;
                self.check_elements(dataset.path().as_str(), &elements)?;
            }
        }
        Ok(())
    }

    /// Checks regions, and rows that point at the samples of a series.
    fn check_elements(&self, place: &str, elements: &Array) -> Result<()> {
        if let Values::Region(regions) = elements.values() {
            for region in regions {
                self.check_region(place, region)?;
            }
            return Ok(());
        }
        let fields = ["idx_start", "count", "timeseries"].map(|name| elements.field(name));
        let [Some(starts), Some(counts), Some(series)] = fields else { return Ok(()) };
        let Values::Reference(series) = series.values() else { return Ok(()) };
        let starts = starts.into_vec::<i64>()?;
        let counts = counts.into_vec::<i64>()?;
        for ((start, count), series) in starts.into_iter().zip(counts).zip(series) {
            // Negative numbers mark what wasn't recorded.
            if let (Ok(start), Ok(count)) = (u64::try_from(start), u64::try_from(count))
                && let Some(series) = self.changed_target(series)
            {
                self.check_samples(place, series, start..start.saturating_add(count))?;
            }
        }
        Ok(())
    }

    fn check_samples(&self, place: &str, series: &ObjectPath, samples: Range<u64>) -> Result<()> {
        self.refuse_new(|look_up| {
            let is_external = find(&series.join("external_file"), look_up)?.is_some();
            let measure = series.join(if is_external { "timestamps" } else { "data" });
            let Some(count) = rows_at(&measure, look_up)? else { return Ok(None) };
            if count >= samples.end {
                return Ok(None);
            }
            let cause =
                format!("{place} points at its samples {samples:?}, and it would have {count}");
            Ok(Some(Fault::new("samples", Error::invalid(cause).at(series))))
        })
    }

    fn check_region(&self, place: &str, region: &Region) -> Result<()> {
        let Some(target) = self.changed_target(&region.target) else {
            return Ok(());
        };
        self.refuse_new(|look_up| {
            let Some(axes) = find(target, look_up)?.and_then(|found| found.axes()) else {
                return Ok(None);
            };
            if is_within(&region.selection, &axes) {
                return Ok(None);
            }
            let cause = format!("{place} points at {region}, and it would have the shape {axes:?}");
            Ok(Some(Fault::new("region", Error::invalid(cause).at(target))))
        })
    }
}

fn check_linked_shape(target: &TypeAndShape, slot: &Resolved) -> Result<()> {
    if target.is_group() {
        return Err(Error::invalid("expected a dataset, found a group"));
    }
    let Some(axes) = target.axes() else { return Ok(()) };
    values::check_shape(&axes, slot)
}

/// Whether a selection lies inside a dataset that has these axes.
pub fn is_within(selection: &RegionSelection, axes: &[u64]) -> bool {
    let fits = |ends: Vec<u64>| {
        ends.len() == axes.len() && ends.iter().zip(axes).all(|(end, length)| end <= length)
    };
    let end_of = |slab: &Hyperslab| {
        let to_last_run = slab.count.saturating_sub(1).saturating_mul(slab.stride);
        slab.start.saturating_add(to_last_run).saturating_add(slab.block)
    };
    match selection {
        RegionSelection::Points(points) => {
            points.iter().all(|point| fits(point.iter().map(|at| at.saturating_add(1)).collect()))
        }
        RegionSelection::Hyperslabs(boxes) => {
            boxes.iter().all(|slabs| fits(slabs.iter().map(end_of).collect()))
        }
        _ => true,
    }
}
