//! The content of messages, which may lie in another object or in a heap that objects share.

use std::borrow::Cow;

use hdmf_build::Result;

use super::failure::damaged;
use super::fractal_heap::FractalHeap;
use super::header::{Header, Message, MessageKind};
use super::image::Image;

const PART: &str = "a shared message";
const IN_A_HEAP: u8 = 1;
const HEAP_ID_BYTES: usize = 8;

/// The first message of this kind.
pub(crate) fn message<'a>(
    image: &Image,
    header: &'a Header,
    kind: MessageKind,
) -> Result<Option<Cow<'a, [u8]>>> {
    header.first(kind).map(|message| content(image, message, kind)).transpose()
}

pub(crate) fn required_message<'a>(
    image: &Image,
    header: &'a Header,
    kind: MessageKind,
) -> Result<Cow<'a, [u8]>> {
    let missing = || damaged("the object's header", "its type, shape or layout is missing");
    message(image, header, kind)?.ok_or_else(missing)
}

pub(super) fn content<'a>(
    image: &Image,
    message: Message<'a>,
    kind: MessageKind,
) -> Result<Cow<'a, [u8]>> {
    if !message.is_shared {
        return Ok(message.bytes.into());
    }
    let mut fields = image.fields(message.bytes, PART);
    let version = fields.u8()?;
    let place = fields.u8()?;
    match version {
        1 => fields.skip(6 + usize::from(image.widths.length))?,
        3 if place == IN_A_HEAP => {
            return Ok(from_shared_heap(image, fields.take(HEAP_ID_BYTES)?, kind)?.into());
        }
        2 | 3 => {}
        _ => return Err(fields.unknown_version()),
    }
    let holder = Header::read(image, fields.address()?)?;
    match holder.first(kind) {
        Some(Message { bytes, is_shared: false }) => Ok(bytes.to_vec().into()),
        _ => Err(fields.damaged("the object that it names doesn't hold it")),
    }
}

pub(super) fn from_shared_heap(image: &Image, id: &[u8], kind: MessageKind) -> Result<Vec<u8>> {
    let kind = if kind == MessageKind::OLD_FILL { MessageKind::FILL } else { kind };
    let holds_kind =
        |(kinds, _): &&(u16, u64)| kinds.checked_shr(kind.0.into()).unwrap_or(0) & 1 != 0;
    let Some(&(_, address)) = image.shared_heaps.iter().find(holds_kind) else {
        return Err(damaged(PART, "the file has no heap for it"));
    };
    FractalHeap::read(image, address)?.object(id)
}
