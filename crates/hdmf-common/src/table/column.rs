//! Reading a stored column by row.

use std::ops::Range;

use hdmf_build::{
    Array, DataType, Dataset, Element, Error, Hyperslab, Index, Reference, Region, RegionSelection,
    Result, Selection, Values,
};
use hdmf_container::{Container, View};

use super::names::is_index;
use super::{Cells, DynamicTable, Frame};
use crate::VectorData;

/// From this length on, a run of rows is cheaper to read alone than as part of a list of positions.
const LONG_RUN: u64 = 1 << 16;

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

/// The rows that `index` picks, with neighbours joined.
pub(super) fn runs(index: &Index, len: u64) -> Result<Vec<Range<u64>>> {
    if let Index::Slice { start, step: 1, .. } = *index {
        let count = Selection::from(index.clone()).shape(&[len])?.first().copied().unwrap_or(0);
        let start = start.unwrap_or(0);
        let first =
            u64::try_from(start).unwrap_or(len.saturating_sub(start.unsigned_abs())).min(len);
        return Ok(Vec::from_iter((count > 0).then_some(first..first + count)));
    }
    let mut runs = Vec::new();
    index.positions(len)?.into_iter().for_each(|row| push_run(&mut runs, row..row + 1));
    Ok(runs)
}

fn push_run(runs: &mut Vec<Range<u64>>, run: Range<u64>) {
    match runs.last_mut() {
        Some(last) if last.end == run.start => last.end = run.end,
        _ if run.is_empty() => {}
        _ => runs.push(run),
    }
}

fn length(dataset: &Dataset) -> u64 {
    dataset.shape().first().copied().unwrap_or(1)
}

/// These runs of the first axis, one after another. Each chunk is read once unless the runs are long.
fn read(dataset: &Dataset, runs: &[Range<u64>]) -> Result<Array> {
    if let Some(run) = runs.iter().find(|run| run.end > length(dataset)) {
        let cause =
            format!("its table needs {} rows of it, but it has {}", run.end, length(dataset));
        return dataset.locate(Err(Error::corrupt(cause)));
    }
    let rows = runs.iter().fold(0_u64, |sum, run| sum.saturating_add(run.end - run.start));
    match runs {
        // Some writers store the column of a table with one row as a scalar.
        _ if dataset.shape().is_empty() => {
            super::cells::take_rows(&dataset.select(..)?, &vec![0; runs.len()])
        }
        [] => {
            let shape = [&[0], &dataset.shape()[1..]].concat();
            Array::new(dataset.dtype().clone(), shape, Values::zeros(dataset.dtype(), 0)?)
        }
        [run] => dataset.select(run.clone()),
        _ if rows / (runs.len() as u64) < LONG_RUN => {
            dataset.select(Index::List(runs.iter().cloned().flatten().collect()))
        }
        _ => {
            let dtype = dataset.dtype().with_variable_text();
            let mut values = Values::zeros(&dtype, 0)?;
            runs.iter().try_for_each(|run| values.extend(dataset.select(run.clone())?.values()))?;
            Array::new(dtype, [&[rows], &dataset.shape()[1..]].concat(), values)
        }
    }
}

/// Where each of these rows ends among what they hold, and the runs of the next level that that is.
fn follow(index: &Dataset, runs: &[Range<u64>], most: u64) -> Result<(Vec<u64>, Vec<Range<u64>>)> {
    if *index.dtype() == DataType::Region {
        return follow_regions(index, runs, most);
    }
    let with_starts: Vec<_> = runs.iter().map(|run| run.start.saturating_sub(1)..run.end).collect();
    let mut stored = read(index, &with_starts)?.into_vec::<u64>()?.into_iter();
    let (mut ends, mut inner, mut total) = (Vec::new(), Vec::new(), 0_u64);
    for run in runs {
        let mut start = if run.start == 0 { 0 } else { stored.next().unwrap_or(0) };
        for (row, end) in run.clone().zip(&mut stored) {
            if end < start || end > most {
                return Err(Error::corrupt(format!(
                    "row {row} runs from {start} to {end}, in {most} values"
                )));
            }
            total = total.saturating_add(end - start);
            ends.push(total);
            push_run(&mut inner, start..end);
            start = end;
        }
    }
    Ok((ends, inner))
}

/// As [`follow`], for an index from before NWB 2.0, which has a region reference for each row.
fn follow_regions(
    index: &Dataset,
    runs: &[Range<u64>],
    most: u64,
) -> Result<(Vec<u64>, Vec<Range<u64>>)> {
    let (mut ends, mut inner, mut total) = (Vec::new(), Vec::new(), 0_u64);
    let regions = read(index, runs)?.into_vec::<Region>()?;
    for (row, region) in runs.iter().cloned().flatten().zip(regions) {
        let slab = match &region.selection {
            RegionSelection::All => Some((0..most).into()),
            RegionSelection::Hyperslabs(slabs) if slabs.is_empty() => Some((0..0).into()),
            RegionSelection::Hyperslabs(slabs) if slabs.len() == 1 => slabs[0].first().copied(),
            _ => None,
        };
        let run = slab.map(Hyperslab::normalized).filter(|slab| slab.count <= 1);
        let run = run.map(|slab| slab.start..slab.start.saturating_add(slab.count * slab.block));
        let run = run.filter(|run| run.end <= most).ok_or_else(|| {
            Error::corrupt(format!("row {row} is {region}, which is no run within {most} values"))
        })?;
        total = total.saturating_add(run.end - run.start);
        ends.push(total);
        push_run(&mut inner, run);
    }
    Ok((ends, inner))
}

impl Column {
    /// A dataset as a column with no index.
    pub(crate) fn alone(container: &Container) -> Result<Self> {
        let (container, data) = (VectorData::wrap(container.clone()), container.dataset()?);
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
        let pointer = |name| -> Result<Option<Reference>> {
            Ok(container.attribute(name)?.and_then(|stored| stored.as_reference().cloned()))
        };
        let type_name = container.stored_type()?.map(|stored| stored.name.as_str());
        column.is_region = pointer("table")?.is_some() || type_name == Some("DynamicTableRegion");
        if let Some(elements) = pointer("elements")? {
            column.elements = Some(container.dereference::<Container>(&elements)?.dataset()?);
        } else if type_name == Some("EnumData") {
            let cause = "it has no reference to the `elements` that its codes stand for";
            return container.locate(Err(Error::corrupt(cause)));
        }
        Ok(Some(column))
    }

    /// Its datasets: the values, the elements of an enumeration, then the indexes from the inside out.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Dataset> {
        std::iter::once(&self.data).chain(&self.elements).chain(self.indexes.iter().rev())
    }

    pub(super) fn indexes(&self) -> &[Dataset] {
        &self.indexes
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.container.name()
    }

    /// What it holds; empty if the file doesn't say.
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
    pub fn target_table(&self) -> Result<Option<DynamicTable>> {
        self.is_region
            .then(|| self.container.dereference(&self.container.value("@table")?))
            .transpose()
    }

    fn read_stored(&self, runs: &[Range<u64>]) -> Result<Cells> {
        let (mut runs, mut ends) = (runs.to_vec(), Vec::new());
        for (index, target) in
            self.indexes.iter().zip(self.indexes.iter().skip(1).chain([&self.data]))
        {
            let (level, inner) = index.locate(follow(index, &runs, length(target)))?;
            ends.push(level);
            runs = inner;
        }
        self.data.locate(read(&self.data, &runs).and_then(|values| Cells::new(values, ends)))
    }

    pub(super) fn read_runs(&self, runs: &[Range<u64>]) -> Result<Cells> {
        let mut cells = self.read_stored(runs)?;
        if let Some(elements) = &self.elements {
            let shape =
                [cells.values.shape().axes(), elements.shape().get(1..).unwrap_or_default()]
                    .concat();
            let codes = self.data.locate(cells.values.into_vec())?;
            cells.values = self.data.locate(elements.select(Index::List(codes))?.reshape(shape))?;
        }
        Ok(cells)
    }

    /// Reads some rows, touching only the chunks that hold them.
    ///
    /// An enumeration gives its values, and a region gives positions.
    pub fn read(&self, rows: impl Into<Index>) -> Result<Cells> {
        self.read_runs(&self.data.locate(runs(&rows.into(), self.len()))?)
    }

    /// As [`Self::read`], but an enumeration gives its codes.
    pub fn read_codes(&self, rows: impl Into<Index>) -> Result<Cells> {
        self.read_stored(&self.data.locate(runs(&rows.into(), self.len()))?)
    }

    /// Reads some rows of a region, and a row of its table for each position in them.
    ///
    /// Each column of that table is read once.
    pub fn read_joined(&self, rows: impl Into<Index>) -> Result<(Cells, Frame)> {
        let table = self.target_table()?.ok_or_else(|| Error::invalid("this column is no region"));
        let (table, cells) = (self.data.locate(table)?, self.read(rows)?);
        let positions = self.data.locate(cells.values.clone().into_vec())?;
        let joined = table.select(Index::List(positions));
        Ok((
            cells,
            joined.map_err(|error| error.context(format!("following {}", self.data.path())))?,
        ))
    }

    /// The one value of a row.
    pub fn get<T: Element>(&self, row: u64) -> Result<T> {
        self.data.locate(self.read(row)?.values.scalar())
    }

    /// All values of a row.
    pub fn list<T: Element>(&self, row: u64) -> Result<Vec<T>> {
        self.data.locate(self.read(row)?.into_vec())
    }

    /// All values as one vector, whatever rows they are in.
    pub fn to_vec<T: Element>(&self) -> Result<Vec<T>> {
        self.data.locate(self.read(..)?.into_vec())
    }

    /// The values of each row.
    pub fn to_lists<T: Element>(&self) -> Result<Vec<Vec<T>>> {
        self.data.locate(self.read(..)?.into_lists())
    }
}
