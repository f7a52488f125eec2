//! Object headers, which are lists of messages.
//!
//! A message is parsed only when it is needed, so a damaged attribute doesn't hide its object.

use std::collections::BTreeSet;
use std::ops::Range;

use hdmf_build::{Error, Result, limits};

use super::failure::{Failure, damaged};
use super::image::{CHECKSUM_BYTES, Image};
use crate::shared::Kind;

const PART: &str = "the object's header";
/// The most that a header takes before its first message.
const LONGEST_PREFIX: u64 = 34;
const PREFIX_BYTES_V1: u64 = 16;

const IS_SHARED: u8 = 0x02;
const MUST_BE_UNDERSTOOD: u8 = 0x80;

const TRACKS_ORDER: u8 = 0x04;
const HAS_ATTRIBUTE_LIMITS: u8 = 0x10;
const HAS_TIMES: u8 = 0x20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct MessageKind(pub(super) u16);

impl MessageKind {
    const NOTHING: Self = Self(0x00);
    pub(crate) const DATASPACE: Self = Self(0x01);
    pub(super) const LINK_INFO: Self = Self(0x02);
    pub(crate) const DATATYPE: Self = Self(0x03);
    pub(super) const OLD_FILL: Self = Self(0x04);
    pub(super) const FILL: Self = Self(0x05);
    pub(super) const LINK: Self = Self(0x06);
    pub(crate) const EXTERNAL_FILES: Self = Self(0x07);
    pub(crate) const LAYOUT: Self = Self(0x08);
    pub(crate) const FILTERS: Self = Self(0x0B);
    pub(super) const ATTRIBUTE: Self = Self(0x0C);
    pub(super) const SHARED_TABLE: Self = Self(0x0F);
    const CONTINUATION: Self = Self(0x10);
    pub(super) const SYMBOL_TABLE: Self = Self(0x11);
    pub(super) const DRIVER: Self = Self(0x14);
    pub(super) const ATTRIBUTE_INFO: Self = Self(0x15);
    const NAME_COUNT: Self = Self(0x16);
    pub(super) const CACHE_IMAGE: Self = Self(0x18);

    fn is_defined(self) -> bool {
        self.0 <= Self::CACHE_IMAGE.0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Message<'a> {
    pub(super) bytes: &'a [u8],
    /// The bytes only say where the message is.
    pub(super) is_shared: bool,
}

struct MessagePlace {
    kind: MessageKind,
    is_shared: bool,
    range: Range<usize>,
}

/// How messages are framed.
#[derive(Clone, Copy)]
enum Framing {
    V1,
    V2 { tracks_order: bool },
}

impl Framing {
    fn bytes(self) -> usize {
        match self {
            Self::V1 => 8,
            Self::V2 { tracks_order: true } => 6,
            Self::V2 { tracks_order: false } => 4,
        }
    }
}

pub(crate) struct Header {
    /// All pieces of the header, one after another.
    bytes: Vec<u8>,
    messages: Vec<MessagePlace>,
    name_count: u32,
}

impl Header {
    pub(crate) fn read(image: &Image, address: u64) -> Result<Self> {
        let prefix = image.read_at_most(address, LONGEST_PREFIX)?;
        let mut header = Self { bytes: Vec::new(), messages: Vec::new(), name_count: 1 };
        let framing = if prefix.starts_with(b"OHDR") {
            header.read_first_piece_v2(image, address, &prefix)?
        } else {
            header.read_first_piece_v1(image, address, &prefix)?
        };
        header.follow_continuations(image, framing)?;
        if let Some(message) = header.first(MessageKind::NAME_COUNT) {
            let mut fields = image.fields(message.bytes, PART);
            fields.skip(1)?;
            header.name_count = fields.u32()?;
        }
        Ok(header)
    }

    fn read_first_piece_v1(
        &mut self,
        image: &Image,
        address: u64,
        prefix: &[u8],
    ) -> Result<Framing> {
        let mut fields = image.fields(prefix, PART);
        if fields.u8()? != 1 {
            return Err(fields.unknown_version());
        }
        fields.skip(3)?;
        self.name_count = fields.u32()?;
        let length = fields.u32()?.into();
        self.add_piece(image, address + PREFIX_BYTES_V1, length, Framing::V1)?;
        Ok(Framing::V1)
    }

    fn read_first_piece_v2(
        &mut self,
        image: &Image,
        address: u64,
        prefix: &[u8],
    ) -> Result<Framing> {
        let mut fields = image.fields(prefix, PART);
        fields.expect_signature(b"OHDR", 2)?;
        let flags = fields.u8()?;
        if flags & HAS_TIMES != 0 {
            fields.skip(16)?;
        }
        if flags & HAS_ATTRIBUTE_LIMITS != 0 {
            fields.skip(4)?;
        }
        let length = fields.number(1 << (flags & 0b11))?;
        self.check_room(length)?;

        let start = prefix.len() - fields.rest().len();
        self.bytes = image.read_checked(address, start as u64 + length, PART)?;
        let framing = Framing::V2 { tracks_order: flags & TRACKS_ORDER != 0 };
        self.list_messages(image, start..self.bytes.len() - CHECKSUM_BYTES, framing)?;
        Ok(framing)
    }

    fn follow_continuations(&mut self, image: &Image, framing: Framing) -> Result<()> {
        let mut seen = BTreeSet::new();
        // Each piece adds its messages to the list that is being gone through.
        let mut next = 0;
        while let Some(message) = self.messages.get(next) {
            next += 1;
            if message.kind != MessageKind::CONTINUATION {
                continue;
            }
            let mut fields = image.fields(&self.bytes[message.range.clone()], PART);
            let address = fields.address()?;
            let length = fields.length()?;
            if !seen.insert(address) {
                return Err(damaged(PART, "it continues in a circle"));
            }
            self.add_piece(image, address, length, framing)?;
        }
        Ok(())
    }

    fn check_room(&self, length: u64) -> Result<()> {
        if length.saturating_add(self.bytes.len() as u64) > limits::ATTRIBUTE_BYTES {
            return Err(Error::limit("the size of the object's header", "256 MiB"));
        }
        Ok(())
    }

    fn add_piece(
        &mut self,
        image: &Image,
        address: u64,
        length: u64,
        framing: Framing,
    ) -> Result<()> {
        image.locate(address, length)?;
        self.check_room(length)?;
        let start = self.bytes.len();
        if let Framing::V1 = framing {
            image.append(address, length, &mut self.bytes)?;
            return self.list_messages(image, start..self.bytes.len(), framing);
        }
        let checked = length.saturating_sub(CHECKSUM_BYTES as u64);
        let piece = image.read_checked(address, checked, PART)?;
        let Some(messages) = piece[..checked as usize].strip_prefix(b"OCHK") else {
            return Err(damaged(PART, "its signature is wrong"));
        };
        self.bytes.extend_from_slice(messages);
        self.list_messages(image, start..self.bytes.len(), framing)
    }

    fn list_messages(
        &mut self,
        image: &Image,
        piece: Range<usize>,
        framing: Framing,
    ) -> Result<()> {
        let mut fields = image.fields(&self.bytes[piece.clone()], PART);
        // A gap that is too short for a message may follow the last.
        while fields.rest().len() >= framing.bytes() {
            let mut frame = image.fields(fields.take(framing.bytes())?, PART);
            let kind = MessageKind(match framing {
                Framing::V1 => frame.u16()?,
                Framing::V2 { .. } => frame.u8()?.into(),
            });
            let length = usize::from(frame.u16()?);
            let flags = frame.u8()?;
            if matches!(framing, Framing::V1) && length % 8 != 0 {
                return Err(fields.damaged("a message in it isn't aligned"));
            }
            if !kind.is_defined() && flags & MUST_BE_UNDERSTOOD != 0 {
                return Err(Failure::Unknown("an object with a message of a new kind").into());
            }
            let start = piece.end - fields.rest().len();
            fields.skip(length)?;
            if kind != MessageKind::NOTHING {
                let is_shared = flags & IS_SHARED != 0;
                self.messages.push(MessagePlace { kind, is_shared, range: start..start + length });
            }
        }
        Ok(())
    }

    pub(super) fn all(&self, kind: MessageKind) -> impl Iterator<Item = Message<'_>> {
        let places = self.messages.iter().filter(move |place| place.kind == kind);
        places.map(|place| Message {
            bytes: &self.bytes[place.range.clone()],
            is_shared: place.is_shared,
        })
    }

    pub(super) fn first(&self, kind: MessageKind) -> Option<Message<'_>> {
        self.all(kind).next()
    }

    pub(crate) fn has(&self, kind: MessageKind) -> bool {
        self.first(kind).is_some()
    }

    pub(crate) fn has_other_names(&self) -> bool {
        self.name_count > 1
    }

    pub(crate) fn kind(&self) -> Result<Kind> {
        if self.has(MessageKind::SYMBOL_TABLE) || self.has(MessageKind::LINK_INFO) {
            return Ok(Kind::Group);
        }
        if !self.has(MessageKind::DATATYPE) {
            return Err(Error::corrupt("this is neither a group nor a dataset"));
        }
        if self.has(MessageKind::DATASPACE) || self.has(MessageKind::LAYOUT) {
            return Ok(Kind::Dataset);
        }
        Ok(Kind::NamedType)
    }

    /// About the memory that it takes.
    pub(crate) fn weight(&self) -> usize {
        self.bytes.capacity() + self.messages.capacity() * size_of::<MessagePlace>()
    }
}
