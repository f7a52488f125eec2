//! Threads that are also there in a process made by `fork`.
//!
//! Such a child has a copy of every pool, but none of its threads, so work that it sent to one
//! would wait forever.

use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, ErrorKind, Result};

/// A value of which each process makes its own. A parent's is never used or dropped by its child.
pub struct PerProcess<T>(OnceLock<Box<Owned<T>>>);

struct Owned<T> {
    process: u32,
    value: T,
    of_children: PerProcess<T>,
}

impl<T> PerProcess<T> {
    /// One that has no value yet.
    #[allow(clippy::new_without_default, reason = "it is only for statics")]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// This process's value, which is made at the first call.
    ///
    /// # Errors
    ///
    /// An error of `make`, which a later call runs again.
    pub fn get(&self, make: impl Fn() -> Result<T>) -> Result<&T> {
        self.get_for(std::process::id(), make)
    }

    fn get_for(&self, process: u32, make: impl Fn() -> Result<T>) -> Result<&T> {
        let mut place = self;
        loop {
            let owned = match place.0.get() {
                Some(owned) => owned,
                None => {
                    // It is made outside the cell, which a fork meanwhile would leave locked.
                    let made = Owned { process, value: make()?, of_children: Self::new() };
                    place.0.get_or_init(|| Box::new(made))
                }
            };
            if owned.process == process {
                return Ok(&owned.value);
            }
            place = &owned.of_children;
        }
    }
}

/// Whether this process was forked from one that may have started Rayon's usual pool.
///
/// Opening a file asks this, so the first answer comes before any work of ours.
pub(crate) fn is_forked() -> bool {
    static FIRST: OnceLock<u32> = OnceLock::new();
    let process = std::process::id();
    *FIRST.get_or_init(|| process) != process
}

pub(crate) fn new_pool() -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    pool.map_err(|error| Error::wrap(ErrorKind::Io, error))
}

/// Runs `work`, which uses Rayon, where there are threads to help it.
///
/// # Errors
///
/// An error of `work`, or [`Io`](ErrorKind::Io) if no thread can be started.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static POOL: PerProcess<ThreadPool> = PerProcess::new();
    if rayon::current_thread_index().is_some() || !is_forked() {
        return work();
    }
    POOL.get(new_pool)?.install(work)
}

#[test]
fn each_process_makes_its_value_once() -> Result<()> {
    let values = PerProcess::new();
    assert!(values.get_for(1, || Err(Error::invalid("not yet"))).is_err());
    assert_eq!(*values.get_for(1, || Ok("parent"))?, "parent");
    assert_eq!(*values.get_for(2, || Ok("child"))?, "child");
    assert_eq!(*values.get_for(2, || Ok("again"))?, "child");
    assert_eq!(*values.get_for(1, || Ok("again"))?, "parent");
    Ok(())
}
