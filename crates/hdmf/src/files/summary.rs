//! The row that sums up one file.

use hdmf_build::schema::cached_namespaces;
use hdmf_build::support::nwb_version;
use hdmf_build::{DataType, Result, Values};
use hdmf_container::{Container, TypedFile};
use hdmf_frame::Record;

use super::place::Place;
use crate::open::OpenOptions;

pub(super) const COLUMNS: [(&str, DataType, &str); 15] = [
    ("file", DataType::UTF8, "The file that the row is about."),
    ("identifier", DataType::UTF8, "The identifier of the file."),
    ("session_id", DataType::UTF8, "The lab's id for the session."),
    ("session_start_time", DataType::UTF8, "When the session started, as the file states it."),
    ("subject_id", DataType::UTF8, "The lab's id for the subject."),
    ("species", DataType::UTF8, "The species of the subject."),
    ("sex", DataType::UTF8, "The sex of the subject."),
    ("age", DataType::UTF8, "The age of the subject."),
    ("nwb_version", DataType::UTF8, "The version of NWB that the file states."),
    ("schemas", DataType::UTF8, "The namespaces that the file caches, with their versions."),
    ("bytes", DataType::UInt64, "The size of the file, or of all files of the store."),
    ("series", DataType::UInt64, "The number of time series."),
    ("electrodes", DataType::UInt64, "The rows of the table of electrodes."),
    ("units", DataType::UInt64, "The rows of the table of units."),
    ("trials", DataType::UInt64, "The rows of the table of trials."),
];
const TEXTS: [(&str, &str); 7] = [
    ("identifier", "identifier"),
    ("session_id", "general/session_id"),
    ("session_start_time", "session_start_time"),
    ("subject_id", "general/subject/subject_id"),
    ("species", "general/subject/species"),
    ("sex", "general/subject/sex"),
    ("age", "general/subject/age"),
];
const TABLES: [(&str, &str); 3] = [
    ("electrodes", "general/extracellular_ephys/electrodes"),
    ("units", "units"),
    ("trials", "intervals/trials"),
];

pub(super) fn record(place: &Place, options: &OpenOptions) -> Result<Record> {
    let file = place.open(options)?;
    let root = TypedFile::new(&file).root();
    let text = |text: String| Values::from(vec![text]);
    let count = |count: u64| Values::from(vec![count]);

    let mut record = vec![("file", text(place.name.clone()))];
    for (column, path) in TEXTS {
        record.extend(text_at(&root, path)?.map(|found| (column, text(found))));
    }
    record.extend(nwb_version(&file)?.map(|version| ("nwb_version", text(version.to_string()))));
    let cached = cached_namespaces(&file)?.into_iter();
    let schemas: Vec<_> =
        cached.map(|cached| format!("{} {}", cached.name, cached.version)).collect();
    record.extend((!schemas.is_empty()).then(|| ("schemas", text(schemas.join(", ")))));
    record.extend(place.size(options)?.map(|bytes| ("bytes", count(bytes))));
    record.push(("series", count(count_series(&root)?)));
    for (column, path) in TABLES {
        record.push((column, count(count_rows(&root, path)?)));
    }
    Ok(record)
}

/// Some writers store a list of one, or a number, where text belongs.
fn text_at(root: &Container, path: &str) -> Result<Option<String>> {
    let Some(field) = root.find(path)? else { return Ok(None) };
    let stored = field.dataset()?.select(..)?;
    let shown =
        || (0..stored.values().len()).filter_map(|index| stored.values().show(index)).collect();
    let texts: Vec<String> = stored.clone().into_vec().unwrap_or_else(|_| shown());
    Ok(Some(texts.join(", ")))
}

fn count_series(root: &Container) -> Result<u64> {
    let mut count = 0;
    for object in root.descendants::<Container>() {
        count += u64::from(object?.is_a("TimeSeries")?);
    }
    Ok(count)
}

fn count_rows(root: &Container, path: &str) -> Result<u64> {
    let Some(table) = root.find(path)? else { return Ok(0) };
    // Before NWB 2.0 was final, a table was one dataset of records.
    let shape = match table.as_group() {
        Some(_) => table.field("id").shape()?.first().copied(),
        None => table.dataset()?.shape().first().copied(),
    };
    Ok(shape.unwrap_or(1))
}
