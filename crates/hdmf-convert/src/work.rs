//! Running pieces of work on all cores within a memory budget.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};

use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Result};

use crate::{Progress, Resources, Stage};

/// The default budget of memory for each thread. One thread gets as much as two.
const BYTES_A_THREAD: u64 = 32 << 20;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

fn threads(resources: &Resources) -> usize {
    resources.threads.unwrap_or_else(|| *CORES).max(1)
}

/// The bytes that data in flight may take.
pub(crate) fn budget(resources: &Resources) -> u64 {
    let threads = threads(resources).max(2) as u64;
    resources.memory.unwrap_or(threads.saturating_mul(BYTES_A_THREAD))
}

/// A piece of work, with the memory that it needs while it runs.
pub(crate) struct Task<'a> {
    pub(crate) memory: u64,
    pub(crate) run: Box<dyn FnOnce() -> Result<()> + Send + 'a>,
}

/// The tasks of one dataset, or the error in planning them.
pub(crate) fn flatten<'a>(
    tasks: Result<impl Iterator<Item = Task<'a>>>,
) -> impl Iterator<Item = Result<Task<'a>>> {
    let (tasks, error) = match tasks {
        Ok(tasks) => (Some(tasks), None),
        Err(error) => (None, Some(Err(error))),
    };
    tasks.into_iter().flatten().map(Ok).chain(error)
}

/// The threads and the memory that a copy or a comparison works with.
pub(crate) struct Workers {
    resources: Resources,
    threads: usize,
    /// Decodes and encodes the chunks within a task.
    pool: rayon::ThreadPool,
}

impl Workers {
    pub(crate) fn new(resources: &Resources) -> Result<Self> {
        let threads = threads(resources);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| Error::wrap(ErrorKind::Io, error))?;
        Ok(Self { resources: resources.clone(), threads, pool })
    }

    pub(crate) fn memory(&self) -> u64 {
        budget(&self.resources)
    }

    pub(crate) fn scratch(&self) -> PathBuf {
        self.resources.scratch.clone().unwrap_or_else(std::env::temp_dir)
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.resources.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => {
                Err(Error::new(ErrorKind::Cancelled, "interrupted"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn meter(&self, stage: Stage, total: u64) -> Meter<'_> {
        Meter { resources: &self.resources, stage, total, done: AtomicU64::new(0) }
    }

    /// Runs tasks in their order of arrival, as many at once as there are threads and memory for.
    ///
    /// Plain threads take the tasks, since the pool's own would start a new one whenever they
    /// waited.
    pub(crate) fn run<'a>(
        &self,
        tasks: impl Iterator<Item = Result<Task<'a>>> + Send,
    ) -> Result<()> {
        let tasks = Mutex::new(tasks.fuse());
        let failure = Mutex::new(None);
        let budget = Budget { total: self.memory(), used: Mutex::new(0), freed: Condvar::new() };
        let work = || -> Result<()> {
            loop {
                // The lock is held until the task has its memory, so that no later one overtakes
                // it.
                let mut tasks = lock(&tasks);
                self.check_cancelled()?;
                if lock(&failure).is_some() {
                    return Ok(());
                }
                let Some(task) = tasks.next().transpose()? else { return Ok(()) };
                let _reservation = budget.reserve(task.memory);
                drop(tasks);
                self.pool.install(task.run)?;
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..self.threads {
                scope.spawn(|| {
                    if let Err(error) = work() {
                        lock(&failure).get_or_insert(error);
                    }
                });
            }
        });
        lock(&failure).take().map_or(Ok(()), Err)
    }
}

struct Budget {
    total: u64,
    used: Mutex<u64>,
    freed: Condvar,
}

/// Bytes of a budget, which go back to it when this is dropped.
struct Reservation<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    /// Waits for room. What is larger than the whole budget runs alone.
    fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let bytes = bytes.min(self.total);
        let waited = self.freed.wait_while(lock(&self.used), |used| bytes > self.total - *used);
        let mut used = waited.unwrap_or_else(PoisonError::into_inner);
        *used += bytes;
        Reservation { budget: self, bytes }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        *lock(&self.budget.used) -= self.bytes;
        self.budget.freed.notify_all();
    }
}

/// Adds up what is done, and tells the caller.
pub(crate) struct Meter<'a> {
    resources: &'a Resources,
    stage: Stage,
    total: u64,
    done: AtomicU64,
}

impl Meter<'_> {
    pub(crate) fn advance(&self, bytes: u64) {
        let done =
            self.done.fetch_add(bytes, Ordering::Relaxed).saturating_add(bytes).min(self.total);
        if let Some(progress) = &self.resources.progress {
            progress(Progress { stage: self.stage, done, total: self.total });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_never_hold_more_than_the_budget_together() {
        let workers = Workers::new(&Resources {
            threads: Some(8),
            memory: Some(100),
            ..Resources::default()
        })
        .unwrap();
        let held = &AtomicU64::new(0);
        let peak = &AtomicU64::new(0);
        let count = &AtomicU64::new(0);
        let task = |memory: u64| {
            let run = move || {
                peak.fetch_max(held.fetch_add(memory, Ordering::SeqCst) + memory, Ordering::SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(1));
                held.fetch_sub(memory, Ordering::SeqCst);
                count.fetch_add(1, Ordering::SeqCst);
                Ok(())
            };
            Ok(Task { memory, run: Box::new(run) })
        };
        workers.run((1..=60).map(task)).unwrap();
        assert!(peak.load(Ordering::SeqCst) <= 100);
        assert_eq!(count.load(Ordering::SeqCst), 60);
    }
}
