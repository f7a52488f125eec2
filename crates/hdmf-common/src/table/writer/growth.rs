//! Growing the datasets of a table, and shrinking them again if one fails.

use hdmf_build::{
    Array, DataType, Dataset, DatasetInfo, Error, ErrorKind, Result, Storage, Values,
};
use hdmf_container::Container;

use crate::DynamicTable;
use crate::table::new_column::unsigned_for;

/// The largest dataset that is stored anew because its writer left it no room to grow.
const MOST_REWRITTEN_BYTES: u64 = 256 << 20;

/// The datasets that grew so far.
#[derive(Default)]
pub(super) struct Growth {
    grown: Vec<Grown>,
}

struct Grown {
    part: Container,
    length_before: u64,
}

/// A maximum shape like `axes`, with no limit to the rows.
fn unlimited_rows(axes: &[u64]) -> Vec<Option<u64>> {
    std::iter::once(None).chain(axes.iter().skip(1).copied().map(Some)).collect()
}

/// Whether nobody chose the chunks of a column.
fn has_default_chunks(column: &Dataset) -> bool {
    let storage = &column.info().storage;
    let plain = Storage::default().max_shape(unlimited_rows(column.shape()));
    let info = DatasetInfo::new(column.dtype().clone(), column.shape()).with_storage(plain);
    storage.automatic_chunks
        || column.file().sink().is_ok_and(|sink| sink.fit(&info).storage.chunks == storage.chunks)
}

/// The layout of `old` for a dataset like `new`, with room to grow.
fn growable(old: &Dataset, new: &Array) -> Storage {
    let axes = new.shape().axes();
    let mut storage = old.info().storage.clone().max_shape(unlimited_rows(axes));
    // Chunks that nobody chose are chosen again, now that there are values to go by.
    if has_default_chunks(old) || old.shape().len() != axes.len() {
        storage.chunks = None;
        storage.shards = None;
        storage.automatic_chunks = false;
    }
    if storage.automatic_codecs {
        storage.codecs.clear();
        storage.automatic_codecs = false;
    }
    storage.fill = storage.fill.and_then(|fill| fill.cast(new.dtype()).ok());
    storage
}

impl Growth {
    /// Appends to the dataset at `path` in `table`. One that is empty takes the type and shape of the rows.
    pub(super) fn append(&mut self, table: &DynamicTable, path: &str, rows: Array) -> Result<()> {
        if rows.shape().axes().first() == Some(&0) {
            return Ok(());
        }
        let part: Container = table.get(path)?;
        let dataset = part.dataset()?;
        let Some(&length_before) = dataset.shape().first() else {
            return Err(Error::invalid("a scalar can't take rows").at(part.path()));
        };
        self.grown.push(Grown { part: part.clone(), length_before });
        if length_before == 0 {
            let storage = growable(&dataset, &rows);
            drop(dataset);
            return part.rewrite(rows, storage, table);
        }

        let dataset =
            lengthen(&part, dataset, length_before.saturating_add(rows.shape().axes()[0]))?;
        let mut start = vec![0; dataset.shape().len()];
        start[0] = length_before;
        part.mark_modified();
        dataset.write(&start, rows)
    }

    /// Appends ids, ends or codes, after widening the dataset if one of them wouldn't fit.
    pub(super) fn append_integers(
        &mut self,
        table: &DynamicTable,
        path: &str,
        rows: Array,
    ) -> Result<()> {
        let part: Container = table.get(path)?;
        let dataset = part.dataset()?;
        if let Ok(fitting) = rows.clone().cast(dataset.dtype().clone()) {
            drop(dataset);
            return self.append(table, path, fitting);
        }
        let wider = match rows.values() {
            Values::UInt64(numbers) => unsigned_for(numbers.iter().copied().max().unwrap_or(0)),
            _ => rows.dtype().clone(),
        };
        if dataset.shape().first() != Some(&0) {
            store_anew(&part, dataset, wider.clone(), table)?;
        }
        self.append(table, path, rows.cast(wider)?)
    }

    /// The error that led here is the one to report, whatever becomes of the shrinking.
    pub(super) fn undo(self) {
        for Grown { part, length_before } in self.grown.into_iter().rev() {
            if let Ok(mut dataset) = part.dataset() {
                drop(dataset.resize(&with_length(&dataset, length_before)));
            }
        }
    }
}

fn with_length(dataset: &Dataset, length: u64) -> Vec<u64> {
    [&[length], dataset.shape().get(1..).unwrap_or_default()].concat()
}

/// The dataset of `part` with `length` rows. One that has no room for them is stored anew.
fn lengthen(part: &Container, mut dataset: Dataset, length: u64) -> Result<Dataset> {
    let shape = with_length(&dataset, length);
    match dataset.resize(&shape) {
        Ok(()) => Ok(dataset),
        Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Unsupported) => {
            let dtype = dataset.dtype().clone();
            store_anew(part, dataset, dtype, &part.typed_file().root())?;
            let mut roomy = part.dataset()?;
            roomy.resize(&shape)?;
            Ok(roomy)
        }
        Err(error) => Err(error),
    }
}

/// Stores the same values anew as `dtype`, with room to grow.
fn store_anew(
    part: &Container,
    dataset: Dataset,
    dtype: DataType,
    scope: &Container,
) -> Result<()> {
    if dataset.info().bytes() > MOST_REWRITTEN_BYTES && dtype == *dataset.dtype() {
        let cause = "its writer left it no room to grow, and it is too large to store anew; convert the file to Zarr, or add a new table";
        return part.locate(Err(Error::unsupported(cause)));
    }
    let values = part.locate(dataset.select(..)?.cast(dtype))?;
    let storage = growable(&dataset, &values);
    drop(dataset);
    part.rewrite(values, storage, scope)
}
