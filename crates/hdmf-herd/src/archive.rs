//! HERD as a zip archive of six TSV files.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result};
use hdmf_terms::support::read_limited;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::Annotations;
use crate::columns::{self, StoredTables};
use crate::sheet::{self, Sheet};

impl Annotations {
    /// Reads a zip archive of the six TSV files, and checks every row number in them.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` or `Io` if the file can't be read. It is `Corrupt` if that is no zip
    /// archive, lacks a sheet or a column, or has a row number that points nowhere. It is `Invalid`
    /// for a sheet that isn't text, and `Limit` for one that is larger than 1 GiB.
    pub fn from_zip(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read_archive(path).map_err(|error| error.in_file(path.display()))
    }

    /// As [`Self::from_zip`], for the archive that goes with a file: if it is missing, the tables are
    /// empty and a note says so.
    ///
    /// ```
    /// use hdmf_herd::Annotations;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let (herd, note) = Annotations::from_zip_or_new(folder.path().join("herd.zip"))?;
    /// assert!(herd.keys().is_empty() && note.is_some());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Io` if it can't be told whether the archive exists. One that does exist fails as
    /// in [`Self::from_zip`].
    pub fn from_zip_or_new(path: impl AsRef<Path>) -> Result<(Self, Option<Note>)> {
        let path = path.as_ref();
        let exists =
            path.try_exists().map_err(|error| Error::from(error).in_file(path.display()))?;
        if exists {
            return Ok((Self::from_zip(path)?, None));
        }
        let message = format!("{} doesn't exist, so there are no annotations", path.display());
        Ok((Self::new(), Some(Note::new(&ObjectPath::root(), message))))
    }

    /// Writes the zip archive. One that is at `path` stays whole until the new one is.
    ///
    /// ```
    /// use hdmf_herd::Annotations;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("herd.zip");
    /// let herd = Annotations::new();
    /// herd.to_zip(&path)?;
    /// assert_eq!(Annotations::from_zip(&path)?, herd);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` if the folder doesn't exist, and `Io` if writing fails.
    pub fn to_zip(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        replace_archive(self, path).map_err(|error| error.in_file(path.display()))
    }
}

fn read_archive(path: &Path) -> Result<Annotations> {
    let file = BufReader::new(File::open(path)?);
    let zip = ZipArchive::new(file).map_err(zip_error)?;
    columns::read(&mut Archive { zip })
}

struct Archive {
    zip: ZipArchive<BufReader<File>>,
}

impl Archive {
    /// The position of the one entry called `name`, in whichever folder and case.
    fn find(&mut self, name: &str) -> Result<usize> {
        let mut positions = Vec::new();
        for position in 0..self.zip.len() {
            let entry = self.zip.by_index_raw(position).map_err(zip_error)?;
            // Python keeps the folders that the files were written in.
            let file_name = entry.name_raw().rsplit(|byte| b"/\\".contains(byte)).next();
            if file_name.is_some_and(|found| found.eq_ignore_ascii_case(name.as_bytes())) {
                positions.push(position);
            }
        }
        match positions[..] {
            [position] => Ok(position),
            [] => Err(Error::corrupt(format!("the archive has no {name}"))),
            _ => Err(Error::corrupt(format!("the archive has more than one {name}"))),
        }
    }

    fn read_sheet(&mut self, position: usize, table: &str, columns: &[&str]) -> Result<Sheet> {
        let entry = self.zip.by_index(position).map_err(zip_error)?;
        Sheet::parse(table, columns, &read_limited(entry)?)
    }
}

impl StoredTables for Archive {
    type Table = Sheet;

    fn open(&mut self, name: &str, columns: &[&str]) -> Result<Sheet> {
        let file_name = sheet::file_name(name);
        let position = self.find(&file_name)?;
        self.read_sheet(position, name, columns).map_err(|error| error.at(file_name))
    }
}

/// Writes the archive beside `path`, and renames it once it is whole.
fn replace_archive(herd: &Annotations, path: &Path) -> Result<()> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    // It is made as any other file is, as a temporary one would be private to its owner.
    let staged = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    write_archive(herd, BufWriter::new(staged.as_file()))?;
    staged.as_file().sync_all()?;
    staged.persist(path).map_err(|failed| failed.error)?;
    Ok(())
}

fn write_archive(herd: &Annotations, out: impl Write + Seek) -> Result<()> {
    let mut zip = ZipWriter::new(out);
    for table in columns::tables_of(herd) {
        let file_name = sheet::file_name(table.name);
        zip.start_file(file_name, SimpleFileOptions::default()).map_err(zip_error)?;
        sheet::write(&table, &mut zip).map_err(|error| Error::wrap(ErrorKind::Io, error))?;
    }
    let mut out = zip.finish().map_err(zip_error)?;
    out.flush()?;
    Ok(())
}

fn zip_error(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        other => {
            let cause = format!("this isn't a zip archive that can be read: {other}");
            Error::corrupt(cause).caused_by(other)
        }
    }
}
