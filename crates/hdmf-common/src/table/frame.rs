//! Rows of a table in memory, and the view that joins a hierarchy of tables.

use hdmf_build::{Error, Index, Result};

use super::{Cells, DynamicTable, DynamicTableBuilder, NewColumn};

/// Rows that were read from a table: their ids, and [`Cells`] for each column.
///
/// A column's header has one level, or two in an aligned or joined table. Its name is the levels
/// joined by `/`.
#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    ids: Vec<i64>,
    columns: Vec<(Vec<String>, Cells)>,
}

impl Frame {
    pub(super) fn new(ids: Vec<i64>) -> Self {
        Self { ids, columns: Vec::new() }
    }

    pub(super) fn push(&mut self, header: Vec<String>, cells: Cells) {
        self.columns.push((header, cells));
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The id of each row.
    pub fn ids(&self) -> &[i64] {
        &self.ids
    }

    /// Each column's header and cells, in order.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&[String], &Cells)> {
        self.columns.iter().map(|(header, cells)| (&header[..], cells))
    }

    /// The name of each column.
    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|(header, _)| header.join("/")).collect()
    }

    /// The cells of the first column called `name`.
    pub fn column(&self, name: &str) -> Result<&Cells> {
        let found = self.columns.iter().find(|(header, _)| header.iter().eq(name.split('/')));
        let absent =
            || Error::not_found(format!("no column `{name}`; there are {:?}", self.names()));
        found.map(|(_, cells)| cells).ok_or_else(absent)
    }

    /// The rows at these positions, in their order.
    pub fn take(&self, rows: &[u64]) -> Result<Self> {
        let rows = Index::List(rows.to_vec()).positions(self.len() as u64)?;
        let columns =
            self.columns.iter().map(|(header, cells)| Ok((header.clone(), cells.take(&rows)?)));
        Ok(Self {
            ids: rows.iter().map(|&row| self.ids[row as usize]).collect(),
            columns: columns.collect::<Result<_>>()?,
        })
    }

    /// Leaves out the columns whose last level is one of `names`, such as `id` in a joined table.
    #[must_use]
    pub fn without(mut self, names: &[&str]) -> Self {
        self.columns
            .retain(|(header, _)| header.last().is_none_or(|last| !names.contains(&last.as_str())));
        self
    }

    /// Keeps the last `levels` of each header.
    #[must_use]
    pub fn flattened(mut self, levels: usize) -> Self {
        for (header, _) in &mut self.columns {
            header.drain(..header.len().saturating_sub(levels.max(1)));
        }
        self
    }

    /// Starts a plain table with these rows. Each column's name is also its description.
    pub fn into_table(self, name: &str, description: &str) -> DynamicTableBuilder {
        let table = DynamicTable::builder(name, description).ids(self.ids);
        self.columns.into_iter().fold(table, |table, (header, cells)| {
            let name = header.join("_");
            table.column(NewColumn::from_cells(&name, &name, cells))
        })
    }
}

impl DynamicTable {
    /// Joins this table with the one that its first region column points into, that one with the
    /// next, and so on.
    ///
    /// There is a row for each way from the top to the bottom, with the ids of the top table. Each
    /// header starts with its table's name, and each table brings a column `id`.
    pub fn hierarchy(&self) -> Result<Frame> {
        let (mut tables, mut rows) = (vec![self.clone()], Index::from(..));
        let mut joined: Option<Frame> = None;
        while let Some(table) = tables.last() {
            let own = table.select(rows)?;
            let mut all = joined.take().unwrap_or_else(|| Frame::new(own.ids.clone()));
            let region = table.region_columns()?.into_iter().next();
            let under = |header: &[String]| [&[table.name().to_owned()], header].concat();
            all.push(under(&["id".to_owned()]), Cells::new(own.ids.into(), Vec::new())?);
            let mut positions = None;
            for (header, cells) in own.columns {
                if region.as_ref().is_some_and(|region| {
                    table.path().join(&header.join("/")) == *region.dataset().path()
                }) {
                    positions = Some(table.locate(cells.into_lists::<u64>())?);
                } else {
                    all.push(under(&header), cells);
                }
            }
            let target = region.map(|region| region.target_table()).transpose()?.flatten();
            let Some((target, positions)) = target.zip(positions) else { return Ok(all) };
            if tables.contains(&target) {
                return table.locate(Err(Error::invalid(
                    "its region leads back up, so the tables are no hierarchy",
                )));
            }
            let repeated =
                (0..).zip(&positions).flat_map(|(row, list)| std::iter::repeat_n(row, list.len()));
            joined = Some(all.take(&repeated.collect::<Vec<_>>())?);
            rows = Index::List(positions.concat());
            tables.push(target);
        }
        Ok(Frame::new(Vec::new()))
    }
}
