//! Integers that point into something else: ragged indexes, table regions, codes and ids.

use hdmf_build::{Dataset, ObjectPath};

use super::parts::rows;
use crate::FindingKind;
use crate::finding::Place;
use crate::item::Item;
use crate::rules::{self, Pointer};
use crate::run::Run;
use crate::scan::Tally;

/// Ids that aren't in rising order are sorted in memory, at 8 bytes each.
const MOST_UNSORTED_IDS: u64 = 1 << 25;

/// What the integers of a dataset point into.
struct Target {
    path: ObjectPath,
    rows: u64,
}

impl Target {
    fn of(item: &Item, pointer: Pointer) -> Option<Self> {
        let reference = item.attributes.get(pointer.attribute())?.as_reference()?;
        let target = item.object.file().dereference(reference).ok()?;
        Some(Self { path: target.path().clone(), rows: rows(&target)? })
    }
}

pub(super) fn check_positions(run: &mut Run, item: &Item, dataset: &Dataset, pointer: Pointer) {
    let Some(target) = Target::of(item, pointer) else { return };
    let place = Place::from(&item.path);
    let mut outside = Tally::default();
    run.scan_integers(place, dataset, |block, index, position| {
        outside.add_broken(
            block,
            index,
            rules::check_position(position, target.rows, &target.path),
        );
    });
    outside.report(run, FindingKind::OutOfRange, place);
}

pub(super) fn check_ragged(run: &mut Run, item: &Item, dataset: &Dataset) {
    if dataset.shape().len() != 1 {
        return;
    }
    let place = Place::from(&item.path);
    let target = Target::of(item, Pointer::Index);
    let mut falls = Tally::default();
    let mut overruns = Tally::default();
    let mut last_end = 0;
    let is_whole = run.scan_integers(place, dataset, |block, index, end| {
        falls.add_broken(block, index, rules::check_end_rises(last_end, end));
        if let Some(Target { path, rows }) = &target
            && end > i128::from(*rows)
        {
            let cause = || format!("expected at most {rows}, the length of {path}; found {end}");
            overruns.add(block, index, cause);
        }
        last_end = end;
    });
    falls.report(run, FindingKind::RaggedIndex, place);
    overruns.report(run, FindingKind::RaggedIndex, place);

    // An end past the target is among the overruns.
    if is_whole
        && let Some(target) = target
        && last_end < i128::from(target.rows)
    {
        let outcome = rules::check_last_end(last_end, target.rows, &target.path);
        run.report_broken(FindingKind::UnusedData, place, outcome);
    }
}

pub(super) fn check_ids(run: &mut Run, item: &Item, dataset: &Dataset) {
    let &[count] = dataset.shape() else { return };
    if count < 2 {
        return;
    }
    let place = Place::from(&item.path);
    let mut previous = i128::MIN;
    let mut is_rising = true;
    let is_whole = run.scan_integers(place, dataset, |_, _, id| {
        is_rising &= id > previous;
        previous = id;
    });
    if !is_whole || is_rising {
        return;
    }
    if count > MOST_UNSORTED_IDS {
        let cause =
            format!("more than {MOST_UNSORTED_IDS} ids out of order aren't checked for duplicates");
        run.report(FindingKind::Unchecked, place, cause);
    } else {
        check_unsorted_ids(run, place, dataset);
    }
}

fn check_unsorted_ids(run: &mut Run, place: Place, dataset: &Dataset) {
    // Every stored integer has its own 64 bits, whichever its sign.
    let mut ids = Vec::new();
    run.scan_integers(place, dataset, |_, _, id| ids.push(id as u64));
    ids.sort_unstable();

    let mut repeated = ids.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
    let Some(same @ &[id, ..]) = repeated.next() else { return };
    let id = if dataset.dtype().is_signed() { i128::from(id as i64) } else { i128::from(id) };
    let others = match repeated.count() {
        0 => String::new(),
        count => format!(" (and {count} more)"),
    };
    let cause = format!("expected distinct ids, found {id} in {} rows{others}", same.len());
    run.report(FindingKind::DuplicateId, place, cause);
}
