//! An export with its columns opened and its rows cut into batches.

use hdmf_build::{Error, Index, Result, Selection};
use hdmf_common::{Column, DynamicTable};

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

impl Export {
    /// The paths of the chosen columns.
    pub(crate) fn names(&self) -> Result<Vec<String>> {
        let mut all = vec!["id".to_owned()];
        for path in self.table.column_paths()? {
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
        self.table.locate(Rows::new(&self.rows, self.table.len()?))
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
        let column = table.column(name)?;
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
