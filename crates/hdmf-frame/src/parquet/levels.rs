//! How Parquet tells the nesting of a column: by two levels for each value and each empty list.

use std::ops::Range;

/// A piece ends with the first row that takes it to this many entries.
const PIECE_ENTRIES: usize = 4096;

/// The entries of some whole rows.
pub(super) struct Piece<'a> {
    pub(super) definition: &'a [i16],
    pub(super) repetition: &'a [i16],
    /// The positions of its values among those of the leaf.
    pub(super) values: Range<usize>,
}

/// The levels of a column's entries, at one depth of its type.
///
/// Every field is optional in the schema, as is usual for Arrow, but none is ever missing.
pub(super) struct Levels {
    /// How many steps of the type are there for each entry. An empty list stops short.
    definition: Vec<i16>,
    /// The depth of the list that each entry continues, or 0 where it starts a row.
    repetition: Vec<i16>,
    /// The definition level of an entry that has a cell at this depth.
    present: i16,
    /// The number of lists around the cells.
    list_depth: i16,
}

impl Levels {
    /// The levels of a whole column.
    pub(super) fn of_rows(count: usize) -> Self {
        Self { definition: vec![1; count], repetition: vec![0; count], present: 1, list_depth: 0 }
    }

    /// The levels of the same cells if all are missing.
    pub(super) fn of_nulls(&self) -> Self {
        let definition = self.definition.iter().map(|&level| level.min(self.present - 1)).collect();
        Self { definition, repetition: self.repetition.clone(), ..*self }
    }

    /// The levels of any field, where the cells are records.
    pub(super) fn of_fields(&self) -> Self {
        let deepened =
            self.definition.iter().map(|&level| level + i16::from(level == self.present));
        Self {
            definition: deepened.collect(),
            repetition: self.repetition.clone(),
            present: self.present + 1,
            list_depth: self.list_depth,
        }
    }

    /// The levels of the items, where the cells are lists whose lengths `length_of` gives.
    pub(super) fn of_items(&self, length_of: impl Fn(usize) -> usize) -> Self {
        let mut items = Self {
            definition: Vec::new(),
            repetition: Vec::new(),
            // One step says that the list has an item, and another that the item isn't missing.
            present: self.present + 2,
            list_depth: self.list_depth + 1,
        };
        let mut cell = 0;
        for (&definition, &repetition) in self.definition.iter().zip(&self.repetition) {
            let mut length = 0;
            if definition == self.present {
                length = length_of(cell);
                cell += 1;
            }
            items.repetition.push(repetition);
            if length == 0 {
                items.definition.push(definition);
            } else {
                let end = items.definition.len() + length;
                items.definition.resize(end, items.present);
                items.repetition.resize(end, items.list_depth);
            }
        }
        items
    }

    /// The entries in pieces, since a writer takes only whole rows.
    pub(super) fn pieces(&self) -> Vec<Piece<'_>> {
        let mut pieces = Vec::new();
        let mut start = 0;
        let mut first_value = 0;
        while start < self.repetition.len() {
            let mut end = self.repetition.len().min(start + PIECE_ENTRIES);
            end += self.repetition[end..].iter().take_while(|&&level| level != 0).count();
            let definition = &self.definition[start..end];
            let value_count = definition.iter().filter(|&&level| level == self.present).count();
            let values = first_value..first_value + value_count;
            pieces.push(Piece { definition, repetition: &self.repetition[start..end], values });
            start = end;
            first_value += value_count;
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_list_keeps_its_entry_at_every_further_depth() {
        // The rows are [[a, b], []], [] and [[c]], where each letter is a record.
        let outer = Levels::of_rows(3).of_items(|cell| [2, 0, 1][cell]);
        let fields = outer.of_items(|cell| [2, 0, 1][cell]).of_fields();
        assert_eq!(fields.definition, [6, 6, 3, 1, 6]);
        assert_eq!(fields.repetition, [0, 2, 1, 0, 0]);
    }

    #[test]
    fn a_piece_holds_whole_rows_and_counts_no_value_for_an_empty_one() {
        let levels = Levels::of_rows(4).of_items(|cell| [0, PIECE_ENTRIES + 5, 0, 2][cell]);
        let values: Vec<_> = levels.pieces().into_iter().map(|piece| piece.values).collect();
        assert_eq!(values, [0..PIECE_ENTRIES + 5, PIECE_ENTRIES + 5..PIECE_ENTRIES + 7]);
    }
}
