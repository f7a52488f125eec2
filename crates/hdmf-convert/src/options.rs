//! The settings of copies, conversions and comparisons.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hdmf_build::{BloscCompressor, BloscShuffle, Codec, Error, ObjectPath, Result};

use crate::archive::{self, Archive};
use crate::work;

/// What long work may use, and how it is watched and stopped.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Resources {
    /// The number of threads; one a core by default.
    pub threads: Option<usize>,
    /// The bytes that data in flight may take; by default 32 MiB a thread, and at least 64 MiB.
    /// One chunk or shard is always held whole, even if it is larger.
    pub memory: Option<u64>,
    /// Where rechunking keeps data that doesn't fit in memory. By default that is the system's
    /// temporary folder, or for a conversion the destination's folder.
    pub scratch: Option<PathBuf>,
    /// Called as the work advances, from any thread.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Once this is set, the work stops with
    /// [`ErrorKind::Cancelled`](hdmf_build::ErrorKind::Cancelled).
    pub cancel: Option<Arc<AtomicBool>>,
}

impl fmt::Debug for Resources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resources")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}

/// How far work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The uncompressed bytes that this stage has dealt with.
    pub done: u64,
    /// The uncompressed bytes that it has in all.
    pub total: u64,
}

/// A part of the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Writing the values of datasets.
    Copying,
    /// Reading two files against each other.
    Comparing,
}

/// The compression of a copy. It parses from `keep`, `none`, `gzip[:N]`, `zstd[:N]`,
/// `blosc-lz4[:N]` and `blosc-zstd[:N]`.
///
/// ```
/// use hdmf_build::Codec;
/// use hdmf_convert::Compression;
///
/// let compression: Compression = "zstd:9".parse()?;
/// assert_eq!(compression, Compression::With(Codec::Zstd(9)));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Compression {
    /// Each dataset keeps its own, as far as the destination has it.
    #[default]
    Keep,
    /// Nothing is compressed. Checksums stay.
    None,
    /// Every array gets this compressor, after a shuffle where that helps. Checksums stay.
    With(Codec),
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, level) = match text.split_once(':') {
            Some((name, level)) => (name, Some(level)),
            None => (text, None),
        };
        let level = |default, most| parse_level(name, level, default, most);
        let codec = match name {
            "keep" if text == name => return Ok(Self::Keep),
            "none" if text == name => return Ok(Self::None),
            "gzip" => Codec::Gzip(level(4, 9)?),
            "zstd" => Codec::Zstd(level(3, 22)?.into()),
            "blosc-lz4" => Codec::blosc(BloscCompressor::Lz4, level(5, 9)?, BloscShuffle::Byte),
            "blosc-zstd" => Codec::blosc(BloscCompressor::Zstd, level(5, 9)?, BloscShuffle::Byte),
            _ => {
                return Err(Error::invalid(
                    "the codecs are keep, none, gzip[:N], zstd[:N], blosc-lz4[:N] and blosc-zstd[:N]",
                ));
            }
        };
        Ok(Self::With(codec))
    }
}

fn parse_level(codec: &str, level: Option<&str>, default: u8, most: u8) -> Result<u8> {
    let Some(level) = level else { return Ok(default) };
    let wrong = || Error::invalid(format!("the level of {codec} goes from 0 to {most}"));
    match level.parse::<u8>() {
        Ok(level) if level <= most => Ok(level),
        Ok(_) => Err(wrong()),
        Err(error) => Err(wrong().caused_by(error)),
    }
}

/// The settings of [`copy`](crate::copy).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CopyOptions {
    /// Choose the layout that suits an archive, wherever the settings below say nothing.
    pub archive: Option<Archive>,
    /// The compression of the copy.
    pub compression: Compression,
    /// New chunk shapes, by dataset.
    pub chunks: BTreeMap<ObjectPath, Vec<u64>>,
    /// Shard shapes, by dataset; for Zarr v3.
    pub shards: BTreeMap<ObjectPath, Vec<u64>>,
    /// The bits of the mantissa to keep, by floating-point dataset. This loses data for good, and
    /// needs the feature `keep-bits`.
    pub keep_bits: BTreeMap<ObjectPath, u8>,
    /// Copy what external links lead to, so that the result stands alone.
    pub copy_external: bool,
    /// Read the copy back and compare it with the source.
    pub verify: bool,
    /// Threads, memory, progress and cancellation.
    pub resources: Resources,
}

/// The settings of [`convert`](crate::convert).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How the content is copied.
    pub copy: CopyOptions,
    /// Replace a data file or store at the destination.
    pub overwrite: bool,
    /// Continue a conversion that was interrupted, if there is one.
    pub resume: bool,
    /// Publish without waiting for the disk. A power cut soon afterwards may then damage the copy.
    pub no_sync: bool,
}

impl ConvertOptions {
    /// The settings for a verified copy with the preset for an [`Archive`], in at least 200 MiB of memory.
    pub fn archive() -> Self {
        let mut copy =
            CopyOptions { archive: Some(Archive::default()), verify: true, ..Default::default() };
        copy.resources.memory = Some(work::budget(&copy.resources).max(archive::LEAST_MEMORY));
        Self { copy, ..Self::default() }
    }
}

/// The settings of [`compare`](crate::compare).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Leave out `object_id` attributes.
    pub ignore_ids: bool,
    /// Leave out these: `/path` for an object with all that is in it, `/path@name` for an
    /// attribute, and `@name` for that attribute everywhere.
    pub ignore: Vec<String>,
    /// How far apart two numbers may be.
    pub tolerance: f64,
    /// Also compare what not every writer keeps: the widths of attributes, the kinds of text, and
    /// maximum shapes.
    pub exact_types: bool,
    /// Threads, memory, progress and cancellation.
    pub resources: Resources,
}
