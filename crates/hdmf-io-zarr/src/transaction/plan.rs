//! Working out the renames that make a folder what a view of it shows.

use std::collections::{BTreeMap, BTreeSet};

use hdmf_build::Result;

use super::hidden::{self, OUTERMOST};
use super::journal::{Journal, Round, Step};
use super::view::View;
use super::{checksum, disk};
use crate::names;
use crate::store::{self, Folder};

pub(super) fn plan(folder: &Folder, view: &View) -> Result<Journal> {
    let view = with_root_moved(folder, view)?;
    let plain = View::default();

    let mut outward = BTreeMap::new();
    for (serial, key) in leaving(folder, &view)?.into_iter().enumerate() {
        let slot =
            if is_outermost(&key) { hidden::root_slot(&key) } else { hidden::old_slot(serial) };
        let checksum = Some(checksum::of_old(folder, &plain, &key)?);
        outward.insert(key.clone(), Step { key, slot, checksum });
    }

    let mut inward = BTreeMap::new();
    for (key, place) in view.redirects() {
        let Some(place) = place else { continue };
        let step = match outward.get(place) {
            Some(out) => Step { key: key.clone(), slot: out.slot.clone(), checksum: None },
            None => {
                let checksum = Some(checksum::of_new(folder, &plain, place)?);
                Step { key: key.clone(), slot: place.clone(), checksum }
            }
        };
        inward.insert(key.clone(), step);
    }

    let mut outward = in_rounds(&outward);
    outward.reverse();
    let mut inward = in_rounds(&inward);
    // Of the root's files, which are in the order of their names, the first out is the last in.
    for round in &mut inward {
        round.reverse();
    }
    Ok(Journal { outward, inward })
}

fn is_outermost(key: &str) -> bool {
    OUTERMOST.contains(&key)
}

/// Has the root's files go out and come in even if they stay the same. That keeps other programs
/// out meanwhile, and puts the checksums of what describes the whole store into the journal.
fn with_root_moved(folder: &Folder, view: &View) -> Result<View> {
    let mut view = view.clone();
    for name in OUTERMOST.into_iter().chain([names::V2_ATTRIBUTES]) {
        if !view.redirects().contains_key(name) && disk::exists(folder, name)? {
            view.redirect(name, Some(name.to_owned()));
        }
    }
    Ok(view)
}

/// The old files and folders that are removed, replaced or moved.
fn leaving(folder: &Folder, view: &View) -> Result<BTreeSet<String>> {
    let mut places = BTreeSet::new();
    for (key, place) in view.redirects() {
        if let Some(covered) = view.covered_place(key)
            && disk::exists(folder, &covered)?
        {
            places.insert(covered);
        }
        places.extend(place.clone());
    }
    places.retain(|place| !hidden::is_hidden(place));
    Ok(places)
}

/// Orders steps for moving in: each after those of the folders above it, and the root's last.
fn in_rounds(steps: &BTreeMap<String, Step>) -> Vec<Round> {
    let mut rounds = BTreeMap::<usize, Round>::new();
    for (key, step) in steps {
        let mut depth = if is_outermost(key) { usize::MAX } else { 0 };
        let mut above = store::folder_of(key);
        while !above.is_empty() {
            depth += usize::from(steps.contains_key(above));
            above = store::folder_of(above);
        }
        rounds.entry(depth).or_default().push(step.clone());
    }
    rounds.into_values().collect()
}
