//! The integers of an index, region or enumeration against what they point into.

use std::ops::RangeInclusive;

use hdmf_build::{Error, ObjectPath, Result, Values};
use hdmf_validate::rules::{self, Pointer, Violation};

use super::faults::{LookUp, rows_at};
use crate::Container;
use crate::values::integers;

/// Such integers, summed up for a check against their target.
pub(super) struct Positions {
    place: ObjectPath,
    pointer: Pointer,
    target: ObjectPath,
    /// From the least to the greatest, unless there are none.
    range: Option<RangeInclusive<i128>>,
}

impl Positions {
    pub(super) fn new(
        place: &ObjectPath,
        pointer: Pointer,
        target: &ObjectPath,
        values: &Values,
    ) -> Result<Self> {
        let mut range = None;
        for found in integers(values) {
            let (least, greatest) = range.map_or((found, found), RangeInclusive::into_inner);
            if pointer == Pointer::Index {
                rules::check_end_rises(greatest, found)
                    .map_err(|fall| Error::from(fall).at(place))?;
            }
            range = Some(least.min(found)..=greatest.max(found));
        }
        Ok(Self { place: place.clone(), pointer, target: target.clone(), range })
    }

    /// The stored integers of `holder`, if its attribute `name` says what they point into.
    pub(super) fn stored(
        holder: &Container,
        name: &str,
        target: &ObjectPath,
    ) -> Result<Option<Self>> {
        let Some(pointer) = Pointer::of(holder.data_type()?) else { return Ok(None) };
        if pointer.attribute() != name {
            return Ok(None);
        }
        let stored = holder.dataset()?.select(..)?;
        Self::new(holder.path(), pointer, target, stored.values()).map(Some)
    }

    /// An error if the target is absent, or the integers miss it.
    pub(super) fn check(&self, look_up: LookUp) -> Result<()> {
        look_up(&self.target)?;
        self.fault(look_up)?.map_or(Ok(()), Err)
    }

    /// How the integers miss their target, if they do.
    pub(super) fn fault(&self, look_up: LookUp) -> Result<Option<Error>> {
        let Some(rows) = rows_at(&self.target, look_up)? else { return Ok(None) };
        let violation = self.check_against(rows).err();
        Ok(violation.map(|violation| Error::from(violation).at(&self.place)))
    }

    fn check_against(&self, rows: u64) -> Result<(), Violation> {
        if self.pointer == Pointer::Index {
            let last_end = self.range.as_ref().map_or(0, |range| *range.end());
            return rules::check_last_end(last_end, rows, &self.target);
        }
        let Some(range) = &self.range else { return Ok(()) };
        let furthest = if *range.start() < 0 { range.start() } else { range.end() };
        rules::check_position(*furthest, rows, &self.target)
    }
}

/// Checks values that are to be appended to a region, index or enumeration.
pub(crate) fn check_appended(dataset: &Container, values: &Values) -> Result<()> {
    let Some(pointer) = Pointer::of(dataset.data_type()?) else { return Ok(()) };
    let target: Container = dataset.dereference(&dataset.value(pointer.attribute())?)?;
    let positions =
        dataset.locate(Positions::new(dataset.path(), pointer, target.path(), values))?;
    dataset.locate(positions.check(&|path| dataset.typed_file().describe(path)))
}
