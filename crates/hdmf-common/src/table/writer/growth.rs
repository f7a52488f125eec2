//! Growing the datasets of a table, and shrinking them again if one fails.

use hdmf_build::{Array, DataType, Dataset, DatasetInfo, Error, ErrorKind, Result, Storage};
use hdmf_container::Container;

use crate::DynamicTable;
use crate::table::new_column::unsigned_for;

/// The largest dataset that is stored anew because its writer left it no room to grow.
const MOST_REWRITTEN_BYTES: u64 = 256 << 20;

/// Each dataset that grew, with its length before.
#[derive(Default)]
pub(super) struct Growth(Vec<(Container, u64)>);

/// The layout of `old` for a dataset like `new`, with room to grow.
fn growable(old: &Dataset, new: &Array) -> Storage {
    let unlimited = |axes: &[u64]| {
        std::iter::once(None).chain(axes.iter().skip(1).copied().map(Some)).collect::<Vec<_>>()
    };
    let default = DatasetInfo::new(old.dtype().clone(), old.shape())
        .with_storage(Storage::default().max_shape(unlimited(old.shape())));
    let default = old.file().sink().ok().map(|sink| sink.fit(&default).storage.chunks);
    let mut storage = old.info().storage.clone().max_shape(unlimited(new.shape().axes()));
    // Chunks that nobody chose are chosen again, now that there are values to go by.
    if storage.automatic_chunks
        || default.as_ref() == Some(&storage.chunks)
        || old.shape().len() != new.shape().axes().len()
    {
        (storage.chunks, storage.shards, storage.automatic_chunks) = (None, None, false);
    }
    if storage.automatic_codecs {
        (storage.codecs, storage.automatic_codecs) = (Vec::new(), false);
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
        let mut dataset = part.dataset()?;
        let mut shape = dataset.shape().to_vec();
        let before = *shape
            .first()
            .ok_or_else(|| Error::invalid("a scalar can't take rows").at(part.path()))?;
        self.0.push((part.clone(), before));
        if before == 0 {
            let storage = growable(&dataset, &rows);
            drop(dataset);
            return part.rewrite(rows, storage, table);
        }
        shape[0] = before.saturating_add(rows.shape().axes()[0]);
        match dataset.resize(&shape) {
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Unsupported) => {
                let dtype = dataset.dtype().clone();
                restore_as(&part, dataset, dtype, &table.typed_file().root())?;
                dataset = part.dataset()?;
                dataset.resize(&shape)?;
            }
            outcome => outcome?,
        }
        shape.fill(0);
        shape[0] = before;
        part.mark_modified();
        dataset.write(&shape, rows)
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
            hdmf_build::Values::UInt64(numbers) => {
                unsigned_for(numbers.iter().copied().max().unwrap_or(0))
            }
            _ => rows.dtype().clone(),
        };
        if dataset.shape().first() != Some(&0) {
            restore_as(&part, dataset, wider.clone(), table)?;
        }
        self.append(table, path, rows.cast(wider)?)
    }

    /// The error that led here is the one to report, whatever becomes of the shrinking.
    pub(super) fn undo(self) {
        for (part, before) in self.0.into_iter().rev() {
            if let Ok(mut dataset) = part.dataset() {
                let shape = [&[before], dataset.shape().get(1..).unwrap_or_default()].concat();
                drop(dataset.resize(&shape));
            }
        }
    }
}

/// Stores the same values anew as `dtype`, with room to grow.
fn restore_as(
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
