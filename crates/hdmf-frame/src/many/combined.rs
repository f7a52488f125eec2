//! Working out the columns of all files, and then giving their rows in order.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use hdmf_build::support::side_by_side;
use hdmf_build::{DataType, Error, Result, Values};

use super::FILE;
use super::kind::{Kind, adopt_all};
use super::part::{Part, PartColumn};
use super::query::{Query, Sources};
use crate::choice::{columns_called, is_within};
use crate::filter::FilterError;
use crate::preview::Preview;
use crate::series::Series;
use crate::sheet::{Batch, BatchStream, Head, Sheet};

/// The bytes of rows that are read together with the types, and wait in memory.
const EARLY_BYTES: u64 = 64 << 20;
/// The files that are read ahead of the output each hold a batch in memory.
const MOST_LATE_THREADS: usize = 4;

/// One table of many files, whose rows are read as they are written out.
///
/// Its first column is `file`, and its rows are in the order of the files. A column that a file
/// lacks is null there, and each column has a type that holds its values in every file.
pub struct Combined {
    pub(crate) sheet: Sheet,
    /// The number of rows, if that is known before they are read.
    pub(super) row_count: Option<u64>,
}

/// A column of all files so far, with the file that an error about its type names.
struct Merged {
    column: PartColumn,
    file: String,
}

#[derive(Default)]
struct Survey {
    available: Vec<String>,
    columns: Vec<Merged>,
    description: Option<String>,
    row_count: u64,
    /// The position of each readable file, its columns, and its rows if they were read already.
    files: Vec<(usize, Vec<String>, Option<BatchStream>)>,
}

impl Survey {
    fn of(sources: &Arc<dyn Sources>, path: &str, query: &Query) -> Result<Self> {
        let names = sources.names();
        let budget = AtomicU64::new(EARLY_BYTES);
        let open = opener(sources, path, query);
        let look = move |position| -> Result<_> {
            let (file, mut part) = open(position)?;
            let rows = part.read_early(&file, &budget)?;
            Ok((part, rows))
        };
        let mut survey = Self::default();
        let parts = side_by_side((0..names.len()).collect(), sources.threads(), look);
        for (position, looked) in parts.enumerate() {
            match looked {
                Ok((part, rows)) => survey.add(position, &names[position], part, rows)?,
                Err(error) if error.downcast_ref::<FilterError>().is_some() => return Err(error),
                Err(error) => sources.fail(error)?,
            }
            sources.advance(Some(position + 1))?;
        }
        if survey.files.is_empty() {
            return Err(Error::not_found(format!("no file has a table {path} that can be read")));
        }
        Ok(survey)
    }

    fn add(
        &mut self,
        position: usize,
        file: &str,
        part: Part,
        rows: Option<BatchStream>,
    ) -> Result<()> {
        let names = part.columns.iter().map(|column| column.name.clone()).collect();
        if part.row_count > 0 {
            self.files.push((position, names, rows));
        } else {
            self.files.push((position, names, Some(Box::new(std::iter::empty()))));
        }
        self.row_count += part.row_count;
        self.description = self.description.take().or(part.description);
        for name in part.available {
            if !self.available.contains(&name) {
                self.available.push(name);
            }
        }
        for column in part.columns {
            let new = Merged { column, file: file.to_owned() };
            match self.columns.iter_mut().find(|known| known.column.name == new.column.name) {
                Some(known) => known.widen(new)?,
                None => self.columns.push(new),
            }
        }
        Ok(())
    }

    /// Checks that some file has each column that was named, and puts the columns in their order.
    fn arrange(&mut self, query: &Query) -> Result<()> {
        let wanted = query.columns.as_deref().unwrap_or_default();
        let tested = query.filter.iter().flat_map(|filter| &filter.columns);
        for name in wanted.iter().chain(&query.exclude).chain(tested).filter(|name| *name != FILE) {
            columns_called(name, &self.available)?;
        }
        // The ids weren't named, unless their place was chosen too.
        let place =
            |merged: &Merged| wanted.iter().position(|name| is_within(&merged.column.name, name));
        self.columns.sort_by_key(place);
        Ok(())
    }
}

impl Merged {
    fn widen(&mut self, new: Self) -> Result<()> {
        let known = &mut self.column;
        match (known.has_values, new.column.has_values, known.kind.with(&new.column.kind)) {
            (false, true, _) => *self = new,
            (true, false, _) | (false, false, None) => {}
            (_, _, Some(kind)) => known.kind = kind,
            (true, true, None) => {
                return Err(Error::invalid(format!(
                    "the column `{}` has {} in {}, but {} in {}; no type holds both, so exclude it",
                    known.name, known.kind, self.file, new.column.kind, new.file
                )));
            }
        }
        Ok(())
    }
}

/// Opens the table of the file at a position.
fn opener(
    sources: &Arc<dyn Sources>,
    path: &str,
    query: &Query,
) -> impl Fn(usize) -> Result<(hdmf_build::File, Part)> + Send + Sync + 'static {
    let sources = sources.clone();
    let names = sources.names();
    let path = path.to_owned();
    let query = query.clone();
    move |position| {
        let file = sources.open(position)?;
        let part = Part::open(&file, &names[position], &path, &query)?;
        Ok((file, part))
    }
}

/// The batches of the files in turn, in the types of all.
struct Rows {
    sources: Arc<dyn Sources>,
    names: Vec<String>,
    kinds: Vec<(String, Kind)>,
    files: std::vec::IntoIter<(usize, Vec<String>, Option<BatchStream>)>,
    /// The files whose rows weren't read early, opened again.
    late: Box<dyn Iterator<Item = Result<(Vec<String>, BatchStream)>> + Send>,
    present: Option<(usize, Vec<String>, BatchStream)>,
}

impl Rows {
    /// The next batch. After an error it goes on with the next file.
    fn advance(&mut self) -> Result<Option<Batch>> {
        loop {
            if let Some((position, columns, mut batches)) = self.present.take()
                && let Some(batch) = batches.next().transpose()?
            {
                let file = &self.names[position];
                let adopted =
                    self.adopt(file, &columns, batch).map_err(|error| error.in_file(file))?;
                self.present = Some((position, columns, batches));
                return Ok(Some(adopted));
            }
            let Some((position, columns, early)) = self.files.next() else { return Ok(None) };
            self.present = match early {
                Some(batches) => Some((position, columns, batches)),
                None => self.late.next().transpose()?.map(|(names, rows)| (position, names, rows)),
            };
        }
    }

    fn adopt(&self, file: &str, names: &[String], batch: Batch) -> Result<Batch> {
        let Batch { columns, row_count } = batch;
        let mut named: Vec<_> = names.iter().cloned().zip(columns).collect();
        if self.kinds.iter().any(|(name, _)| name == FILE) {
            let file = Values::Text(std::iter::repeat_n(file, row_count).collect());
            named.push((FILE.to_owned(), Series::Plain(file)));
        }
        Ok(Batch { columns: adopt_all(&self.kinds, named, row_count)?, row_count })
    }
}

impl Iterator for Rows {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Err(stop) = self.sources.advance(None) {
                return Some(Err(stop));
            }
            match self.advance() {
                Ok(batch) => return batch.map(Ok),
                Err(error) => {
                    if let Err(stop) = self.sources.fail(error) {
                        return Some(Err(stop));
                    }
                }
            }
        }
    }
}

impl Combined {
    /// Looks at the table at `path` in every file.
    ///
    /// # Errors
    ///
    /// It fails if the query fits no file, if a column has no common type, and if `sources` says so.
    #[doc(hidden)]
    pub fn of_tables(sources: Arc<dyn Sources>, path: &str, query: &Query) -> Result<Self> {
        let mut survey = Survey::of(&sources, path, query)?;
        survey.arrange(query)?;
        let mut heads = Vec::new();
        let mut kinds = Vec::new();
        if !query.exclude.iter().any(|name| name == FILE)
            || survey.available.iter().any(|name| name == FILE)
        {
            let description = Some("The file that the row is from.".to_owned());
            heads.push(Head { name: FILE.to_owned(), description, origin: None });
            kinds.push((FILE.to_owned(), Kind::Leaf(DataType::UTF8)));
        }
        for Merged { column: PartColumn { name, kind, description, .. }, .. } in survey.columns {
            kinds.push((name.clone(), kind));
            heads.push(Head { name, description, origin: None });
        }

        let open = opener(&sources, path, query);
        let read = move |position| -> Result<_> {
            let (file, part) = open(position)?;
            let names = part.columns.iter().map(|column| column.name.clone()).collect();
            Ok((names, part.read(file)?))
        };
        let unread = survey.files.iter().filter(|(_, _, early)| early.is_none());
        let unread = unread.map(|(position, ..)| *position).collect();
        let late = Box::new(side_by_side(unread, sources.threads().min(MOST_LATE_THREADS), read));
        let files = survey.files.into_iter();
        let rows = Rows {
            names: sources.names(),
            sources,
            kinds: kinds.clone(),
            files,
            late,
            present: None,
        };
        let mut combined = Self::new(heads, &kinds, Box::new(rows))?;
        combined.sheet.description = survey.description;
        combined.row_count = Some(survey.row_count);
        Ok(combined)
    }

    pub(super) fn new(
        heads: Vec<Head>,
        kinds: &[(String, Kind)],
        rows: BatchStream,
    ) -> Result<Self> {
        let blanks = || kinds.iter().map(|(_, kind)| kind.blank()).collect::<Result<Vec<_>>>();
        let mut empty = Some(Batch { columns: blanks()?, row_count: 0 });
        let mut rows = rows.fuse();
        let at_least_one = std::iter::from_fn(move || {
            let empty = empty.take();
            rows.next().or(empty.map(Ok))
        });
        let sheet =
            Sheet { heads, description: None, blanks: blanks()?, batches: Box::new(at_least_one) };
        Ok(Self { sheet, row_count: None })
    }

    /// The names of the columns.
    pub fn column_names(&self) -> Vec<String> {
        self.sheet.heads.iter().map(|head| head.name.clone()).collect()
    }

    /// The first rows, for people to read.
    ///
    /// # Errors
    ///
    /// It fails if a file can't be read, unless such files are to be left out.
    pub fn preview(self, most: u64) -> Result<Preview> {
        Preview::of_sheet(self.sheet, most, self.row_count)
    }
}

impl fmt::Debug for Combined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Combined").field("columns", &self.column_names()).finish_non_exhaustive()
    }
}
