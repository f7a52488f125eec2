//! Errors that name the file, the object and the cause.

use std::{fmt, io};

/// The result of an operation on a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of failure an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file, object or attribute isn't there.
    NotFound,
    /// The name is taken.
    AlreadyExists,
    /// The request makes no sense for this object.
    Invalid,
    /// The file is damaged, or breaks its format's rules.
    Corrupt,
    /// The format or this build can't do it.
    Unsupported,
    /// The file was opened for reading only.
    ReadOnly,
    /// The file goes past one of the [`limits`](crate::limits).
    Limit,
    /// The operating system or the network failed.
    Io,
    /// A server refused, or a link leads where it may not.
    Denied,
    /// The caller asked to stop.
    Cancelled,
    /// The caller's own code failed; [`Error::downcast_ref`] gives its error.
    Caller,
}

/// A failure, shown as `file: object: cause`.
///
/// Decide by its [`kind`](Self::kind), not by its text. If another error led to it, `source()`
/// gives that.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    object: Option<String>,
    cause: String,
    inner: Option<Box<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    /// An error that doesn't yet name its file or object.
    ///
    /// ```
    /// use hdmf_build::{Error, ErrorKind};
    ///
    /// let error = Error::new(ErrorKind::Corrupt, "bad checksum").at("/data").in_file("a.nwb");
    /// assert_eq!(error.to_string(), "a.nwb: /data: bad checksum");
    /// ```
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            object: None,
            cause: cause.to_string(),
            inner: None,
        }))
    }

    /// An error of kind [`ErrorKind::NotFound`].
    pub fn not_found(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::NotFound, cause)
    }

    /// An error of kind [`ErrorKind::Invalid`].
    pub fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// An error of kind [`ErrorKind::Corrupt`].
    pub fn corrupt(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Corrupt, cause)
    }

    /// An error of kind [`ErrorKind::Unsupported`].
    pub fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// An error of kind [`ErrorKind::Limit`]: `what` is larger than `limit`.
    pub fn limit(what: impl fmt::Display, limit: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, format!("{what} is past the limit of {limit}"))
    }

    /// Wraps an error from the caller's code, so that it can be had back.
    ///
    /// ```
    /// use hdmf_build::{Error, ErrorKind};
    ///
    /// let error = Error::caller(std::fmt::Error);
    /// assert_eq!(error.kind(), ErrorKind::Caller);
    /// assert!(error.downcast_ref::<std::fmt::Error>().is_some());
    /// ```
    pub fn caller(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        match error.into().downcast::<Self>() {
            Ok(ours) => *ours,
            Err(inner) => Self::wrap(ErrorKind::Caller, inner),
        }
    }

    /// An error whose cause is the text of `source`, which it keeps.
    ///
    /// ```
    /// use std::error::Error as _;
    ///
    /// use hdmf_build::{Error, ErrorKind};
    ///
    /// let parsed = "many".parse::<u32>().map_err(|error| Error::wrap(ErrorKind::Corrupt, error));
    /// let error = parsed.unwrap_err();
    /// assert_eq!(error.source().map(ToString::to_string).as_deref(), Some(error.cause()));
    /// ```
    pub fn wrap(
        kind: ErrorKind,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        let source = source.into();
        Self::new(kind, &source).caused_by(source)
    }

    /// Keeps the error that led to this one, for `source()` and [`Self::downcast_ref`]. The text
    /// stays.
    #[must_use]
    pub fn caused_by(
        mut self,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        self.0.inner = Some(source.into());
        self
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the file, in place of any that is named.
    #[must_use]
    pub fn with_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    /// Names the object, unless one is named already.
    #[must_use]
    pub fn at(mut self, object: impl fmt::Display) -> Self {
        self.0.object.get_or_insert_with(|| object.to_string());
        self
    }

    /// Puts `context` in front of the cause.
    ///
    /// ```
    /// use hdmf_build::Error;
    ///
    /// let error = Error::corrupt("bad checksum").context("chunk 3");
    /// assert_eq!(error.cause(), "chunk 3: bad checksum");
    /// ```
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.cause = format!("{context}: {}", self.0.cause);
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The path or URL of the file.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The path in the file, with `@name` for an attribute.
    pub fn object(&self) -> Option<&str> {
        self.0.object.as_deref()
    }

    /// The cause alone.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The error that this one wraps, if it is an `E`, such as an [`io::Error`] or the caller's
    /// own.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.inner.as_ref()?.downcast_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for place in [&self.0.file, &self.0.object].into_iter().flatten() {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.inner.as_deref().map(|inner| inner as _)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::NotFound => ErrorKind::NotFound,
            io::ErrorKind::AlreadyExists => ErrorKind::AlreadyExists,
            _ => ErrorKind::Io,
        };
        Self::wrap(kind, error)
    }
}
