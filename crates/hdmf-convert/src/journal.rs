//! The record of a conversion's finished parts, from which an interrupted one is resumed.
//!
//! It is lines of text: a header of four, then `flushing`, and `flushed` with the parts that are now safe.

use std::collections::HashSet;
use std::fs;
use std::io::{Read, Seek, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use hdmf_build::{Error, File, Result};

use crate::work::lock;

/// The parts of a dataset depend on the release that cut them, so only that release resumes.
const FIRST_LINE: &str = concat!("hdmf journal 1, from release ", env!("CARGO_PKG_VERSION"));
/// The most work that a kill can cost, besides the parts in flight.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(50);

/// What a conversion is of.
pub(crate) struct Identity {
    pub(crate) source: String,
    pub(crate) options: String,
}

pub(crate) struct Journal {
    /// The parts that an earlier run finished, if it got as far as any checkpoint.
    earlier: Option<HashSet<(u64, u64)>>,
    is_doubtful: bool,
    state: Mutex<State>,
}

struct State {
    file: fs::File,
    finished: Vec<(u64, u64)>,
    last_checkpoint: Instant,
}

/// Changes when the machine restarts, which may have lost what was written but not synced.
fn boot_id() -> Option<String> {
    fs::read_to_string("/proc/sys/kernel/random/boot_id").ok().map(|id| id.trim().to_owned())
}

impl Journal {
    fn with(file: fs::File, earlier: Option<HashSet<(u64, u64)>>, is_doubtful: bool) -> Self {
        Self {
            earlier,
            is_doubtful,
            state: Mutex::new(State {
                file,
                finished: Vec::new(),
                last_checkpoint: Instant::now(),
            }),
        }
    }

    pub(crate) fn start(mut file: fs::File, identity: &Identity) -> Result<Self> {
        file.set_len(0)?;
        file.rewind()?;
        file.write_all(
            format!(
                "{FIRST_LINE}\n{}\n{}\n{}\n",
                identity.source,
                identity.options,
                boot_id().unwrap_or_default()
            )
            .as_bytes(),
        )?;
        Ok(Self::with(file, None, false))
    }

    /// Reads an earlier run's journal; `None` if that run left nothing worth keeping.
    pub(crate) fn resume(mut file: fs::File, identity: &Identity) -> Result<Option<Self>> {
        let mut text = Vec::new();
        file.read_to_end(&mut text)?;
        text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
        let (length, text) = (text.len() as u64, String::from_utf8_lossy(&text));
        let lines: Vec<_> = text.lines().collect();
        let Some((&[first, source, options, boot], events)) = lines.split_first_chunk() else {
            return Ok(None);
        };
        let changes = [
            (first != FIRST_LINE, "the release of hdmf has"),
            (source != identity.source, "the source has"),
            (options != identity.options, "the options have"),
        ];
        if let Some((_, what)) = changes.iter().find(|(has_changed, _)| *has_changed) {
            return Err(Error::invalid(format!(
                "can't resume: {what} changed since the interrupted run; start again without resuming"
            )));
        }
        let checkpoints: Vec<_> =
            events.iter().filter_map(|line| line.strip_prefix("flushed")).collect();
        if checkpoints.is_empty() {
            return Ok(None);
        }
        let part = |word: &str| {
            word.split_once(':')
                .and_then(|(dataset, nth)| dataset.parse().ok().zip(nth.parse().ok()))
        };
        let earlier =
            checkpoints.iter().flat_map(|line| line.split(' ')).filter_map(part).collect();
        file.set_len(length)?;
        file.seek(std::io::SeekFrom::End(0))?;
        let is_doubtful =
            events.len() != 2 * checkpoints.len() || boot_id().as_deref() != Some(boot);
        Ok(Some(Self::with(file, Some(earlier), is_doubtful)))
    }

    /// Whether the destination already has everything but the values of large datasets.
    pub(crate) fn has_structure(&self) -> bool {
        self.earlier.is_some()
    }

    /// Whether the earlier run ended in mid-flush or with the machine, so that its work needs checking.
    pub(crate) fn is_doubtful(&self) -> bool {
        self.is_doubtful
    }

    pub(crate) fn is_done(&self, dataset: u64, part: u64) -> bool {
        self.earlier.as_ref().is_some_and(|done| done.contains(&(dataset, part)))
    }

    pub(crate) fn finish(&self, dataset: u64, part: u64, destination: &File) -> Result<()> {
        let mut state = lock(&self.state);
        state.finished.push((dataset, part));
        if state.last_checkpoint.elapsed() < CHECKPOINT_INTERVAL {
            return Ok(());
        }
        state.last_checkpoint = Instant::now();
        drop(state);
        self.checkpoint(destination)
    }

    /// Flushes the destination, and then records the parts that were finished before that.
    pub(crate) fn checkpoint(&self, destination: &File) -> Result<()> {
        let mut state = lock(&self.state);
        let parts: String =
            state.finished.drain(..).map(|(dataset, part)| format!(" {dataset}:{part}")).collect();
        state.file.write_all(b"flushing\n")?;
        drop(state);
        destination.flush()?;
        Ok(lock(&self.state).file.write_all(format!("flushed{parts}\n").as_bytes())?)
    }
}
