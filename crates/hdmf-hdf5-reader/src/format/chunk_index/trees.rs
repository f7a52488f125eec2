//! The indexes that are B-trees: that of older files, and that of several unlimited axes.

use hdf5_reader::btree_v1::{BTreeV1Key, BTreeV1Node};
use hdmf_build::Result;

use super::entry::{EntryFormat, PART};
use super::wanted::Wanted;
use crate::format::btree1::{Content, read_node};
use crate::format::btree2::BTree2;
use crate::format::failure::damaged;
use crate::format::image::Image;
use crate::shared::ChunkPlace;

/// The children of a full node, unless the writer chose otherwise.
const USUAL_CHILDREN: u64 = 64;
const PLAIN_RECORDS: u8 = 10;
const FILTERED_RECORDS: u8 = 11;
const COORDINATE_BYTES: usize = 8;

/// A node of the older tree, and the chunks that its ancestors say it lies between.
struct Node {
    address: u64,
    low: Option<Vec<u64>>,
    high: Option<Vec<u64>>,
}

/// The key of a child, which is that of its first chunk.
struct Child {
    cell: Vec<u64>,
    place: ChunkPlace,
}

pub(super) fn search_older(
    image: &Image,
    root: u64,
    chunk_shape: &[u64],
    wanted: &Wanted<&[u64]>,
    visit: &mut dyn FnMut(&[u64], ChunkPlace),
) -> Result<()> {
    walk(image, root, chunk_shape, wanted, 0, visit)
}

/// Reads the nodes beside those where the wanted chunks belong, one of which a damaged key in
/// their parent would contradict.
pub(super) fn check_around(
    image: &Image,
    root: u64,
    chunk_shape: &[u64],
    wanted: &Wanted<&[u64]>,
) -> Result<()> {
    walk(image, root, chunk_shape, wanted, 1, &mut |_, _| {})
}

/// Goes down level by level, to the nodes that are wanted and to `margin` more on either side.
fn walk(
    image: &Image,
    root: u64,
    chunk_shape: &[u64],
    wanted: &Wanted<&[u64]>,
    margin: usize,
    visit: &mut dyn FnMut(&[u64], ChunkPlace),
) -> Result<()> {
    let content = Content::Chunks { rank: chunk_shape.len() };
    let node_bytes = content.node_bytes(image, USUAL_CHILDREN);
    let mut nodes = vec![Node { address: root, low: None, high: None }];
    let mut level = None;
    while !nodes.is_empty() {
        let mut below = Vec::new();
        let mut level_below = None;
        for node in image.prefetching(&nodes, node_bytes, |node| Some(node.address)) {
            let node = node?;
            let stored = read_node(image, node.address, content, level)?;
            level_below = stored.level.checked_sub(1);
            let children = children_of(stored, chunk_shape, node)?;
            if level_below.is_some() {
                below.extend(nodes_of(&children, node));
                continue;
            }
            for child in children {
                visit(&child.cell, child.place);
            }
        }
        nodes = keep_wanted(below, wanted, margin);
        level = level_below;
    }
    Ok(())
}

/// The children of a node. They must be in order and within its bounds, so none can be met twice.
fn children_of(stored: BTreeV1Node, chunk_shape: &[u64], node: &Node) -> Result<Vec<Child>> {
    let mut children: Vec<Child> = Vec::with_capacity(stored.children.len());
    for (key, address) in stored.keys.into_iter().zip(stored.children) {
        let BTreeV1Key::RawData { chunk_size, filter_mask, offsets: mut cell } = key else {
            return Err(damaged(PART, "a node is of the wrong kind"));
        };
        cell.truncate(chunk_shape.len());
        for (start, length) in cell.iter_mut().zip(chunk_shape) {
            if *start % length != 0 {
                return Err(damaged(PART, "a chunk lies off the grid"));
            }
            *start /= length;
        }
        let is_in_order = match children.last() {
            Some(previous) => previous.cell < cell,
            None => node.low.as_ref() <= Some(&cell),
        };
        if !is_in_order || node.high.as_ref().is_some_and(|high| cell >= *high) {
            return Err(damaged(PART, "its chunks are out of order"));
        }
        let place = ChunkPlace::new(address, chunk_size.into(), filter_mask);
        children.push(Child { cell, place });
    }
    Ok(children)
}

fn nodes_of(children: &[Child], parent: &Node) -> impl Iterator<Item = Node> {
    children.iter().enumerate().map(|(nth, child)| Node {
        address: child.place.range.start,
        low: Some(child.cell.clone()),
        high: children.get(nth + 1).map(|next| &next.cell).or(parent.high.as_ref()).cloned(),
    })
}

/// Keeps the nodes that hold wanted chunks, and those within `margin` of where one would belong.
fn keep_wanted(nodes: Vec<Node>, wanted: &Wanted<&[u64]>, margin: usize) -> Vec<Node> {
    let is_near = |nth: usize| {
        let low = nth.checked_sub(margin).and_then(|first| nodes[first].low.as_deref());
        let high = nodes.get(nth + margin).and_then(|last| last.high.as_deref());
        wanted.any_between(low, high)
    };
    let are_near: Vec<_> = (0..nodes.len()).map(is_near).collect();
    nodes.into_iter().zip(are_near).filter_map(|(node, is_near)| is_near.then_some(node)).collect()
}

pub(super) fn search_newer(
    image: &Image,
    address: u64,
    rank: usize,
    format: EntryFormat,
    wanted: &Wanted<&[u64]>,
    visit: &mut dyn FnMut(&[u64], ChunkPlace),
) -> Result<()> {
    let tree = BTree2::read(image, address, &[PLAIN_RECORDS, FILTERED_RECORDS], PART)?;
    let entry_bytes = tree.record_bytes().saturating_sub(rank * COORDINATE_BYTES);
    format.check(tree.record_type() == FILTERED_RECORDS, entry_bytes)?;
    let cell_of =
        |record: &[u8]| image.fields(&record[entry_bytes..], PART).numbers(rank, COORDINATE_BYTES);
    let may_lie_between = |low: Option<&[u8]>, high: Option<&[u8]>| {
        let low = low.map(cell_of).transpose()?;
        let high = high.map(cell_of).transpose()?;
        Ok(wanted.any_between(low.as_deref(), high.as_deref()))
    };
    tree.search(&may_lie_between, &mut |record| {
        if let Some(place) = format.place(image.fields(&record[..entry_bytes], PART))? {
            visit(&cell_of(record)?, place);
        }
        Ok(())
    })
}
