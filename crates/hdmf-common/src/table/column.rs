//! Reading a stored column by row.

use std::ops::Range;

use hdmf_build::{Dataset, Element, Error, Index, Reference, Result};
use hdmf_container::{Container, View};

use super::names::is_index;
use super::runs::{self, length};
use super::{Cells, DynamicTable, Frame};
use crate::VectorData;

/// A column of a table, with its indexes. It knows the rows that the table had when it was opened.
#[derive(Debug, Clone)]
pub struct Column {
    container: VectorData,
    data: Dataset,
    /// Outermost first.
    indexes: Vec<Dataset>,
    elements: Option<Dataset>,
    is_region: bool,
}

impl Column {
    /// A dataset as a column with no index.
    pub(crate) fn alone(container: &Container) -> Result<Self> {
        let data = container.dataset()?;
        let container = VectorData::wrap(container.clone());
        Ok(Self { container, data, indexes: Vec::new(), elements: None, is_region: false })
    }

    /// It goes by names and attributes, as the types have moved and changed between versions.
    pub(super) fn find(table: &DynamicTable, name: &str) -> Result<Option<Self>> {
        let Some(container) = table.find(name)? else { return Ok(None) };
        let mut column = Self::alone(&container)?;
        let mut index_name = format!("{name}_index");
        while let Some(index) = table.find(&index_name)?
            && is_index(&index)?
        {
            column.indexes.insert(0, index.dataset()?);
            index_name.push_str("_index");
        }
        // Without its index, the first values of a ragged column would pass for its rows.
        let rows = table.len();
        if rows.is_ok_and(|rows| column.len() > rows)
            && table.declared_depth(name)? > column.depth()
        {
            let cause = format!("the column is ragged, but has no index `{index_name}`");
            return container.locate(Err(Error::corrupt(cause)));
        }
        column.follow_references(&container)?;
        Ok(Some(column))
    }

    /// Learns whether its values are rows of a table, or codes.
    fn follow_references(&mut self, container: &Container) -> Result<()> {
        let reference = |name| -> Result<Option<Reference>> {
            Ok(container.attribute(name)?.and_then(|stored| stored.as_reference().cloned()))
        };
        let type_name = container.stored_type()?.map(|stored| stored.name.as_str());
        self.is_region = reference("table")?.is_some() || type_name == Some("DynamicTableRegion");
        if let Some(elements) = reference("elements")? {
            self.elements = Some(container.dereference::<Container>(&elements)?.dataset()?);
        } else if type_name == Some("EnumData") {
            let cause = "it has no reference to the `elements` that its codes stand for";
            return container.locate(Err(Error::corrupt(cause)));
        }
        Ok(())
    }

    /// Its datasets: the values, the elements of an enumeration, then the indexes from the inside out.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Dataset> {
        std::iter::once(&self.data).chain(&self.elements).chain(self.indexes.iter().rev())
    }

    /// Each index, outermost first, with the dataset that it divides.
    pub(super) fn levels(&self) -> impl Iterator<Item = (&Dataset, &Dataset)> {
        let divided = self.indexes.iter().skip(1).chain([&self.data]);
        self.indexes.iter().zip(divided)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.container.name()
    }

    /// What it holds; empty if the file doesn't say.
    ///
    /// # Errors
    ///
    /// `Invalid` if the attribute isn't one text.
    pub fn description(&self) -> Result<String> {
        Ok(self.container.optional_value("@description")?.unwrap_or_default())
    }

    /// The container of its values, for their type and attributes.
    pub fn container(&self) -> &VectorData {
        &self.container
    }

    /// The dataset of its values, which for an enumeration are codes.
    pub fn dataset(&self) -> &Dataset {
        &self.data
    }

    /// The values that the codes stand for, if it is an enumeration.
    pub fn elements(&self) -> Option<&Dataset> {
        self.elements.as_ref()
    }

    /// The number of rows.
    pub fn len(&self) -> u64 {
        length(self.indexes.first().unwrap_or(&self.data))
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How deeply each row nests lists: 0 for a plain column, 1 for a ragged one.
    pub fn depth(&self) -> usize {
        self.indexes.len()
    }

    /// Whether its values are positions in a table.
    pub fn is_region(&self) -> bool {
        self.is_region
    }

    /// The table that its values point into, if it is a region.
    ///
    /// # Errors
    ///
    /// `NotFound` if a region's `table` is absent or leads nowhere, and `Invalid` if that is no
    /// table.
    pub fn target_table(&self) -> Result<Option<DynamicTable>> {
        if !self.is_region {
            return Ok(None);
        }
        self.container.dereference(&self.container.value("@table")?).map(Some)
    }

    fn runs_of(&self, rows: &Index) -> Result<Vec<Range<u64>>> {
        self.data.locate(runs::of(rows, self.len()))
    }

    /// These runs of rows as they are stored, which for an enumeration is as codes.
    fn read_stored(&self, runs: &[Range<u64>]) -> Result<Cells> {
        let mut runs = runs.to_vec();
        let mut ends = Vec::new();
        for (index, divided) in self.levels() {
            let lists = index.locate(runs::follow(index, &runs, length(divided)))?;
            ends.push(lists.ends);
            runs = lists.content;
        }
        let values = self.data.locate(runs::read(&self.data, &runs))?;
        self.data.locate(Cells::new(values, ends))
    }

    pub(super) fn read_runs(&self, runs: &[Range<u64>]) -> Result<Cells> {
        let mut cells = self.read_stored(runs)?;
        if let Some(elements) = &self.elements {
            let element_shape = elements.shape().get(1..).unwrap_or_default();
            let shape = [cells.values.shape().axes(), element_shape].concat();
            let codes = self.data.locate(cells.values.into_vec())?;
            cells.values = self.data.locate(elements.select(Index::List(codes))?.reshape(shape))?;
        }
        Ok(cells)
    }

    /// Reads some rows, touching only the chunks that hold them.
    ///
    /// An enumeration gives its values, and a region gives positions.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.column("genes")?.read(..)?.ends(), [[2, 2]]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if a row or a code is out of bounds, and `Corrupt` if an index falls or runs past
    /// its values.
    pub fn read(&self, rows: impl Into<Index>) -> Result<Cells> {
        self.read_runs(&self.runs_of(&rows.into())?)
    }

    /// As [`Self::read`], but an enumeration gives its codes.
    ///
    /// # Errors
    ///
    /// Those of [`Self::read`].
    pub fn read_codes(&self, rows: impl Into<Index>) -> Result<Cells> {
        self.read_stored(&self.runs_of(&rows.into())?)
    }

    /// Reads some rows of a region, and a row of its table for each position in them.
    ///
    /// Each column of that table is read once.
    ///
    /// # Errors
    ///
    /// `Invalid` if the column is no region or points outside its table, and those of
    /// [`Self::read`].
    pub fn read_joined(&self, rows: impl Into<Index>) -> Result<(Cells, Frame)> {
        let table = self.target_table()?.ok_or_else(|| Error::invalid("this column is no region"));
        let table = self.data.locate(table)?;
        let cells = self.read(rows)?;
        let positions = self.data.locate(cells.values.clone().into_vec())?;
        let in_context = |error: Error| error.context(format!("following {}", self.data.path()));
        let joined = table.select(Index::List(positions)).map_err(in_context)?;
        Ok((cells, joined))
    }

    /// The one value of a row.
    ///
    /// # Errors
    ///
    /// `Invalid` if the row doesn't hold one value that converts to `T`, and those of
    /// [`Self::read`].
    pub fn get<T: Element>(&self, row: u64) -> Result<T> {
        self.data.locate(self.read(row)?.values.scalar())
    }

    /// All values of a row.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.column("genes")?.list::<String>(0)?, ["Sst", "Calb2"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`, and those of [`Self::read`].
    pub fn list<T: Element>(&self, row: u64) -> Result<Vec<T>> {
        self.data.locate(self.read(row)?.into_vec())
    }

    /// All values as one vector, whatever rows they are in.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.column("depth")?.to_vec::<f64>()?, [120.0, 340.0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`, and those of [`Self::read`].
    pub fn to_vec<T: Element>(&self) -> Result<Vec<T>> {
        self.data.locate(self.read(..)?.into_vec())
    }

    /// The values of each row.
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`, and those of [`Self::read`].
    pub fn to_lists<T: Element>(&self) -> Result<Vec<Vec<T>>> {
        self.data.locate(self.read(..)?.into_lists())
    }
}
