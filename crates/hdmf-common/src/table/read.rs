//! Reading a table: its ids, its columns and its rows.

use std::collections::HashMap;

use hdmf_build::{Error, Index, Result};

use super::{Column, DynamicTable, Frame, runs};

impl DynamicTable {
    /// What the table holds.
    ///
    /// # Errors
    ///
    /// `NotFound` if the file doesn't say.
    pub fn description(&self) -> Result<String> {
        self.value("@description")
    }

    /// The number of rows.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.len()?, 2);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if the table has no `id`, and the file's error if that can't be opened.
    pub fn len(&self) -> Result<u64> {
        Ok(self.id_column()?.len())
    }

    /// Whether it has no rows.
    ///
    /// # Errors
    ///
    /// Those of [`Self::len`].
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    fn id_column(&self) -> Result<Column> {
        Column::alone(&self.get("id")?)
    }

    /// The id of each row.
    ///
    /// # Errors
    ///
    /// `Invalid` if they aren't integers, and those of [`Self::len`].
    pub fn ids(&self) -> Result<Vec<i64>> {
        self.id_column()?.to_vec()
    }

    /// The position of the first row with each of these ids.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.add_row(row! { id: 17, depth: 410.0, genes: "Vip" })?;
    /// assert_eq!(cells.positions_of(&[17, 0])?, [2, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if no row has one of the ids.
    pub fn positions_of(&self, ids: &[i64]) -> Result<Vec<u64>> {
        let mut positions = HashMap::new();
        for (position, id) in (0..).zip(self.ids()?) {
            positions.entry(id).or_insert(position);
        }
        let find = |id| match positions.get(id) {
            Some(&position) => Ok(position),
            None => Err(Error::not_found(format!("no row has the id {id}"))),
        };
        self.locate(ids.iter().map(find).collect())
    }

    /// The column called `name`, if there is one. In an aligned table, `category/name` works too.
    ///
    /// # Errors
    ///
    /// `Corrupt` if a ragged column lacks its index or an enumeration its elements, and `Invalid`
    /// if the member is a group.
    pub fn find_column(&self, name: &str) -> Result<Option<Column>> {
        Column::find(self, name)
    }

    /// The column called `name`. In an aligned table, `category/name` works too.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.column("depth")?.get::<f64>(1)?, 340.0);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and those of [`Self::find_column`].
    pub fn column(&self, name: &str) -> Result<Column> {
        if let Some(column) = self.find_column(name)? {
            return Ok(column);
        }
        let names = self.column_names()?;
        self.locate(Err(Error::not_found(format!("no column `{name}`; there are {names:?}"))))
    }

    /// All its own columns, with none of their values read.
    ///
    /// # Errors
    ///
    /// Those of [`Self::column`], for the first column that can't be opened.
    pub fn columns(&self) -> Result<Vec<Column>> {
        self.column_names()?.iter().map(|name| self.column(name)).collect()
    }

    /// Reads some rows of every column, those of categories included.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// let first = cells.select(..1)?;
    /// assert_eq!(first.names(), ["depth", "genes"]);
    /// assert_eq!(first.ids(), [0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::select_columns`].
    pub fn select(&self, rows: impl Into<Index>) -> Result<Frame> {
        self.select_columns(&self.column_paths()?, rows)
    }

    /// Reads some rows of some columns, touching only the chunks that hold them.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// let depths = cells.select_columns(&["depth"], 1..)?;
    /// assert_eq!(depths.column("depth")?.clone().into_vec::<f64>()?, [340.0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if a column is absent, `Invalid` if a row is, and `Corrupt` if a column is too
    /// short or its index is damaged.
    pub fn select_columns(
        &self,
        names: &[impl AsRef<str>],
        rows: impl Into<Index>,
    ) -> Result<Frame> {
        let ids = self.id_column()?;
        let runs = self.locate(runs::of(&rows.into(), ids.len()))?;
        let mut frame = Frame::new(self.locate(ids.read_runs(&runs)?.into_vec())?);
        for name in names.iter().map(AsRef::as_ref) {
            let header = name.split('/').map(str::to_owned).collect();
            frame.push(header, self.column(name)?.read_runs(&runs)?);
        }
        Ok(frame)
    }

    /// Reads the rows with these ids.
    ///
    /// # Errors
    ///
    /// Those of [`Self::positions_of`] and [`Self::select`].
    pub fn select_ids(&self, ids: &[i64]) -> Result<Frame> {
        self.select(Index::List(self.positions_of(ids)?))
    }
}
