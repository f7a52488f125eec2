//! The value of the elements that were never written.

use hdmf_build::Result;

use super::fields::Fields;
use super::header::{Header, MessageKind};
use super::image::Image;
use super::messages::message;

const PART: &str = "its fill value";
const NEVER_WRITTEN: u8 = 1;
const HAS_VALUE: u8 = 0x20;

pub(crate) struct Fill {
    /// One element as the file stores it.
    pub(crate) bytes: Vec<u8>,
    /// The writer asked that the value never be written, so libhdf5 doesn't give it either.
    pub(crate) is_never_written: bool,
}

impl Fill {
    /// `None` if the dataset has no fill value of its own.
    pub(crate) fn of(image: &Image, header: &Header, element_size: usize) -> Result<Option<Self>> {
        if let Some(bytes) = message(image, header, MessageKind::FILL)? {
            return Self::parse(image.fields(&bytes, PART), element_size);
        }
        match message(image, header, MessageKind::OLD_FILL)? {
            Some(bytes) => Self::sized(image.fields(&bytes, PART), element_size, false),
            None => Ok(None),
        }
    }

    fn parse(mut fields: Fields<'_>, element_size: usize) -> Result<Option<Self>> {
        let time;
        let has_value;
        match fields.u8()? {
            1 | 2 => {
                fields.skip(1)?;
                time = fields.u8()?;
                has_value = fields.u8()? != 0;
            }
            3 => {
                let flags = fields.u8()?;
                time = flags >> 2 & 0b11;
                has_value = flags & HAS_VALUE != 0;
            }
            _ => return Err(fields.unknown_version()),
        }
        if !has_value {
            return Ok(None);
        }
        Self::sized(fields, element_size, time == NEVER_WRITTEN)
    }

    fn sized(
        mut fields: Fields<'_>,
        element_size: usize,
        is_never_written: bool,
    ) -> Result<Option<Self>> {
        match fields.u32()? {
            // Some writers state a size of -1 for a value that isn't defined.
            0 | u32::MAX => Ok(None),
            size if size as usize == element_size => {
                Ok(Some(Self { bytes: fields.take(element_size)?.to_vec(), is_never_written }))
            }
            _ => Err(fields.damaged("its size isn't that of an element")),
        }
    }
}
