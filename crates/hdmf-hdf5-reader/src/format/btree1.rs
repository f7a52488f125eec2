//! The nodes of the older B-trees, which index the names in a group and the chunks of a dataset.

use hdf5_reader::btree_v1::BTreeV1Node;
use hdf5_reader::io::Cursor;
use hdmf_build::Result;

use super::failure::{damaged, unparsed};
use super::image::Image;

/// What a tree indexes.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Names,
    Chunks { rank: usize },
}

impl Content {
    pub(super) fn part(self) -> &'static str {
        match self {
            Self::Names => "the index of the group's members",
            Self::Chunks { .. } => "the index of its chunks",
        }
    }

    /// The bytes of a node with this many children.
    pub(super) fn node_bytes(self, image: &Image, children: u64) -> u64 {
        let address = u64::from(image.widths.address);
        let key = match self {
            Self::Names => image.widths.length.into(),
            Self::Chunks { rank } => 8 + 8 * (rank as u64 + 1),
        };
        8 + 2 * address + children * (key + address) + key
    }
}

/// A node, which must be on the `level` below its parent, so that no walk can go in a circle.
pub(super) fn read_node(
    image: &Image,
    address: u64,
    content: Content,
    level: Option<u8>,
) -> Result<BTreeV1Node> {
    let part = content.part();
    let (node_type, rank) = match content {
        Content::Names => (0, None),
        Content::Chunks { rank } => (1, Some(rank as u32)),
    };
    let mut start = [0; 8];
    image.read_into(address, &mut start)?;
    let mut fields = image.fields(&start, part);
    fields.expect_signature(b"TREE", node_type)?;
    let own_level = fields.u8()?;
    let children = fields.u16()?;
    if level.is_some_and(|level| level != own_level) {
        return Err(damaged(part, "a node is on the wrong level"));
    }
    // Only the root of an empty tree has no children.
    if children == 0 && (level.is_some() || own_level > 0) {
        return Err(damaged(part, "a node is empty"));
    }
    let bytes = image.read(address, content.node_bytes(image, children.into()))?;
    let widths = image.widths;
    BTreeV1Node::parse(&mut Cursor::new(&bytes), widths.address, widths.length, rank)
        .map_err(unparsed(part))
}
