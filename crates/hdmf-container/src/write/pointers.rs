//! Finding the links and references to objects that go, and keeping them whole.

use hdmf_build::backend::Entry;
use hdmf_build::{
    Array, Block, DatasetInfo, Error, File, Group, Link, ObjectPath, Result, Storage, Values,
};

use super::planner::Planner;
use super::standard::{Pointing, pointer_attribute};
use crate::Container;

/// Bytes of references to look at in one go.
const BLOCK_BYTES: u64 = 16 << 20;

/// Something that points at objects which are about to go.
pub(super) struct Referrer {
    path: ObjectPath,
    held: Held,
    targets: Vec<ObjectPath>,
}

/// References are read while their targets exist, as HDF5 stores addresses.
enum Held {
    Link(Link),
    Attribute(String, Array),
    Block(Block, Array),
}

impl Referrer {
    /// Points it at whatever now has the paths of its targets.
    pub(super) fn restore(&self, file: &File) -> Result<()> {
        let sink = file.sink()?;
        match &self.held {
            Held::Link(link @ Link::Hard(_)) => {
                sink.remove(&self.path).and_then(|()| sink.create_link(&self.path, link))
            }
            Held::Link(_) => Ok(()),
            Held::Attribute(name, value) => sink.set_attribute(&self.path, name, value),
            Held::Block(block, values) => {
                file.listed_dataset(&self.path)?.write(block.start(), values.clone())
            }
        }
    }

    fn place(&self) -> String {
        match &self.held {
            Held::Attribute(name, _) => format!("{}@{name}", self.path),
            _ => self.path.to_string(),
        }
    }
}

/// What lies in `scope`, outside of `gone`, and points into `gone`.
fn find(scope: &Group, gone: &[ObjectPath]) -> Result<Vec<Referrer>> {
    let is_gone = |path: &ObjectPath| gone.iter().any(|gone| path.starts_with(gone));
    let targets_in = |values: &Values| {
        let mut targets = Vec::new();
        values.clone().for_each_reference(&mut |to| {
            targets.extend(to.path().filter(|to| is_gone(to)).cloned())
        });
        targets.sort();
        targets.dedup();
        targets
    };
    let (file, mut found) = (scope.file(), Vec::new());
    for member in std::iter::once(Ok((scope.path().clone(), Entry::Group))).chain(scope.walk()) {
        let (path, entry) = member?;
        let mut note = |held, targets: Vec<_>| {
            found.extend((!targets.is_empty()).then(|| Referrer {
                path: path.clone(),
                held,
                targets,
            }));
        };
        match entry {
            _ if is_gone(&path) => continue,
            Entry::Link(link @ (Link::Soft(_) | Link::Hard(_))) if is_gone(link.path()) => {
                note(Held::Link(link.clone()), vec![link.path().clone()]);
                continue;
            }
            Entry::Dataset => {
                let dataset = file.listed_dataset(&path)?;
                if dataset.dtype().has_references() {
                    for part in dataset.blocks(BLOCK_BYTES)? {
                        let (block, array) = part?;
                        let targets = targets_in(array.values());
                        note(Held::Block(block, array), targets);
                    }
                }
            }
            Entry::Group => {}
            _ => continue,
        }
        for (name, stored) in file.source().attributes(&path).map_err(|error| error.at(&path))? {
            if stored.dtype().has_references() {
                let targets = targets_in(stored.values());
                note(Held::Attribute(name, stored.value), targets);
            }
        }
    }
    Ok(found)
}

/// The stored integers of `holder`, if its attribute `name` says what they point into.
pub(super) fn pointing(
    holder: &Container,
    name: &str,
    target: &ObjectPath,
) -> Result<Option<Pointing>> {
    if pointer_attribute(holder.data_type()?) != Some(name) {
        return Ok(None);
    }
    Pointing::new(holder.path(), name, target, holder.dataset()?.select(..)?.values()).map(Some)
}

/// What points at the `displaced` objects; an error unless the plan gives each a fitting target.
pub(super) fn check_displaced(
    planner: &Planner,
    displaced: &[ObjectPath],
    changed: &[(ObjectPath, String, Option<Array>)],
) -> Result<Vec<Referrer>> {
    if displaced.is_empty() {
        return Ok(Vec::new());
    }
    let file = &planner.file;
    let mut referrers = find(&file.file().root(), displaced)?;
    referrers.retain(|referrer| {
        let is_changed =
            changed.iter().any(|(path, name, _)| referrer.place() == format!("{path}@{name}"));
        !is_changed && !planner.vacated.iter().any(|gone| referrer.path.starts_with(gone))
    });
    for referrer in &referrers {
        for target in &referrer.targets {
            // What was dangling before isn't this change's doing.
            let Ok(old) = file.describe(target) else { continue };
            let refuse = |outcome: String| {
                Err(Error::invalid(format!("{} points at it, and {outcome}", referrer.place()))
                    .at(target))
            };
            let Ok(new) = planner.look_up(target) else {
                return refuse("would be left dangling".to_owned());
            };
            if old.data_type.is_some() && !new.is_a(old.type_name()) {
                return refuse(format!(
                    "would find {} in place of {}",
                    new.type_name(),
                    old.type_name()
                ));
            }
            if let Held::Attribute(name, _) = &referrer.held
                && let Some(pointing) = pointing(&file.get(&referrer.path)?, name, target)?
            {
                pointing.check(&|path| planner.look_up(path))?;
            }
        }
    }
    Ok(referrers)
}

pub(crate) fn rewrite(
    old: &Container,
    values: Array,
    storage: Storage,
    scope: &Container,
) -> Result<()> {
    let (dataset, name, file) = (old.dataset()?, old.name(), old.file());
    let holder = old.holder()?.ok_or_else(|| Error::invalid("the root is no dataset"))?.group()?;
    let info = DatasetInfo::new(values.dtype().clone(), values.shape().clone())
        .with_storage(storage.clone());
    old.locate(info.fitted(file.sink()?.as_ref()))?;
    let referrers = find(scope.group()?, std::slice::from_ref(old.path()))?;
    let (attributes, before, layout) =
        (old.attributes()?, dataset.select(..)?, dataset.info().storage.clone());
    drop(dataset);
    let put = |values: Array, storage: Storage| {
        if holder.entry(name)?.is_some() {
            holder.remove(name)?;
        }
        let new = holder.put_with(name, values, storage)?;
        attributes
            .iter()
            .try_for_each(|(name, stored)| new.set_attribute(name, stored.value.clone()))?;
        referrers.iter().try_for_each(|referrer| referrer.restore(file))
    };
    // The first error is the one to report, whatever becomes of putting the old values back.
    put(values, storage).inspect_err(|_| drop(put(before, layout)))?;
    old.mark_modified();
    Ok(())
}
