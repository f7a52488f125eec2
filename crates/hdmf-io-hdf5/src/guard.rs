//! Keeping a full disk from damaging a file that holds data, and has no journal.
//!
//! libhdf5 can't undo a write that fails halfway. So space is set aside before it is asked to write,
//! and a full disk is met while the file is still whole.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hdmf_build::{DataType, Result, Values};

use crate::sys::disk;

/// Room for the indexes and headers that a write drags along.
const MARGIN: u64 = 256 << 10;
/// libhdf5's caches hold back about this much at most.
const MOST_HELD_BACK: u64 = 64 << 20;

/// At least the bytes that values take in a file, uncompressed.
pub(crate) fn uncompressed_size(dtype: &DataType, values: &Values) -> u64 {
    let columns = match values {
        Values::Compound(columns) => columns,
        _ => std::slice::from_ref(values),
    };
    let mut bytes = values.len() as u64 * dtype.typical_size();
    for column in columns {
        if let Values::Text(texts) = column {
            bytes += texts.iter().map(|text| text.len() as u64).sum::<u64>();
        }
    }
    bytes
}

pub(crate) struct Guard {
    file: fs::File,
    /// The disk has promised the space up to here.
    promised: AtomicU64,
    /// Written since the last flush, and so maybe not yet part of the file's size.
    unflushed: AtomicU64,
}

impl Guard {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let file = fs::File::options().read(true).write(true).open(path)?;
        disk::mark(&file, true);
        Ok(Self { file, promised: AtomicU64::new(0), unflushed: AtomicU64::new(0) })
    }

    fn secure(&self, size: u64, bytes: u64) -> Result<()> {
        let held_back = self.unflushed.load(Relaxed).min(MOST_HELD_BACK);
        let needed_end = size.saturating_add(held_back + MARGIN).saturating_add(bytes);
        if needed_end <= self.promised.load(Relaxed) {
            return Ok(());
        }
        // A flush may have cut the file to its size, and with that any earlier promise.
        let start = self.file.metadata()?.len().min(size);
        let end = needed_end.saturating_add(MARGIN);
        disk::allocate(&self.file, start, end)?;
        self.promised.fetch_max(end, Relaxed);
        Ok(())
    }

    /// Makes room for a write of `bytes` to a file of this `size`, which follows at once.
    pub(crate) fn admit(&self, size: u64, bytes: u64) -> Result<()> {
        self.secure(size, bytes)?;
        self.unflushed.fetch_add(bytes, Relaxed);
        Ok(())
    }

    /// Makes so much room that admitting `bytes` next can't fail.
    pub(crate) fn foresee(&self, size: u64, bytes: u64) -> Result<()> {
        self.secure(size, bytes.saturating_add(MARGIN))
    }

    pub(crate) fn note_flush(&self) {
        self.unflushed.store(0, Relaxed);
        self.promised.store(0, Relaxed);
    }

    /// Stops telling others that a writer is alive.
    pub(crate) fn stand_down(&self) {
        disk::mark(&self.file, false);
    }

    /// Gives back the space past the end of the file, which is closed.
    pub(crate) fn release(&self) -> Result<()> {
        self.stand_down();
        self.file.set_len(self.file.metadata()?.len())?;
        Ok(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // A child process may share the descriptor for a moment, so closing it isn't enough.
        self.stand_down();
    }
}
