//! Reading every element in bounded blocks, and summing up the faults among them.

use hdmf_build::{Block, Dataset, Values};

use crate::FindingKind;
use crate::data::Data;
use crate::finding::Place;
use crate::rules::Violation;
use crate::run::Run;

/// Bytes of values in memory at once, unless one chunk is larger.
const BLOCK_BYTES: u64 = 8 << 20;
/// A file of a few bytes can declare more elements than could ever be read.
const MOST_ELEMENTS: u64 = 1 << 32;

/// The first element with one sort of fault, and how many have it.
#[derive(Default)]
pub(crate) struct Tally {
    first: Option<String>,
    count: u64,
}

impl Tally {
    /// Counts the element at `index` in `block`. `cause` is only called for the first.
    pub(crate) fn add(&mut self, block: &Block, index: usize, cause: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.is_some() {
            return;
        }
        let position = coordinates(block, index);
        let cause = cause();
        self.first = Some(if position.is_empty() {
            cause
        } else {
            format!("element {position:?}: {cause}")
        });
    }

    /// Counts the element if it broke a rule.
    pub(crate) fn add_broken(
        &mut self,
        block: &Block,
        index: usize,
        outcome: Result<(), Violation>,
    ) {
        if let Err(violation) = outcome {
            self.add(block, index, || violation.to_string());
        }
    }

    pub(crate) fn report(self, run: &mut Run, kind: FindingKind, place: Place) {
        let Some(first) = self.first else { return };
        match self.count - 1 {
            0 => run.report(kind, place, first),
            more => run.report(kind, place, format!("{first} (and {more} more)")),
        }
    }
}

/// Where the element at `index` in `block` lies in its dataset.
fn coordinates(block: &Block, index: usize) -> Vec<u64> {
    let mut position = block.start().to_vec();
    let mut rest = index as u64;
    for (start, &length) in position.iter_mut().zip(block.shape()).rev() {
        *start += rest % length.max(1);
        rest /= length.max(1);
    }
    position
}

impl Run<'_> {
    /// Shows `visit` all values, and tells whether they could all be read.
    pub(crate) fn scan(
        &mut self,
        place: Place,
        data: Data,
        mut visit: impl FnMut(&mut Self, &Block, &Values),
    ) -> bool {
        if data.count() == 0 {
            return true;
        }
        let dataset = match data {
            Data::Dataset(dataset) => dataset,
            Data::Attribute(attribute, _) => {
                visit(self, &Block::whole(attribute.shape().axes()), attribute.values());
                return true;
            }
        };
        let most = self.most_elements.unwrap_or(MOST_ELEMENTS);
        if data.count() > most {
            let cause = format!("its values aren't checked, as there are more than {most}");
            self.report(FindingKind::Unchecked, place, cause);
            return false;
        }
        let Some(grid) = self.readable(place, dataset.info().blocks(BLOCK_BYTES)) else {
            return false;
        };
        for block in grid.blocks() {
            let Some(values) = self.readable(place, dataset.read_block(&block)) else {
                return false;
            };
            visit(self, &block, &values);
        }
        true
    }

    /// Shows `visit` each integer with its block and its index there, and tells whether all were seen.
    ///
    /// One axis is visited in order. Other types than integers are left to the check of the dtype.
    pub(crate) fn scan_integers(
        &mut self,
        place: Place,
        dataset: &Dataset,
        mut visit: impl FnMut(&Block, usize, i128),
    ) -> bool {
        let data = Data::Dataset(dataset);
        if !data.dtype().is_signed() && !data.dtype().is_unsigned() {
            return data.count() == 0;
        }
        self.scan(place, data, |_, block, values| match values {
            Values::Int8(all) => visit_each(block, all, &mut visit),
            Values::Int16(all) => visit_each(block, all, &mut visit),
            Values::Int32(all) => visit_each(block, all, &mut visit),
            Values::Int64(all) => visit_each(block, all, &mut visit),
            Values::UInt8(all) => visit_each(block, all, &mut visit),
            Values::UInt16(all) => visit_each(block, all, &mut visit),
            Values::UInt32(all) => visit_each(block, all, &mut visit),
            Values::UInt64(all) => visit_each(block, all, &mut visit),
            _ => {}
        })
    }
}

fn visit_each<T: Copy + Into<i128>>(
    block: &Block,
    integers: &[T],
    visit: &mut impl FnMut(&Block, usize, i128),
) {
    for (index, &integer) in integers.iter().enumerate() {
        visit(block, index, integer.into());
    }
}
