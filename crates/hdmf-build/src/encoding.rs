//! Moving chunks within one format, when their codecs are such that we can't write them.

use crate::Result;

/// How the chunks of a dataset are encoded, in the words of one format.
///
/// Only the backend of that format reads the settings. Between two datasets of equal encoding, type
/// and chunk shape, a stored chunk means the same in both.
///
/// ```
/// use hdmf_build::backend::Encoding;
///
/// let encoding = Encoding::new("mine", "level=3");
/// assert_eq!(encoding.settings("mine"), Some("level=3"));
/// assert_eq!(encoding.settings("hdf5"), None);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Encoding {
    format: &'static str,
    settings: String,
}

impl Encoding {
    /// Settings that the backend of `format` understands.
    pub fn new(format: &'static str, settings: impl Into<String>) -> Self {
        Self { format, settings: settings.into() }
    }

    /// The settings, if they are for this format.
    pub fn settings(&self, format: &str) -> Option<&str> {
        (self.format == format).then_some(&self.settings)
    }
}

/// Reads the chunks of a dataset in a form that only its own backend understands.
pub trait VerbatimReader: Sync {
    /// Whether the values can be read too.
    fn is_decodable(&self) -> bool;

    /// Each chunk at these grid coordinates, or `None` if it was never written.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if one can't be read, and
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if one is seen to be damaged without decoding it.
    fn read_verbatim(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>>;
}

/// Writes the chunks that a [`VerbatimReader`] of the same encoding gave.
pub trait VerbatimWriter: Sync {
    /// Stores chunks by their grid coordinates. The chunks of one shard are best given together.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if they can't be written.
    fn write_verbatim(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()>;
}
