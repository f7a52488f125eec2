//! Where a dataset's values are.

use hdmf_build::Result;

use super::failure::Failure;
use super::fields::Fields;
use super::image::Image;

const COMPACT: u8 = 0;
const CONTIGUOUS: u8 = 1;
const CHUNKED: u8 = 2;
const VIRTUAL: u8 = 3;

const SKIPS_FILTERS_AT_EDGES: u8 = 0x01;
const SINGLE_CHUNK_IS_FILTERED: u8 = 0x02;

pub(crate) enum Layout {
    /// In the header itself.
    Compact(Vec<u8>),
    /// In one run, which has no address until the first write. Old files don't state its size.
    Contiguous {
        address: Option<u64>,
        size: Option<u64>,
    },
    Chunked(Chunking),
}

pub(crate) struct Chunking {
    pub(crate) shape: Vec<u64>,
    /// Chunks that reach past the dataset's edge are stored without their filters.
    pub(crate) skips_filters_at_edges: bool,
    pub(super) index: IndexKind,
    /// The address of the index, which has none until the first write.
    pub(super) address: Option<u64>,
}

#[derive(Clone, Copy)]
pub(super) enum IndexKind {
    BTree1,
    /// There is one chunk, whose size and mask are stated if it has filters.
    Single(Option<(u64, u32)>),
    /// All chunks lie in a row, without filters.
    Implicit,
    FixedArray,
    ExtensibleArray,
    BTree2,
}

impl Layout {
    pub(crate) fn parse(image: &Image, bytes: &[u8]) -> Result<Self> {
        let mut fields = image.fields(bytes, "its layout");
        let version = fields.u8()?;
        match version {
            1 | 2 => return Self::parse_oldest(fields),
            3..=5 => {}
            _ => return Err(fields.unknown_version()),
        }
        match fields.u8()? {
            COMPACT => {
                let size = fields.u16()?;
                Ok(Self::Compact(fields.take(size.into())?.to_vec()))
            }
            CONTIGUOUS => {
                let address = fields.optional_address()?;
                Ok(Self::Contiguous { address, size: Some(fields.length()?) })
            }
            CHUNKED if version == 3 => {
                let count = fields.u8()?;
                let address = fields.optional_address()?;
                Chunking::in_btree1(fields, count, address).map(Self::Chunked)
            }
            CHUNKED => Chunking::parse(fields).map(Self::Chunked),
            VIRTUAL if version > 3 => Err(Failure::Unknown("virtual datasets").into()),
            _ => Err(fields.damaged("it is of no known kind")),
        }
    }

    fn parse_oldest(mut fields: Fields<'_>) -> Result<Self> {
        let count = fields.u8()?;
        let class = fields.u8()?;
        fields.skip(5)?;
        match class {
            COMPACT => {
                fields.skip(4 * usize::from(count))?;
                let size = fields.u32()?;
                Ok(Self::Compact(fields.take(size as usize)?.to_vec()))
            }
            CONTIGUOUS => Ok(Self::Contiguous { address: fields.optional_address()?, size: None }),
            CHUNKED => {
                let address = fields.optional_address()?;
                Chunking::in_btree1(fields, count, address).map(Self::Chunked)
            }
            _ => Err(fields.damaged("it is of no known kind")),
        }
    }
}

/// The shape of a chunk, which files follow with the size of an element as one more axis.
fn chunk_shape(fields: &mut Fields<'_>, count: u8, width: usize) -> Result<Vec<u64>> {
    let mut shape = fields.numbers(count.into(), width)?;
    if shape.len() < 2 || shape.contains(&0) {
        return Err(fields.damaged("its chunks are empty"));
    }
    shape.pop();
    Ok(shape)
}

impl Chunking {
    fn in_btree1(mut fields: Fields<'_>, count: u8, address: Option<u64>) -> Result<Self> {
        let shape = chunk_shape(&mut fields, count, 4)?;
        Ok(Self { shape, skips_filters_at_edges: false, index: IndexKind::BTree1, address })
    }

    fn parse(mut fields: Fields<'_>) -> Result<Self> {
        let flags = fields.u8()?;
        let count = fields.u8()?;
        let width = fields.u8()?;
        let shape = chunk_shape(&mut fields, count, width.into())?;
        // Each index repeats in its own header the settings that are passed over here.
        let (index, settings_bytes) = match fields.u8()? {
            1 if flags & SINGLE_CHUNK_IS_FILTERED != 0 => {
                let size = fields.length()?;
                (IndexKind::Single(Some((size, fields.u32()?))), 0)
            }
            1 => (IndexKind::Single(None), 0),
            2 => (IndexKind::Implicit, 0),
            3 => (IndexKind::FixedArray, 1),
            4 => (IndexKind::ExtensibleArray, 5),
            5 => (IndexKind::BTree2, 6),
            _ => return Err(fields.damaged("its index of chunks is of no known kind")),
        };
        fields.skip(settings_bytes)?;
        let skips_filters_at_edges = flags & SKIPS_FILTERS_AT_EDGES != 0;
        Ok(Self { shape, skips_filters_at_edges, index, address: fields.optional_address()? })
    }
}
