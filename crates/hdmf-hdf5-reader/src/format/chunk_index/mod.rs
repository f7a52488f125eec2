//! The six kinds of index that find the chunks of a dataset.
//!
//! Nothing of an index is kept between questions, so each answer is as new as a recording.

mod entry;
mod extensible_array;
mod fixed_array;
mod numbering;
mod trees;
mod wanted;

use hdmf_build::{Block, Result};

use self::entry::{EntryFormat, PART};
use self::numbering::Numbering;
use self::wanted::Wanted;
use super::dataspace::Dataspace;
use super::failure::damaged;
use super::image::Image;
use super::layout::{Chunking, IndexKind};
use crate::shared::ChunkPlace;

/// Gets the grid coordinates of a chunk, and its place.
type Visitor<'a> = &'a mut dyn FnMut(&[u64], ChunkPlace);

pub(crate) struct ChunkIndex {
    kind: IndexKind,
    address: Option<u64>,
    chunk_shape: Vec<u64>,
    /// The chunks along each axis of the dataset's present shape.
    counts: Vec<u64>,
    entries: EntryFormat,
    numbering: Numbering,
}

impl ChunkIndex {
    /// `chunk_bytes` is the size of a chunk without its filters.
    pub(crate) fn new(
        chunking: &Chunking,
        dataspace: &Dataspace,
        chunk_bytes: u64,
        has_filters: bool,
    ) -> Self {
        let axes = dataspace.shape.axes().iter().zip(&chunking.shape);
        Self {
            kind: chunking.index,
            address: chunking.address,
            chunk_shape: chunking.shape.clone(),
            counts: axes.map(|(length, chunk)| length.div_ceil(*chunk)).collect(),
            entries: EntryFormat { chunk_bytes, has_filters },
            numbering: Numbering::new(&dataspace.limits(), &chunking.shape),
        }
    }

    /// Visits every chunk, in no particular order.
    pub(crate) fn visit_all(&self, image: &Image, visit: Visitor<'_>) -> Result<()> {
        self.search(image, &Wanted::All, visit)
    }

    /// The place of each of these chunks; `None` if it was never written.
    pub(crate) fn find(
        &self,
        image: &Image,
        cells: &[Vec<u64>],
    ) -> Result<Vec<Option<ChunkPlace>>> {
        let mut order: Vec<_> = (0..cells.len()).collect();
        order.sort_by_key(|&nth| &cells[nth]);
        let mut places = vec![None; cells.len()];
        let note = |places: &mut [Option<ChunkPlace>], cell: &[u64], place: ChunkPlace| {
            let first = order.partition_point(|&nth| cells[nth].as_slice() < cell);
            for &nth in order[first..].iter().take_while(|&&nth| cells[nth] == cell) {
                places[nth] = Some(place.clone());
            }
        };
        let wanted = Wanted::Only(order.iter().map(|&nth| cells[nth].as_slice()).collect());
        self.search(image, &wanted, &mut |cell, place| note(&mut places, cell, place))?;

        // These trees have no checksums, and a damaged key would make a chunk seem unwritten.
        if let (IndexKind::BTree1, Some(root)) = (self.kind, self.address) {
            let missing = order.iter().filter(|&&nth| places[nth].is_none());
            let missing: Vec<_> = missing.map(|&nth| cells[nth].as_slice()).collect();
            if !missing.is_empty() {
                trees::check_around(image, root, &self.chunk_shape, &Wanted::Only(missing))?;
            }
        }
        Ok(places)
    }

    /// Visits the wanted chunks, and perhaps others.
    fn search(&self, image: &Image, wanted: &Wanted<&[u64]>, visit: Visitor<'_>) -> Result<()> {
        let Some(address) = self.address else { return Ok(()) };
        let shape = &self.chunk_shape;
        let search_array = match self.kind {
            IndexKind::BTree1 => return trees::search_older(image, address, shape, wanted, visit),
            IndexKind::BTree2 => {
                return trees::search_newer(
                    image,
                    address,
                    shape.len(),
                    self.entries,
                    wanted,
                    visit,
                );
            }
            IndexKind::Single(stated) => {
                let (size, mask) = stated.unwrap_or((self.entries.chunk_bytes, 0));
                visit(&vec![0; shape.len()], ChunkPlace::new(address, size, mask));
                return Ok(());
            }
            IndexKind::Implicit => return self.search_row(image, address, wanted, visit),
            IndexKind::FixedArray => fixed_array::search,
            IndexKind::ExtensibleArray => extensible_array::search,
        };
        let mut cell = vec![0; shape.len()];
        search_array(image, address, self.entries, &self.numbers(wanted)?, &mut |number, place| {
            self.numbering.find_cell(number, &mut cell);
            visit(&cell, place);
        })
    }

    fn numbers(&self, wanted: &Wanted<&[u64]>) -> Result<Wanted<u64>> {
        let Wanted::Only(cells) = wanted else { return Ok(Wanted::All) };
        let numbers = cells.iter().map(|cell| self.numbering.number_of(cell));
        let numbers: Option<Vec<_>> = numbers.collect();
        let mut numbers = numbers.ok_or_else(|| damaged(PART, "it can't hold so many"))?;
        numbers.sort_unstable();
        Ok(Wanted::Only(numbers))
    }

    /// Searches chunks that all lie in a row from `start`.
    fn search_row(
        &self,
        image: &Image,
        start: u64,
        wanted: &Wanted<&[u64]>,
        visit: Visitor<'_>,
    ) -> Result<()> {
        let size = self.entries.chunk_bytes;
        let count = Block::whole(self.numbering.most_chunks()).bytes(1);
        image.locate(start, count.saturating_mul(size))?;
        let mut cell = vec![0; self.chunk_shape.len()];
        for number in self.numbers(wanted)?.within(0..count) {
            self.numbering.find_cell(number, &mut cell);
            // The row has room for the chunks that the dataset may grow into.
            if cell.iter().zip(&self.counts).all(|(nth, count)| nth < count) {
                visit(&cell, ChunkPlace::new(start + number * size, size, 0));
            }
        }
        Ok(())
    }
}
