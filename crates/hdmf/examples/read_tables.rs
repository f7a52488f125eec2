//! Opens files as containers, and reads every column of every table in them.
//!
//! `cargo run --example read_tables FILE...` ends with status 1 if anything can't be read.

use std::process::ExitCode;

use hdmf::container::TypedFile;
use hdmf::{ErrorKind, Result};
use nwb::{Container, DynamicTable, NwbFile, TimeSeries};

fn read(path: &str) -> Result<String> {
    let root = TypedFile::new(&hdmf::open(path)?).root();
    if root.is_a("NWBFile")? {
        let nwb: NwbFile = root.cast()?;
        nwb.session_start_time()?;
        nwb.electrodes()?;
        nwb.subject()?;
    }
    let mut objects = 0;
    let mut samples = 0;
    let mut tables = 0;
    let mut rows = 0;
    for object in std::iter::once(Ok(root.clone())).chain(root.descendants::<Container>()) {
        let object = object?;
        object.spec()?;
        objects += 1;
        if object.is_a("TimeSeries")? {
            samples += count_samples(&object.cast()?)?;
        } else if object.is_a("DynamicTable")? {
            tables += 1;
            rows += read_table(path, &object.cast()?)?;
        }
    }
    Ok(format!("{objects} objects, {samples} samples, {tables} tables, {rows} rows"))
}

/// A file may not tell the count, as for a movie that lies beside it. Such a series is named, and
/// adds nothing to the total.
fn count_samples(series: &TimeSeries) -> Result<u64> {
    match series.sample_count() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            eprintln!("{error}");
            Ok(0)
        }
        count => count,
    }
}

/// Reads each column, and then the rows that all of them have. It gives the number of those.
fn read_table(path: &str, table: &DynamicTable) -> Result<usize> {
    table.linked_tables()?;
    let len = table.len()?;
    let mut whole_rows = len;
    for name in table.column_paths()? {
        let cells = table.column(&name)?.read(..)?.len() as u64;
        if cells != len {
            eprintln!("{path}: {}: `{name}` has {cells} of {len} rows", table.path());
        }
        whole_rows = whole_rows.min(cells);
    }
    Ok(table.select(..whole_rows)?.len())
}

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in std::env::args().skip(1) {
        match read(&path) {
            Ok(summary) => println!("{path}: {summary}"),
            Err(error) => {
                eprintln!("{error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
