//! Gathering batches into row groups, which are encoded in memory and then written.

use std::io::Write;

use hdmf_build::Result;
use parquet::column::writer::{ColumnWriter, get_column_writer};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};

use super::columns::BatchWriter;
use super::error::failure;
use super::levels::Levels;
use super::pages::Pages;
use crate::sheet::Batch;

/// A row group ends with the batch that takes it to this many bytes of values, or this many rows.
const GROUP_BYTES: usize = 64 << 20;
const GROUP_ROWS: usize = 1 << 20;

pub(super) type FileWriter<'a> = SerializedFileWriter<&'a mut (dyn Write + Send)>;

/// Writes one row group, of as many batches as it takes.
pub(super) fn write(
    file: &mut FileWriter<'_>,
    batches: &mut dyn Iterator<Item = Result<Batch>>,
) -> Result<()> {
    let descriptors = file.schema_descr().columns();
    let mut buffers: Vec<_> =
        descriptors.iter().map(|_| TrackedWrite::new(Pages::default())).collect();
    let mut leaves = Vec::new();
    for (descriptor, buffer) in descriptors.iter().zip(&mut buffers) {
        let pages = Box::new(SerializedPageWriter::new(buffer));
        leaves.push(get_column_writer(descriptor.clone(), file.properties().clone(), pages));
    }
    fill(&mut leaves, batches)?;
    let summaries: Vec<_> = leaves.into_iter().map(ColumnWriter::close).collect();

    let mut group = file.next_row_group().map_err(failure)?;
    for (buffer, summary) in buffers.into_iter().zip(summaries) {
        let pages = buffer.into_inner().map_err(failure)?;
        group.append_column(&pages, summary.map_err(failure)?).map_err(failure)?;
    }
    group.close().map_err(failure)?;
    Ok(())
}

fn fill(
    leaves: &mut [ColumnWriter<'_>],
    batches: &mut dyn Iterator<Item = Result<Batch>>,
) -> Result<()> {
    let mut rows = 0;
    let mut bytes = 0;
    for batch in batches {
        let batch = batch?;
        let levels = Levels::of_rows(batch.row_count);
        let mut writer = BatchWriter::new(leaves);
        for series in batch.columns {
            writer.write(series, &levels)?;
        }
        rows += batch.row_count;
        bytes += writer.plain_bytes;
        if rows >= GROUP_ROWS || bytes >= GROUP_BYTES {
            break;
        }
    }
    Ok(())
}
