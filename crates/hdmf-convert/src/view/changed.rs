//! A dataset whose values change on the way to the copy.

use std::path::PathBuf;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, EncodedReader, Encoding, VerbatimReader};
use hdmf_build::{Block, DatasetInfo, File, Result, Values};

use super::retarget::Retargeter;
use super::rounding;

/// What is done to the values of a dataset.
pub(super) enum Change {
    Round { keep_bits: u8 },
    Retarget { holder: File, retargeter: Arc<Retargeter> },
}

pub(super) struct ChangedDataset {
    inner: Arc<dyn DatasetReader>,
    change: Change,
}

impl ChangedDataset {
    pub(super) fn new(inner: Arc<dyn DatasetReader>, change: Change) -> Self {
        Self { inner, change }
    }

    fn apply(&self, values: Values) -> Result<Values> {
        match &self.change {
            Change::Round { keep_bits } => {
                rounding::round(values, *keep_bits, self.info().storage.fill.as_ref())
            }
            Change::Retarget { holder, retargeter } => retargeter.values(holder, values),
        }
    }

    /// Whether what was never written still reads as the fill value. Only then does the inner
    /// dataset's account of its gaps hold for this one. A fill value that is a reference may move.
    fn keeps_gaps(&self) -> bool {
        let Some(fill) = &self.info().storage.fill else { return true };
        self.apply(fill.clone()).is_ok_and(|changed| changed.is_identical(fill))
    }
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for ChangedDataset {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        self.apply(self.inner.read(block)?)
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        if self.keeps_gaps() { self.inner.written_chunks() } else { Ok(None) }
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        if self.keeps_gaps() { self.inner.probe_chunks(cells) } else { Ok(None) }
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        if self.keeps_gaps() { self.inner.count_written_chunks() } else { Ok(None) }
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.inner.outside_files()
    }

    /// The changed values are stored nowhere.
    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// The stored chunks hold the values from before the change.
    fn encoded(&self) -> Option<&dyn EncodedReader> {
        None
    }

    /// The stored chunks hold the values from before the change.
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}
