//! The older kind of group: a B-tree of names, whose text lies in a heap of the group's own.

use std::collections::BTreeSet;

use hdf5_reader::btree_v1::BTreeV1Key;
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::symbol_table::{SymbolTableEntry, SymbolTableNode};
use hdmf_build::Result;
use hdmf_build::backend::escape;

use super::btree1::{Content, read_node};
use super::failure::{damaged, unparsed};
use super::image::Image;
use super::target::{NamedTarget, Target};

const PART: &str = "the list of the group's members";
/// What an entry keeps in its spare bytes if it is a soft link.
const HOLDS_SOFT_LINK: u32 = 2;
/// The children of a full node, and the entries of a full leaf, unless the writer chose otherwise.
const USUAL_CHILDREN: u64 = 32;
const USUAL_ENTRIES: u64 = 8;

pub(super) struct SymbolTable {
    root: u64,
    /// The heap of names.
    names: Vec<u8>,
}

fn leaf_bytes(image: &Image, entries: u64) -> u64 {
    8 + entries * (24 + 2 * u64::from(image.widths.address))
}

fn read_leaf(image: &Image, address: u64) -> Result<Vec<SymbolTableEntry>> {
    let mut start = [0; 8];
    image.read_into(address, &mut start)?;
    let mut fields = image.fields(&start, PART);
    fields.expect_signature(b"SNOD", 1)?;
    fields.skip(1)?;
    let bytes = image.read(address, leaf_bytes(image, fields.u16()?.into()))?;
    let widths = image.widths;
    let leaf = SymbolTableNode::parse(&mut Cursor::new(&bytes), widths.address, widths.length);
    Ok(leaf.map_err(unparsed(PART))?.entries)
}

impl SymbolTable {
    pub(super) fn read(image: &Image, message: &[u8]) -> Result<Self> {
        let mut fields = image.fields(message, PART);
        let root = fields.address()?;
        let widths = image.widths;
        let heap_bytes = 8 + 2 * u64::from(widths.length) + u64::from(widths.address);
        let bytes = image.read(fields.address()?, heap_bytes)?;
        let heap = LocalHeap::parse(&mut Cursor::new(&bytes), widths.address, widths.length)
            .map_err(unparsed(PART))?;
        Ok(Self { root, names: image.read(heap.data_segment_address, heap.data_segment_size)? })
    }

    pub(super) fn weight(&self) -> usize {
        self.names.len()
    }

    fn text_at(&self, image: &Image, offset: u64) -> Result<&[u8]> {
        let mut fields = image.fields(&self.names, PART);
        fields.skip(offset.try_into().unwrap_or(usize::MAX))?;
        fields.text(1)
    }

    fn target_of(&self, image: &Image, entry: &SymbolTableEntry) -> Result<Target> {
        if entry.cache_type != HOLDS_SOFT_LINK {
            return Ok(Target::Object(entry.object_header_address));
        }
        let offset = image.fields(&entry.scratch, PART).u32()?;
        Ok(Target::Soft(escape(self.text_at(image, offset.into())?).into_owned()))
    }

    /// The addresses of the leaves, which are found one level after another.
    fn leaves(&self, image: &Image) -> Result<Vec<u64>> {
        let root = read_node(image, self.root, Content::Names, None)?;
        let node_bytes = Content::Names.node_bytes(image, USUAL_CHILDREN);
        if root.level > 0 {
            // Hundreds of members lie around these nodes, and in a packed file nothing else does.
            image.prefetch_around(&root.children)?;
        }
        let mut addresses = root.children;
        let mut seen = BTreeSet::new();
        for level in (0..root.level).rev() {
            let mut below = Vec::new();
            for address in image.prefetching(&addresses, node_bytes, |address| Some(*address)) {
                let address = *address?;
                if !seen.insert(address) {
                    return Err(damaged(PART, "a node is in it twice"));
                }
                below.extend(read_node(image, address, Content::Names, Some(level))?.children);
            }
            addresses = below;
        }
        Ok(addresses)
    }

    pub(super) fn list(&self, image: &Image) -> Result<Vec<NamedTarget>> {
        let leaves = self.leaves(image)?;
        let usual_bytes = leaf_bytes(image, USUAL_ENTRIES);
        let mut members = Vec::new();
        let mut previous = None;
        // Names and targets each have bytes of their own, which bounds what a listing can take.
        let mut unclaimed = self.names.len();
        for address in image.prefetching(&leaves, usual_bytes, |address| Some(*address)) {
            for entry in read_leaf(image, *address?)? {
                let name = self.text_at(image, entry.link_name_offset)?;
                if previous >= Some(name) {
                    return Err(damaged(PART, "its names are out of order"));
                }
                previous = Some(name);
                let target = self.target_of(image, &entry)?;
                let path_length =
                    if let Target::Soft(path) = &target { path.chars().count() } else { 0 };
                let rest = unclaimed.checked_sub(name.len() + path_length);
                unclaimed = rest.ok_or_else(|| damaged(PART, "its names overlap"))?;
                members.push(NamedTarget { name: escape(name).into_owned(), target });
            }
        }
        Ok(members)
    }

    pub(super) fn find(&self, image: &Image, name: &[u8]) -> Result<Option<Target>> {
        let mut address = self.root;
        let mut level = None;
        loop {
            let node = read_node(image, address, Content::Names, level)?;
            let Some(nth) = self.child_for(image, &node.keys, name)? else { return Ok(None) };
            address = node.children[nth];
            level = node.level.checked_sub(1);
            if level.is_none() {
                break;
            }
        }
        for entry in read_leaf(image, address)? {
            if self.text_at(image, entry.link_name_offset)? == name {
                return self.target_of(image, &entry).map(Some);
            }
        }
        Ok(None)
    }

    /// The child that would hold a name. Each is followed by a key that is its last name.
    fn child_for(&self, image: &Image, keys: &[BTreeV1Key], name: &[u8]) -> Result<Option<usize>> {
        for (nth, key) in keys.iter().skip(1).enumerate() {
            if let BTreeV1Key::Group { local_heap_offset } = key
                && name <= self.text_at(image, *local_heap_offset)?
            {
                return Ok(Some(nth));
            }
        }
        Ok(None)
    }
}
