//! Values from elements as a file stores them, which may point at other parts of the file.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use hdmf_build::{Error, Reference, Region, RegionSelection, Result, Texts, Values, limits};

use crate::format::{Collection, Form, Header, Member, StoredType, selection_in};
use crate::objects::Objects;
use crate::shared::unless_damaged;

const PART: &str = "a value";
/// Values grow by doubling, and are copied on their way out.
const PEAK_COPIES: u64 = 3;

/// The values of `elements`, which are a whole number of the type `stored`.
pub(crate) fn unpack(objects: &Objects, stored: &StoredType, elements: &[u8]) -> Result<Values> {
    Unpacker { objects, taken: 0, checked: 0 }.unpack(stored, elements)
}

/// Where a value of variable length is in the global heap.
struct HeapPointer {
    /// The number of its items.
    length: u32,
    /// The address of its collection, which is zero for a value that was never written.
    address: u64,
    index: u32,
}

struct Unpacker<'a> {
    objects: &'a Objects,
    /// The bytes that have come from the heap. Many elements may point at one value, so the size
    /// of the file doesn't bound them.
    taken: u64,
    /// Memory was there for this many.
    checked: u64,
}

impl Unpacker<'_> {
    fn unpack(&mut self, stored: &StoredType, elements: &[u8]) -> Result<Values> {
        match &stored.form {
            Form::Packed(order) => Values::from_bytes(&stored.dtype, elements, *order),
            Form::Text => self.texts(stored.size, elements),
            Form::Sequence(item) => self.sequences(stored.size, item, elements),
            Form::Reference => self.references(stored.size, elements),
            Form::Region => {
                let regions = elements.chunks_exact(stored.size).map(|each| self.region(each));
                Ok(Values::Region(regions.collect::<Result<_>>()?))
            }
            Form::Compound(members) => self.columns(stored.size, members, elements),
            Form::Array(item) => {
                let items = Box::new(self.unpack(item, elements)?);
                Ok(Values::Array { width: stored.size / item.size, items })
            }
        }
    }

    fn columns(&mut self, row_size: usize, members: &[Member], rows: &[u8]) -> Result<Values> {
        let mut columns = Vec::with_capacity(members.len());
        for Member { offset, stored } in members {
            let mut column = Vec::with_capacity(rows.len() / row_size * stored.size);
            for row in rows.chunks_exact(row_size) {
                column.extend_from_slice(&row[*offset..][..stored.size]);
            }
            columns.push(self.unpack(stored, &column)?);
        }
        Ok(Values::Compound(columns))
    }

    fn take(&mut self, bytes: usize) -> Result<()> {
        self.taken = self.taken.saturating_add(bytes as u64);
        if self.taken > self.checked {
            self.checked = self.taken.saturating_mul(2);
            limits::check_memory(self.taken.saturating_mul(PEAK_COPIES), "reading its values")?;
        }
        Ok(())
    }

    fn heap_pointer(&self, element: &[u8]) -> Result<HeapPointer> {
        let mut fields = self.objects.image.fields(element, PART);
        let length = fields.u32()?;
        let address = if length == 0 { 0 } else { fields.address()? };
        Ok(HeapPointer { length, address, index: fields.u32()? })
    }

    /// Visits the items of each element, which lie in the global heap and have `item_size` bytes.
    fn visit_lists(
        &mut self,
        size: usize,
        item_size: usize,
        elements: &[u8],
        mut visit: impl FnMut(&mut Self, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let objects = self.objects;
        let pointers = elements.chunks_exact(size).map(|element| self.heap_pointer(element));
        let pointers = pointers.collect::<Result<Vec<_>>>()?;
        let runs: Vec<_> = pointers.chunk_by(|a, b| a.address == b.address).collect();
        let address_of =
            |run: &&[HeapPointer]| Some(run[0].address).filter(|address| *address != 0);
        for run in objects.image.prefetching(&runs, Collection::LEAST_BYTES, address_of) {
            let run = run?;
            let collection =
                address_of(run).map(|address| objects.collection(address)).transpose()?;
            for pointer in *run {
                let Some(collection) = &collection else {
                    visit(self, &[])?;
                    continue;
                };
                let items = collection.object(pointer.index)?;
                if items.len() as u64 != u64::from(pointer.length) * item_size as u64 {
                    return Err(Error::corrupt(
                        "a value is damaged: its heap gives another length",
                    ));
                }
                self.take(items.len() + size_of::<Values>())?;
                visit(self, items)?;
            }
        }
        Ok(())
    }

    fn texts(&mut self, size: usize, elements: &[u8]) -> Result<Values> {
        let mut texts = Texts::default();
        self.visit_lists(size, 1, elements, |_, text| {
            // To libhdf5, and so to h5py, such text ends at its first NUL.
            texts.push(std::ffi::CStr::from_bytes_until_nul(text).map_or(text, |c| c.to_bytes()));
            Ok(())
        })?;
        Ok(Values::Text(texts))
    }

    fn sequences(&mut self, size: usize, item: &StoredType, elements: &[u8]) -> Result<Values> {
        let mut lists = Vec::new();
        self.visit_lists(size, item.size, elements, |unpacker, items| {
            lists.push(unpacker.unpack(item, items)?);
            Ok(())
        })?;
        Ok(Values::Sequence(lists))
    }

    fn references(&self, size: usize, elements: &[u8]) -> Result<Values> {
        let mut by_address = HashMap::new();
        let mut references = Vec::with_capacity(elements.len() / size);
        for element in elements.chunks_exact(size) {
            let reference = match self.objects.image.fields(element, PART).optional_address()? {
                None => Reference::Dangling,
                Some(0) => Reference::Null,
                Some(address) => match by_address.entry(address) {
                    Entry::Occupied(found) => Reference::clone(found.get()),
                    Entry::Vacant(slot) => slot.insert(self.objects.reference(address)?).clone(),
                },
            };
            references.push(reference);
        }
        Ok(Values::Reference(references))
    }

    fn region(&mut self, element: &[u8]) -> Result<Region> {
        if element.iter().all(|byte| *byte == 0) {
            return Ok(Region::default());
        }
        match unless_damaged(self.stored_region(element))? {
            Some((address, selection)) => {
                Ok(Region::new(self.objects.reference(address)?, selection))
            }
            None => Ok(Region::new(Reference::Dangling, RegionSelection::default())),
        }
    }

    /// The address of a region's dataset, and the selection.
    fn stored_region(&mut self, element: &[u8]) -> Result<(u64, RegionSelection)> {
        /// A selection takes about this many times its stored bytes in memory.
        const GROWTH: usize = 16;
        let image = &self.objects.image;
        let mut pointer = image.fields(element, PART);
        let collection = self.objects.collection(pointer.address()?)?;
        let stored = collection.object(pointer.u32()?)?;
        self.take(stored.len().saturating_mul(GROWTH))?;
        let mut fields = image.fields(stored, "a region");
        let address = fields.address()?;
        Header::read(image, address)?;
        Ok((address, selection_in(fields)?))
    }
}
