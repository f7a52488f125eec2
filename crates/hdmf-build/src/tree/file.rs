//! Making, flushing and closing an open file.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::claims;
use super::handles::{Common, Shared};
use super::history::History;
use super::turns::Turns;
use crate::backend::{Opener, Sink, Source};
use crate::file_id::FileId;
use crate::{Error, ErrorKind, File, Group, Memory, Node, ObjectPath, Result};

/// `layer` as a file that shows the objects of `base`, so that references to those may go into it.
pub fn as_layer_over(layer: &File, base: &File) -> File {
    let Shared { source, sink, opener, .. } = &*layer.0;
    let common = Common::new(base.id(), base.0.common.working_folder.clone());
    File::assemble(source.clone(), sink.clone(), opener.clone(), common)
}

/// The file's location as a path that leads to it even if the program has changed folder since it
/// was opened. The path stays as it was typed for as long as that means the same, and so does a
/// URL.
pub fn present_path(file: &File) -> PathBuf {
    let location = file.location();
    let has_left = |folder: &PathBuf| std::env::current_dir().ok().as_ref() != Some(folder);
    match &file.0.common.working_folder {
        Some(folder) if !location.contains("://") && has_left(folder) => folder.join(location),
        _ => location.into(),
    }
}

impl File {
    fn assemble(
        source: Arc<dyn Source>,
        sink: Option<Arc<dyn Sink>>,
        opener: Option<Arc<dyn Opener>>,
        common: Arc<Common>,
    ) -> Self {
        // This notes the process, before any work on the file can start threads.
        crate::threads::is_forked();
        Self(Arc::new(Shared { source, sink, opener, linked: Mutex::default(), common }))
    }

    pub(super) fn id(&self) -> FileId {
        self.0.common.id
    }

    pub(super) fn turns(&self) -> &Turns {
        &self.0.common.turns
    }

    pub(crate) fn history(&self) -> &History {
        &self.0.common.history
    }

    /// An empty file in memory.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let file = File::in_memory();
    /// assert!(file.root().is_empty()?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn in_memory() -> Self {
        Self::from_backend(Arc::new(Memory::default()))
    }

    /// A file that can only be read.
    ///
    /// ```
    /// use hdmf_build::{ErrorKind, File};
    ///
    /// let original = File::in_memory();
    /// let read_only = File::from_source(original.source().clone());
    /// assert_eq!(read_only.root().put("x", 1).unwrap_err().kind(), ErrorKind::ReadOnly);
    /// ```
    pub fn from_source(source: Arc<dyn Source>) -> Self {
        let common = Common::opened_at(source.location());
        Self::assemble(source, None, None, common)
    }

    /// A file that can be read and changed.
    ///
    /// ```
    /// use hdmf_build::{File, Memory};
    ///
    /// let file = File::from_backend(std::sync::Arc::new(Memory::default()));
    /// assert_eq!(file.root().put("x", 1)?.scalar::<i32>()?, 1);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn from_backend(backend: Arc<impl Source + Sink + 'static>) -> Self {
        let common = Common::opened_at(backend.location());
        Self::assemble(backend.clone(), Some(backend), None, common)
    }

    /// The same file, following external links through `opener`.
    #[must_use]
    pub fn with_opener(&self, opener: Arc<dyn Opener>) -> Self {
        let Shared { source, sink, common, .. } = &*self.0;
        Self::assemble(source.clone(), sink.clone(), Some(opener), common.clone())
    }

    /// The same file, read through a wrapper around its source.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let file = File::in_memory();
    /// file.root().put("x", 1)?;
    /// let typed = file.map_source(hdmf_build::schema::with_schema_types);
    /// assert_eq!(typed.dataset("x")?.scalar::<i32>()?, 1);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    #[must_use]
    pub fn map_source(&self, wrap: impl FnOnce(Arc<dyn Source>) -> Arc<dyn Source>) -> Self {
        let Shared { source, sink, opener, common, .. } = &*self.0;
        Self::assemble(wrap(source.clone()), sink.clone(), opener.clone(), common.clone())
    }

    /// The path or URL of the file.
    pub fn location(&self) -> &str {
        self.0.source.location()
    }

    /// Whether both are handles on one open file.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::addr_eq(Arc::as_ptr(&self.0.source), Arc::as_ptr(&other.0.source))
    }

    /// The backend's reading side.
    pub fn source(&self) -> &Arc<dyn Source> {
        &self.0.source
    }

    /// The backend's writing side.
    ///
    /// # Errors
    ///
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file is open for reading only.
    pub fn sink(&self) -> Result<&Arc<dyn Sink>> {
        match &self.0.sink {
            Some(sink) => Ok(sink),
            None => {
                let cause = "the file is open for reading only";
                Err(Error::new(ErrorKind::ReadOnly, cause).in_file(self.location()))
            }
        }
    }

    /// The root group.
    pub fn root(&self) -> Group {
        Group::new(Node::new(self.clone(), ObjectPath::root()))
    }

    /// Stores the rows that wait in writers, and hands all that was written to the operating
    /// system, so that it outlives the process.
    ///
    /// ```
    /// use hdmf_build::{Appender, File, Storage};
    ///
    /// let file = File::in_memory();
    /// let growing = Storage::default().chunks([100]).max_shape([None]);
    /// let mut times = Appender::new(file.root().put_with("times", vec![0.0], growing)?)?;
    /// times.append(0.5)?;
    /// file.flush()?;
    /// assert_eq!(file.dataset("times")?.shape(), [2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if something can't be stored, as on a full disk. It also fails
    /// if a writer was dropped since the last flush, and its rows couldn't be stored.
    pub fn flush(&self) -> Result<()> {
        let Some(sink) = &self.0.sink else { return Ok(()) };
        let stored = claims::store_waiting_rows(self);
        let flushed = sink.flush().map_err(|error| error.in_file(self.location()));
        stored?;
        flushed?;
        claims::report_losses(self)
    }

    /// Stores the rows that wait in writers, and finishes writing.
    ///
    /// Other handles into a file that was being written are of no use afterwards.
    ///
    /// # Errors
    ///
    /// It reports what dropping the file, or one of its writers, would hide:
    /// [`Io`](crate::ErrorKind::Io) if something can't be stored, and
    /// [`Invalid`](crate::ErrorKind::Invalid) if a stream is unfinished. The file is closed all the
    /// same.
    pub fn close(self) -> Result<()> {
        let Some(sink) = &self.0.sink else { return Ok(()) };
        let stored = claims::close_writers(&self);
        let closed = sink.close().map_err(|error| error.in_file(self.location()));
        claims::report_losses(&self)?;
        stored?;
        closed
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("File").field(&self.location()).finish()
    }
}
