//! The index of a dataset with one unlimited axis.
//!
//! Its first entries lie in the index block. The rest lie in data blocks, which come in groups that
//! each hold twice the entries of the one before. The index block points at the data blocks of the
//! first groups, and at a secondary block for each later group. Long data blocks are cut into pages.

use std::collections::HashSet;

use hdmf_build::Result;

use super::entry::{ArraySearch, EntryFormat, NumberVisitor, PART, Run, is_page_written};
use super::wanted::Wanted;
use crate::format::failure::damaged;
use crate::format::fields::Fields;
use crate::format::image::{CHECKSUM_BYTES, Image};

/// HDF5 always uses 32. The bound keeps every size below from overflowing.
const MOST_NUMBER_BITS: u8 = 48;
/// The statistics in the header, which serve writers.
const STATISTICS: usize = 6;

struct Geometry {
    number_bits: u8,
    /// The entries in the index block itself.
    first_entries: u64,
    /// The entries in a data block of the first group.
    least_entries: u64,
    /// The data blocks in the first group that has a secondary block.
    least_blocks: u64,
    page_entries: u64,
}

/// The data blocks of one size that follow one another.
struct Group {
    first_number: u64,
    blocks: u64,
    block_entries: u64,
}

impl Geometry {
    fn parse(fields: &mut Fields<'_>) -> Result<Self> {
        let number_bits = fields.u8()?;
        let first_entries = fields.u8()?.into();
        let least_entries = u64::from(fields.u8()?);
        let least_blocks = u64::from(fields.u8()?);
        let page_bits = fields.u8()?;
        let is_sound = number_bits <= MOST_NUMBER_BITS
            && page_bits <= number_bits
            && least_entries.is_power_of_two()
            && least_blocks.is_power_of_two()
            && least_entries.ilog2() + 2 * least_blocks.ilog2() <= number_bits.into();
        if !is_sound {
            return Err(fields.damaged("its header makes no sense"));
        }
        let page_entries = 1 << page_bits;
        Ok(Self { number_bits, first_entries, least_entries, least_blocks, page_entries })
    }

    fn groups(&self) -> impl Iterator<Item = Group> {
        (0..=u32::from(self.number_bits) - self.least_entries.ilog2()).map(|nth| Group {
            first_number: self.first_entries + ((1 << nth) - 1) * self.least_entries,
            blocks: 1 << (nth / 2),
            block_entries: self.least_entries << nth.div_ceil(2),
        })
    }

    fn has_secondary_block(&self, group: &Group) -> bool {
        group.blocks >= self.least_blocks
    }

    /// The pages in each data block of a group; none if those blocks are whole.
    fn pages(&self, group: &Group) -> u64 {
        if group.block_entries > self.page_entries {
            group.block_entries / self.page_entries
        } else {
            0
        }
    }
}

pub(super) fn search(
    image: &Image,
    address: u64,
    format: EntryFormat,
    wanted: &Wanted<u64>,
    visit: NumberVisitor<'_>,
) -> Result<()> {
    let statistics_bytes = STATISTICS * usize::from(image.widths.length);
    let length = 12 + statistics_bytes as u64 + u64::from(image.widths.address);
    let header = image.read_checked(address, length, PART)?;
    let mut fields = image.fields(&header, PART);
    fields.expect_signature(b"EAHD", 0)?;
    let has_filters = fields.u8()? != 0;
    let entry_bytes = fields.u8()?;
    format.check(has_filters, entry_bytes.into())?;
    let geometry = Geometry::parse(&mut fields)?;
    fields.skip(statistics_bytes)?;
    let Some(index_block) = fields.optional_address()? else { return Ok(()) };

    let array = ArraySearch { image, format, entry_bytes: entry_bytes.into(), wanted };
    let mut search = Search { array, geometry, runs: Vec::new(), seen: HashSet::new() };
    let secondary_blocks = search.read_index_block(index_block, visit)?;
    let usual_bytes = 4 << 10;
    for block in image.prefetching(&secondary_blocks, usual_bytes, |(address, _)| Some(*address)) {
        let (address, group) = block?;
        search.read_secondary_block(*address, group)?;
    }
    search.array.visit_runs(&search.runs, visit)
}

struct Search<'a> {
    array: ArraySearch<'a>,
    geometry: Geometry,
    /// The data blocks and pages that hold wanted entries.
    runs: Vec<Run>,
    seen: HashSet<u64>,
}

impl Search<'_> {
    /// The signature, the version, the kind of entries, and the address of the header.
    fn prefix_bytes(&self) -> u64 {
        6 + u64::from(self.array.image.widths.address)
    }

    /// Secondary blocks and data blocks also state the number of their first entry.
    fn numbered_prefix_bytes(&self) -> u64 {
        self.prefix_bytes() + u64::from(self.geometry.number_bits.div_ceil(8))
    }

    /// Gives the secondary blocks that are needed.
    fn read_index_block(
        &mut self,
        address: u64,
        visit: NumberVisitor<'_>,
    ) -> Result<Vec<(u64, Group)>> {
        let image = self.array.image;
        let groups: Vec<_> = self.geometry.groups().collect();
        let pointers_of =
            |group| if self.geometry.has_secondary_block(group) { 1 } else { group.blocks };
        let pointers: u64 = groups.iter().map(pointers_of).sum();
        let entries_bytes = self.geometry.first_entries * self.array.entry_bytes;
        let length =
            self.prefix_bytes() + entries_bytes + pointers * u64::from(image.widths.address);
        let bytes = image.read_checked(address, length, PART)?;
        image.fields(&bytes, PART).expect_signature(b"EAIB", 0)?;
        let mut fields = image.fields(&bytes[self.prefix_bytes() as usize..], PART);
        self.array.visit_entries(fields.take(entries_bytes as usize)?, 0, visit)?;

        let mut secondary_blocks = Vec::new();
        for group in groups {
            if !self.geometry.has_secondary_block(&group) {
                if self.geometry.pages(&group) > 0 {
                    return Err(fields.damaged("a block has pages, but no map of them"));
                }
                self.add_blocks(&group, &[], &mut fields)?;
                continue;
            }
            let end = group.first_number + group.blocks * group.block_entries;
            if let Some(address) = fields.optional_address()?
                && self.array.wanted.any_within(group.first_number..end)
            {
                secondary_blocks.push((address, group));
            }
        }
        Ok(secondary_blocks)
    }

    fn read_secondary_block(&mut self, address: u64, group: &Group) -> Result<()> {
        let image = self.array.image;
        let map_bytes = group.blocks * self.geometry.pages(group).div_ceil(8);
        let pointers_bytes = group.blocks * u64::from(image.widths.address);
        let prefix_bytes = self.numbered_prefix_bytes();
        let bytes = image.read_checked(address, prefix_bytes + map_bytes + pointers_bytes, PART)?;
        image.fields(&bytes, PART).expect_signature(b"EASB", 0)?;
        let mut fields = image.fields(&bytes[prefix_bytes as usize..], PART);
        let map = fields.take(map_bytes as usize)?;
        self.add_blocks(group, map, &mut fields)
    }

    /// Notes what is wanted of the data blocks of a group, whose addresses are next in `fields`.
    fn add_blocks(&mut self, group: &Group, map: &[u8], fields: &mut Fields<'_>) -> Result<()> {
        let prefix_bytes = self.numbered_prefix_bytes();
        let pages = self.geometry.pages(group);
        let page_entries = self.geometry.page_entries;
        let page_bytes = page_entries * self.array.entry_bytes + CHECKSUM_BYTES as u64;
        for block in 0..group.blocks {
            let Some(address) = fields.optional_address()? else { continue };
            let first_number = group.first_number + block * group.block_entries;
            let count = group.block_entries;
            if !self.array.wanted.any_within(first_number..first_number + count) {
                continue;
            }
            if !self.seen.insert(address) {
                return Err(damaged(PART, "a block is in it twice"));
            }
            if pages == 0 {
                let signature = Some(b"EADB");
                self.runs.push(Run { address, signature, prefix_bytes, first_number, count });
            }
            for page in (0..pages).filter(|page| is_page_written(map, block * pages + page)) {
                let offset = prefix_bytes + CHECKSUM_BYTES as u64 + page * page_bytes;
                self.add_page(address.saturating_add(offset), first_number + page * page_entries);
            }
        }
        Ok(())
    }

    fn add_page(&mut self, address: u64, first_number: u64) {
        let count = self.geometry.page_entries;
        if self.array.wanted.any_within(first_number..first_number + count) {
            self.runs.push(Run { address, signature: None, prefix_bytes: 0, first_number, count });
        }
    }
}
