//! The filters that LZMA chains together. They can be named in a build that can't decode them.

/// One filter in [`Decoder::RawLzma`](crate::Decoder::RawLzma).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LzmaFilter {
    /// The first LZMA, with the settings that liblzma calls `lc`, `lp` and `pb`.
    Lzma1([u32; 3]),
    /// LZMA2, which states its own settings.
    Lzma2,
    /// Differences between bytes this far apart.
    Delta(usize),
    /// A filter for the branches in machine code.
    Branches {
        /// liblzma's number for the filter.
        id: u64,
        /// The address of the first byte.
        start: u32,
    },
}
