//! Fractal heaps, which hold the links or attributes of an object that has many.
//!
//! The heap is one space of offsets, cut into rows of blocks whose size doubles from row to row.
//! Small blocks hold objects, and large ones are tables of the same kind.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use hdf5_reader::checksum::jenkins_lookup3;
use hdf5_reader::fractal_heap::FractalHeap as HeapHeader;
use hdf5_reader::io::Cursor;
use hdmf_build::{Error, Result, limits};

use super::btree2::BTree2;
use super::failure::{Failure, damaged, unparsed};
use super::fields::{Fields, width_for};
use super::image::{CHECKSUM_BYTES, Image};

const PART: &str = "a heap of links or attributes";
/// More than the header takes, even with a few filters.
const MOST_HEADER_BYTES: u64 = 512;
const BLOCKS_HAVE_CHECKSUMS: u8 = 0x02;

/// The kinds of objects, by the high bits of the first byte of their id.
const IN_A_BLOCK: u8 = 0;
const HUGE: u8 = 1;
const TINY: u8 = 2;
/// The type of B-tree that finds huge objects without filters.
const HUGE_OBJECT_RECORDS: u8 = 1;

pub(super) struct FractalHeap<'a> {
    image: &'a Image,
    header: HeapHeader,
    /// The bytes of the heap that the first row covers.
    first_row_bytes: u64,
    /// The addresses in each table that has been read.
    tables: HashMap<u64, Vec<Option<u64>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DirectBlock {
    address: u64,
    size: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    block: DirectBlock,
    offset: u64,
    length: u64,
}

impl<'a> FractalHeap<'a> {
    pub(super) fn read(image: &'a Image, address: u64) -> Result<Self> {
        let bytes = image.read_at_most(address, MOST_HEADER_BYTES)?;
        let widths = image.widths;
        let header = HeapHeader::parse(&mut Cursor::new(&bytes), widths.address, widths.length)
            .map_err(unparsed(PART))?;
        if header.io_filters_len > 0 {
            return Err(Failure::Unknown("a group whose links are compressed").into());
        }
        let first_row_bytes = header.starting_block_size.checked_mul(header.table_width.into());
        match first_row_bytes {
            Some(first_row_bytes) if first_row_bytes.is_power_of_two() => {
                Ok(Self { image, header, first_row_bytes, tables: HashMap::new() })
            }
            _ => Err(damaged(PART, "its blocks have impossible sizes")),
        }
    }

    pub(super) fn object(&mut self, id: &[u8]) -> Result<Vec<u8>> {
        let mut object = Vec::new();
        self.visit_objects(&[id], &mut |bytes| {
            object = bytes.to_vec();
            Ok(())
        })?;
        Ok(object)
    }

    /// Visits the objects with these ids, in the order in which the file holds them.
    pub(super) fn visit_objects(
        &mut self,
        ids: &[impl AsRef<[u8]>],
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut places = Vec::new();
        for id in ids {
            let mut fields = self.image.fields(id.as_ref(), PART);
            let first = fields.u8()?;
            match first >> 4 {
                IN_A_BLOCK => places.push(self.place_of(fields)?),
                HUGE => visit(&self.huge_object(fields)?)?,
                TINY => visit(fields.take(usize::from(first & 0xF) + 1)?)?,
                _ => return Err(fields.damaged("an object in it is of no known kind")),
            }
        }
        places.sort_unstable();
        let by_block: Vec<_> = places.chunk_by(|a, b| a.block == b.block).collect();
        let largest = self.header.max_direct_block_size;
        for places in self.image.prefetching(&by_block, largest, |all| Some(all[0].block.address)) {
            let places = places?;
            let block = self.read_block(places[0].block)?;
            for place in *places {
                let mut fields = self.image.fields(&block, PART);
                fields.skip(place.offset as usize)?;
                visit(fields.take(place.length as usize)?)?;
            }
        }
        Ok(())
    }

    fn offset_width(&self) -> usize {
        usize::from(self.header.max_heap_size).div_ceil(8)
    }

    /// The signature, the version, the address of the heap, and the block's offset in it.
    fn block_prefix_bytes(&self) -> usize {
        5 + usize::from(self.image.widths.address) + self.offset_width()
    }

    fn place_of(&mut self, mut id: Fields<'_>) -> Result<Place> {
        let largest_offset = self.header.max_direct_block_size.saturating_sub(1);
        let length_width = width_for(largest_offset.min(self.header.max_managed_object_size));
        let mut offset = id.number(self.offset_width())?;
        let length = id.number(length_width)?;

        let mut address = self.header.root_block_address;
        let mut size = self.header.starting_block_size;
        let mut rows = u32::from(self.header.current_rows_in_root_indirect);
        while rows > 0 {
            let row = (offset / self.first_row_bytes).checked_ilog2().map_or(0, |log| log + 1);
            if row >= rows {
                return Err(damaged(PART, "an object lies outside it"));
            }
            let doublings = row.saturating_sub(1);
            size = self.header.starting_block_size << doublings;
            if row > 0 {
                offset -= self.first_row_bytes << doublings;
            }
            let entry = u64::from(row) * u64::from(self.header.table_width) + offset / size;
            let child = self.table(address, rows)?.get(entry as usize).copied().flatten();
            address = child.ok_or_else(|| damaged(PART, "an object lies in a missing block"))?;
            offset %= size;
            rows = self.rows_of(size)?;
        }
        Ok(Place { block: DirectBlock { address, size }, offset, length })
    }

    /// The rows in a block of this size; none if it holds objects.
    fn rows_of(&self, size: u64) -> Result<u32> {
        if size <= self.header.max_direct_block_size {
            return Ok(0);
        }
        let doublings = (size / self.first_row_bytes).checked_ilog2();
        let rows = doublings.filter(|_| self.header.table_width > 1).map(|count| count + 1);
        rows.ok_or_else(|| damaged(PART, "its blocks have impossible sizes"))
    }

    fn table(&mut self, address: u64, rows: u32) -> Result<&[Option<u64>]> {
        let prefix = self.block_prefix_bytes();
        let slot = match self.tables.entry(address) {
            Entry::Occupied(found) => return Ok(found.into_mut()),
            Entry::Vacant(slot) => slot,
        };
        let count = u64::from(rows) * u64::from(self.header.table_width);
        let length = prefix as u64 + count * u64::from(self.image.widths.address);
        let bytes = self.image.read_checked(address, length, PART)?;
        let mut fields = self.image.fields(&bytes, PART);
        fields.expect_signature(b"FHIB", 0)?;
        fields.skip(prefix - 5)?;
        Ok(slot.insert((0..count).map(|_| fields.optional_address()).collect::<Result<_>>()?))
    }

    fn read_block(&self, block: DirectBlock) -> Result<Vec<u8>> {
        let mut bytes = self.image.read(block.address, block.size)?;
        let mut fields = self.image.fields(&bytes, PART);
        fields.expect_signature(b"FHDB", 0)?;
        if self.header.flags & BLOCKS_HAVE_CHECKSUMS == 0 {
            return Ok(bytes);
        }
        // The checksum lies within what it covers, and counts as zeros there.
        let prefix = self.block_prefix_bytes();
        fields.skip(prefix - 5)?;
        let stated = fields.u32()?;
        bytes[prefix..prefix + CHECKSUM_BYTES].fill(0);
        if jenkins_lookup3(&bytes) != stated {
            return Err(damaged(PART, "its checksum is wrong"));
        }
        Ok(bytes)
    }

    fn huge_object(&self, mut id: Fields<'_>) -> Result<Vec<u8>> {
        let widths = self.image.widths;
        let id_holds_place = id.rest().len() >= usize::from(widths.address + widths.length);
        let (address, length) = if id_holds_place {
            (id.address()?, id.length()?)
        } else {
            self.find_huge_object(id.number(id.rest().len().min(8))?)?
        };
        self.image.locate(address, length)?;
        // The name and the type of an attribute come on top of its value.
        if length > 2 * limits::ATTRIBUTE_BYTES {
            return Err(Error::limit("the size of the attribute", "256 MiB"));
        }
        self.image.read(address, length)
    }

    /// The address and the length of the huge object with this number.
    fn find_huge_object(&self, number: u64) -> Result<(u64, u64)> {
        let address = self.header.btree_huge_objects_address;
        let tree = BTree2::read(self.image, address, &[HUGE_OBJECT_RECORDS], PART)?;
        let parse = |record: &[u8]| -> Result<((u64, u64), u64)> {
            let mut fields = self.image.fields(record, PART);
            let place = (fields.address()?, fields.length()?);
            Ok((place, fields.length()?))
        };
        let number_of =
            |record: Option<&[u8]>| record.map(|record| Ok(parse(record)?.1)).transpose();
        let may_lie_between = |low: Option<&[u8]>, high: Option<&[u8]>| -> Result<bool> {
            let low: Result<_> = number_of(low);
            Ok(low? < Some(number) && number_of(high)?.is_none_or(|high| number < high))
        };
        let mut found = None;
        tree.search(&may_lie_between, &mut |record| {
            let (place, own_number) = parse(record)?;
            if own_number == number {
                found = Some(place);
            }
            Ok(())
        })?;
        found.ok_or_else(|| damaged(PART, "an object is missing from it"))
    }
}
