//! Work on many chunks for a thread that holds a claim.
//!
//! Rayon's usual pool is no place for it. Its workers may all be waiting for that claim, and a
//! worker that waits for a result takes on other jobs, which would then run in the middle of the
//! change.

use std::cell::Cell;

use rayon::ThreadPool;

use crate::threads::{PerProcess, new_pool};
use crate::{DatasetInfo, Result};

thread_local! {
    static CLAIMS_HELD: Cell<usize> = const { Cell::new(0) };
}

/// Marks this thread as holding a claim.
pub(super) struct ClaimMark(());

impl ClaimMark {
    pub(super) fn new() -> Self {
        CLAIMS_HELD.set(CLAIMS_HELD.get() + 1);
        Self(())
    }
}

impl Drop for ClaimMark {
    fn drop(&mut self) {
        CLAIMS_HELD.set(CLAIMS_HELD.get() - 1);
    }
}

fn own_pool() -> Result<&'static ThreadPool> {
    static POOL: PerProcess<ThreadPool> = PerProcess::new();
    POOL.get(new_pool)
}

/// Runs a read or write of a dataset, on threads that take no claims if this thread holds one.
///
/// # Errors
///
/// That of `work`, and [`Io`](crate::ErrorKind::Io) if a thread can't be started.
pub fn on_chunks<T: Send>(
    dataset: &DatasetInfo,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let has_several_chunks = || {
        let chunks = dataset.storage.chunks.iter().flatten();
        chunks.zip(dataset.shape.axes()).any(|(chunk, length)| chunk < length)
    };
    if CLAIMS_HELD.get() == 0 || !has_several_chunks() {
        return work();
    }
    let pool = own_pool()?;
    if rayon::current_thread_index().is_none() {
        return pool.install(work);
    }
    // Joining a plain thread is the one way for a worker to wait without taking on jobs.
    std::thread::scope(|scope| {
        let waiter = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work))?;
        waiter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
