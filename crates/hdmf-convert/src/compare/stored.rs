//! Comparing the stored bytes of datasets whose codecs aren't built in.

use hdmf_build::backend::VerbatimReader;
use hdmf_build::{Dataset, Note, Result};

use super::difference::Finding;
use super::pair::FilePair;
use crate::DifferenceKind;
use crate::tiling::BLOCK_BYTES;
use crate::written::{blocks_holding, check_answered};

/// The most chunks that are asked for at once, however small they are.
const CHUNKS_A_BATCH: usize = 4096;

/// The readers of both sides, if their values can't be read but equal bytes would mean equal
/// values.
pub(super) fn undecodable([a, b]: &[Dataset; 2]) -> Option<[&dyn VerbatimReader; 2]> {
    let (first_encoding, first) = a.reader().verbatim()?;
    let (second_encoding, second) = b.reader().verbatim()?;
    let [a, b] = [a.info(), b.info()];
    let has_same_fill = match (&a.storage.fill, &b.storage.fill) {
        (Some(a), Some(b)) => a.is_identical(b),
        (a, b) => a.is_none() && b.is_none(),
    };
    let is_alike = first_encoding == second_encoding
        && a.dtype.with_variable_text() == b.dtype.with_variable_text()
        && a.dtype.size() == b.dtype.size()
        && a.storage.byte_order == b.storage.byte_order
        && a.storage.chunks == b.storage.chunks
        && has_same_fill;
    (is_alike && !first.is_decodable()).then_some([first, second])
}

pub(super) fn note(dataset: &Dataset) -> Note {
    let codecs: Vec<_> = dataset.info().storage.codecs.iter().map(ToString::to_string).collect();
    let message = format!(
        "its values can't be decoded from {}, so its stored bytes were compared",
        codecs.join(" and ")
    );
    Note::new(dataset.path(), message)
}

impl FilePair<'_> {
    /// The first chunk whose bytes differ, or that only one side has.
    pub(super) fn compare_stored_bytes(
        &self,
        datasets: &[Dataset; 2],
        readers: [&dyn VerbatimReader; 2],
    ) -> Result<Option<Finding>> {
        let [a, b] = datasets;
        let grid = a.info().grid()?;
        let parts = self.parts_to_compare(a, b)?;
        for block in blocks_holding(&a.info().blocks(BLOCK_BYTES)?, parts.as_deref()) {
            let mut cells = grid.cells_touching(&block).coordinates().peekable();
            while cells.peek().is_some() {
                self.workers.check_cancelled()?;
                let batch: Vec<_> = cells.by_ref().take(CHUNKS_A_BATCH).collect();
                let first = a.locate(read_all(readers[0], &batch))?;
                let second = b.locate(read_all(readers[1], &batch))?;
                if let Some(nth) = first.iter().zip(&second).position(|(a, b)| a != b) {
                    let message = format!("the stored bytes of chunk {:?} differ", batch[nth]);
                    return Ok(Some(Finding::new(DifferenceKind::Value, message)));
                }
            }
        }
        Ok(None)
    }
}

fn read_all(reader: &dyn VerbatimReader, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
    let stored = reader.read_verbatim(cells)?;
    check_answered(cells, &stored)?;
    Ok(stored)
}
