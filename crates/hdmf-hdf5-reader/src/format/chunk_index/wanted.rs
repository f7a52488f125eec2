//! The chunks that a search of an index is after.

use std::ops::Range;

pub(super) enum Wanted<K> {
    All,
    /// In order.
    Only(Vec<K>),
}

impl Wanted<&[u64]> {
    /// Whether a wanted chunk lies from `low` on, and before `high`.
    pub(super) fn any_between(&self, low: Option<&[u64]>, high: Option<&[u64]>) -> bool {
        let Self::Only(cells) = self else { return true };
        let first = cells.partition_point(|cell| Some(*cell) < low);
        cells.get(first).is_some_and(|cell| high.is_none_or(|high| *cell < high))
    }
}

impl Wanted<u64> {
    /// The wanted numbers in a range.
    pub(super) fn within(&self, range: Range<u64>) -> Box<dyn Iterator<Item = u64> + '_> {
        let Self::Only(numbers) = self else { return Box::new(range) };
        let first = numbers.partition_point(|number| *number < range.start);
        Box::new(numbers[first..].iter().copied().take_while(move |number| *number < range.end))
    }

    pub(super) fn any_within(&self, range: Range<u64>) -> bool {
        self.within(range).next().is_some()
    }
}
