//! Writing the journal of one edit.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use hdmf_build::{Error, Result};

use crate::disk::{limit_access, read_exact_at, sync_folder_of, write_all_at};
use crate::format::{Header, Outcome, RECORDS_AT, Record, STATED_LENGTH_AT, Seal, page_checksum};

/// Records are written once this many bytes of them wait.
const BUFFER_BYTES: usize = 1 << 20;

pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    pub(crate) header: Header,
    /// The pages whose old content is in the journal, each with the checksum of its newest.
    saved: BTreeMap<u64, u32>,
    /// Records that follow those on the disk.
    waiting: Vec<u8>,
    length: u64,
    /// The length that has reached the disk, which is zero until the journal's name has too.
    synced: u64,
}

impl Journal {
    /// Starts the journal of `edited`, which hasn't been changed yet.
    pub(crate) fn create(
        path: &Path,
        edited: &File,
        old_length: u64,
        signature_at: u64,
    ) -> Result<Self> {
        let nonce = RandomState::new().hash_one(std::time::SystemTime::now()) as u32;
        let mut header = Header { nonce, old_length, signature_at, fingerprint: 0 };
        header.fingerprint =
            header.fingerprint_of(|offset, bytes| Ok(read_exact_at(edited, offset, bytes)?))?;

        let mut options = File::options();
        limit_access(options.write(true).create_new(true), &edited.metadata()?);
        let file = options.open(path).map_err(|error| named(error, path))?;
        let mut waiting = header.to_bytes();
        waiting.resize(RECORDS_AT as usize, 0);
        let path = path.to_owned();
        Ok(Self { file, path, header, saved: BTreeMap::new(), waiting, length: 0, synced: 0 })
    }

    /// Takes note that a page of `edited` is about to become `new`, and saves it the first time.
    pub(crate) fn save(&mut self, edited: &File, number: u64, new: &[u8]) -> Result<()> {
        let range = self.header.old_part_of(number);
        let length = (range.end - range.start) as usize;
        if self.saved.insert(number, page_checksum(&new[..length])).is_some() {
            return Ok(());
        }
        let mut old = vec![0; length];
        read_exact_at(edited, range.start, &mut old)?;
        Record::Page { number, bytes: &old }.append_to(&mut self.waiting, self.header.nonce);
        if self.waiting.len() >= BUFFER_BYTES {
            self.write_waiting().map_err(|error| named(error, &self.path))?;
        }
        Ok(())
    }

    /// States what the file will be once the saved pages are overwritten.
    pub(crate) fn foretell(&mut self, length: u64) {
        let outcome = Outcome::new(length, self.saved.values().copied());
        Record::Outcome(outcome).append_to(&mut self.waiting, self.header.nonce);
    }

    /// Notes the time of the last write to `edited`. It needs no sync, as it only adds evidence.
    pub(crate) fn seal(&mut self, edited: &File) -> Result<()> {
        Record::Seal(Seal::of(&edited.metadata()?)?)
            .append_to(&mut self.waiting, self.header.nonce);
        self.write_waiting().map_err(|error| named(error, &self.path))
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        write_all_at(&self.file, self.length, &self.waiting)?;
        self.length += self.waiting.len() as u64;
        self.waiting.clear();
        Ok(())
    }

    /// Waits until all of the journal, and its name, have reached the disk.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.sync_unnamed().map_err(|error| named(error, &self.path))
    }

    fn sync_unnamed(&mut self) -> io::Result<()> {
        self.write_waiting()?;
        if self.length == self.synced {
            return Ok(());
        }
        // The length is stated only once that much is on the disk, so less is always damage.
        self.file.sync_data()?;
        write_all_at(&self.file, STATED_LENGTH_AT, &self.header.stated_length_bytes(self.length))?;
        self.file.sync_data()?;
        if self.synced == 0 {
            sync_folder_of(&self.path)?;
        }
        self.synced = self.length;
        Ok(())
    }

    pub(crate) fn remove(self) -> Result<()> {
        drop(self.file);
        fs::remove_file(&self.path).map_err(|error| named(error, &self.path))
    }
}

pub(crate) fn named(error: io::Error, journal: &Path) -> Error {
    Error::wrap(hdmf_build::ErrorKind::Io, error)
        .context(format!("the journal {}", journal.display()))
}
