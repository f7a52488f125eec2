//! The changes to a file since its last commit: those that wait in memory, and the steps that take
//! them to the disk.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::path::PathBuf;

use hdmf_build::Result;

use crate::disk::{read_exact_at, sync_folder_of, write_all_at};
use crate::failure::Failure;
use crate::format::PAGE_BYTES;
use crate::journal::Journal;
use crate::signature::{SIGNATURE, mark_of, overlay};

/// This many pages make 32 MiB. The tests spill sooner.
const MOST_WAITING_PAGES: usize = if cfg!(test) { 16 } else { 8192 };
/// A write this long past the old end goes to the disk at once, as there is nothing to save.
const BULK_BYTES: usize = 64 << 10;
/// Neighbouring pages are written together, up to this size.
const RUN_BYTES: usize = 1 << 20;

type Pages = BTreeMap<u64, Vec<u8>>;

pub(crate) struct Pending {
    journal_path: PathBuf,
    signature_at: u64,
    /// The length at the last commit.
    old_length: u64,
    /// The length on the disk, which never shrinks before a commit.
    stored_length: u64,
    /// The length as the editor sees it.
    pub(crate) length: u64,
    waiting: Pages,
    journal: Option<Journal>,
    is_marked: bool,
}

impl Pending {
    /// No changes to a file of this length.
    pub(crate) fn none(journal_path: PathBuf, signature_at: u64, length: u64) -> Self {
        Self {
            journal_path,
            signature_at,
            old_length: length,
            stored_length: length,
            length,
            waiting: Pages::new(),
            journal: None,
            is_marked: false,
        }
    }

    fn first_new_page(&self) -> u64 {
        self.old_length.div_ceil(PAGE_BYTES)
    }

    /// Fills `buffer` from the disk, and with zeros past its end.
    fn read_stored(&self, file: &File, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let stored = self.stored_length.saturating_sub(offset).min(buffer.len() as u64);
        let (head, tail) = buffer.split_at_mut(stored as usize);
        read_exact_at(file, offset, head)?;
        tail.fill(0);
        overlay(buffer, offset, &SIGNATURE, self.signature_at);
        Ok(())
    }

    pub(crate) fn read(&self, file: &File, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.read_stored(file, offset, buffer)?;
        let end = offset + buffer.len() as u64;
        for (number, page) in self.waiting.range(offset / PAGE_BYTES..end.div_ceil(PAGE_BYTES)) {
            overlay(buffer, offset, page, number * PAGE_BYTES);
        }
        Ok(())
    }

    pub(crate) fn write(&mut self, file: &File, offset: u64, bytes: &[u8]) -> Result<()> {
        let old_bytes = (self.first_new_page() * PAGE_BYTES).saturating_sub(offset);
        let (mut held, added) = bytes.split_at(old_bytes.min(bytes.len() as u64) as usize);
        if added.len() >= BULK_BYTES {
            self.write_bulk(file, offset + held.len() as u64, added)?;
        } else {
            held = bytes;
        }
        for (nth, run) in held.chunks(RUN_BYTES).enumerate() {
            self.hold(file, offset + (nth * RUN_BYTES) as u64, run)?;
            if self.waiting.len() > MOST_WAITING_PAGES {
                self.spill(file)?;
            }
        }
        Ok(())
    }

    /// Keeps a write in memory.
    pub(crate) fn hold(&mut self, file: &File, offset: u64, bytes: &[u8]) -> Result<()> {
        let end = offset + bytes.len() as u64;
        self.length = self.length.max(end);
        for number in offset / PAGE_BYTES..end.div_ceil(PAGE_BYTES) {
            let start = number * PAGE_BYTES;
            let mut page = Vec::new();
            if !self.waiting.contains_key(&number) {
                page.resize(PAGE_BYTES as usize, 0);
                if start < offset || start + PAGE_BYTES > end {
                    self.read_stored(file, start, &mut page)?;
                }
            }
            let page = match self.waiting.entry(number) {
                Entry::Occupied(found) => found.into_mut(),
                Entry::Vacant(slot) => slot.insert(page),
            };
            overlay(page, start, bytes, offset);
        }
        Ok(())
    }

    fn write_bulk(&mut self, file: &File, offset: u64, bytes: &[u8]) -> Result<()> {
        let end = offset + bytes.len() as u64;
        self.length = self.length.max(end);
        self.journal(file)?.sync()?;
        write_all_at(file, offset, bytes)?;
        self.stored_length = self.stored_length.max(end);
        for (number, page) in self.waiting.range_mut(offset / PAGE_BYTES..end.div_ceil(PAGE_BYTES))
        {
            overlay(page, number * PAGE_BYTES, bytes, offset);
        }
        Ok(())
    }

    /// The file is cut only after a commit, so that its end needn't be saved.
    pub(crate) fn set_length(&mut self, length: u64) {
        self.length = length;
    }

    fn journal(&mut self, file: &File) -> Result<&mut Journal> {
        let journal = match self.journal.take() {
            Some(journal) => journal,
            None => Journal::create(&self.journal_path, file, self.old_length, self.signature_at)?,
        };
        Ok(self.journal.insert(journal))
    }

    /// Makes room in memory. The old pages wait as long as they can, as other programs can read
    /// the file until the first is overwritten.
    fn spill(&mut self, file: &File) -> Result<()> {
        self.journal(file)?.sync()?;
        self.store_new_pages(file)?;
        if self.waiting.len() > MOST_WAITING_PAGES / 2 {
            self.drop_unchanged_pages(file)?;
            self.save_old_pages(file)?;
            self.journal(file)?.sync()?;
            self.overwrite_old_pages(file)?;
        }
        Ok(())
    }

    fn drop_unchanged_pages(&mut self, file: &File) -> Result<()> {
        let mut unchanged = Vec::new();
        let mut stored = vec![0; PAGE_BYTES as usize];
        for (&number, page) in self.waiting.range(..self.first_new_page()) {
            self.read_stored(file, number * PAGE_BYTES, &mut stored)?;
            if stored == *page {
                unchanged.push(number);
            }
        }
        for number in unchanged {
            self.waiting.remove(&number);
        }
        Ok(())
    }

    fn save_old_pages(&mut self, file: &File) -> Result<()> {
        // The mark goes into this page, so it is saved whether or not it changes.
        self.hold(file, self.signature_at, &SIGNATURE)?;
        let first_new_page = self.first_new_page();
        let waiting = std::mem::take(&mut self.waiting);
        let saved = self.journal(file).and_then(|journal| {
            let mut old_pages = waiting.range(..first_new_page);
            old_pages.try_for_each(|(number, page)| journal.save(file, *number, page))
        });
        self.waiting = waiting;
        saved
    }

    fn store_new_pages(&mut self, file: &File) -> Result<()> {
        let first_new_page = self.first_new_page();
        self.store_pages(file, first_new_page)
    }

    /// The journal has all of them, and is synced.
    fn overwrite_old_pages(&mut self, file: &File) -> Result<()> {
        if !self.is_marked {
            let mark = mark_of(self.journal(file)?.header.nonce);
            self.is_marked = true;
            write_all_at(file, self.signature_at, &mark)?;
            file.sync_data()?;
        }
        self.store_pages(file, 0)
    }

    /// Writes the waiting pages from the one numbered `first`, which then no longer wait.
    fn store_pages(&mut self, file: &File, first: u64) -> Result<()> {
        let mark = mark_of(self.journal(file)?.header.nonce);
        let mut pages = self.waiting.range(first..).peekable();
        let mut run = Vec::new();
        while let Some((&number, page)) = pages.next() {
            run.extend_from_slice(page);
            let goes_on = pages.peek().is_some_and(|(next, _)| **next == number + 1);
            if goes_on && run.len() < RUN_BYTES {
                continue;
            }
            let start = (number + 1) * PAGE_BYTES - run.len() as u64;
            let end = self.length.max(self.stored_length).clamp(start, (number + 1) * PAGE_BYTES);
            overlay(&mut run, start, &mark, self.signature_at);
            if end > start {
                write_all_at(file, start, &run[..(end - start) as usize])?;
                self.stored_length = self.stored_length.max(end);
            }
            run.clear();
        }
        self.waiting.split_off(&first);
        Ok(())
    }

    /// Takes every change to the disk, and removes the journal. If that fails, the caller rolls back.
    pub(crate) fn commit(&mut self, file: &File) -> Result<()> {
        self.drop_unchanged_pages(file)?;
        if self.journal.is_some() || !self.waiting.is_empty() || self.length > self.old_length {
            self.store_all(file)?;
        }
        let mut synced = Ok(());
        if let Some(journal) = self.journal.take() {
            journal.remove()?;
            synced = sync_folder_of(&self.journal_path).map_err(Failure::Unsynced);
        }
        // Nothing refers to what is cut off, so a file that keeps it is sound too.
        if synced.is_ok() && self.length < self.stored_length && file.set_len(self.length).is_ok() {
            self.stored_length = self.length;
        }
        *self = Self::none(self.journal_path.clone(), self.signature_at, self.stored_length);
        Ok(synced?)
    }

    fn store_all(&mut self, file: &File) -> Result<()> {
        self.save_old_pages(file)?;
        let length = self.length.max(self.stored_length);
        let journal = self.journal(file)?;
        journal.foretell(length);
        journal.sync()?;

        self.store_new_pages(file)?;
        if self.stored_length < length {
            file.set_len(length)?;
            self.stored_length = length;
        }
        self.overwrite_old_pages(file)?;
        file.sync_data()?;
        write_all_at(file, self.signature_at, &SIGNATURE)?;
        self.is_marked = false;
        self.journal(file)?.seal(file)?;
        Ok(file.sync_data()?)
    }
}
