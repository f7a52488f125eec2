//! The newer B-trees, whose nodes have checksums, and whose records their users interpret.

use std::collections::HashSet;

use hdf5_reader::btree_v2::BTreeV2Header;
use hdf5_reader::io::Cursor;
use hdmf_build::Result;

use super::failure::{damaged, unparsed};
use super::fields::width_for;
use super::image::{CHECKSUM_BYTES, Image};

/// The signature, the version and the type of records.
const PREFIX_BYTES: u64 = 6;
const DEEPEST: u16 = 64;

/// Whether a record that is sought may lie between two records, or before or after one.
pub(super) type MayLieBetween<'a> = &'a dyn Fn(Option<&[u8]>, Option<&[u8]>) -> Result<bool>;

pub(super) struct BTree2<'a> {
    image: &'a Image,
    part: &'static str,
    header: BTreeV2Header,
    /// The bytes in which a parent states the records of one child.
    count_width: usize,
    /// For each depth, the bytes in which a parent states all the records under a node there.
    total_widths: Vec<usize>,
}

struct Node {
    address: u64,
    records: u64,
    /// The records of its ancestors that enclose it.
    low: Option<Vec<u8>>,
    high: Option<Vec<u8>>,
}

impl<'a> BTree2<'a> {
    /// The tree at `address`, whose records must be of one of these types.
    pub(super) fn read(
        image: &'a Image,
        address: u64,
        types: &[u8],
        part: &'static str,
    ) -> Result<Self> {
        let widths = image.widths;
        let length = 18 + u64::from(widths.address) + u64::from(widths.length);
        let bytes = image.read_checked(address, length, part)?;
        let header = BTreeV2Header::parse(&mut Cursor::new(&bytes), widths.address, widths.length)
            .map_err(unparsed(part))?;
        if !types.contains(&header.btree_type) || header.record_size == 0 || header.depth > DEEPEST
        {
            return Err(damaged(part, "its header makes no sense"));
        }
        let mut tree = Self { image, part, header, count_width: 0, total_widths: vec![0] };
        tree.work_out_widths();
        Ok(tree)
    }

    /// The widths of counts follow from the most records that fit under a node of each depth.
    fn work_out_widths(&mut self) {
        let record = u64::from(self.header.record_size);
        let room =
            u64::from(self.header.node_size).saturating_sub(PREFIX_BYTES + CHECKSUM_BYTES as u64);
        let mut most_under = room / record;
        self.count_width = width_for(most_under);
        for depth in 1..=self.header.depth {
            let pointer = self.pointer_bytes(depth);
            let most_in_node = room.saturating_sub(pointer) / (record + pointer);
            most_under = (most_in_node + 1).saturating_mul(most_under).saturating_add(most_in_node);
            self.total_widths.push(width_for(most_under));
        }
    }

    /// The bytes with which a node at `depth` points at one child.
    fn pointer_bytes(&self, depth: u16) -> u64 {
        let Some(below) = depth.checked_sub(1) else { return 0 };
        let counts = self.count_width + self.total_widths[usize::from(below)];
        u64::from(self.image.widths.address) + counts as u64
    }

    pub(super) fn record_type(&self) -> u8 {
        self.header.btree_type
    }

    pub(super) fn record_bytes(&self) -> usize {
        self.header.record_size.into()
    }

    /// Visits every record, in no particular order.
    pub(super) fn visit_all(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut count = 0;
        self.search(&|_, _| Ok(true), &mut |record| {
            count += 1;
            visit(record)
        })?;
        if count != self.header.total_records {
            return Err(damaged(self.part, "it holds more or fewer records than it says"));
        }
        Ok(())
    }

    /// Visits all records of the nodes that may hold what is sought, one level after another.
    pub(super) fn search(
        &self,
        may_lie_between: MayLieBetween<'_>,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        if self.header.total_records == 0 {
            return Ok(());
        }
        let address = self.header.root_node_address;
        let records = self.header.num_records_in_root.into();
        let mut level = vec![Node { address, records, low: None, high: None }];
        let mut seen = HashSet::new();
        let node_bytes = self.header.node_size.into();
        for depth in (0..=self.header.depth).rev() {
            let mut below = Vec::new();
            for node in self.image.prefetching(&level, node_bytes, |node| Some(node.address)) {
                let node = node?;
                if !seen.insert(node.address) {
                    return Err(damaged(self.part, "a node is in it twice"));
                }
                for child in self.visit_node(node, depth, visit)? {
                    if may_lie_between(child.low.as_deref(), child.high.as_deref())? {
                        below.push(child);
                    }
                }
            }
            level = below;
        }
        Ok(())
    }

    /// Visits the records of a node, and gives its children.
    fn visit_node(
        &self,
        node: &Node,
        depth: u16,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Vec<Node>> {
        let all_records = node.records * self.record_bytes() as u64;
        let length = PREFIX_BYTES + all_records + (node.records + 1) * self.pointer_bytes(depth);
        if length + CHECKSUM_BYTES as u64 > self.header.node_size.into() {
            return Err(damaged(self.part, "a node has more records than fit"));
        }
        let bytes = self.image.read_checked(node.address, length, self.part)?;
        let mut fields = self.image.fields(&bytes, self.part);
        fields.expect_signature(if depth == 0 { b"BTLF" } else { b"BTIN" }, 0)?;
        fields.skip(1)?;
        let records = fields.take(all_records as usize)?.chunks_exact(self.record_bytes());
        for record in records.clone() {
            visit(record)?;
        }
        let Some(depth_below) = depth.checked_sub(1) else { return Ok(Vec::new()) };

        let mut children = Vec::new();
        let mut low = node.low.clone();
        for high in records.map(|record| Some(record.to_vec())).chain([node.high.clone()]) {
            let address = fields.address()?;
            let records = fields.number(self.count_width)?;
            fields.skip(self.total_widths[usize::from(depth_below)])?;
            children.push(Node { address, records, low, high: high.clone() });
            low = high;
        }
        Ok(children)
    }
}
