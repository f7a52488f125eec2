//! Rows that point at the rows of other tables.

use hdmf_build::{Error, Index, Result};

use super::{Cells, Column, DynamicTable, Frame};
use crate::{DynamicTableRegion, DynamicTableRegionBuilder};

impl DynamicTableRegion {
    /// The position of each row in its table.
    ///
    /// # Errors
    ///
    /// `Invalid` if one is negative or no integer.
    pub fn positions(&self) -> Result<Vec<u64>> {
        Column::alone(self)?.to_vec()
    }

    /// The rows themselves. Each column of the table is read once.
    ///
    /// # Errors
    ///
    /// `Invalid` if a position lies outside the table, and those of [`Self::table`].
    pub fn rows(&self) -> Result<Frame> {
        self.table()?.select(Index::List(self.positions()?))
    }
}

impl DynamicTable {
    /// Picks rows for another object to point at, such as the electrodes of a recording.
    pub fn region(&self, rows: impl Into<Index>, description: &str) -> DynamicTableRegionBuilder {
        DynamicTableRegionBuilder::new(self, rows.into(), description)
    }

    /// The columns that point at rows of a table, those of categories included.
    ///
    /// # Errors
    ///
    /// Those of [`Self::column`], for the first column that can't be opened.
    pub fn region_columns(&self) -> Result<Vec<Column>> {
        let mut regions = Vec::new();
        for path in self.column_paths()? {
            let column = self.column(&path)?;
            if column.is_region() {
                regions.push(column);
            }
        }
        Ok(regions)
    }

    /// Every other table that its region columns lead to, however indirectly, nearest first.
    ///
    /// # Errors
    ///
    /// Those of [`Self::region_columns`] and [`Column::target_table`].
    pub fn linked_tables(&self) -> Result<Vec<Self>> {
        let mut tables = vec![self.clone()];
        let mut next = 0;
        while let Some(table) = tables.get(next) {
            for column in table.region_columns()? {
                if let Some(target) = column.target_table()?
                    && !tables.contains(&target)
                {
                    tables.push(target);
                }
            }
            next += 1;
        }
        Ok(tables.split_off(1))
    }

    /// Joins this table with the one that its first region column points into, that one with the
    /// next, and so on.
    ///
    /// There is a row for each way from the top to the bottom, with the ids of the top table. Each
    /// header starts with its table's name, and each table brings a column `id`.
    ///
    /// # Errors
    ///
    /// `Invalid` if the regions lead in a circle or outside their tables, and those of
    /// [`Self::select`].
    pub fn hierarchy(&self) -> Result<Frame> {
        let mut table = self.clone();
        let mut visited = vec![self.clone()];
        let mut rows = self.select(..)?;
        let mut joined = Frame::new(rows.ids().to_vec());
        loop {
            let Some(below) = table.join_into(&mut joined, rows)? else { return Ok(joined) };
            if visited.contains(&below.table) {
                let cause = "its region leads back up, so the tables are no hierarchy";
                return table.locate(Err(Error::invalid(cause)));
            }
            joined = joined.take(&below.rows_above())?;
            rows = below.table.select(Index::List(below.positions.concat()))?;
            table = below.table;
            visited.push(table.clone());
        }
    }

    /// Adds these rows of the table to `joined`, but for its first region, which leads to the next level.
    fn join_into(&self, joined: &mut Frame, rows: Frame) -> Result<Option<LevelBelow>> {
        let region = self.region_columns()?.into_iter().next();
        let region_path = region.as_ref().map(|region| region.dataset().path());
        let under_name = |header: &[String]| [&[self.name().to_owned()], header].concat();

        joined.push(under_name(&["id".to_owned()]), Cells::new(rows.ids.into(), Vec::new())?);
        let mut positions = None;
        for (header, cells) in rows.columns {
            if region_path == Some(&self.path().join(&header.join("/"))) {
                positions = Some(self.locate(cells.into_lists())?);
            } else {
                joined.push(under_name(&header), cells);
            }
        }

        let Some(region) = region else { return Ok(None) };
        let (Some(table), Some(positions)) = (region.target_table()?, positions) else {
            return Ok(None);
        };
        Ok(Some(LevelBelow { table, positions }))
    }
}

/// The next table of a hierarchy.
struct LevelBelow {
    table: DynamicTable,
    /// For each row above, the rows here that it points at.
    positions: Vec<Vec<u64>>,
}

impl LevelBelow {
    /// Each row above, once for every row that it points at.
    fn rows_above(&self) -> Vec<u64> {
        let mut rows = Vec::new();
        for (row, list) in (0..).zip(&self.positions) {
            rows.extend(std::iter::repeat_n(row, list.len()));
        }
        rows
    }
}
