//! The collections of the global heap, which hold text and other values of variable length.

use std::ops::Range;

use hdmf_build::Result;

use super::failure::damaged;
use super::image::Image;

const PART: &str = "a heap of text or sequences";
/// The header of the collection and that of each object are padded to this many bytes.
const HEADER_BYTES: usize = 16;
/// The index of the free space, which comes last.
const FREE_SPACE: u16 = 0;

pub(crate) struct Collection {
    bytes: Vec<u8>,
    /// Sorted by index.
    objects: Vec<(u16, Range<usize>)>,
}

impl Collection {
    /// The least bytes that a collection takes.
    pub(crate) const LEAST_BYTES: u64 = 4096;

    pub(crate) fn read(image: &Image, address: u64) -> Result<Self> {
        let mut header = [0; HEADER_BYTES];
        image.read_into(address, &mut header)?;
        let mut fields = image.fields(&header, PART);
        fields.expect_signature(b"GCOL", 1)?;
        fields.skip(3)?;
        let bytes = image.read(address, fields.length()?)?;

        let mut objects = Vec::new();
        let mut start = HEADER_BYTES;
        while let Some(header) = bytes.get(start..start + HEADER_BYTES) {
            let mut fields = image.fields(header, PART);
            let index = fields.u16()?;
            if index == FREE_SPACE {
                break;
            }
            fields.skip(6)?;
            start += HEADER_BYTES;
            let length = fields.length()?;
            if length > (bytes.len() - start) as u64 {
                return Err(fields.damaged("a value reaches past its end"));
            }
            objects.push((index, start..start + length as usize));
            start += (length as usize).next_multiple_of(8);
        }
        objects.sort_unstable_by_key(|(index, _)| *index);
        if objects.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(damaged(PART, "a value is in it twice"));
        }
        Ok(Self { bytes, objects })
    }

    pub(crate) fn object(&self, index: u32) -> Result<&[u8]> {
        match self.objects.binary_search_by_key(&index, |(index, _)| (*index).into()) {
            Ok(nth) => Ok(&self.bytes[self.objects[nth].1.clone()]),
            Err(_) => Err(damaged(PART, "a value is missing from it")),
        }
    }

    /// About the memory that it takes.
    pub(crate) fn weight(&self) -> usize {
        self.bytes.len() + size_of_val(self.objects.as_slice())
    }
}
