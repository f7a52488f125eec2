//! Objects that a change leaves alone, but that count on what it replaces: a series that links to
//! timestamps, a row that points at samples, a region of a table.

use std::collections::BTreeSet;

use hdmf_build::{
    Array, DataType, Dataset, Error, Hyperslab, ObjectPath, Reference, Region, RegionSelection,
    Result, Values,
};
use hdmf_spec::Kind;

use super::outline::{Fault, LookUp, Outline, find, refuse_new, rows_at};
use super::planner::Planner;
use super::pointers::{Survey, pointing};
use super::store::BLOCK_BYTES;
use super::{Known, values};
use crate::Container;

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
        for (holder, name, value) in survey.attributes() {
            dependents.check_attribute(holder, name, value)?;
        }
        survey.datasets().iter().try_for_each(|dataset| dependents.check_dataset(dataset))
    }

    fn before(&self, path: &ObjectPath) -> Result<Known> {
        self.planner.file.describe(path)
    }

    fn after(&self, path: &ObjectPath) -> Result<Known> {
        self.planner.look_up(&self.survey.resolve(path))
    }

    fn is_changed(&self, path: &ObjectPath) -> bool {
        let real = self.survey.resolve(path);
        self.changed_groups.contains(&real) || self.planner.is_vacated(&real)
    }

    fn refuse_new(&self, faults: impl Fn(LookUp) -> Result<Vec<Fault>>) -> Result<()> {
        refuse_new(faults(&|path| self.after(path))?, || faults(&|path| self.before(path)))
    }

    /// A link must still lead somewhere, and to a dataset of a shape that its place allows.
    fn check_link(&self, link: &ObjectPath) -> Result<()> {
        let holder: Container =
            self.planner.file.get(link.parent().unwrap_or_else(ObjectPath::root))?;
        let slot = holder.spec()?.and_then(|spec| spec.child(link.name()));
        self.refuse_new(|look_up| {
            let Some(target) = find(link, look_up)? else {
                let error = Error::invalid("this link would be left dangling");
                return Ok(vec![Fault::new("dangling", error)]);
            };
            let Some(slot) = slot.filter(|slot| slot.kind() == Kind::Dataset) else {
                return Ok(Vec::new());
            };
            let fit = match target.shape {
                None => Err(Error::invalid("expected a dataset, found a group")),
                Some(_) => target.axes().map_or(Ok(()), |axes| values::check_shape(&axes, slot)),
            };
            let error =
                fit.err().map(|error| error.context("it links to what this change replaces"));
            Ok(Vec::from_iter(error.map(|error| Fault::new("shape", error))))
        })
    }

    fn check_group(&self, path: &ObjectPath) -> Result<()> {
        let group: Container = self.planner.file.get(path)?;
        let data_type = group.data_type()?;
        let attribute = |name: &str| Ok(group.attribute(name)?.map(|stored| stored.value));
        self.refuse_new(|look_up| {
            Outline { path, data_type, attribute: &attribute, look_up }.faults()
        })
    }

    /// The positions of a region, an index or an enumeration must stay within what they point into.
    fn check_attribute(&self, holder: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        let target = value.as_reference().and_then(Reference::path);
        let Some(target) = target.filter(|target| self.is_changed(target)) else {
            return self.check_elements(&format!("{holder}@{name}"), value);
        };
        let Some(pointing) = pointing(&self.planner.file.get(holder)?, name, target)? else {
            return Ok(());
        };
        self.refuse_new(|look_up| {
            Ok(Vec::from_iter(pointing.fault(look_up)?.map(|error| Fault::new(name, error))))
        })
    }

    fn check_dataset(&self, dataset: &Dataset) -> Result<()> {
        if matches!(dataset.dtype(), DataType::Compound(_) | DataType::Region) {
            for part in dataset.blocks(BLOCK_BYTES)? {
                self.check_elements(dataset.path().as_str(), &part?.1)?;
            }
        }
        Ok(())
    }

    fn check_elements(&self, place: &str, elements: &Array) -> Result<()> {
        if let Values::Region(regions) = elements.values() {
            return regions.iter().try_for_each(|region| self.check_region(place, region));
        }
        let fields = ["idx_start", "count", "timeseries"].map(|name| elements.field(name));
        let [Some(starts), Some(counts), Some(series)] = fields else { return Ok(()) };
        let Values::Reference(series) = series.values() else { return Ok(()) };
        let starts = starts.into_vec::<i64>()?;
        let counts = counts.into_vec::<i64>()?;
        for ((start, count), series) in starts.into_iter().zip(counts).zip(series) {
            // Negative numbers mark what wasn't recorded.
            if let (Ok(start), Ok(count)) = (u64::try_from(start), u64::try_from(count))
                && let Some(series) = series.path().filter(|series| self.is_changed(series))
            {
                self.check_samples(place, series, start..start.saturating_add(count))?;
            }
        }
        Ok(())
    }

    fn check_samples(
        &self,
        place: &str,
        series: &ObjectPath,
        samples: std::ops::Range<u64>,
    ) -> Result<()> {
        self.refuse_new(|look_up| {
            let is_external = find(&series.join("external_file"), look_up)?.is_some();
            let measure = series.join(if is_external { "timestamps" } else { "data" });
            let too_few = rows_at(&measure, look_up)?.filter(|&count| count < samples.end);
            Ok(Vec::from_iter(too_few.map(|count| {
                let cause =
                    format!("{place} points at its samples {samples:?}, and it would have {count}");
                Fault::new("samples", Error::invalid(cause).at(series))
            })))
        })
    }

    fn check_region(&self, place: &str, region: &Region) -> Result<()> {
        let Some(target) = region.target.path().filter(|target| self.is_changed(target)) else {
            return Ok(());
        };
        self.refuse_new(|look_up| {
            let axes = find(target, look_up)?.and_then(|found| found.axes());
            let too_small = axes.filter(|axes| !is_within(&region.selection, axes));
            Ok(Vec::from_iter(too_small.map(|axes| {
                let cause =
                    format!("{place} points at {region}, and it would have the shape {axes:?}");
                Fault::new("region", Error::invalid(cause).at(target))
            })))
        })
    }
}

fn is_within(selection: &RegionSelection, axes: &[u64]) -> bool {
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
