//! Running a long job on a thread of its own, while Python's shows progress and sees Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use hdmf::support::lock;
use hdmf::{Error, ErrorKind, Resources, Result, Stage};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::errors::{Sought, without_panic};

const POLL: Duration = Duration::from_millis(50);
/// As much as the main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// What the job is doing, how much of that is done, and of how much if that is known.
type State = (&'static str, u64, Option<u64>);

/// What a job and its watcher share.
#[derive(Clone, Default)]
pub(crate) struct Control {
    pub(crate) cancel: Arc<AtomicBool>,
    unshown: Arc<Mutex<Option<State>>>,
}

impl Control {
    /// Notes how far the job is, and fails if it is to stop.
    pub(crate) fn advance(&self, state: State) -> Result<()> {
        *lock(&self.unshown) = Some(state);
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "interrupted"));
        }
        Ok(())
    }

    pub(crate) fn attach_to(&self, resources: &mut Resources) {
        let unshown = self.unshown.clone();
        resources.cancel = Some(self.cancel.clone());
        resources.progress = Some(Arc::new(move |progress| {
            let stage = if progress.stage == Stage::Copying { "copying" } else { "comparing" };
            *lock(&unshown) = Some((stage, progress.done, Some(progress.total)));
        }));
    }

    fn show(&self, py: Python<'_>, progress: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        let state = lock(&self.unshown).take();
        if let Some((progress, state)) = progress.zip(state) {
            progress.call1(state)?;
        }
        Ok(())
    }
}

/// Runs `work`. Ctrl-C or an exception of `progress` stops it in good order, and is then raised.
pub(crate) fn watch<T: Send>(
    py: Python<'_>,
    sought: Sought,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let control = &Control::default();
    let (sender, mut receiver) = mpsc::channel();
    thread::scope(|scope| {
        let job = move || sender.send(without_panic(|| work(control))).is_ok();
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job)?;
        loop {
            // A receiver can be lent to another context only as mutable.
            let lent = &mut receiver;
            let received = py.detach(move || lent.recv_timeout(POLL));
            if let Err(interruption) = control.show(py, progress) {
                control.cancel.store(true, Ordering::Relaxed);
                let lent = &mut receiver;
                py.detach(move || drop(lent.recv()));
                return Err(interruption);
            }
            match received {
                Ok(outcome) => return outcome.map_err(|error| sought.exception(&error)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyOSError::new_err("the job ended without a result"));
                }
            }
        }
    })
}
