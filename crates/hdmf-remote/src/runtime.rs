//! The threads that make requests, behind blocking calls.

use std::io;
use std::sync::{LazyLock, mpsc};

use hdmf_build::support::PerProcess;
use hdmf_build::{Error, ErrorKind, Result};
use tokio::runtime::{Builder, Runtime};

static RUNTIME: PerProcess<LazyLock<io::Result<Runtime>>> = PerProcess::new();

fn start() -> io::Result<Runtime> {
    Builder::new_multi_thread().worker_threads(2).thread_name("hdmf-remote").enable_all().build()
}

pub(crate) fn spawn(work: impl Future<Output = ()> + Send + 'static) -> Result<()> {
    let started = RUNTIME.get(|| Ok(LazyLock::new(start)))?;
    let runtime = started.as_ref().map_err(|error| Error::wrap(ErrorKind::Io, error))?;
    runtime.spawn(work);
    Ok(())
}

/// Waits on a channel and not in the runtime, so that it may be called from inside the caller's own.
pub(crate) fn wait<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::sync_channel(1);
    spawn(async move {
        // The receiver waits until this is sent.
        let _ = sender.send(work.await);
    })?;
    let abandoned = |error| Error::new(ErrorKind::Io, "the request was abandoned").caused_by(error);
    receiver.recv().map_err(abandoned)?
}
