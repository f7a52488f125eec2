//! Reading the settings of one codec, and adding it to a pipeline.
//!
//! A setting that is left out has the default of numcodecs. One that can't be understood is an error
//! if the values depend on it. Levels and the like don't matter for decoding, so any will do.

use hdmf_build::{BloscCompressor, BloscShuffle, ByteOrder, Codec, DataType, Error, Result};
use hdmf_codec::{Checksum, Decoder, LzmaFilter, NumberType, Pipeline};

use super::codecs::{name_and_settings, shuffle_name};
use super::error::MetadataError;
use crate::Version;
use crate::json::Json;
use crate::packed::Packed;

/// liblzma's numbers for its filters.
const LZMA1: u64 = 0x4000_0000_0000_0001;
const LZMA2: u64 = 0x21;
const LZMA_DELTA: u64 = 3;
/// Python's numbers for the first and the last container of LZMA.
const XZ_FORMAT: u8 = 1;
const RAW_FORMAT: u8 = 3;
const MOST_LZMA_FILTERS: usize = 4;

/// One entry in a list of codecs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step<'a> {
    /// The name as the metadata spells it.
    pub(super) name: &'a str,
    settings: &'a Json,
}

/// The numbers that a filter is given. In v3 the filters have no byte order of their own.
#[derive(Debug, Clone)]
pub(super) struct Numbers {
    pub(super) dtype: DataType,
    pub(super) order: ByteOrder,
    pub(super) version: Version,
}

impl<'a> Step<'a> {
    pub(super) fn new(json: &'a Json) -> Result<Self> {
        let (name, settings) = name_and_settings(json);
        if name.is_empty() {
            return Err(MetadataError::NamelessCodec(json.clone()).into());
        }
        if !settings.is_object_or_null() {
            let found = settings.clone();
            return Err(MetadataError::Configuration { codec: name.to_owned(), found }.into());
        }
        Ok(Self { name, settings })
    }

    /// The name without the prefixes that numcodecs and zarrs give it in v3.
    pub(super) fn kind(self) -> &'a str {
        match self.name.strip_prefix("https://codec.zarrs.dev/") {
            Some(path) => path.rsplit('/').next().unwrap_or(path),
            None => self.name.strip_prefix("numcodecs.").unwrap_or(self.name),
        }
    }

    pub(super) fn at(self, key: &str) -> &'a Json {
        self.settings.at(key)
    }

    pub(super) fn wrong_setting(self, key: &str) -> Error {
        let codec = self.name.to_owned();
        MetadataError::Setting { codec, key: key.to_owned(), found: self.at(key).clone() }.into()
    }

    /// What `parse` makes of a setting, or the default if it is left out.
    pub(super) fn setting<T>(
        self,
        key: &str,
        default: T,
        parse: impl FnOnce(&'a Json) -> Option<T>,
    ) -> Result<T> {
        match self.at(key) {
            Json::Null => Ok(default),
            given => parse(given).ok_or_else(|| self.wrong_setting(key)),
        }
    }

    /// Whether a setting says "start" and not "end".
    pub(super) fn is_at_start(self, key: &str, default: bool) -> Result<bool> {
        self.setting(key, default, |given| match given.text()? {
            "start" => Some(true),
            "end" => Some(false),
            _ => None,
        })
    }

    pub(super) fn push_unknown(self, pipeline: &mut Pipeline) {
        pipeline.push(Codec::Other(self.name.to_owned()), 1);
    }

    /// Adds a codec from bytes to bytes, for an array whose elements take `element_size` bytes.
    /// False if it is no such codec that we know.
    pub(super) fn push_on_bytes(
        self,
        pipeline: &mut Pipeline,
        element_size: usize,
        version: Version,
    ) -> Result<bool> {
        if self.kind() == "shuffle" {
            let default = if version == Version::V2 { 4 } else { element_size };
            // Sizes up to one shuffle nothing.
            let parse = |given: &Json| usize::try_from(given.int::<i64>()?.max(1)).ok();
            pipeline.push(Codec::Shuffle, self.setting("elementsize", default, parse)?);
        } else if let Some(codec) = self.writable_codec(element_size)? {
            pipeline.push(codec, element_size);
        } else if let Some(decoder) = self.decoder()? {
            pipeline.push_decoder(self.name, decoder);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn writable_codec(self, element_size: usize) -> Result<Option<Codec>> {
        let level = |default: i32| self.at("level").int().unwrap_or(default);
        let deflate_level = u8::try_from(level(1)).unwrap_or(6).min(9);
        Ok(match self.kind() {
            "zlib" => Some(Codec::Gzip(deflate_level)),
            "gzip" => Some(Codec::GzipFrame(deflate_level)),
            "zstd" => Some(Codec::Zstd(level(0).min(22))),
            "lz4" => Some(Codec::Lz4),
            "blosc" => Some(self.blosc(element_size)),
            "fletcher32" => Some(Codec::Fletcher32),
            "crc32c" if !self.is_at_start("location", false)? => Some(Codec::Crc32c),
            _ => None,
        })
    }

    /// Each chunk of Blosc states its own settings, so these only guide what we write.
    fn blosc(self, element_size: usize) -> Codec {
        let name = self.at("cname").text();
        let compressor = BloscCompressor::ALL.iter().find(|known| name == Some(known.name()));
        let level = self.at("clevel").int::<i64>().unwrap_or(5).clamp(0, 9);
        let shuffle = match self.at("shuffle") {
            Json::Text(name) => {
                BloscShuffle::ALL.iter().find(|known| shuffle_name(**known) == name)
            }
            // This is the automatic choice of numcodecs.
            Json::Int(-1) if element_size == 1 => Some(&BloscShuffle::Bit),
            number => number.int::<usize>().and_then(|nth| BloscShuffle::ALL.get(nth)),
        };
        Codec::blosc(
            *compressor.unwrap_or(&BloscCompressor::Lz4),
            level as u8,
            *shuffle.unwrap_or(&BloscShuffle::Byte),
        )
    }

    /// A checksum that comes first unless its settings say otherwise.
    fn checksum(self, checksum: Checksum) -> Result<Decoder> {
        let is_first = self.is_at_start("location", true)?;
        Ok(Decoder::Checksum { checksum, is_first })
    }

    fn decoder(self) -> Result<Option<Decoder>> {
        Ok(Some(match self.kind() {
            "adler32" => self.checksum(Checksum::Adler32)?,
            "crc32" => self.checksum(Checksum::Crc32)?,
            "crc32c" => self.checksum(Checksum::Crc32c)?,
            "jenkins_lookup3" if *self.at("prefix") == Json::Null => {
                let checksum = Checksum::Lookup3(self.setting("initval", 0, Json::int)?);
                Decoder::Checksum { checksum, is_first: false }
            }
            "blosc2" => Decoder::Blosc2,
            "bz2" => Decoder::Bzip2,
            "lzma" => self.lzma()?,
            "wavpack" => Decoder::WavPack,
            "zfpy" => Decoder::Zfp,
            _ => return Ok(None),
        }))
    }

    fn lzma(self) -> Result<Decoder> {
        let known_format = |given: &Json| given.int().filter(|format| *format <= RAW_FORMAT);
        if self.setting("format", XZ_FORMAT, known_format)? != RAW_FORMAT {
            return Ok(Decoder::Lzma);
        }
        let filters: Option<Vec<_>> = self.at("filters").items().iter().map(lzma_filter).collect();
        match filters {
            Some(filters) if (1..=MOST_LZMA_FILTERS).contains(&filters.len()) => {
                Ok(Decoder::RawLzma(filters))
            }
            _ => Err(self.wrong_setting("filters")),
        }
    }

    /// Adds a filter on numbers, and changes `numbers` to those that it stores. False if it is no
    /// such filter that we know, or has types that we don't.
    pub(super) fn push_on_numbers(
        self,
        pipeline: &mut Pipeline,
        numbers: &mut Numbers,
    ) -> Result<bool> {
        let (decoded_key, stored_key) = match self.kind() {
            "bitround" => {
                pipeline.push_decoder(self.name, Decoder::Identity);
                return Ok(true);
            }
            // The codec that v3 itself calls so is another one.
            "packbits" if numbers.version == Version::V2 || self.name != "packbits" => {
                pipeline.push_decoder(self.name, Decoder::PackBits);
                numbers.dtype = DataType::UInt8;
                return Ok(true);
            }
            "delta" | "fixedscaleoffset" | "quantize" => ("dtype", "astype"),
            "astype" => ("decode_dtype", "encode_dtype"),
            _ => return Ok(false),
        };
        let Some(decoded) = numbers.named(self.at(decoded_key)) else { return Ok(false) };
        let Some(stored) = decoded.named(self.at(stored_key)) else { return Ok(false) };
        let Some(decoded_type) = decoded.number_type() else { return Ok(false) };
        let Some(stored_type) = stored.number_type() else { return Ok(false) };
        let size = stored.dtype.size().unwrap_or(1);
        let is_simple = decoded_type == stored_type && stored.order == ByteOrder::Little;
        match self.kind() {
            "delta" if is_simple && stored.dtype.is_float() => pipeline.push_float_delta(size),
            "delta" if is_simple => pipeline.push(Codec::Delta, size),
            _ => pipeline.push_decoder(self.name, self.number_decoder(decoded_type, stored_type)?),
        }
        *numbers = stored;
        Ok(true)
    }

    fn number_decoder(self, decoded: NumberType, stored: NumberType) -> Result<Decoder> {
        let number = |key| match self.at(key) {
            Json::Int(int) => Ok(*int as f64),
            Json::Float(float) => Ok(*float),
            _ => Err(self.wrong_setting(key)),
        };
        Ok(match self.kind() {
            "delta" => Decoder::Delta { decoded, stored },
            "fixedscaleoffset" => {
                let scale = number("scale")?;
                let offset = number("offset")?;
                Decoder::ScaleOffset { decoded, stored, scale, offset }
            }
            _ if decoded == stored => Decoder::Identity,
            _ => Decoder::Cast { decoded, stored },
        })
    }
}

impl Numbers {
    fn number_type(&self) -> Option<NumberType> {
        NumberType::new(&self.dtype, self.order)
    }

    /// The numbers that NumPy knows by this name, or these if there is none.
    fn named(&self, name: &Json) -> Option<Self> {
        if *name == Json::Null {
            return Some(self.clone());
        }
        // Times are counted in 64 bits.
        let without_unit = name.text()?.split('[').next()?;
        let name = Json::from(without_unit.replace("M8", "i8").replace("m8", "i8"));
        let packed = Packed::from_v2(&name).or_else(|_| Packed::from_v3(&name, ByteOrder::Little));
        let Packed::Plain(dtype, order) = packed.ok()? else { return None };
        let order = if self.version == Version::V2 { order } else { self.order };
        Some(Self { dtype, order, version: self.version })
    }
}

/// A filter as Python's `lzma` module describes it.
fn lzma_filter(json: &Json) -> Option<LzmaFilter> {
    let option = |key, default: u32| json.get(key).map_or(Some(default), Json::int);
    Some(match json.at("id").int::<u64>()? {
        LZMA1 => LzmaFilter::Lzma1([option("lc", 3)?, option("lp", 0)?, option("pb", 2)?]),
        LZMA2 => LzmaFilter::Lzma2,
        LZMA_DELTA => LzmaFilter::Delta(option("dist", 1)? as usize),
        id => LzmaFilter::Branches { id, start: option("start_offset", 0)? },
    })
}
