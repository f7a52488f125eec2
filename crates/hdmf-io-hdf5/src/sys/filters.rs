//! HDF5's filters as codecs.

use std::ffi::{CStr, c_int, c_uint};

use hdf5_sys::h5z::{
    H5Z_FILTER_DEFLATE, H5Z_FILTER_FLETCHER32, H5Z_FILTER_NBIT, H5Z_FILTER_SCALEOFFSET,
    H5Z_FILTER_SHUFFLE, H5Z_FILTER_SZIP,
};
use hdmf_build::backend::Encoding;
use hdmf_build::{BloscCompressor, BloscShuffle, Codec, Error, Result, Storage};
use hdmf_codec::{Decoder, Pipeline};

pub(super) const BZIP2: c_int = 307;
pub(super) const LZF: c_int = 32_000;
pub(super) const BLOSC: c_int = 32_001;
pub(super) const LZ4: c_int = 32_004;
pub(super) const BITSHUFFLE: c_int = 32_008;
pub(super) const ZFP: c_int = 32_013;
pub(super) const ZSTD: c_int = 32_015;
pub(super) const BLOSC2: c_int = 32_026;

/// Our name for the format in an [`Encoding`].
const FORMAT: &str = "hdf5";

/// The most parameters that libhdf5 gives out for one filter.
pub(super) const MOST_PARAMETERS: usize = 256;

#[derive(Debug, Clone)]
pub(crate) struct Filter {
    pub(crate) id: c_int,
    pub(crate) name: String,
    pub(crate) values: Vec<c_uint>,
    /// Whether a chunk may skip it.
    pub(crate) is_optional: bool,
}

/// The name of a filter that we supply to libhdf5.
pub(super) fn own_name(id: c_int) -> Option<&'static CStr> {
    Some(match id {
        H5Z_FILTER_DEFLATE => c"deflate",
        H5Z_FILTER_SZIP => c"szip",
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
    pub(super) fn new(id: c_int, values: Vec<c_uint>) -> Self {
        Self { id, name: String::new(), values, is_optional: id != H5Z_FILTER_FLETCHER32 }
    }

    /// A parameter, or what the filter itself takes where a file leaves it out.
    fn value(&self, nth: usize, default: c_uint) -> c_uint {
        self.values.get(nth).copied().unwrap_or(default)
    }

    /// The codec, if it is one that we write.
    fn writable_codec(&self) -> Option<Codec> {
        Some(match self.id {
            H5Z_FILTER_DEFLATE => Codec::Gzip(self.value(0, 4).min(9) as u8),
            H5Z_FILTER_SHUFFLE => Codec::Shuffle,
            H5Z_FILTER_FLETCHER32 => Codec::Fletcher32,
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
            H5Z_FILTER_SZIP => Decoder::Szip(self.values.clone()),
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
    pub(super) fn pipeline(&self, element_size: usize) -> Pipeline {
        let stated_size = match self.id {
            H5Z_FILTER_SHUFFLE => self.values.first(),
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
        matches!(self.id, H5Z_FILTER_NBIT | H5Z_FILTER_SCALEOFFSET)
    }

    /// An error if chunks can't be written, since they may not skip this filter and we can't apply it.
    pub(crate) fn check_writable(&self) -> Result<()> {
        if self.is_optional || self.decoder().is_none() {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "it is encoded with {}, which we can't write",
            self.label()
        )))
    }
}

pub(crate) fn pipeline_of(filters: &[Filter], element_size: usize) -> Pipeline {
    let mut pipeline = Pipeline::default();
    for filter in filters {
        pipeline.append(&filter.pipeline(element_size));
    }
    pipeline
}

/// The filter that applies a codec, with the parameters that h5py and hdf5plugin expect.
pub(crate) fn filter_of(codec: &Codec, element_size: u32, chunk_bytes: u32) -> Option<Filter> {
    let (id, values) = match codec {
        Codec::Gzip(level) => (H5Z_FILTER_DEFLATE, vec![(*level).into()]),
        Codec::Shuffle => (H5Z_FILTER_SHUFFLE, vec![]),
        Codec::Fletcher32 => (H5Z_FILTER_FLETCHER32, vec![]),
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
pub(super) fn filters_for(
    storage: &Storage,
    element_size: u32,
    chunk_bytes: u32,
) -> Result<Vec<Filter>> {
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
pub(crate) fn encoding_of(filters: &[Filter], element_size: usize) -> Option<Encoding> {
    let mut lines = Vec::new();
    for filter in filters {
        // libhdf5 gives its shuffle the size of the elements, whatever it is told.
        let is_odd_shuffle =
            filter.id == H5Z_FILTER_SHUFFLE && filter.values != [element_size as c_uint];
        if filter.is_the_librarys() || is_odd_shuffle || filter.values.len() >= MOST_PARAMETERS {
            return None;
        }
        let values: String = filter.values.iter().map(|value| format!(" {value}")).collect();
        lines.push(format!("{}{values}", filter.id));
    }
    Some(Encoding::new(FORMAT, lines.join("\n")))
}

/// The filters of an encoding that [`encoding_of`] made.
pub(crate) fn filters_in(encoding: &Encoding) -> Option<Vec<Filter>> {
    let filter = |line: &str| {
        let mut numbers = line.split(' ');
        let id = numbers.next()?.parse().ok()?;
        let values = numbers.map(|value| value.parse().ok()).collect::<Option<_>>()?;
        Some(Filter::new(id, values))
    };
    encoding.settings(FORMAT)?.lines().map(filter).collect()
}
