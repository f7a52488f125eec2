//! How the newer indexes state the place of a chunk, and the runs of such entries in arrays.

use hdmf_build::Result;

use super::wanted::Wanted;
use crate::format::failure::damaged;
use crate::format::fields::Fields;
use crate::format::image::Image;
use crate::shared::ChunkPlace;

pub(super) const PART: &str = "the index of its chunks";
const MASK_BYTES: usize = 4;

/// Gets the number of a chunk, and its place.
pub(super) type NumberVisitor<'a> = &'a mut dyn FnMut(u64, ChunkPlace);

#[derive(Clone, Copy)]
pub(super) struct EntryFormat {
    /// The size of a chunk without filters, which its entry leaves out.
    pub(super) chunk_bytes: u64,
    pub(super) has_filters: bool,
}

impl EntryFormat {
    /// An error unless the index and the dataset agree on whether chunks have filters.
    pub(super) fn check(self, index_has_filters: bool, entry_bytes: usize) -> Result<()> {
        if index_has_filters != self.has_filters || entry_bytes == 0 {
            return Err(damaged(PART, "it doesn't match the dataset's filters"));
        }
        Ok(())
    }

    /// The place that an entry states, which is all of `fields`; `None` if there is no chunk.
    pub(super) fn place(self, mut fields: Fields<'_>) -> Result<Option<ChunkPlace>> {
        let Some(address) = fields.optional_address()? else { return Ok(None) };
        if !self.has_filters {
            return Ok(Some(ChunkPlace::new(address, self.chunk_bytes, 0)));
        }
        let size = fields.number(fields.rest().len().saturating_sub(MASK_BYTES))?;
        Ok(Some(ChunkPlace::new(address, size, fields.u32()?)))
    }
}

/// Entries that lie in a row, under one checksum.
pub(super) struct Run {
    pub(super) address: u64,
    /// The signature, if it is a block of its own and not a page of one.
    pub(super) signature: Option<&'static [u8; 4]>,
    /// The bytes before the first entry.
    pub(super) prefix_bytes: u64,
    pub(super) first_number: u64,
    pub(super) count: u64,
}

/// A search of one array.
pub(super) struct ArraySearch<'a> {
    pub(super) image: &'a Image,
    pub(super) format: EntryFormat,
    pub(super) entry_bytes: u64,
    pub(super) wanted: &'a Wanted<u64>,
}

impl ArraySearch<'_> {
    /// Visits the wanted ones among entries whose first has this number.
    pub(super) fn visit_entries(
        &self,
        entries: &[u8],
        first_number: u64,
        visit: NumberVisitor<'_>,
    ) -> Result<()> {
        let size = self.entry_bytes as usize;
        let end = first_number.saturating_add((entries.len() / size) as u64);
        for number in self.wanted.within(first_number..end) {
            let entry = &entries[(number - first_number) as usize * size..][..size];
            if let Some(place) = self.format.place(self.image.fields(entry, PART))? {
                visit(number, place);
            }
        }
        Ok(())
    }

    pub(super) fn visit_runs(&self, runs: &[Run], visit: NumberVisitor<'_>) -> Result<()> {
        let length_of =
            |run: &Run| run.count.saturating_mul(self.entry_bytes).saturating_add(run.prefix_bytes);
        let longest = runs.iter().map(length_of).max().unwrap_or(0);
        for run in self.image.prefetching(runs, longest, |run| Some(run.address)) {
            let run = run?;
            let bytes = self.image.read_checked(run.address, length_of(run), PART)?;
            if let Some(signature) = run.signature {
                self.image.fields(&bytes, PART).expect_signature(signature, 0)?;
            }
            let entries = &bytes[run.prefix_bytes as usize..length_of(run) as usize];
            self.visit_entries(entries, run.first_number, visit)?;
        }
        Ok(())
    }
}

/// Whether a page was ever written, by a map whose first bit is the highest of its first byte.
pub(super) fn is_page_written(map: &[u8], page: u64) -> bool {
    map.get((page / 8) as usize).is_some_and(|byte| byte & (0x80 >> (page % 8)) != 0)
}
