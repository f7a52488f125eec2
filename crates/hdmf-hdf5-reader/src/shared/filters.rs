//! HDF5's filters as codecs.

use std::ffi::CStr;

use hdmf_build::backend::Encoding;
use hdmf_build::{BloscCompressor, BloscShuffle, Codec, Error, Result, Storage};
use hdmf_codec::{Decoder, Pipeline};

const DEFLATE: i32 = 1;
const SHUFFLE: i32 = 2;
const FLETCHER32: i32 = 3;
const SZIP: i32 = 4;
const NBIT: i32 = 5;
const SCALEOFFSET: i32 = 6;
pub const BZIP2: i32 = 307;
pub const LZF: i32 = 32_000;
pub const BLOSC: i32 = 32_001;
pub const LZ4: i32 = 32_004;
pub const BITSHUFFLE: i32 = 32_008;
pub const ZFP: i32 = 32_013;
pub const ZSTD: i32 = 32_015;
pub const BLOSC2: i32 = 32_026;

/// Our name for the format in an [`Encoding`].
const FORMAT: &str = "hdf5";

/// The most parameters that libhdf5 gives out for one filter.
pub const MOST_PARAMETERS: usize = 256;
/// The most bytes that are read of a filter's name.
pub const LONGEST_FILTER_NAME: usize = 127;

#[derive(Debug, Clone)]
pub struct Filter {
    pub id: i32,
    pub name: String,
    pub values: Vec<u32>,
    /// Whether a chunk may skip it.
    pub is_optional: bool,
}

/// The name of a filter that we supply to libhdf5.
pub fn own_name(id: i32) -> Option<&'static CStr> {
    Some(match id {
        DEFLATE => c"deflate",
        SZIP => c"szip",
        BZIP2 => c"bzip2",
        LZF => c"lzf",
        BLOSC => c"blosc",
        LZ4 => c"lz4",
        BITSHUFFLE => c"bitshuffle",
        ZFP => c"zfp",
        ZSTD => c"zstd",
        BLOSC2 => c"blosc2",
        _ => return None,
    })
}

impl Filter {
    pub fn new(id: i32, values: Vec<u32>) -> Self {
        Self { id, name: String::new(), values, is_optional: id != FLETCHER32 }
    }

    /// A parameter, or what the filter itself takes where a file leaves it out.
    fn value(&self, nth: usize, default: u32) -> u32 {
        self.values.get(nth).copied().unwrap_or(default)
    }

    /// The codec, if it is one that we write.
    fn writable_codec(&self) -> Option<Codec> {
        Some(match self.id {
            DEFLATE => Codec::Gzip(self.value(0, 4).min(9) as u8),
            SHUFFLE => Codec::Shuffle,
            FLETCHER32 => Codec::Fletcher32,
            LZF => Codec::Lzf,
            ZSTD => Codec::Zstd((self.value(0, 3) as i32).min(22)),
            // Each chunk of Blosc states its own settings, so these only guide what we write.
            BLOSC => {
                let shuffle = BloscShuffle::ALL.get(self.value(5, 1) as usize);
                let compressor = BloscCompressor::ALL.get(self.value(6, 0) as usize);
                Codec::blosc(
                    *compressor.unwrap_or(&BloscCompressor::BloscLz),
                    self.value(4, 5).min(9) as u8,
                    *shuffle.unwrap_or(&BloscShuffle::Byte),
                )
            }
            _ => return None,
        })
    }

    fn decoder(&self) -> Option<Decoder> {
        Some(match self.id {
            SZIP => Decoder::Szip(self.values.clone()),
            BZIP2 => Decoder::Bzip2,
            LZ4 => Decoder::Lz4Blocks,
            BITSHUFFLE => Decoder::Bitshuffle(self.values.clone()),
            ZFP => Decoder::ZfpFilter(self.values.clone()),
            BLOSC2 => Decoder::Blosc2,
            _ => return None,
        })
    }

    fn label(&self) -> String {
        let stated = self.name.split(';').next().unwrap_or_default();
        let own = own_name(self.id).and_then(|name| name.to_str().ok());
        match own.unwrap_or(stated) {
            "" => format!("HDF5 filter {}", self.id),
            name => format!("{name} (HDF5 filter {})", self.id),
        }
    }

    /// This filter alone, on elements of `element_size` bytes unless it states a size of its own.
    pub fn pipeline(&self, element_size: usize) -> Pipeline {
        let stated_size = match self.id {
            SHUFFLE => self.values.first(),
            BLOSC => self.values.get(2),
            _ => None,
        };
        let element_size = stated_size.map_or(element_size, |&size| size as usize);
        let mut pipeline = Pipeline::default();
        match (self.writable_codec(), self.decoder()) {
            (Some(codec), _) => pipeline.push(codec, element_size),
            (None, Some(decoder)) => pipeline.push_decoder(self.label(), decoder),
            (None, None) => pipeline.push(Codec::Other(self.label()), element_size),
        }
        pipeline
    }

    /// Whether libhdf5 itself applies it, with parameters that it works out for each dataset.
    fn is_the_librarys(&self) -> bool {
        matches!(self.id, NBIT | SCALEOFFSET)
    }

    /// An error if chunks can't be written, since they may not skip this filter and we can't apply it.
    pub fn check_writable(&self) -> Result<()> {
        if self.is_optional || self.decoder().is_none() {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "it is encoded with {}, which we can't write",
            self.label()
        )))
    }
}

pub(super) fn pipeline_of(filters: &[Filter], element_size: usize) -> Pipeline {
    let mut pipeline = Pipeline::default();
    for filter in filters {
        pipeline.append(&filter.pipeline(element_size));
    }
    pipeline
}

/// The filter that applies a codec, with the parameters that h5py and hdf5plugin expect.
pub fn filter_of(codec: &Codec, element_size: u32, chunk_bytes: u32) -> Option<Filter> {
    let (id, values) = match codec {
        Codec::Gzip(level) => (DEFLATE, vec![(*level).into()]),
        Codec::Shuffle => (SHUFFLE, vec![]),
        Codec::Fletcher32 => (FLETCHER32, vec![]),
        // The first two values of LZF and Blosc are the versions of the filter and of its format.
        Codec::Lzf => (LZF, vec![4, 0x0105, chunk_bytes]),
        Codec::Blosc(blosc) => {
            let settings = [blosc.level.into(), blosc.shuffle as u32, blosc.compressor as u32];
            (BLOSC, [[2, 2, element_size, chunk_bytes].as_slice(), &settings].concat())
        }
        Codec::Zstd(level) => (ZSTD, vec![*level as u32]),
        _ => return None,
    };
    Some(Filter::new(id, values))
}

/// The filters of a new dataset.
pub fn filters_for(storage: &Storage, element_size: u32, chunk_bytes: u32) -> Result<Vec<Filter>> {
    if let Some(encoding) = &storage.encoding {
        return filters_in(encoding).ok_or_else(|| Error::invalid("its encoding isn't of HDF5"));
    }
    let filter = |codec| {
        filter_of(codec, element_size, chunk_bytes)
            .ok_or_else(|| Error::unsupported(format!("HDF5 has no {codec}")))
    };
    storage.codecs.iter().map(filter).collect()
}

/// The filters as an encoding, with a line of numbers for each: its own, then its parameters.
/// `None` if a new dataset wouldn't get the very same.
pub(super) fn encoding_of(filters: &[Filter], element_size: usize) -> Option<Encoding> {
    let mut lines = Vec::new();
    for filter in filters {
        // libhdf5 gives its shuffle the size of the elements, whatever it is told.
        let is_odd_shuffle = filter.id == SHUFFLE && filter.values != [element_size as u32];
        if filter.is_the_librarys() || is_odd_shuffle || filter.values.len() >= MOST_PARAMETERS {
            return None;
        }
        let values: String = filter.values.iter().map(|value| format!(" {value}")).collect();
        lines.push(format!("{}{values}", filter.id));
    }
    Some(Encoding::new(FORMAT, lines.join("\n")))
}

/// The filters of an encoding that `encoding_of` made.
pub fn filters_in(encoding: &Encoding) -> Option<Vec<Filter>> {
    let filter = |line: &str| {
        let mut numbers = line.split(' ');
        let id = numbers.next()?.parse().ok()?;
        let values = numbers.map(|value| value.parse().ok()).collect::<Option<_>>()?;
        Some(Filter::new(id, values))
    };
    encoding.settings(FORMAT)?.lines().map(filter).collect()
}
