//! The parts of a CSR matrix against each other.

use hdmf_build::Dataset;

use super::parts::dataset;
use crate::FindingKind::SparseMatrix;
use crate::finding::Place;
use crate::item::{Child, Item};
use crate::rules::{self, RowCount};
use crate::run::Run;
use crate::scan::Tally;

/// One of the matrix's datasets, with one axis as it should have.
struct Part<'a> {
    place: Place<'a>,
    dataset: &'a Dataset,
    length: i128,
}

impl<'a> Part<'a> {
    fn find(children: &'a [Child], name: &str) -> Option<Self> {
        let (item, dataset) = dataset(children, name)?;
        let &[length] = dataset.shape() else { return None };
        Some(Self { place: Place::from(&item.path), dataset, length: length.into() })
    }
}

pub(super) fn check(run: &mut Run, matrix: &Item, children: &[Child]) {
    let extent = |axis| matrix.attributes.get("shape")?.values().number(axis)?.to_i128();
    let values = Part::find(children, "data").map(|data| data.length);
    if let Some(indices) = Part::find(children, "indices") {
        check_columns(run, &indices, extent(1), values);
    }
    if let Some(starts) = Part::find(children, "indptr") {
        check_starts(run, &starts, extent(0), values);
    }
}

fn check_columns(run: &mut Run, indices: &Part, columns: Option<i128>, values: Option<i128>) {
    let count = indices.length;
    if let Some(values) = values
        && !RowCount::PerValue.holds(values, count)
    {
        let cause = format!("expected {values} columns, one for each value; found {count}");
        run.report(SparseMatrix, indices.place, cause);
    }
    let Some(columns) = columns else { return };
    let mut outside = Tally::default();
    run.scan_integers(indices.place, indices.dataset, |block, index, column| {
        outside.add_broken(block, index, rules::check_column(column, columns));
    });
    outside.report(run, SparseMatrix, indices.place);
}

fn check_starts(run: &mut Run, starts: &Part, rows: Option<i128>, values: Option<i128>) {
    let count = starts.length;
    if let Some(rows) = rows
        && !RowCount::RowBounds.holds(rows, count)
    {
        let cause = format!("expected one entry more than the {rows} rows, found {count}");
        run.report(SparseMatrix, starts.place, cause);
    }

    let mut disorder = Tally::default();
    let mut last = None;
    let is_whole = run.scan_integers(starts.place, starts.dataset, |block, index, start| {
        match last {
            None if start != 0 => {
                disorder.add(block, index, || format!("expected 0, found {start}"))
            }
            Some(previous) if start < previous => disorder.add(block, index, || {
                format!("expected entries that never fall, found {start} after {previous}")
            }),
            _ => {}
        }
        last = Some(start);
    });
    disorder.report(run, SparseMatrix, starts.place);

    if is_whole
        && let (Some(last), Some(values)) = (last, values)
        && last != values
    {
        let cause =
            format!("expected the last entry to be {values}, the number of values; found {last}");
        run.report(SparseMatrix, starts.place, cause);
    }
}
