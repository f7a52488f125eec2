//! HERD as a zip archive of six TSV files.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result};
use hdmf_terms::support::{SheetRow, read_limited, sheet_rows};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::Annotations;
use crate::columns::{self, Column, OLD_LAYOUT, StoredTable};

fn failure(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        other => Error::corrupt(format!("this isn't a zip archive that can be read: {other}")),
    }
}

struct Sheet {
    name: String,
    header: Vec<String>,
    rows: Vec<SheetRow>,
}

impl Sheet {
    fn open(
        archive: &mut ZipArchive<BufReader<File>>,
        table: &str,
        columns: &[&str],
    ) -> Result<Self> {
        let name = format!("{table}.tsv");
        let mut found = Vec::new();
        for at in 0..archive.len() {
            let entry = archive.by_index_raw(at).map_err(failure)?;
            // Python keeps the folders that the files were written in.
            let last = entry.name_raw().rsplit(|byte| b"/\\".contains(byte)).next();
            found.extend(
                last.is_some_and(|last| last.eq_ignore_ascii_case(name.as_bytes())).then_some(at),
            );
        }
        let [at] = found[..] else {
            let count = if found.is_empty() { "no" } else { "more than one" };
            return Err(Error::corrupt(format!("the archive has {count} {name}")));
        };
        let bytes = archive.by_index(at).map_err(failure).and_then(read_limited);
        let rows = bytes.and_then(|bytes| sheet_rows(&bytes)).map_err(|error| error.at(&name))?;
        let mut rows = rows.into_iter();
        let header = rows.next().into_iter().flat_map(|row| row.cells);
        let sheet = Self {
            name,
            header: header.map(|cell| cell.to_lowercase()).collect(),
            rows: rows.collect(),
        };
        sheet.check(columns).map_err(|cause| Error::corrupt(cause).at(&sheet.name))?;
        Ok(sheet)
    }

    fn check(&self, columns: &[&str]) -> Result<(), String> {
        let has = |column: &&str| self.header.iter().any(|found| found == column);
        if self.name == "entities.tsv" && has(&"keys_idx") {
            return Err(format!("it has a column `keys_idx`: {OLD_LAYOUT}"));
        }
        if !columns.iter().all(has) || self.header.len() != columns.len() {
            let found = &self.header;
            return Err(format!("expected the tab-separated columns {columns:?}, found {found:?}"));
        }
        match self.rows.iter().find(|row| row.cells.len() > columns.len()) {
            Some(row) => Err(format!("line {}: there are more cells than columns", row.line)),
            None => Ok(()),
        }
    }
}

impl StoredTable for Sheet {
    fn texts(&self, column: &str) -> Result<Vec<String>> {
        let at = self.header.iter().position(|found| found == column);
        let cell = |row: &SheetRow| row.cells.get(at?).cloned();
        Ok(self.rows.iter().map(|row| cell(row).unwrap_or_default()).collect())
    }

    fn rows(&self, column: &str) -> Result<Vec<u32>> {
        let parse = |(text, row): (String, &SheetRow)| {
            // pandas and spreadsheets may write a whole number as `3.0`.
            let whole = text.split_once('.').filter(|(_, rest)| rest.bytes().all(|b| b == b'0'));
            whole.map_or(&*text, |(whole, _)| whole).parse().map_err(|_| {
                let cause =
                    format!("line {}: `{column}` is {text:?}, which is no row number", row.line);
                Error::corrupt(cause).at(&self.name)
            })
        };
        self.texts(column)?.into_iter().zip(&self.rows).map(parse).collect()
    }
}

fn write_sheet(columns: &[(&str, Column)], out: impl Write) -> csv::Result<()> {
    let mut sheet = csv::WriterBuilder::new().delimiter(b'\t').from_writer(out);
    sheet.write_record(columns.iter().map(|(name, _)| name))?;
    for row in 0.. {
        let cells = columns.iter().map(|(_, column)| match column {
            Column::Texts(texts) => texts.get(row).map(|text| (*text).to_owned()),
            Column::Rows(rows) => rows.get(row).map(u32::to_string),
        });
        let Some(cells) = cells.collect::<Option<Vec<_>>>() else { break };
        sheet.write_record(cells)?;
    }
    Ok(sheet.flush()?)
}

impl Annotations {
    /// Reads a zip archive of the six TSV files, and checks every row number in them.
    pub fn from_zip(path: impl AsRef<Path>) -> Result<Self> {
        let read = || {
            let mut archive =
                ZipArchive::new(BufReader::new(File::open(&path)?)).map_err(failure)?;
            columns::read(|table, columns| Sheet::open(&mut archive, table, columns))
        };
        read().map_err(|error| error.in_file(path.as_ref().display()))
    }

    /// As [`Self::from_zip`], for the archive that goes with a file: if it is missing, the tables are
    /// empty and a note says so.
    pub fn from_zip_or_new(path: impl AsRef<Path>) -> Result<(Self, Option<Note>)> {
        let path = path.as_ref();
        if path.try_exists().map_err(|error| Error::from(error).in_file(path.display()))? {
            return Ok((Self::from_zip(path)?, None));
        }
        let message = format!("{} doesn't exist, so there are no annotations", path.display());
        Ok((Self::new(), Some(Note::new(&ObjectPath::root(), message))))
    }

    /// Writes the zip archive. One that is at `path` stays whole until the new one is.
    pub fn to_zip(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let write = || {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            // Made as any other file is, as a temporary one would be private to its owner.
            let staged = tempfile::Builder::new()
                .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
            self.write_zip(BufWriter::new(staged.as_file()))?;
            staged.as_file().sync_all()?;
            staged.persist(path).map(drop).map_err(|failed| Error::from(failed.error))
        };
        write().map_err(|error| error.in_file(path.display()))
    }

    fn write_zip(&self, out: impl Write + Seek) -> Result<()> {
        let mut archive = ZipWriter::new(out);
        for (name, columns) in columns::write(self) {
            archive
                .start_file(format!("{name}.tsv"), SimpleFileOptions::default())
                .map_err(failure)?;
            write_sheet(&columns, &mut archive)
                .map_err(|error| Error::new(ErrorKind::Io, error))?;
        }
        Ok(archive.finish().map_err(failure)?.flush()?)
    }
}
