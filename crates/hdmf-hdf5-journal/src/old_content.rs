//! What a file held before an edit that was cut off, by its journal.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use hdmf_build::{Error, Result};

use crate::disk::{is_absent, read_exact_at, sync_folder_of, write_all_at};
use crate::failure::Failure;
use crate::format::{
    HEADER_BYTES, Header, Outcome, PAGE_BYTES, RECORDS_AT, Record, STATED_LENGTH_AT,
    STATED_LENGTH_BYTES, Seal, Start, page_checksum,
};
use crate::journal::named;
use crate::signature::{self, SIGNATURE, is_mark, mark_of, overlay};

/// A journal that has been found to belong to its file.
pub struct OldContent {
    journal: File,
    path: PathBuf,
    header: Header,
    /// Where the journal has each page.
    pages: BTreeMap<u64, u64>,
    outcome: Option<Outcome>,
    seal: Option<Seal>,
    /// It holds all that it says has reached the disk.
    is_whole: bool,
}

/// Fills `buffer`, or gives `false` if the reader ends first.
fn read_whole(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<bool> {
    match reader.read_exact(buffer) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

impl OldContent {
    /// The old content of `file`, whose journal would be at `path`; `None` if it is all still there.
    ///
    /// The caller holds the file's lock. It is an error if the journal isn't this file's, as it is
    /// now, and if the file needs a journal that is missing.
    pub fn find(file: &File, path: &Path) -> Result<Option<Self>> {
        let length = file.metadata()?.len();
        let Some(old) = Self::read(path)? else {
            return match signature::find(file, length) {
                Ok((_, found)) if is_mark(&found) => Err(Failure::NoJournal.into()),
                _ => Ok(None),
            };
        };
        old.check_owner(file, length)?;
        Ok(Some(old))
    }

    /// `None` if there is no journal, or only the start of one, after which nothing was written.
    fn read(path: &Path) -> Result<Option<Self>> {
        match fs::metadata(path) {
            Err(error) if is_absent(&error) => return Ok(None),
            // Opening a pipe would wait for its writer.
            Ok(found) if !found.is_file() => return Err(Failure::Foreign(path.to_owned()).into()),
            _ => {}
        }
        let journal = File::open(path).map_err(|error| named(error, path))?;
        let mut start = Vec::new();
        (&journal).take(RECORDS_AT).read_to_end(&mut start).map_err(|error| named(error, path))?;
        start.resize(RECORDS_AT as usize, 0);
        let header = match Start::parse(&start[..HEADER_BYTES]) {
            Start::Header(header) => header,
            Start::Unfinished => return Ok(None),
            Start::NewerVersion(version) => {
                return Err(Failure::NewerVersion { path: path.to_owned(), version }.into());
            }
        };
        let stated = &start[STATED_LENGTH_AT as usize..][..STATED_LENGTH_BYTES];
        let mut old = Self::empty(journal, path, header);
        let length = old.read_records().map_err(|error| named(error, path))?;
        // A power cut may spoil the stated length, but only while the records are whole.
        old.is_whole = match header.parse_stated_length(stated) {
            Some(stated) => stated <= length,
            None => !old.pages.is_empty() && length == old.journal.metadata()?.len(),
        };
        Ok(Some(old))
    }

    fn empty(journal: File, path: &Path, header: Header) -> Self {
        Self {
            journal,
            path: path.to_owned(),
            header,
            pages: BTreeMap::new(),
            outcome: None,
            seal: None,
            is_whole: false,
        }
    }

    /// Takes in the records up to the first that isn't whole, and gives the length up to there.
    fn read_records(&mut self) -> io::Result<u64> {
        let mut reader = BufReader::with_capacity(1 << 20, &self.journal);
        let mut length = RECORDS_AT;
        let mut bytes = vec![0];
        while read_whole(&mut reader, &mut bytes[..1])?
            && let Some(record_length) = Record::length_of(bytes[0])
        {
            bytes.resize(record_length, 0);
            if !read_whole(&mut reader, &mut bytes[1..])? {
                break;
            }
            match Record::parse(&bytes, self.header.nonce) {
                Some(Record::Page { number, .. }) => {
                    self.pages.entry(number).or_insert(length + Record::PAGE_AT);
                }
                Some(Record::Outcome(outcome)) => self.outcome = Some(outcome),
                Some(Record::Seal(seal)) => self.seal = Some(seal),
                None => break,
            }
            length += record_length as u64;
        }
        Ok(length)
    }

    /// An error unless the file is one of those that this journal's edit can have left.
    fn check_owner(&self, file: &File, length: u64) -> Result<()> {
        let foreign = || Error::from(Failure::Foreign(self.path.clone()));
        let (place, found) =
            signature::find(file, length).map_err(|error| foreign().caused_by(error))?;
        let has_old_parts = place == self.header.signature_at
            && length >= self.header.old_length
            && self.header.fingerprint_of(|offset, bytes| self.read_at(file, offset, bytes))?
                == self.header.fingerprint;
        if found == SIGNATURE {
            let is_ours =
                has_old_parts && (self.is_untouched(file)? || self.is_finished(file, length)?);
            return if is_ours { Ok(()) } else { Err(foreign()) };
        }

        // No other program opens a file with a mark, so its pages may be in any state.
        let mut choices = SIGNATURE.iter().zip(mark_of(self.header.nonce));
        let has_own_mark =
            found.iter().zip(&mut choices).all(|(byte, (old, new))| byte == old || *byte == new);
        if has_own_mark && !self.is_whole {
            return Err(Failure::Damaged(self.path.clone()).into());
        }
        if !has_own_mark || !has_old_parts {
            return Err(Failure::ForeignToMarked(self.path.clone()).into());
        }
        Ok(())
    }

    /// What the file has now where a page had its old content.
    fn present_page(&self, file: &File, number: u64) -> Result<Vec<u8>> {
        let range = self.header.old_part_of(number);
        let mut bytes = vec![0; (range.end - range.start) as usize];
        read_exact_at(file, range.start, &mut bytes)?;
        Ok(bytes)
    }

    fn old_page(&self, number: u64, place: u64) -> Result<Vec<u8>> {
        let range = self.header.old_part_of(number);
        let mut bytes = vec![0; (range.end - range.start) as usize];
        read_exact_at(&self.journal, place, &mut bytes)
            .map_err(|error| named(error, &self.path))?;
        Ok(bytes)
    }

    /// Whether no page was overwritten, or all have been restored.
    fn is_untouched(&self, file: &File) -> Result<bool> {
        for (&number, &place) in &self.pages {
            if self.present_page(file, number)? != self.old_page(number, place)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the edit lacks only the removal of the journal, and nothing has changed the file since.
    fn is_finished(&self, file: &File, length: u64) -> Result<bool> {
        let now = Seal::of(&file.metadata()?)?;
        // The time of a copy says nothing.
        if self
            .seal
            .is_some_and(|seal| seal.identity == now.identity && seal.modified < now.modified)
        {
            return Ok(false);
        }
        let mut checksums = Vec::with_capacity(self.pages.len());
        for &number in self.pages.keys() {
            checksums.push(page_checksum(&self.present_page(file, number)?));
        }
        Ok(self.is_whole && self.outcome == Some(Outcome::new(length, checksums.into_iter())))
    }

    /// The length that the file had.
    pub fn length(&self) -> u64 {
        self.header.old_length
    }

    /// Fills `buffer` with what `file` had at `offset`.
    pub fn read_at(&self, file: &File, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let end = offset.saturating_add(buffer.len() as u64);
        if end > self.length() {
            return Err(Error::corrupt("the file is cut short"));
        }
        read_exact_at(file, offset, buffer)?;
        for (&number, &place) in self.pages.range(offset / PAGE_BYTES..end.div_ceil(PAGE_BYTES)) {
            overlay(buffer, offset, &self.old_page(number, place)?, number * PAGE_BYTES);
        }
        overlay(buffer, offset, &SIGNATURE, self.header.signature_at);
        Ok(())
    }

    /// Gives `file` its old content, and removes the journal. If this is cut off, it can be done again.
    pub(crate) fn restore(self, file: &File) -> Result<()> {
        let signature_at = self.header.signature_at;
        let (_, found) = signature::find(file, self.length())?;
        let needs_mark = found != SIGNATURE || !self.is_untouched(file)?;
        if needs_mark {
            self.restore_pages(file)?;
        }
        file.set_len(self.length())?;
        file.sync_data()?;
        if needs_mark {
            write_all_at(file, signature_at, &SIGNATURE)?;
            file.sync_data()?;
        }
        drop(self.journal);
        fs::remove_file(&self.path).map_err(|error| named(error, &self.path))?;
        Ok(sync_folder_of(&self.path)?)
    }

    fn restore_pages(&self, file: &File) -> Result<()> {
        let mark = mark_of(self.header.nonce);
        write_all_at(file, self.header.signature_at, &mark)?;
        file.sync_data()?;
        for (&number, &place) in &self.pages {
            let start = self.header.old_part_of(number).start;
            let mut old = self.old_page(number, place)?;
            overlay(&mut old, start, &mark, self.header.signature_at);
            // A page that couldn't be written, as on a full disk, needn't be written now.
            if self.present_page(file, number)? != old {
                write_all_at(file, start, &old)?;
            }
        }
        Ok(())
    }
}
