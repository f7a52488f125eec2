//! The parts of a CSR matrix against each other.

use super::{dataset, length};
use crate::FindingKind::SparseMatrix;
use crate::members::Child;
use crate::run::{Item, Run};
use crate::scan::Tally;

pub(super) fn check(run: &mut Run, matrix: &Item, children: &[Child]) {
    let extent = |axis| matrix.attributes.get("shape")?.values().number(axis)?.to_i128();
    let part = |name| {
        let (item, dataset) =
            dataset(children, name).filter(|(_, part)| part.shape().len() == 1)?;
        Some((&item.path, dataset, i128::from(length(dataset)?)))
    };
    let stored = part("data").map(|(_, _, stored)| stored);

    if let Some((path, indices, count)) = part("indices") {
        if let Some(stored) = stored.filter(|&stored| stored != count) {
            let cause = format!("expected {stored} columns, one for each value; found {count}");
            run.report(SparseMatrix, path, cause);
        }
        if let Some(columns) = extent(1) {
            let mut outside = Tally::default();
            run.scan_integers(path.into(), indices, |block, index, column| {
                if !(0..columns).contains(&column) {
                    outside.add(block, index, || {
                        format!("expected a column below {columns}, found {column}")
                    });
                }
            });
            outside.report(run, SparseMatrix, path.into());
        }
    }

    let Some((path, starts, count)) = part("indptr") else { return };
    if let Some(rows) = extent(0).filter(|&rows| rows != count - 1) {
        let cause = format!("expected one entry more than the {rows} rows, found {count}");
        run.report(SparseMatrix, path, cause);
    }
    let (mut disorder, mut last) = (Tally::default(), None);
    let is_whole =
        run.scan_integers(path.into(), starts, |block, index, start| match last.replace(start) {
            None if start != 0 => {
                disorder.add(block, index, || format!("expected 0, found {start}"))
            }
            Some(previous) if start < previous => disorder.add(block, index, || {
                format!("expected entries that never fall, found {start} after {previous}")
            }),
            _ => {}
        });
    disorder.report(run, SparseMatrix, path.into());
    if let Some((last, stored)) =
        last.zip(stored).filter(|(last, stored)| is_whole && last != stored)
    {
        let cause =
            format!("expected the last entry to be {stored}, the number of values; found {last}");
        run.report(SparseMatrix, path, cause);
    }
}
