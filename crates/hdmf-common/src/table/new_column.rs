//! The description of a column that is yet to be written.

use std::sync::Arc;

use hdmf_build::{Array, DataType, Element, Error, Index, Result, Storage, Values};
use hdmf_container::{Builder, Data, Draft, Makes, ValueCheck};

use super::dictionary::Dictionary;
use super::{Cells, DynamicTable};
use crate::{NAMESPACE, VectorData};

/// A column for a table's builder, or for [`DynamicTable::add_column`].
///
/// ```
/// use hdmf_common::NewColumn;
///
/// let filled = NewColumn::new("correct", "Whether the choice was right.", vec![true, false]);
/// let ragged = NewColumn::from_lists("licks", "Times of licks.", [vec![0.3, 0.4], vec![]]);
/// let for_rows_to_come = NewColumn::empty::<String>("stimulus", "What was shown.").enumerated();
/// ```
#[derive(Debug)]
#[must_use = "a column is written only as part of a table"]
pub struct NewColumn {
    name: String,
    draft: Draft,
    data: Option<Data>,
    /// Outermost first.
    ends: Vec<Vec<u64>>,
    elements: Option<Data>,
}

/// The narrowest unsigned type that holds `most`.
pub(super) fn unsigned_for(most: u64) -> DataType {
    match most {
        0..=0xff => DataType::UInt8,
        0x100..=0xffff => DataType::UInt16,
        0x1_0000..=0xffff_ffff => DataType::UInt32,
        _ => DataType::UInt64,
    }
}

fn narrowed(numbers: Vec<u64>) -> Result<Array> {
    let dtype = unsigned_for(numbers.iter().copied().max().unwrap_or(0));
    Array::from(numbers).cast(dtype)
}

/// The code of each value, and the distinct values that the codes stand for.
fn encode(values: &Array) -> Result<(Array, Array)> {
    let mut dictionary = Dictionary::new(&Values::zeros(values.dtype(), 0)?, values.dtype())?;
    let codes = narrowed(dictionary.encode(values.values())?)?;
    Ok((codes.reshape(values.shape().clone())?, dictionary.take_new()?))
}

impl NewColumn {
    fn of(name: &str, draft: Draft, data: Option<Data>) -> Self {
        Self { name: name.to_owned(), draft, data, ends: Vec::new(), elements: None }
    }

    /// A column with one value, or one array, for each row.
    pub fn new(name: &str, description: &str, data: impl Into<Data>) -> Self {
        let draft = Draft::new(NAMESPACE, "VectorData").set("description", description);
        Self::of(name, draft, Some(data.into()))
    }

    /// A column of `T` for a table that has no rows yet. The first row settles the shape of its cells.
    pub fn empty<T: Element>(name: &str, description: &str) -> Self {
        Self::new(name, description, Vec::<T>::new())
    }

    /// A ragged column with a list for each row.
    pub fn from_lists<T>(
        name: &str,
        description: &str,
        lists: impl IntoIterator<Item = Vec<T>>,
    ) -> Self
    where
        Vec<T>: Into<Array>,
    {
        let mut values = Vec::new();
        let mut ends = Vec::new();
        for list in lists {
            values.extend(list);
            ends.push(values.len() as u64);
        }
        Self::new(name, description, values.into()).indexed(ends)
    }

    /// A column with cells that were read from another.
    pub fn from_cells(name: &str, description: &str, cells: Cells) -> Self {
        Self { ends: cells.ends, ..Self::new(name, description, cells.values) }
    }

    /// A column of positions in `table`.
    pub fn region(
        name: &str,
        description: &str,
        table: &DynamicTable,
        positions: Vec<u64>,
    ) -> Self {
        let region = table.region(Index::List(positions), description);
        Self::of(name, region.into_draft(), None)
    }

    /// A column of a subtype of `VectorData`, from that type's builder.
    pub fn typed(name: &str, column: impl Makes<VectorData>) -> Self {
        Self::of(name, column.into_draft(), None)
    }

    /// Groups the rows into lists, each ending before the given position. Twice gives lists of lists.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.add_column(NewColumn::new("spikes", "Seconds.", vec![0.1, 0.2, 0.3]).indexed(vec![1, 3]))?;
    /// assert_eq!(cells.column("spikes")?.list::<f64>(1)?, [0.2, 0.3]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn indexed(mut self, ends: Vec<u64>) -> Self {
        self.ends.insert(0, ends);
        self
    }

    /// Makes an empty column take a list for each row. Twice gives lists of lists.
    pub fn ragged(self) -> Self {
        self.indexed(Vec::new())
    }

    /// Stores each distinct value once, with a small code for each row. Later rows may bring new values.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.add_column(NewColumn::new("layer", "Cortical layer.", vec!["L5", "L5"]).enumerated())?;
    /// let layer = cells.column("layer")?;
    /// assert_eq!(layer.to_vec::<String>()?, ["L5", "L5"]);
    /// assert_eq!(layer.read_codes(..)?.into_vec::<u8>()?, [0, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn enumerated(mut self) -> Self {
        let encoded = match self.data.as_ref().and_then(Data::as_array) {
            Some(values) => encode(values),
            None => Err(Error::invalid("only values in memory can be enumerated")),
        };
        self.draft = self.draft.try_with(encoded, |draft, (codes, elements)| {
            self.elements = Some(elements.into());
            self.data = self.data.take().map(|data| data.with_values(codes));
            draft.with_type("hdmf-experimental", "EnumData")
        });
        self
    }

    /// Sets the chunks and codecs of its values.
    pub fn stored(mut self, storage: Storage) -> Self {
        self.data = self.data.map(|data| data.stored(storage));
        self
    }

    /// Holds its values to `check`, and those of every row that is added later.
    pub fn checked(mut self, check: Arc<dyn ValueCheck>) -> Self {
        let values = if self.elements.is_some() { &mut self.elements } else { &mut self.data };
        *values = values.take().map(|data| data.checked(check));
        self
    }

    /// Sets an attribute that the table's type declares for it, such as `resolution`.
    pub fn set(mut self, attribute: &str, value: impl Into<Data>) -> Self {
        self.draft = self.draft.set(attribute, value);
        self
    }

    /// Adds it to the draft of a table of any type.
    pub fn add_to(self, mut table: Draft) -> Draft {
        for (name, part) in self.into_parts() {
            table = table.with(part.named(name));
        }
        table
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn depth(&self) -> usize {
        self.ends.len()
    }

    /// The drafts of its datasets, by name.
    pub(super) fn into_parts(self) -> Vec<(String, Draft)> {
        let Self { mut name, mut draft, data, ends, elements } = self;
        if let Some(data) = data {
            draft = draft.data(data);
        }
        let mut parts = vec![(name.clone(), draft)];
        if let Some(elements) = elements {
            let description = format!("The values of {name}.");
            let draft = Draft::new(NAMESPACE, "VectorData").set("description", description);
            parts.push((format!("{name}_elements"), draft.data(elements)));
        }
        for level in ends.into_iter().rev() {
            name.push_str("_index");
            let index = Draft::new(NAMESPACE, "VectorIndex").try_with(narrowed(level), Draft::data);
            parts.push((name.clone(), index));
        }
        parts
    }
}

#[test]
fn an_index_widens_just_past_each_limit() {
    let widths =
        [255, 256, 65_535, 65_536, (1 << 32) - 1, 1 << 32].map(|end| unsigned_for(end).size());
    assert_eq!(widths, [1, 2, 2, 4, 4, 8].map(Some));
}
