//! The attributes of an object, which lie in its header or, if they are many, in a heap.

use std::borrow::Cow;

use hdf5_reader::io::Cursor;
use hdf5_reader::messages::attribute_info;
use hdmf_build::{Block, Result, Shape};

use super::dataspace::Dataspace;
use super::datatype::StoredType;
use super::dense::Dense;
use super::failure::{damaged, unparsed};
use super::fields::{Fields, until_nul};
use super::header::{Header, Message, MessageKind};
use super::image::Image;
use super::messages::content;
use crate::shared::check_attribute_size;

const PART: &str = "an attribute";
const TYPE_IS_SHARED: u8 = 0x01;
const SHAPE_IS_SHARED: u8 = 0x02;

/// An attribute message, cut into its parts.
pub(crate) struct StoredAttribute<'a> {
    pub(crate) name: &'a [u8],
    datatype: Message<'a>,
    dataspace: Message<'a>,
    /// The value, and perhaps some padding.
    rest: Fields<'a>,
}

impl<'a> StoredAttribute<'a> {
    fn parse(image: &Image, bytes: &'a [u8]) -> Result<Self> {
        let mut fields = image.fields(bytes, PART);
        let version = fields.u8()?;
        let mut flags = fields.u8()?;
        let name_bytes = usize::from(fields.u16()?);
        let type_bytes = usize::from(fields.u16()?);
        let shape_bytes = usize::from(fields.u16()?);
        let mut alignment = 1;
        match version {
            1 => {
                flags = 0;
                alignment = 8;
            }
            2 => {}
            // The character set of the name.
            3 => fields.skip(1)?,
            _ => return Err(fields.unknown_version()),
        }
        let name = until_nul(fields.take_padded(name_bytes, alignment)?);
        if name.is_empty() || name.len() + 1 != name_bytes {
            return Err(fields.damaged("its name has the wrong length"));
        }
        let bytes = fields.take_padded(type_bytes, alignment)?;
        let datatype = Message { bytes, is_shared: flags & TYPE_IS_SHARED != 0 };
        let bytes = fields.take_padded(shape_bytes, alignment)?;
        let dataspace = Message { bytes, is_shared: flags & SHAPE_IS_SHARED != 0 };
        Ok(Self { name, datatype, dataspace, rest: fields })
    }

    /// Its type, its shape, and its elements as the file stores them.
    pub(crate) fn value(&self, image: &Image) -> Result<(StoredType, Shape, &'a [u8])> {
        let datatype = content(image, self.datatype, MessageKind::DATATYPE)?;
        let stored = StoredType::parse(image, &datatype)?;
        let dataspace = content(image, self.dataspace, MessageKind::DATASPACE)?;
        let shape = Dataspace::parse(image, &dataspace)?.shape;
        let mut length = stored.size as u64;
        if !shape.is_scalar() {
            length = Block::whole(shape.axes()).bytes(length);
        }
        let bytes = self.rest.clone().take(length.try_into().unwrap_or(usize::MAX))?;
        check_attribute_size(&stored.dtype, length)?;
        Ok((stored, shape, bytes))
    }
}

/// Attribute messages.
pub(crate) struct AttributeList<'a>(Vec<Cow<'a, [u8]>>);

fn dense_of(image: &Image, header: &Header) -> Result<Option<Dense>> {
    let Some(info) = header.first(MessageKind::ATTRIBUTE_INFO) else { return Ok(None) };
    let widths = image.widths;
    let mut cursor = Cursor::new(info.bytes);
    let info = attribute_info::parse(&mut cursor, widths.address, widths.length, info.bytes.len())
        .map_err(unparsed("the list of its attributes"))?;
    Ok(Dense::of_attributes(image, info.fractal_heap_address, info.btree_name_index_address))
}

impl<'a> AttributeList<'a> {
    /// The attributes of an object. Given a name, it may leave out those that have another.
    pub(crate) fn of(image: &Image, header: &'a Header, name: Option<&[u8]>) -> Result<Self> {
        let mut messages = Vec::new();
        let Some(dense) = dense_of(image, header)? else {
            for message in header.all(MessageKind::ATTRIBUTE) {
                messages.push(content(image, message, MessageKind::ATTRIBUTE)?);
            }
            return Ok(Self(messages));
        };
        let mut keep = |message: &[u8]| {
            messages.push(message.to_vec().into());
            Ok(())
        };
        match name {
            Some(name) => dense.visit_candidates(image, name, &mut keep)?,
            None => dense.visit_all(image, &mut keep)?,
        }
        Ok(Self(messages))
    }

    pub(crate) fn by_name(&self, image: &Image) -> Result<Vec<StoredAttribute<'_>>> {
        let mut all = Vec::with_capacity(self.0.len());
        for message in &self.0 {
            all.push(StoredAttribute::parse(image, message)?);
        }
        all.sort_unstable_by_key(|attribute| attribute.name);
        if all.windows(2).any(|pair| pair[0].name == pair[1].name) {
            return Err(damaged("the list of its attributes", "a name is in it twice"));
        }
        Ok(all)
    }

    /// A damaged attribute hides no other, but only an undamaged list shows that one is absent.
    pub(crate) fn find(&self, image: &Image, name: &[u8]) -> Result<Option<StoredAttribute<'_>>> {
        let mut outcome = Ok(None);
        for message in &self.0 {
            match StoredAttribute::parse(image, message) {
                Ok(attribute) if attribute.name == name => return Ok(Some(attribute)),
                Ok(_) => {}
                Err(error) => outcome = Err(error),
            }
        }
        outcome
    }
}
