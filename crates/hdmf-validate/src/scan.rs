//! Reading every element in bounded blocks, and summing up the faults among them.

use hdmf_build::{Block, Dataset, Values};

use crate::FindingKind;
use crate::finding::Place;
use crate::run::Run;
use crate::values::Data;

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
        self.first.get_or_insert_with(|| {
            let (mut position, mut rest) = (block.start().to_vec(), index as u64);
            for (start, &length) in position.iter_mut().zip(block.shape()).rev() {
                *start += rest % length.max(1);
                rest /= length.max(1);
            }
            if position.is_empty() { cause() } else { format!("element {position:?}: {}", cause()) }
        });
    }

    pub(crate) fn report(self, run: &mut Run, kind: FindingKind, place: Place) {
        match (self.first, self.count) {
            (None, _) => {}
            (Some(first), 1) => run.report(kind, place, first),
            (Some(first), count) => {
                run.report(kind, place, format!("{first} (and {} more)", count - 1))
            }
        }
    }
}

impl Run<'_> {
    /// Shows `visit` all values, and tells whether they could all be read.
    pub(crate) fn scan(
        &mut self,
        place: Place,
        data: Data,
        mut visit: impl FnMut(&mut Self, &Block, &Values),
    ) -> bool {
        let most = self.most_elements.unwrap_or(MOST_ELEMENTS);
        let dataset = match data {
            _ if data.count() == 0 => return true,
            Data::Attribute(attribute, _) => {
                visit(self, &Block::whole(attribute.shape().axes()), attribute.values());
                return true;
            }
            Data::Dataset(_) if data.count() > most => {
                let cause = format!("its values aren't checked, as there are more than {most}");
                self.report(FindingKind::Unchecked, place, cause);
                return false;
            }
            Data::Dataset(dataset) => dataset,
        };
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

    /// Shows `visit` each integer with its block and its index there; `false` if some weren't seen.
    ///
    /// One axis is visited in order. Other types than integers are left to the check of the dtype.
    pub(crate) fn scan_integers(
        &mut self,
        place: Place,
        dataset: &Dataset,
        mut visit: impl FnMut(&Block, usize, i128),
    ) -> bool {
        let data = Data::Dataset(dataset);
        let is_integer =
            data.dtype().is_signed() || data.dtype().is_unsigned() || data.count() == 0;
        is_integer
            && self.scan(place, data, |_, block, values| {
                macro_rules! each {
                    ($($variant:ident)*) => {
                        match values {
                            $(Values::$variant(all) => {
                                all.iter().enumerate().for_each(|(at, &n)| visit(block, at, n.into()))
                            })*
                            _ => {}
                        }
                    };
                }
                each!(Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64)
            })
    }
}
