//! The chunk codecs that the HDF5 and Zarr backends share.
//!
//! They run on any thread, outside libhdf5's lock, and write the same bytes as the HDF5 filters and
//! numcodecs codecs of the same names. Decoding never grows past the size that a chunk can have.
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
mod filter;
mod framing;

use std::borrow::Cow;

use hdmf_build::{Codec, Error, Result, limits};

use crate::compress::Room;

/// A sequence of codecs, each knowing the elements that it works on.
#[derive(Debug, Clone, Default)]
pub struct Pipeline(Vec<Step>);

#[derive(Debug, Clone)]
struct Step {
    codec: Codec,
    element_size: usize,
    on_floats: bool,
}

impl Pipeline {
    /// These codecs, in the order of encoding, on elements of `element_size` bytes.
    pub fn new(codecs: &[Codec], element_size: usize) -> Self {
        let mut pipeline = Self::default();
        codecs.iter().for_each(|codec| pipeline.push(codec.clone(), element_size));
        pipeline
    }

    /// Adds a codec with an element size of its own.
    pub fn push(&mut self, codec: Codec, element_size: usize) {
        self.0.push(Step { codec, element_size: element_size.max(1), on_floats: false });
    }

    /// Adds [`Codec::Delta`] on floating-point numbers. That rounds, so it can only be decoded.
    pub fn push_float_delta(&mut self, element_size: usize) {
        self.0.push(Step { codec: Codec::Delta, element_size, on_floats: true });
    }

    /// The codecs, in the order of encoding.
    pub fn codecs(&self) -> Vec<Codec> {
        self.0.iter().map(|step| step.codec.clone()).collect()
    }

    /// Whether every codec can be decoded here.
    pub fn is_known(&self) -> bool {
        self.0.iter().all(|step| !matches!(step.codec, Codec::Other(_)))
    }

    /// Whether the list of codecs and this element size say all that is needed to decode.
    pub fn is_plain(&self, element_size: usize) -> bool {
        let is_sized = |step: &&Step| matches!(step.codec, Codec::Shuffle | Codec::Delta);
        self.is_known()
            && self
                .0
                .iter()
                .filter(is_sized)
                .all(|step| step.element_size == element_size && !step.on_floats)
    }

    /// The pipeline without the codecs whose bits are set in `mask`, the lowest bit for the first.
    #[must_use]
    pub fn skipping(&self, mask: u32) -> Self {
        let kept =
            self.0.iter().zip(0..).filter(|(_, nth)| mask.checked_shr(*nth).unwrap_or(0) & 1 == 0);
        Self(kept.map(|(step, _)| step.clone()).collect())
    }

    /// Whether `stored` ends in a Zstandard frame that omits its size, which HDF5's filter can't read.
    pub fn omits_size(&self, stored: &[u8]) -> bool {
        let outer = self.0.iter().rfind(|step| !step.codec.is_checksum());
        outer.is_some_and(|step| matches!(step.codec, Codec::Zstd(_)))
            && compress::zstd_size(stored).is_none()
    }

    /// Checks all that can be checked of an encoded chunk without decompressing it.
    ///
    /// # Errors
    ///
    /// `Corrupt` if `stored` can't be a chunk of `decoded_size` bytes.
    pub fn check(&self, mut stored: &[u8], decoded_size: usize) -> Result<()> {
        if stored.is_empty() {
            return Err(Error::corrupt("it is empty"));
        }
        let mut steps = &self.0[..];
        while let [inner @ .., outer] = steps
            && outer.codec.is_checksum()
        {
            let sum =
                if outer.codec == Codec::Crc32c { crc32c::crc32c } else { checksum::fletcher32 };
            checksum::strip(stored.to_vec(), sum)?;
            stored = &stored[..stored.len() - 4];
            steps = inner;
        }
        let keeps_size = |step: &Step| matches!(step.codec, Codec::Shuffle | Codec::Delta);
        match steps {
            _ if steps.iter().all(keeps_size) && stored.len() != decoded_size => {
                Err(Error::corrupt(format!("it holds {} bytes, not {decoded_size}", stored.len())))
            }
            [inner @ .., outer] => {
                let size = inner.iter().all(keeps_size).then_some(decoded_size);
                framing::check(&outer.codec, stored, size).map_err(|e| e.context(&outer.codec))
            }
            [] => Ok(()),
        }
    }

    /// Encodes one chunk.
    pub fn encode(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let encoded = self
            .0
            .iter()
            .try_fold(Cow::from(bytes), |bytes, step| step.encode(bytes).map(Cow::from))?;
        Ok(encoded.into_owned())
    }

    /// Decodes one chunk, whose decoded `size` is known unless it holds text or objects.
    pub fn decode(&self, stored: Vec<u8>, size: Option<usize>) -> Result<Vec<u8>> {
        if size.is_some_and(|size| size as u64 > limits::CHUNK_BYTES) {
            return Err(Error::limit("the decoded size of the chunk", "4 GiB"));
        }
        let decoded = self
            .0
            .iter()
            .rev()
            .try_fold(stored, |bytes, step| step.decode(bytes, Room::new(size)))?;
        match size {
            Some(size) if size != decoded.len() => {
                Err(Error::corrupt(format!("it holds {} bytes, not {size}", decoded.len())))
            }
            _ => Ok(decoded),
        }
    }
}

impl Step {
    fn encode(&self, bytes: Cow<'_, [u8]>) -> Result<Vec<u8>> {
        match &self.codec {
            Codec::Shuffle => Ok(filter::shuffle(&bytes, self.element_size)),
            Codec::Delta if self.on_floats => {
                Err(Error::unsupported("the delta codec would round these floats"))
            }
            Codec::Delta => filter::differences(bytes.into_owned(), self.element_size),
            Codec::Fletcher32 => Ok(checksum::append(bytes.into_owned(), checksum::fletcher32)),
            Codec::Crc32c => Ok(checksum::append(bytes.into_owned(), crc32c::crc32c)),
            codec => compress::compress(codec, &bytes, self.element_size),
        }
    }

    fn decode(&self, bytes: Vec<u8>, room: Room) -> Result<Vec<u8>> {
        match &self.codec {
            Codec::Shuffle => Ok(filter::unshuffle(&bytes, self.element_size)),
            Codec::Delta => filter::sums(bytes, self.element_size, self.on_floats),
            Codec::Fletcher32 => checksum::strip(bytes, checksum::fletcher32),
            Codec::Crc32c => checksum::strip(bytes, crc32c::crc32c),
            codec => compress::decompress(codec, &bytes, room),
        }
        .map_err(|error| error.context(&self.codec))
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
        for codec in compressors().into_iter().chain([
            Codec::Shuffle,
            Codec::Delta,
            Codec::Fletcher32,
            Codec::Crc32c,
        ]) {
            for (input, size) in
                [(&noise[..], 2), (&noise[..24], 8), (&noise[..1], 1), (&[3; 90_000], 4)]
            {
                let pipeline = Pipeline::new(std::slice::from_ref(&codec), size);
                for known in [Some(input.len()), None] {
                    assert_eq!(
                        pipeline.decode(pipeline.encode(input).unwrap(), known).unwrap(),
                        input,
                        "{codec}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_chunk_that_outgrows_its_shape_or_is_cut_short_is_refused() {
        for codec in compressors() {
            let pipeline = Pipeline::new(&[codec], 1);
            let stored = pipeline.encode(&vec![0; 1 << 20]).unwrap();
            assert_eq!(
                pipeline.decode(stored.clone(), Some(100)).unwrap_err().kind(),
                ErrorKind::Corrupt
            );
            assert!(
                pipeline.decode(stored[..stored.len() / 2].to_vec(), Some(1 << 20)).is_err(),
                "{pipeline:?}"
            );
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
}
