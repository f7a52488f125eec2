//! A column of text in one buffer.

use std::borrow::Cow;
use std::fmt;

use super::allocation::zeroed;
use crate::Result;

/// Many pieces of text in one buffer. The pieces are bytes, as real files hold text that isn't
/// UTF-8.
///
/// ```
/// let texts: hdmf_build::Texts = ["CA1", "µV"].into_iter().collect();
/// assert_eq!(texts.text(1).as_deref(), Some("µV"));
/// ```
#[derive(Clone, Default)]
pub struct Texts {
    bytes: Vec<u8>,
    /// The start and end of each piece.
    spans: Vec<[usize; 2]>,
}

impl Texts {
    pub(super) fn blank(len: usize) -> Result<Self> {
        Ok(Self { bytes: Vec::new(), spans: zeroed(len)? })
    }

    /// The number of pieces.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there are no pieces.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The bytes of one piece.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        self.spans.get(index).map(|&[start, end]| &self.bytes[start..end])
    }

    /// One piece as text, with U+FFFD for bytes that aren't UTF-8.
    pub fn text(&self, index: usize) -> Option<Cow<'_, str>> {
        self.get(index).map(String::from_utf8_lossy)
    }

    /// The bytes of each piece.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.spans.iter().map(|&[start, end]| &self.bytes[start..end])
    }

    /// Adds a piece at the end.
    pub fn push(&mut self, text: impl AsRef<[u8]>) {
        let span = self.store(text.as_ref());
        self.spans.push(span);
    }

    pub(super) fn copy_from(&mut self, to: usize, source: &Self, from: usize, len: usize) {
        for (offset, &[start, end]) in source.spans[from..from + len].iter().enumerate() {
            self.spans[to + offset] = self.store(&source.bytes[start..end]);
        }
    }

    fn store(&mut self, text: &[u8]) -> [usize; 2] {
        self.bytes.extend_from_slice(text);
        [self.bytes.len() - text.len(), self.bytes.len()]
    }
}

impl<T: AsRef<[u8]>> Extend<T> for Texts {
    fn extend<I: IntoIterator<Item = T>>(&mut self, texts: I) {
        for text in texts {
            self.push(text);
        }
    }
}

impl<T: AsRef<[u8]>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        let mut all = Self::default();
        all.extend(texts);
        all
    }
}

impl PartialEq for Texts {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Texts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(String::from_utf8_lossy)).finish()
    }
}
