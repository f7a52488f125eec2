//! Integers that point into something else: ragged indexes, table regions, codes and ids.

use hdmf_build::{Dataset, Object, ObjectPath};

use super::length;
use crate::FindingKind;
use crate::run::{Item, Run};
use crate::scan::Tally;

/// Ids that aren't in rising order are sorted in memory, at 8 bytes each.
const MOST_UNSORTED_IDS: u64 = 1 << 25;

/// The rows of a table, or the length of a dataset.
pub(super) fn rows(object: &Object) -> Option<u64> {
    match object {
        Object::Dataset(dataset) => length(dataset),
        Object::Group(table) => length(&table.dataset("id").ok()?),
    }
}

/// The path and the rows of what a reference attribute points at.
fn pointee(item: &Item, attribute: &str) -> Option<(ObjectPath, u64)> {
    let target =
        item.object.file().dereference(item.attributes.get(attribute)?.as_reference()?).ok()?;
    Some((target.path().clone(), rows(&target)?))
}

pub(super) fn check_positions(run: &mut Run, item: &Item, dataset: &Dataset, attribute: &str) {
    let Some((target, rows)) = pointee(item, attribute) else { return };
    let (place, mut outside) = ((&item.path).into(), Tally::default());
    run.scan_integers(place, dataset, |block, index, position| {
        if !(0..i128::from(rows)).contains(&position) {
            outside.add(block, index, || {
                format!(
                    "expected one of the {rows} rows of {target}, counted from 0; found {position}"
                )
            });
        }
    });
    outside.report(run, FindingKind::OutOfRange, place);
}

pub(super) fn check_ragged(run: &mut Run, item: &Item, dataset: &Dataset) {
    if dataset.shape().len() != 1 {
        return;
    }
    let (place, target) = ((&item.path).into(), pointee(item, "target"));
    let (mut falls, mut overruns, mut previous) = (Tally::default(), Tally::default(), 0);
    let is_whole = run.scan_integers(place, dataset, |block, index, end| {
        if end < previous {
            falls.add(block, index, || {
                format!("expected ends that never fall, found {end} after {previous}")
            });
        }
        if let Some((target, length)) = &target
            && end > i128::from(*length)
        {
            overruns.add(block, index, || {
                format!("expected at most {length}, the length of {target}; found {end}")
            });
        }
        previous = end;
    });
    falls.report(run, FindingKind::RaggedIndex, place);
    overruns.report(run, FindingKind::RaggedIndex, place);
    if let Some((target, length)) =
        target.filter(|(_, length)| is_whole && previous < i128::from(*length))
    {
        let cause = format!(
            "expected the last row to end at {length}, the length of {target}; found {previous}"
        );
        run.report(FindingKind::UnusedData, place, cause);
    }
}

pub(super) fn check_ids(run: &mut Run, item: &Item, dataset: &Dataset) {
    let &[count] = dataset.shape() else { return };
    let (place, mut previous, mut is_rising) = ((&item.path).into(), i128::MIN, true);
    let is_whole = count > 1
        && run.scan_integers(place, dataset, |_, _, id| {
            is_rising &= id > previous;
            previous = id;
        });
    if !is_whole || is_rising {
        return;
    }
    if count > MOST_UNSORTED_IDS {
        let cause =
            format!("more than {MOST_UNSORTED_IDS} ids out of order aren't checked for duplicates");
        return run.report(FindingKind::Unchecked, place, cause);
    }
    // Every stored integer has its own 64 bits, whichever its sign.
    let mut ids = Vec::new();
    run.scan_integers(place, dataset, |_, _, id| ids.push(id as u64));
    ids.sort_unstable();
    let mut repeated = ids.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
    if let Some(same @ &[id, ..]) = repeated.next() {
        let id = if dataset.dtype().is_signed() { i128::from(id as i64) } else { id.into() };
        let others = match repeated.count() {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        let cause = format!("expected distinct ids, found {id} in {} rows{others}", same.len());
        run.report(FindingKind::DuplicateId, place, cause);
    }
}
