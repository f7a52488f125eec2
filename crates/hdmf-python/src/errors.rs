//! Our errors as Python's usual kinds.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use hdmf::support::is_bad_selection;
use hdmf::{Error, ErrorKind, Result};
use pyo3::exceptions::{
    PyFileExistsError, PyFileNotFoundError, PyIndexError, PyKeyError, PyKeyboardInterrupt,
    PyOSError, PyPermissionError, PyValueError,
};
use pyo3::prelude::*;

/// What a call looks for, which decides the kind of error if that is absent.
#[derive(Clone, Copy)]
pub(crate) enum Sought {
    /// A file, or something on the disk that the data rest on.
    File,
    /// An object, an attribute or a column.
    Name,
    /// A file, and then objects in it.
    Either,
}

impl Sought {
    pub(crate) fn exception(self, error: &Error) -> PyErr {
        let message = error.to_string();
        if is_bad_selection(error) {
            return PyIndexError::new_err(message);
        }
        match error.kind() {
            ErrorKind::NotFound if self.is_name(error) => PyKeyError::new_err(message),
            ErrorKind::NotFound => PyFileNotFoundError::new_err(message),
            ErrorKind::AlreadyExists => PyFileExistsError::new_err(message),
            ErrorKind::Denied => PyPermissionError::new_err(message),
            ErrorKind::Invalid => PyValueError::new_err(message),
            ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(message),
            // Python picks the subclass by the number.
            _ => match error.downcast_ref::<io::Error>().and_then(io::Error::raw_os_error) {
                Some(number) if cfg!(unix) => PyOSError::new_err((number, message)),
                _ => PyOSError::new_err(message),
            },
        }
    }

    fn is_name(self, error: &Error) -> bool {
        match self {
            Self::File => false,
            Self::Name => true,
            Self::Either => error.object().is_some() || error.file().is_none(),
        }
    }

    /// Runs `work` while other Python threads go on.
    pub(crate) fn run<T: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| without_panic(work)).map_err(|error| self.exception(&error))
    }
}

/// The exception for an error that needed no I/O, such as one in an argument.
pub(crate) fn refusal(error: Error) -> PyErr {
    Sought::Name.exception(&error)
}

/// PyO3 would raise a panic past `except Exception`, and one in a callback from C ends the process.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let cause =
            formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Error::new(ErrorKind::Io, format!("a fault of hdmf itself, worth reporting: {cause}")))
    })
}
