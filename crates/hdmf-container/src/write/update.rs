//! Changing a stored container: claim its fields, plan, check, and only then store.

use hdmf_build::Result;
use hdmf_build::backend::Entry;
use hdmf_build::support::{Claim, store_waiting_rows};

use super::change::{Change, Policy};
use super::staging::Staging;
use super::store::Store;
use crate::Container;
use crate::data::Fields;

pub(crate) fn update(container: &Container, fields: Fields, policy: Policy) -> Result<()> {
    container.file().sink()?;
    let _claim = container.locate(claim(container, &fields, policy))?;
    let mut change = Change::new(container.typed_file(), policy)?;
    container.locate(change.plan(container, fields))?;
    container.locate(apply(change))
}

/// Claims each field, or the first group on the way to it that the change will create.
fn claim(container: &Container, fields: &Fields, policy: Policy) -> Result<Claim> {
    let file = container.file();
    let mut paths = Vec::new();
    let mut replaces = false;
    for (field, _) in fields {
        let mut path = container.path().clone();
        let mut entry = container.as_group().map(|_| Entry::Group);
        for name in field.split('/').filter(|name| !matches!(*name, "" | ".")) {
            if entry != Some(Entry::Group) {
                break;
            }
            path = path.child(name)?;
            entry = file.source().entry(&path).map_err(|error| error.at(&path))?;
        }
        replaces |= policy == Policy::Replace && entry.is_some();
        paths.push(path);
    }
    if replaces {
        // Rows that wait for any table may point at what goes.
        store_waiting_rows(file)?;
    }
    Claim::to_change(file, &paths)
}

fn apply(mut change: Change) -> Result<()> {
    let mut approval = change.review()?;
    let mut staging = None;
    if !change.planner.vacated.is_empty() {
        staging = Staging::of(&mut change.planner, &mut change.added)?;
    }
    if staging.is_some() {
        // Only now are the lengths of streams known.
        approval = change.review()?;
    }

    Store::transact(&change.planner, |store| {
        store.make_way(&change.refilled)?;
        store.add(change.added)?;
        for attribute in change.attributes {
            store.change_attribute(attribute)?;
        }
        for referrer in &approval.referrers {
            referrer.restore(change.planner.file.file())?;
        }
        store.recheck(approval.sound_groups);
        Ok(())
    })?;
    match staging {
        Some(mut staging) => staging.remove(),
        None => Ok(()),
    }
}
