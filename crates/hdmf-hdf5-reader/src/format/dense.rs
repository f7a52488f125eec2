//! The links or attributes of an object that has many: a heap of messages, indexed by name.

use hdf5_reader::checksum::jenkins_lookup3;
use hdmf_build::Result;

use super::btree2::BTree2;
use super::failure::damaged;
use super::fields::all_ones;
use super::fractal_heap::FractalHeap;
use super::header::MessageKind;
use super::image::Image;
use super::messages::from_shared_heap;

const PART: &str = "an index of names";
const LINK_RECORDS: u8 = 5;
const ATTRIBUTE_RECORDS: u8 = 8;
const ATTRIBUTE_ID_BYTES: usize = 8;
const IS_SHARED: u8 = 0x02;

#[derive(Clone, Copy)]
pub(super) struct Dense {
    heap: u64,
    index: u64,
    record_type: u8,
}

struct Record {
    name_hash: u32,
    heap_id: Vec<u8>,
    /// The message is in the file's heap of shared messages, and not in the object's own.
    is_shared: bool,
}

impl Dense {
    /// `None` if there is no heap, as the messages are few and lie in the header.
    pub(super) fn of_links(image: &Image, heap: u64, index: u64) -> Option<Self> {
        let dense = Self { heap, index, record_type: LINK_RECORDS };
        (heap != all_ones(image.widths.address)).then_some(dense)
    }

    pub(super) fn of_attributes(image: &Image, heap: u64, index: u64) -> Option<Self> {
        let dense = Self::of_links(image, heap, index)?;
        Some(Self { record_type: ATTRIBUTE_RECORDS, ..dense })
    }

    fn record(self, image: &Image, bytes: &[u8]) -> Result<Record> {
        let mut fields = image.fields(bytes, PART);
        if self.record_type == LINK_RECORDS {
            let name_hash = fields.u32()?;
            return Ok(Record { name_hash, heap_id: fields.rest().to_vec(), is_shared: false });
        }
        let heap_id = fields.take(ATTRIBUTE_ID_BYTES)?.to_vec();
        let is_shared = fields.u8()? & IS_SHARED != 0;
        // The order of creation comes before the hash.
        fields.skip(4)?;
        Ok(Record { name_hash: fields.u32()?, heap_id, is_shared })
    }

    /// Visits every message, in no particular order.
    pub(super) fn visit_all(
        self,
        image: &Image,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut records = Vec::new();
        BTree2::read(image, self.index, &[self.record_type], PART)?.visit_all(&mut |bytes| {
            records.push(self.record(image, bytes)?);
            Ok(())
        })?;
        self.visit_messages(image, records, visit)
    }

    /// Visits the messages that may have this name, as theirs has the same hash.
    pub(super) fn visit_candidates(
        self,
        image: &Image,
        name: &[u8],
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let hash = jenkins_lookup3(name);
        let hash_or = |bound: Option<&[u8]>, default| match bound {
            Some(bytes) => self.record(image, bytes).map(|record| record.name_hash),
            None => Ok(default),
        };
        let may_lie_between = |low: Option<&[u8]>, high: Option<&[u8]>| {
            Ok((hash_or(low, u32::MIN)?..=hash_or(high, u32::MAX)?).contains(&hash))
        };
        let mut records = Vec::new();
        let tree = BTree2::read(image, self.index, &[self.record_type], PART)?;
        tree.search(&may_lie_between, &mut |bytes| {
            let record = self.record(image, bytes)?;
            if record.name_hash == hash {
                records.push(record);
            }
            Ok(())
        })?;
        self.visit_messages(image, records, visit)
    }

    fn visit_messages(
        self,
        image: &Image,
        records: Vec<Record>,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut ids = Vec::with_capacity(records.len());
        for record in records {
            if record.is_shared {
                visit(&from_shared_heap(image, &record.heap_id, MessageKind::ATTRIBUTE)?)?;
            } else {
                ids.push(record.heap_id);
            }
        }
        ids.sort_unstable();
        // Otherwise a small file could make one large message count without end.
        if ids.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(damaged(PART, "a name is in it twice"));
        }
        if ids.is_empty() {
            return Ok(());
        }
        FractalHeap::read(image, self.heap)?.visit_objects(&ids, visit)
    }
}
