//! The record of a conversion's finished parts, from which an interrupted one is resumed.
//!
//! It is lines of text. Five say what the conversion is of: the release, the source, its outside
//! files, the options and the machine's boot. Each line after them is an event.
//!
//! | Event | Means |
//! |---|---|
//! | `flushing` | A flush of the destination has begun |
//! | `flushed 0:1 0:2` | It has ended, and these parts of these datasets are safe |
//! | `closed` | A run has closed the destination in good order |
//! | `resumed` | Another run has opened it |
//! | `publishing ID` | The copy is whole, and the file with this identity is about to be renamed |

use std::collections::HashSet;
use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use hdmf_build::support::lock;
use hdmf_build::{Error, File, Result};

/// The parts of a dataset depend on the release that cut them, so only that release resumes.
const FIRST_LINE: &str = concat!("hdmf journal 2, from release ", env!("CARGO_PKG_VERSION"));
/// The most work that a kill can cost, besides the parts in flight.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(50);

/// The number of a dataset, and that of a part of it.
type PartId = (u64, u64);

/// What a conversion is of.
pub(crate) struct Identity {
    pub(crate) source: String,
    pub(crate) options: String,
    /// Whether `source` would differ if the source's content did.
    pub(crate) notices_changes: bool,
}

/// Changes when the machine restarts, which may have lost what was written but not synced.
fn boot_id() -> Option<String> {
    fs::read_to_string("/proc/sys/kernel/random/boot_id").ok().map(|id| id.trim().to_owned())
}

/// Tells a finished file or folder from any other, and survives a renaming.
fn file_identity(path: &Path) -> Result<String> {
    let metadata = path.symlink_metadata()?;
    #[cfg(unix)]
    let number = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let number = metadata.len();
    Ok(format!("{number} {:?}", metadata.modified()?))
}

/// What the journal says of the runs before this one.
pub(crate) struct EarlierRun {
    header: [String; 5],
    events: Vec<String>,
    /// The bytes of the journal's whole lines.
    length: u64,
}

impl EarlierRun {
    /// `None` if no run got as far as writing the header.
    pub(crate) fn read(mut file: fs::File) -> Result<Option<Self>> {
        let mut text = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut text)?;
        // A kill may have cut the last line short.
        text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
        let lines: Vec<_> = String::from_utf8_lossy(&text).lines().map(str::to_owned).collect();
        Ok(lines.split_first_chunk().map(|(header, events)| Self {
            header: header.clone(),
            events: events.to_vec(),
            length: text.len() as u64,
        }))
    }

    /// What follows the word `event` in each of its lines.
    fn details<'a>(&'a self, event: &'a str) -> impl Iterator<Item = &'a str> {
        self.events.iter().filter_map(move |line| line.strip_prefix(event)).map(str::trim)
    }

    fn count(&self, event: &str) -> usize {
        self.details(event).count()
    }

    /// Whether what is at `path` is the finished copy.
    pub(crate) fn has_published(&self, path: &Path) -> bool {
        let announced = self.details("publishing").last();
        announced.is_some_and(|id| file_identity(path).is_ok_and(|found| found == id))
    }

    /// Whether `partial` holds work to go on from. Once names were traded, it is the old
    /// destination.
    pub(crate) fn left_work_at(&self, partial: &Path) -> bool {
        let is_ours = self.count("publishing") == 0 || self.has_published(partial);
        partial.exists() && self.count("flushed") > 0 && is_ours
    }

    /// An error unless it was the same conversion, of the same content.
    pub(crate) fn check_same(&self, identity: &Identity, outside_files: &str) -> Result<()> {
        let [release, source, outside, options, _] = &self.header;
        let what = if release != FIRST_LINE {
            "the release of hdmf has"
        } else if *options != identity.options {
            "the options have"
        } else if *source != identity.source {
            "the source has"
        } else if outside != outside_files {
            "a file that the source draws on has"
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!(
            "can't resume: {what} changed since the interrupted run; start again without resuming"
        )))
    }

    /// Whether a run ended without closing the destination.
    pub(crate) fn was_killed(&self) -> bool {
        self.count("closed") <= self.count("resumed")
    }

    pub(crate) fn was_cut_off_in_a_flush(&self) -> bool {
        self.count("flushing") != self.count("flushed")
    }

    /// Whether the machine may have restarted, and lost what was written but not synced.
    pub(crate) fn may_predate_a_restart(&self) -> bool {
        let [.., boot] = &self.header;
        boot_id().as_ref() != Some(boot)
    }

    /// A word that can't be parsed names no part, and what isn't named is copied again.
    fn finished_parts(&self) -> HashSet<PartId> {
        let part = |word: &str| {
            let (dataset, part) = word.split_once(':')?;
            Some((dataset.parse().ok()?, part.parse().ok()?))
        };
        self.details("flushed").flat_map(|parts| parts.split(' ')).filter_map(part).collect()
    }
}

/// The journal of the run that is under way.
pub(crate) struct Journal {
    /// The parts that earlier runs finished, if this one goes on from them.
    earlier_parts: Option<HashSet<PartId>>,
    state: Mutex<State>,
}

struct State {
    file: fs::File,
    unflushed_parts: Vec<PartId>,
    last_checkpoint: Instant,
}

impl Journal {
    fn new(
        mut file: fs::File,
        length: u64,
        earlier_parts: Option<HashSet<PartId>>,
    ) -> Result<Self> {
        file.set_len(length)?;
        file.seek(SeekFrom::End(0))?;
        let state = State { file, unflushed_parts: Vec::new(), last_checkpoint: Instant::now() };
        Ok(Self { earlier_parts, state: Mutex::new(state) })
    }

    pub(crate) fn start(file: fs::File, identity: &Identity, outside_files: &str) -> Result<Self> {
        let journal = Self::new(file, 0, None)?;
        let Identity { source, options, .. } = identity;
        let boot = boot_id().unwrap_or_default();
        journal.record(&format!("{FIRST_LINE}\n{source}\n{outside_files}\n{options}\n{boot}"))?;
        Ok(journal)
    }

    pub(crate) fn resume(file: fs::File, earlier: EarlierRun) -> Result<Self> {
        let journal = Self::new(file, earlier.length, Some(earlier.finished_parts()))?;
        journal.record("resumed")?;
        Ok(journal)
    }

    fn record(&self, line: &str) -> Result<()> {
        Ok(lock(&self.state).file.write_all(format!("{line}\n").as_bytes())?)
    }

    pub(crate) fn is_resumed(&self) -> bool {
        self.earlier_parts.is_some()
    }

    pub(crate) fn is_done(&self, dataset: u64, part: u64) -> bool {
        self.earlier_parts.as_ref().is_some_and(|done| done.contains(&(dataset, part)))
    }

    /// Takes note of a finished part, and makes a checkpoint if one is due.
    pub(crate) fn finish(&self, dataset: u64, part: u64, destination: &File) -> Result<()> {
        let mut state = lock(&self.state);
        state.unflushed_parts.push((dataset, part));
        if state.last_checkpoint.elapsed() < CHECKPOINT_INTERVAL {
            return Ok(());
        }
        state.last_checkpoint = Instant::now();
        drop(state);
        self.checkpoint(destination)
    }

    /// Flushes the destination, and then records the parts that were finished before that.
    pub(crate) fn checkpoint(&self, destination: &File) -> Result<()> {
        let parts = std::mem::take(&mut lock(&self.state).unflushed_parts);
        self.record("flushing")?;
        destination.flush()?;
        let parts: String =
            parts.iter().map(|(dataset, part)| format!(" {dataset}:{part}")).collect();
        self.record(&format!("flushed{parts}"))
    }

    /// Makes a last checkpoint, closes the destination, and records that it was.
    pub(crate) fn close(&self, destination: File) -> Result<()> {
        self.checkpoint(&destination)?;
        destination.close()?;
        self.record("closed")
    }

    pub(crate) fn announce_publishing(&self, partial: &Path) -> Result<()> {
        self.record(&format!("publishing {}", file_identity(partial)?))
    }
}
