//! An export with its columns opened and its rows cut into batches.

use hdmf_build::{Error, Index, Result, Selection};
use hdmf_common::{AlignedDynamicTable, Column, DynamicTable};

use crate::Export;
use crate::series::Series;

/// About the most bytes of stored values in a batch.
const BATCH_BYTES: u64 = 16 << 20;

/// Positions of rows. A slice isn't spelt out, as a table may be longer than memory.
pub(crate) enum Rows {
    Stepped { first: i128, step: i128, count: u64 },
    Listed(Vec<u64>),
}

impl Rows {
    pub(crate) fn new(index: &Index, length: u64) -> Result<Self> {
        let &Index::Slice { start, step, .. } = index else {
            return index.positions(length).map(Self::Listed);
        };
        let count = Selection::from(index.clone()).shape(&[length])?.iter().product();
        let (length, step) = (i128::from(length), i128::from(step));
        let start = start.map(|start| i128::from(start) + if start < 0 { length } else { 0 });
        let first = start.unwrap_or(if step < 0 { length } else { 0 }).min(length - 1).max(0);
        Ok(Self::Stepped { first, step, count })
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Stepped { count, .. } => *count,
            Self::Listed(rows) => rows.len() as u64,
        }
    }

    /// At most `most` of the positions, after skipping some.
    pub(crate) fn part(&self, skipped: u64, most: u64) -> Vec<u64> {
        let wanted = skipped..skipped.saturating_add(most).min(self.len());
        match self {
            Self::Stepped { first, step, .. } => {
                wanted.map(|at| (first + step * i128::from(at)) as u64).collect()
            }
            Self::Listed(rows) => wanted.map(|at| rows[at as usize]).collect(),
        }
    }
}

fn is_within(path: &str, name: &str) -> bool {
    path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn categories(table: &DynamicTable) -> Result<Vec<String>> {
    if table.attribute("categories")?.is_none() || !table.is_a("AlignedDynamicTable")? {
        return Ok(Vec::new());
    }
    table.cast::<AlignedDynamicTable>()?.categories()
}

fn columns_of_category(table: &DynamicTable, category: &str) -> Result<Vec<String>> {
    let names = table.get::<DynamicTable>(category)?.column_names()?;
    Ok(names.iter().map(|name| format!("{category}/{name}")).collect())
}

impl Export {
    /// The paths of the table's columns. A category that can't be listed stands as one column,
    /// which gives that error when it is opened.
    fn column_paths(&self) -> Result<Vec<String>> {
        let mut paths = self.table.column_names()?;
        for category in categories(&self.table)? {
            paths.extend(columns_of_category(&self.table, &category).unwrap_or(vec![category]));
        }
        Ok(paths)
    }

    /// Each chosen column that can't be read in the chosen rows, with the cause. It reads them all.
    ///
    /// An export stops at the first such column. Leave them out with [`Self::without`] to get the rest.
    ///
    /// # Errors
    ///
    /// If the choice itself is wrong, or the table's columns can't be listed.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// table.file().root().remove("area")?;
    /// let unreadable = hdmf_frame::Export::new(&table).unreadable_columns()?;
    /// assert_eq!(unreadable[0].0, "area");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn unreadable_columns(&self) -> Result<Vec<(String, Error)>> {
        let mut unreadable = Vec::new();
        for name in self.names()? {
            let rows = self.chosen_rows()?;
            let read = self.source(&name).and_then(|source| {
                let plan = Plan { sources: vec![source], rows };
                plan.batches().try_for_each(|rows| plan.read(&rows).map(drop))
            });
            unreadable.extend(read.err().map(|error| (name, error)));
        }
        Ok(unreadable)
    }

    /// The paths of the chosen columns.
    pub(crate) fn names(&self) -> Result<Vec<String>> {
        let mut all = vec!["id".to_owned()];
        for path in self.column_paths()? {
            let ids = path.split_once('/').map(|(category, _)| format!("{category}/id"));
            all.extend(ids.filter(|ids| self.has_category_ids && !all.contains(ids)));
            if !all.contains(&path) {
                all.push(path);
            }
        }
        let matching = |name: &String| {
            let found: Vec<_> = all.iter().filter(|path| is_within(path, name)).cloned().collect();
            if found.is_empty() {
                let cause = format!("no column `{name}`; there are: {}", all.join(", "));
                return self.table.locate(Err(Error::not_found(cause)));
            }
            Ok(found)
        };
        let mut names = Vec::new();
        for name in self.columns.as_ref().unwrap_or(&all) {
            for path in matching(name)? {
                if !names.contains(&path) {
                    names.push(path);
                }
            }
        }
        if !names.iter().any(|name| name == "id") {
            names.insert(0, "id".to_owned());
        }
        for name in &self.excluded {
            let paths = matching(name)?;
            names.retain(|name| !paths.contains(name));
        }
        if names.is_empty() {
            return self.table.locate(Err(Error::invalid("no column is left")));
        }
        Ok(names)
    }

    pub(crate) fn chosen_rows(&self) -> Result<Rows> {
        self.table.locate(Rows::new(&self.rows, self.table_length()?))
    }

    /// If the ids can't be opened, the first column that can tells the length.
    fn table_length(&self) -> Result<u64> {
        self.table.len().or_else(|error| {
            let paths = self.column_paths()?;
            let column = paths.iter().find_map(|path| self.table.column(path).ok());
            column.map(|column| column.len()).ok_or(error)
        })
    }

    pub(crate) fn source(&self, name: &str) -> Result<Source> {
        Source::open(&self.table, name, self.joins_regions)
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        let sources = self.names()?.into_iter().map(|name| self.source(&name));
        Ok(Plan { sources: sources.collect::<Result<_>>()?, rows: self.chosen_rows()? })
    }
}

/// An open column.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) column: Column,
    /// The columns of the table that it is joined with.
    joined: Option<Vec<Source>>,
}

impl Source {
    fn open(table: &DynamicTable, name: &str, joins: bool) -> Result<Self> {
        let column = table.column(name).or_else(|error| {
            if categories(table)?.iter().any(|category| category == name) {
                columns_of_category(table, name)?;
            }
            Err(error)
        })?;
        let target = if joins { column.target_table()? } else { None };
        let joined = target.map(|target| Export::new(&target).plan()).transpose()?;
        Ok(Self { name: name.to_owned(), column, joined: joined.map(|plan| plan.sources) })
    }

    /// The average bytes of a row.
    fn row_bytes(&self) -> u64 {
        let (info, rows) = (self.column.dataset().info(), self.column.len().max(1));
        let joined = self.joined.iter().flatten().map(Self::row_bytes).fold(0, u64::saturating_add);
        let values = self.column.dataset().shape().first().map_or(1, |all| all.div_ceil(rows));
        (info.bytes() / rows).saturating_add(joined.saturating_mul(values))
    }

    pub(crate) fn read(&self, rows: &[u64]) -> Result<Series> {
        let length = self.column.len();
        if let Some(row) = rows.iter().find(|&&row| row >= length) {
            let cause = format!("row {row} is wanted, but the column has only {length} rows");
            return self.column.dataset().locate(Err(Error::corrupt(cause)));
        }
        let cells = self.column.read_codes(Index::List(rows.to_vec()))?;
        let (ends, array) = (cells.ends().to_vec(), cells.into_values());
        let axes = array.shape().axes().to_vec();
        let series = || {
            let items = if let Some(sources) = &self.joined {
                let positions = array.into_vec::<u64>()?;
                let fields = sources
                    .iter()
                    .map(|source| Ok((source.name.clone(), source.read(&positions)?)));
                Series::Struct(fields.collect::<Result<_>>()?)
            } else if let Some(elements) = self.column.elements() {
                // Only the elements in use are read, as there may be as many as rows.
                let codes = array.into_vec::<u64>()?;
                let mut used = codes.clone();
                used.sort_unstable();
                used.dedup();
                Series::Dictionary {
                    codes: codes.iter().map(|code| used.partition_point(|at| at < code)).collect(),
                    elements: Box::new(Series::of_rows(elements.select(Index::List(used))?)?),
                }
            } else {
                Series::of_elements(&array.dtype().clone(), array.into_values())?
            };
            Ok(items.with_axes(&axes).with_lists(ends))
        };
        self.column.dataset().locate(series())
    }
}

pub(crate) struct Plan {
    pub(crate) sources: Vec<Source>,
    pub(crate) rows: Rows,
}

impl Plan {
    pub(crate) fn read(&self, rows: &[u64]) -> Result<Vec<Series>> {
        self.sources.iter().map(|source| source.read(rows)).collect()
    }

    /// The positions of each batch. There is one even with no rows, to tell the types.
    pub(crate) fn batches(&self) -> impl Iterator<Item = Vec<u64>> {
        let bytes = self.sources.iter().map(Source::row_bytes).fold(8, u64::saturating_add);
        let size = (BATCH_BYTES / bytes).max(1);
        (0..self.rows.len().div_ceil(size).max(1)).map(move |at| self.rows.part(at * size, size))
    }
}
