//! The compressors, each from its own library.

use std::io::Read;

use hdmf_build::{Blosc, BloscCompressor, BloscShuffle, Codec, Error, Result, limits};
use libdeflater::{CompressionLvl, Compressor, DecompressionError, Decompressor};
use zarrs::array::codec::bytes_to_bytes::blosc;

/// How large the output of a decompressor is likely to be, and may be.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Room {
    expected: Option<usize>,
}

impl Room {
    pub(crate) fn new(expected: Option<usize>) -> Self {
        Self { expected }
    }

    /// An outer codec yields an inner one's output, which may be a little larger than the chunk.
    fn most(self) -> usize {
        self.expected
            .map_or(limits::TEXT_CHUNK_BYTES as usize, |size| size.saturating_add(size / 4 + 1024))
    }

    fn exceeded(self) -> Error {
        match self.expected {
            Some(size) => Error::corrupt(format!("it expands past the {size} bytes of its shape")),
            None => Error::limit("the decoded size of a chunk of text", "1 GiB"),
        }
    }

    /// The libraries abort if they can't allocate, so a large size is tried here first.
    fn allow(self, size: usize) -> Result<usize> {
        if size > self.most() {
            return Err(self.exceeded());
        }
        if size > 64 << 20
            && std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(size).is_err()
        {
            return Err(Error::limit(
                format!("a chunk of {size} bytes"),
                "the memory that is free",
            ));
        }
        Ok(size)
    }

    /// Tries growing sizes until `attempt` no longer answers `None`, for formats that don't state theirs.
    fn search(
        self,
        stored: usize,
        mut attempt: impl FnMut(usize) -> Result<Option<Vec<u8>>>,
    ) -> Result<Vec<u8>> {
        // Neither deflate nor LZF shrinks by more, so a false shape can't size the buffer.
        let possible = stored.saturating_mul(1100);
        let mut size =
            self.expected.unwrap_or(stored.saturating_mul(8)).min(possible).clamp(16, self.most());
        loop {
            match attempt(self.allow(size)?)? {
                Some(bytes) => return Ok(bytes),
                None if size == self.most() => return Err(self.exceeded()),
                None => size = size.saturating_mul(4).min(self.most()),
            }
        }
    }
}

fn damaged(_: impl Sized) -> Error {
    Error::corrupt("the compressed data is damaged")
}

fn unknown() -> Error {
    Error::unsupported("this codec isn't built in")
}

pub(crate) fn zstd_size(stored: &[u8]) -> Option<u64> {
    zstd::zstd_safe::get_frame_content_size(stored).ok().flatten()
}

pub(crate) fn compress(codec: &Codec, bytes: &[u8], element_size: usize) -> Result<Vec<u8>> {
    match *codec {
        Codec::Gzip(level) | Codec::GzipFrame(level) => {
            let level = CompressionLvl::new(level.into())
                .map_err(|_| Error::invalid(format!("{codec}: no such level")))?;
            let mut compressor = Compressor::new(level);
            let mut output = vec![0; compressor.gzip_compress_bound(bytes.len())];
            let write = if matches!(codec, Codec::Gzip(_)) {
                Compressor::zlib_compress
            } else {
                Compressor::gzip_compress
            };
            let size = write(&mut compressor, bytes, &mut output).map_err(Error::invalid)?;
            output.truncate(size);
            Ok(output)
        }
        Codec::Zstd(level) => Ok(zstd::bulk::compress(bytes, level)?),
        Codec::Blosc(settings) => compress_blosc(settings, bytes, element_size),
        Codec::Lz4 => Ok(lz4_flex::block::compress_prepend_size(bytes)),
        // What LZF can't shrink is still valid as runs of literals.
        Codec::Lzf => Ok(lzf::compress(bytes).unwrap_or_else(|_| {
            bytes
                .chunks(32)
                .flat_map(|run| std::iter::once(run.len() as u8 - 1).chain(run.iter().copied()))
                .collect()
        })),
        _ => Err(unknown().context(codec)),
    }
}

fn compress_blosc(settings: Blosc, bytes: &[u8], element_size: usize) -> Result<Vec<u8>> {
    let compressor = match settings.compressor {
        BloscCompressor::BloscLz => blosc::BloscCompressor::BloscLZ,
        BloscCompressor::Lz4 => blosc::BloscCompressor::LZ4,
        BloscCompressor::Lz4Hc => blosc::BloscCompressor::LZ4HC,
        BloscCompressor::Snappy => blosc::BloscCompressor::Snappy,
        BloscCompressor::Zlib => blosc::BloscCompressor::Zlib,
        BloscCompressor::Zstd => blosc::BloscCompressor::Zstd,
        _ => return Err(unknown()),
    };
    let shuffle = match settings.shuffle {
        BloscShuffle::Byte => blosc::BloscShuffleMode::Shuffle,
        BloscShuffle::Bit => blosc::BloscShuffleMode::BitShuffle,
        _ => blosc::BloscShuffleMode::NoShuffle,
    };
    let level =
        settings.level.try_into().map_err(|_| Error::invalid("Blosc's level goes from 0 to 9"))?;
    blosc::blosc_compress_bytes(bytes, level, shuffle, element_size, compressor, 0, 1)
        .map_err(Error::invalid)
}

pub(crate) fn decompress(codec: &Codec, stored: &[u8], room: Room) -> Result<Vec<u8>> {
    match codec {
        Codec::Gzip(_) | Codec::GzipFrame(_) => room.search(stored.len(), |size| {
            let read = if matches!(codec, Codec::Gzip(_)) {
                Decompressor::zlib_decompress
            } else {
                Decompressor::gzip_decompress
            };
            let mut output = vec![0; size];
            match read(&mut Decompressor::new(), stored, &mut output) {
                Ok(size) => output.truncate(size),
                Err(DecompressionError::InsufficientSpace) => return Ok(None),
                Err(error) => return Err(damaged(error)),
            }
            Ok(Some(output))
        }),
        Codec::Zstd(_) => decompress_zstd(stored, room),
        Codec::Blosc(_) => {
            let size = room.allow(blosc::blosc_validate(stored).ok_or_else(|| damaged(()))?)?;
            blosc::blosc_decompress_bytes(stored, size, 1).map_err(damaged)
        }
        Codec::Lz4 => {
            let (size, block) = lz4_flex::block::uncompressed_size(stored).map_err(damaged)?;
            lz4_flex::block::decompress(block, room.allow(size)?).map_err(damaged)
        }
        Codec::Lzf => room.search(stored.len(), |size| match lzf::decompress(stored, size) {
            Err(lzf::LzfError::BufferTooSmall) => Ok(None),
            outcome => outcome.map(Some).map_err(damaged),
        }),
        _ => Err(unknown()),
    }
}

fn decompress_zstd(stored: &[u8], room: Room) -> Result<Vec<u8>> {
    if let Some(size) = zstd_size(stored)
        && let Ok(bytes) =
            zstd::bulk::decompress(stored, room.allow(size.try_into().unwrap_or(usize::MAX))?)
    {
        return Ok(bytes);
    }
    // The size is left out, or there are several frames.
    let mut bytes = Vec::new();
    zstd::Decoder::with_buffer(stored)?
        .take(room.most() as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(damaged)?;
    room.allow(bytes.len()).map(|_| bytes)
}
