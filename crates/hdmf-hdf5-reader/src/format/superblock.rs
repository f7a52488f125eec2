//! The start of a file, which says how to read the rest.

use std::sync::Arc;

use hdf5_reader::io::Cursor;
use hdf5_reader::superblock::Superblock;
use hdmf_build::Result;
use hdmf_build::store::ByteSource;

use super::failure::{Failure, unparsed};
use super::fields::{Fields, Widths, all_ones};
use super::header::{Header, MessageKind};
use super::image::{Extent, Image, Medium};
use crate::shared::{FileStart, SUPERBLOCK_BYTES, left_open};

const PART: &str = "the superblock";

/// The bytes of a file, and the address of its root group.
pub(crate) fn open_image(source: Arc<dyn ByteSource>, medium: Medium) -> Result<(Image, u64)> {
    let start = FileStart::read(source.as_ref())?;
    let base = start.offset()?;
    if start.is_marked_open() && !start.is_marked_recording() {
        return Err(left_open());
    }
    let size = source.size();
    let mut bytes = vec![0; size.saturating_sub(base).min(SUPERBLOCK_BYTES as u64) as usize];
    source.read_at(base, &mut bytes)?;
    let superblock = Superblock::parse(&mut Cursor::new(&bytes)).map_err(unparsed(PART))?;
    let widths = widths_of(&superblock)?;

    let mut extent = Extent { base, length: None };
    if !start.is_marked_recording() {
        let length = stated_length(&superblock, Fields::new(&bytes, widths, PART))?;
        let stated = base.saturating_add(length);
        if stated > size {
            return Err(Failure::CutShort { size, stated }.into());
        }
        extent.length = Some(length);
    }
    let mut image = Image::new(source, medium, extent, widths);
    if let Some(address) = superblock.extension_address {
        image.shared_heaps = read_extension(&image, address)?;
    }
    let root = superblock.root_object_header_address().map_err(unparsed(PART))?;
    Ok((image, root))
}

fn widths_of(superblock: &Superblock) -> Result<Widths> {
    let widths = Widths { address: superblock.offset_size, length: superblock.length_size };
    // Entries of symbol tables start with a length, which `hdf5-reader` takes for an address.
    if widths.address != widths.length {
        return Err(Failure::Unknown("a file whose addresses and lengths differ in width").into());
    }
    if superblock.version < 2 && superblock.driver_info_address != all_ones(widths.address) {
        return Err(Failure::Unknown("a file that is split into several").into());
    }
    Ok(widths)
}

/// The file states its end from where it began when it was written, which a user block may have
/// moved since.
fn stated_length(superblock: &Superblock, mut fields: Fields<'_>) -> Result<u64> {
    fields.skip(match superblock.version {
        0 => 24,
        1 => 28,
        _ => 12,
    })?;
    let stated_base = fields.address()?;
    let length = superblock.eof_address.checked_sub(stated_base);
    length.ok_or_else(|| fields.damaged("the file ends before it starts"))
}

/// The heaps of shared messages, which are all that the extension holds for a reader.
fn read_extension(image: &Image, address: u64) -> Result<Vec<(u16, u64)>> {
    let header = Header::read(image, address)?;
    if header.has(MessageKind::DRIVER) {
        return Err(Failure::Unknown("a file that is split into several").into());
    }
    // The image is newer than the structures that it stands for.
    if header.has(MessageKind::CACHE_IMAGE) {
        return Err(Failure::Unknown("a file with an image of its metadata cache").into());
    }
    let Some(message) = header.first(MessageKind::SHARED_TABLE) else { return Ok(Vec::new()) };
    let mut fields = image.fields(message.bytes, "the table of shared messages");
    fields.skip(1)?;
    let address = fields.address()?;
    read_shared_table(image, address, fields.u8()?)
}

fn read_shared_table(image: &Image, address: u64, count: u8) -> Result<Vec<(u16, u64)>> {
    const PART: &str = "the table of shared messages";
    const SIGNATURE_BYTES: u64 = 4;
    let entry_bytes = 14 + 2 * u64::from(image.widths.address);
    let length = SIGNATURE_BYTES + u64::from(count) * entry_bytes;
    let bytes = image.read_checked(address, length, PART)?;
    let mut fields = image.fields(&bytes, PART);
    fields.skip(SIGNATURE_BYTES as usize)?;

    let mut heaps = Vec::new();
    for _ in 0..count {
        // Only the kinds of messages and their heap matter: the index serves writers.
        fields.skip(2)?;
        let kinds = fields.u16()?;
        fields.skip(10 + usize::from(image.widths.address))?;
        if let Some(heap) = fields.optional_address()? {
            heaps.push((kinds, heap));
        }
    }
    Ok(heaps)
}
