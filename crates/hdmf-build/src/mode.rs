//! The ways to open a file.

use std::str::FromStr;

use crate::{Error, ErrorKind, Result};

/// How to open a file. It parses from h5py's spellings: `r`, `r+`, `w`, `w-` or `x`, and `a`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Mode {
    /// `r`: read a file that exists.
    #[default]
    Read,
    /// `r+`: read and change a file that exists.
    Edit,
    /// `w`: start an empty file, replacing any that exists.
    Create,
    /// `w-` or `x`: start an empty file, failing if one exists.
    CreateNew,
    /// `a`: change the file if it exists, else start it.
    Append,
}

impl Mode {
    /// Whether this mode starts an empty file, given whether one `exists`.
    ///
    /// ```
    /// use hdmf_build::Mode;
    ///
    /// let mode: Mode = "a".parse()?;
    /// assert!(mode.starts_empty(false)?);
    /// assert!(!mode.starts_empty(true)?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if the mode needs a file and there is none, and
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if it must not find one and does.
    pub fn starts_empty(self, exists: bool) -> Result<bool> {
        match (self, exists) {
            (Self::Read | Self::Edit, false) => Err(Error::not_found("no such file")),
            (Self::CreateNew, true) => Err(Error::new(ErrorKind::AlreadyExists, "the file exists")),
            (Self::Read | Self::Edit | Self::Append, true) => Ok(false),
            _ => Ok(true),
        }
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            // hdmf-zarr's "r-" ignores consolidated metadata, as we do for every local store.
            "r" | "r-" => Ok(Self::Read),
            "r+" => Ok(Self::Edit),
            "w" => Ok(Self::Create),
            "w-" | "x" => Ok(Self::CreateNew),
            "a" => Ok(Self::Append),
            _ => Err(Error::invalid(format!("{text:?} is not a mode; use r, r+, w, w-, x or a"))),
        }
    }
}
