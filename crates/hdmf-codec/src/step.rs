//! One codec of a pipeline.

use std::borrow::Cow;

use hdmf_build::{Codec, Error, Result};

use crate::checksum::CHECKSUM_BYTES;
use crate::size::Size;
use crate::{Checksum, Decoder, compress, filter};

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub(crate) codec: Codec,
    pub(crate) element_size: usize,
    /// How to decode a codec that we can't encode.
    decoder: Option<Decoder>,
}

impl Step {
    pub(crate) fn new(codec: Codec, element_size: usize) -> Self {
        Self { codec, element_size: element_size.max(1), decoder: None }
    }

    pub(crate) fn decoded_by(codec: Codec, decoder: Decoder) -> Self {
        Self { codec, element_size: 1, decoder: Some(decoder) }
    }

    pub(crate) fn can_encode(&self) -> bool {
        self.decoder.is_none() && !matches!(self.codec, Codec::Other(_))
    }

    pub(crate) fn require_known(&self) -> Result<()> {
        let advice = match (&self.decoder, &self.codec) {
            (Some(decoder), _) => match decoder.missing_feature() {
                Some(feature) => format!("; the feature `{feature}` adds it"),
                None => return Ok(()),
            },
            (None, Codec::Other(_)) => String::new(),
            (None, _) => return Ok(()),
        };
        let codec = &self.codec;
        Err(Error::unsupported(format!("it is encoded with {codec}, which isn't built in{advice}")))
    }

    /// The checksum that this step adds, and whether it comes before the data.
    pub(crate) fn checksum(&self) -> Option<(Checksum, bool)> {
        match (&self.decoder, &self.codec) {
            (Some(Decoder::Checksum { checksum, is_first }), _) => Some((*checksum, *is_first)),
            (None, Codec::Fletcher32) => Some((Checksum::Fletcher32, false)),
            (None, Codec::Crc32c) => Some((Checksum::Crc32c, false)),
            _ => None,
        }
    }

    pub(crate) fn encoded_size(&self, size: Size) -> Size {
        match (&self.decoder, &self.codec) {
            (Some(decoder), _) => decoder.encoded_size(size),
            (None, Codec::Shuffle | Codec::Delta) => size,
            (None, Codec::Fletcher32 | Codec::Crc32c) => {
                size.map(|size| size.saturating_add(CHECKSUM_BYTES))
            }
            (None, Codec::Other(_)) => Size::Unknown,
            (None, _) => size.compressed(),
        }
    }

    pub(crate) fn encode(&self, bytes: Cow<'_, [u8]>) -> Result<Vec<u8>> {
        match &self.codec {
            Codec::Delta if !self.can_encode() => {
                Err(Error::unsupported("the delta codec would round these floats"))
            }
            Codec::Other(name) => {
                Err(Error::unsupported(format!("it is encoded with {name}, which we can't write")))
            }
            Codec::Shuffle => Ok(filter::shuffle(&bytes, self.element_size)),
            Codec::Delta => filter::differences(bytes.into_owned(), self.element_size),
            Codec::Fletcher32 => Ok(Checksum::Fletcher32.append(bytes.into_owned())),
            Codec::Crc32c => Ok(Checksum::Crc32c.append(bytes.into_owned())),
            codec => compress::compress(codec, &bytes, self.element_size),
        }
    }

    pub(crate) fn decode(&self, bytes: Vec<u8>, size: Size) -> Result<Vec<u8>> {
        if let Some(decoder) = &self.decoder {
            return decoder.decode(bytes, size);
        }
        match &self.codec {
            Codec::Shuffle => Ok(filter::unshuffle(&bytes, self.element_size)),
            Codec::Delta => filter::sums(bytes, self.element_size),
            Codec::Fletcher32 => Checksum::Fletcher32.strip(bytes, false),
            Codec::Crc32c => Checksum::Crc32c.strip(bytes, false),
            codec => compress::decompress(codec, &bytes, size),
        }
    }
}
