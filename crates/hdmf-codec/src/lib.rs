//! The chunk codecs that the HDF5 and Zarr backends share.
//!
//! They run on any thread, outside libhdf5's lock, and write the same bytes as the HDF5 filters and
//! numcodecs codecs of the same names. Decoding never grows past the size that a chunk can have.
//!
//! Start with [`Pipeline`]. It encodes and decodes the codecs that [`hdmf_build::Codec`] names, and
//! decodes rarer ones for our backends, through items that are hidden and no part of the API. The
//! features `bzip2`, `lzma`, `wavpack` and `zfp` each add the decoder of that name. This crate knows
//! nothing of files or of their metadata, so how a format spells its codecs is left to its backend.
//!
//! ```
//! use hdmf_build::Codec;
//! use hdmf_codec::Pipeline;
//!
//! let pipeline = Pipeline::new(&[Codec::Shuffle, Codec::Zstd(3)], 2);
//! let stored = pipeline.encode(&[7; 4000])?;
//! assert_eq!(pipeline.decode(stored, Some(4000))?, [7; 4000]);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod checksum;
mod compress;
mod cursor;
mod decoder;
mod error;
mod filter;
mod framing;
mod size;
mod step;
#[allow(unsafe_code, reason = "it binds C libraries")]
mod sys;

use std::borrow::Cow;

use hdmf_build::{Codec, Error, Result, limits};

use crate::checksum::CHECKSUM_BYTES;
#[doc(hidden)]
pub use crate::checksum::Checksum;
#[doc(hidden)]
pub use crate::decoder::{Decoder, LzmaFilter, NumberType};
use crate::size::Size;
use crate::step::Step;
#[doc(hidden)]
pub use crate::sys::memory::prefer_huge_pages;

/// A sequence of codecs, each knowing the elements that it works on.
#[derive(Debug, Clone, Default)]
pub struct Pipeline(Vec<Step>);

impl Pipeline {
    /// These codecs, in the order of encoding, on elements of `element_size` bytes.
    pub fn new(codecs: &[Codec], element_size: usize) -> Self {
        Self(codecs.iter().map(|codec| Step::new(codec.clone(), element_size)).collect())
    }

    /// Adds a codec with an element size of its own.
    pub fn push(&mut self, codec: Codec, element_size: usize) {
        self.0.push(Step::new(codec, element_size));
    }

    /// Adds [`Codec::Delta`] on floating-point numbers. That rounds, so it can only be decoded.
    pub fn push_float_delta(&mut self, element_size: usize) {
        let floats = NumberType::float(element_size);
        let decoder = Decoder::Delta { decoded: floats, stored: floats };
        self.0.push(Step::decoded_by(Codec::Delta, decoder));
    }

    /// Adds a codec that can only be decoded. It is listed as [`Codec::Other`] with this name.
    ///
    /// ```
    /// use hdmf_codec::{Decoder, Pipeline};
    ///
    /// let mut pipeline = Pipeline::default();
    /// pipeline.push_decoder("transpose", Decoder::Transpose { shape: vec![2, 3], order: vec![1, 0] });
    /// assert_eq!(pipeline.decode(vec![1, 4, 2, 5, 3, 6], Some(6))?, [1, 2, 3, 4, 5, 6]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    #[doc(hidden)]
    pub fn push_decoder(&mut self, name: impl Into<String>, decoder: Decoder) {
        self.0.push(Step::decoded_by(Codec::Other(name.into()), decoder));
    }

    /// Adds the codecs of another pipeline after these.
    #[doc(hidden)]
    pub fn append(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    /// The codecs, in the order of encoding.
    pub fn codecs(&self) -> Vec<Codec> {
        self.0.iter().map(|step| step.codec.clone()).collect()
    }

    /// Whether every codec can be decoded here.
    pub fn is_known(&self) -> bool {
        self.require_known().is_ok()
    }

    /// Checks that every codec can be decoded here.
    ///
    /// # Errors
    ///
    /// `Unsupported`, which names the first codec that can't, and the feature that would add it.
    #[doc(hidden)]
    pub fn require_known(&self) -> Result<()> {
        self.0.iter().try_for_each(Step::require_known)
    }

    /// Whether every codec can be encoded here.
    #[doc(hidden)]
    pub fn can_encode(&self) -> bool {
        self.0.iter().all(Step::can_encode)
    }

    /// Whether the list of codecs and this element size say all that is needed to decode.
    pub fn is_plain(&self, element_size: usize) -> bool {
        let is_sized = |step: &&Step| matches!(step.codec, Codec::Shuffle | Codec::Delta);
        self.can_encode()
            && self.0.iter().filter(is_sized).all(|step| step.element_size == element_size)
    }

    /// The pipeline without the codecs whose bits are set in `mask`, the lowest bit for the first.
    ///
    /// ```
    /// use hdmf_build::Codec;
    /// use hdmf_codec::Pipeline;
    ///
    /// let pipeline = Pipeline::new(&[Codec::Shuffle, Codec::Lzf], 2);
    /// assert_eq!(pipeline.skipping(0b10).codecs(), [Codec::Shuffle]);
    /// ```
    #[must_use]
    pub fn skipping(&self, mask: u32) -> Self {
        let mut kept = Vec::new();
        let mut remaining_mask = mask;
        for step in &self.0 {
            if remaining_mask & 1 == 0 {
                kept.push(step.clone());
            }
            remaining_mask >>= 1;
        }
        Self(kept)
    }

    /// Whether `stored` ends in Zstandard data whose first frame doesn't state the whole size, which
    /// HDF5's filter can't read.
    pub fn omits_size(&self, stored: &[u8]) -> bool {
        let checksums = self.0.iter().rev().take_while(|step| step.codec.is_checksum()).count();
        let outer = self.0.iter().rev().nth(checksums);
        let frames = &stored[..stored.len().saturating_sub(CHECKSUM_BYTES * checksums)];
        outer.is_some_and(|step| matches!(step.codec, Codec::Zstd(_)))
            && !framing::is_one_sized_zstd_frame(frames)
    }

    /// The encoded size of `size` bytes, if it doesn't depend on what they are.
    #[doc(hidden)]
    pub fn encoded_size(&self, size: usize) -> Option<usize> {
        self.0.iter().fold(Size::Exact(size), |size, step| step.encoded_size(size)).exact()
    }

    /// Each step with the size of its input, in the order of decoding.
    fn steps_backward(&self, mut size: Size) -> impl Iterator<Item = (&Step, Size)> {
        let mut steps = Vec::with_capacity(self.0.len());
        for step in &self.0 {
            steps.push((step, size));
            size = step.encoded_size(size);
        }
        steps.into_iter().rev()
    }

    /// Checks all that can be checked of an encoded chunk without decompressing it: its length, the
    /// outer checksums, and what the header and trailer of the outermost compressor state.
    ///
    /// ```
    /// use hdmf_build::Codec;
    /// use hdmf_codec::Pipeline;
    ///
    /// let pipeline = Pipeline::new(&[Codec::Zstd(3)], 1);
    /// let stored = pipeline.encode(&[7; 4000])?;
    /// assert!(pipeline.check(&stored, 4000).is_ok());
    /// assert!(pipeline.check(&stored[..stored.len() - 1], 4000).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Corrupt` if `stored` can't be a chunk of `decoded_size` bytes.
    #[doc(hidden)]
    pub fn check(&self, mut stored: &[u8], decoded_size: usize) -> Result<()> {
        if stored.is_empty() {
            return Err(Error::corrupt("it is empty"));
        }
        if let Some(size) = self.encoded_size(decoded_size) {
            Size::Exact(size).check(stored.len())?;
        }
        for (step, size) in self.steps_backward(Size::Exact(decoded_size)) {
            let name_codec = |error: Error| error.context(&step.codec);
            let Some((checksum, is_first)) = step.checksum() else {
                return framing::check(&step.codec, stored, size).map_err(name_codec);
            };
            stored = &stored[checksum.verify(stored, is_first).map_err(name_codec)?];
        }
        Ok(())
    }

    /// Encodes one chunk.
    ///
    /// ```
    /// use hdmf_build::Codec;
    /// use hdmf_codec::Pipeline;
    ///
    /// let pipeline = Pipeline::new(&[Codec::Shuffle], 2);
    /// assert_eq!(pipeline.encode(&[1, 0, 2, 0, 3, 0])?, [1, 2, 3, 0, 0, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Unsupported` for a codec that can't be encoded here, and `Invalid` for a level out of range.
    pub fn encode(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let mut bytes = Cow::from(bytes);
        for step in &self.0 {
            bytes = step.encode(bytes)?.into();
        }
        Ok(bytes.into_owned())
    }

    /// Decodes one chunk, whose decoded `size` is known unless it holds text or objects.
    ///
    /// ```
    /// use hdmf_build::{Codec, ErrorKind};
    /// use hdmf_codec::Pipeline;
    ///
    /// let pipeline = Pipeline::new(&[Codec::Gzip(4)], 1);
    /// let stored = pipeline.encode(&[0; 4000])?;
    /// assert_eq!(pipeline.decode(stored.clone(), Some(4000))?, [0; 4000]);
    ///
    /// // Decoding stops as soon as the chunk outgrows its size.
    /// assert_eq!(pipeline.decode(stored, Some(10)).unwrap_err().kind(), ErrorKind::Corrupt);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Corrupt` if the chunk is damaged or has another size, `Unsupported` for a codec that isn't
    /// built in, and `Limit` past 4 GiB, or 1 GiB where the size isn't known.
    pub fn decode(&self, stored: Vec<u8>, size: Option<usize>) -> Result<Vec<u8>> {
        if let Some(size) = size {
            limits::check_decoded_chunk(size as u64)?;
        }
        self.decode_to(stored, size.map_or(Size::Unknown, Size::Exact))
    }

    /// Decodes one chunk of which only the largest possible size is known.
    ///
    /// # Errors
    ///
    /// `Corrupt` if the chunk is damaged or larger, and `Unsupported` for a codec that isn't built in.
    #[doc(hidden)]
    pub fn decode_at_most(&self, stored: Vec<u8>, most: usize) -> Result<Vec<u8>> {
        self.decode_to(stored, Size::AtMost(most))
    }

    fn decode_to(&self, mut bytes: Vec<u8>, size: Size) -> Result<Vec<u8>> {
        self.require_known()?;
        for (step, size) in self.steps_backward(size) {
            bytes = step.decode(bytes, size).map_err(|error| error.context(&step.codec))?;
        }
        size.check(bytes.len())?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use hdmf_build::{BloscCompressor, BloscShuffle, ErrorKind};

    use super::*;

    fn compressors() -> Vec<Codec> {
        let blosc = |compressor: &BloscCompressor| Codec::blosc(*compressor, 5, BloscShuffle::Bit);
        let simple = [Codec::Gzip(4), Codec::GzipFrame(0), Codec::Zstd(0), Codec::Lzf, Codec::Lz4];
        BloscCompressor::ALL.iter().map(blosc).chain(simple).collect()
    }

    #[test]
    fn every_codec_gives_back_its_input() {
        let noise: Vec<u8> = (0..40_000_u32)
            .map(|n| (n.wrapping_mul(n).wrapping_mul(2_654_435_761) >> 13) as u8)
            .collect();
        let filters = [Codec::Shuffle, Codec::Delta, Codec::Fletcher32, Codec::Crc32c];
        let inputs = [(&noise[..], 2), (&noise[..24], 8), (&noise[..1], 1), (&[3; 90_000], 4)];
        for codec in compressors().into_iter().chain(filters) {
            for (input, element_size) in inputs {
                let pipeline = Pipeline::new(std::slice::from_ref(&codec), element_size);
                for size in [Some(input.len()), None] {
                    let stored = pipeline.encode(input).unwrap();
                    assert_eq!(pipeline.decode(stored, size).unwrap(), input, "{codec}");
                }
            }
        }
    }

    #[test]
    fn a_chunk_that_outgrows_its_shape_or_is_cut_short_is_refused() {
        for codec in compressors() {
            let pipeline = Pipeline::new(&[codec], 1);
            let stored = pipeline.encode(&vec![0; 1 << 20]).unwrap();
            let error = pipeline.decode(stored.clone(), Some(100)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Corrupt);
            let first_half = stored[..stored.len() / 2].to_vec();
            assert!(pipeline.decode(first_half, Some(1 << 20)).is_err(), "{pipeline:?}");
        }
    }

    #[test]
    fn a_flipped_bit_fails_its_checksum() {
        for codec in [Codec::Fletcher32, Codec::Crc32c] {
            let pipeline = Pipeline::new(&[codec], 1);
            let mut stored = pipeline.encode(b"abcde").unwrap();
            stored[2] ^= 1;
            assert!(pipeline.decode(stored, Some(5)).unwrap_err().cause().contains("checksum"));
        }
    }

    #[test]
    fn the_check_passes_whole_chunks_and_catches_cut_or_missized_ones() {
        let input: Vec<u8> = (0..4000_u32).map(|n| (n * n % 251) as u8).collect();
        let states_size = |codec: &Codec| !matches!(codec, Codec::Gzip(_) | Codec::Lzf);
        for codec in compressors().into_iter().chain([Codec::Shuffle, Codec::Crc32c]) {
            let pipeline = Pipeline::new(&[Codec::Shuffle, codec.clone()], 2);
            let stored = pipeline.encode(&input).unwrap();
            pipeline.check(&stored, 4000).unwrap();
            assert!(pipeline.check(&[], 4000).is_err(), "{codec}");
            if states_size(&codec) {
                assert!(pipeline.check(&stored, 4002).is_err(), "{codec}");
            }
            if states_size(&codec) && codec != Codec::Lz4 {
                assert!(pipeline.check(&stored[..stored.len() - 3], 4000).is_err(), "{codec}");
            }
        }
    }

    #[test]
    fn members_and_frames_are_decoded_one_after_another() {
        for codec in [Codec::GzipFrame(4), Codec::Zstd(1)] {
            let pipeline = Pipeline::new(std::slice::from_ref(&codec), 1);
            let stored =
                [pipeline.encode(b"abc").unwrap(), pipeline.encode(b"de").unwrap()].concat();
            pipeline.check(&stored, 5).unwrap();
            assert_eq!(pipeline.omits_size(&stored), codec == Codec::Zstd(1));
            assert_eq!(pipeline.decode(stored.clone(), None).unwrap(), b"abcde");
            assert!(pipeline.decode(stored, Some(3)).is_err());
        }
    }

    #[test]
    fn a_decoder_that_is_left_out_names_its_feature() {
        let mut pipeline = Pipeline::default();
        pipeline.push_decoder("bz2", Decoder::Bzip2);
        let error = pipeline.decode(vec![0; 20], Some(4)).unwrap_err();
        assert_eq!(error.cause().contains("the feature `bzip2`"), !cfg!(feature = "bzip2"));
    }
}
