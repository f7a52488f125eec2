//! Finding the links and references to objects that go, and keeping them whole.

use std::collections::BTreeMap;

use hdmf_build::backend::Entry;
use hdmf_build::support::Claim;
use hdmf_build::{
    Array, Block, Dataset, DatasetInfo, Error, File, Group, Link, ObjectPath, Result, Storage,
    Values, limits,
};

use super::outline::find;
use super::planner::Planner;
use super::standard::{Pointing, pointer_attribute};
use super::store::BLOCK_BYTES;
use crate::Container;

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

/// Everything in a part of a file that can point at another object.
#[derive(Default)]
pub(super) struct Survey {
    /// Only those that stay within the file.
    links: BTreeMap<ObjectPath, Link>,
    attributes: Vec<(ObjectPath, String, Array)>,
    datasets: Vec<Dataset>,
}

fn is_within(path: &ObjectPath, objects: &[ObjectPath]) -> bool {
    objects.iter().any(|object| path.starts_with(object))
}

impl Survey {
    /// Walks `scope`, but for what is `leaving`.
    pub(super) fn of(scope: &Group, leaving: &[ObjectPath]) -> Result<Self> {
        let mut survey = Self::default();
        survey.note(scope.file(), scope.path().clone(), Entry::Group)?;
        let mut walk = scope.walk();
        while let Some(member) = walk.next() {
            let (path, entry) = member?;
            if is_within(&path, leaving) {
                walk.skip_children();
            } else {
                survey.note(scope.file(), path, entry)?;
            }
        }
        Ok(survey)
    }

    fn note(&mut self, file: &File, path: ObjectPath, entry: Entry) -> Result<()> {
        match entry {
            Entry::Link(link @ (Link::Soft(_) | Link::Hard(_))) => {
                self.links.insert(path, link);
                return Ok(());
            }
            Entry::Dataset => {
                let dataset = file.listed_dataset(&path)?;
                if dataset.dtype().has_references() {
                    self.datasets.push(dataset);
                }
            }
            Entry::Group => {}
            // A link to another file, or something so damaged that nobody can follow what it holds.
            _ => return Ok(()),
        }
        for (name, stored) in file.source().attributes(&path).map_err(|error| error.at(&path))? {
            if stored.dtype().has_references() {
                self.attributes.push((path.clone(), name, stored.value));
            }
        }
        Ok(())
    }

    /// Leaves out an attribute that is about to get another value.
    pub(super) fn forget_attribute(&mut self, holder: &ObjectPath, name: &str) {
        self.attributes.retain(|(path, known, _)| path != holder || known != name);
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &ObjectPath> {
        self.links.keys()
    }

    pub(super) fn attributes(&self) -> &[(ObjectPath, String, Array)] {
        &self.attributes
    }

    pub(super) fn datasets(&self) -> &[Dataset] {
        &self.datasets
    }

    /// Where `path` leads through the surveyed links. A loop is left where the limit finds it.
    pub(super) fn resolve(&self, path: &ObjectPath) -> ObjectPath {
        let mut path = path.clone();
        for _ in 0..limits::LINK_CHAIN {
            let mut above = std::iter::successors(Some(path.clone()), ObjectPath::parent);
            let followed =
                above.find_map(|at| Some(self.links.get(&at)?.path().join(path.relative_to(&at)?)));
            match followed {
                Some(next) => path = next,
                None => break,
            }
        }
        path
    }

    /// What points at the objects that are `gone`, or into them.
    fn referrers(&self, gone: &[ObjectPath]) -> Result<Vec<Referrer>> {
        let mut found = Vec::new();
        let mut note = |path: &ObjectPath, targets: Vec<ObjectPath>, held| {
            if !targets.is_empty() {
                found.push(Referrer { path: path.clone(), held, targets });
            }
        };
        for (path, link) in self.links.iter().filter(|(_, link)| is_within(link.path(), gone)) {
            note(path, vec![link.path().clone()], Held::Link(link.clone()));
        }
        for (path, name, value) in &self.attributes {
            let targets = targets_within(value.values(), gone);
            note(path, targets, Held::Attribute(name.clone(), value.clone()));
        }
        for dataset in &self.datasets {
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (block, array) = part?;
                note(
                    dataset.path(),
                    targets_within(array.values(), gone),
                    Held::Block(block, array),
                );
            }
        }
        Ok(found)
    }
}

fn targets_within(values: &Values, objects: &[ObjectPath]) -> Vec<ObjectPath> {
    let mut targets = Vec::new();
    values.clone().for_each_reference(&mut |reference| {
        targets.extend(reference.path().filter(|path| is_within(path, objects)).cloned());
    });
    targets.sort();
    targets.dedup();
    targets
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

/// What points at the objects that make way; an error unless the plan gives each a fitting target.
pub(super) fn check_displaced(planner: &Planner, survey: &Survey) -> Result<Vec<Referrer>> {
    let referrers = survey.referrers(&planner.vacated)?;
    for referrer in &referrers {
        for target in &referrer.targets {
            // What was dangling before isn't this change's doing.
            let Some(old) = find(target, &|path| planner.file.describe(path))? else { continue };
            let outcome = match find(target, &|path| planner.look_up(path))? {
                None => "would be left dangling".to_owned(),
                Some(new) if old.data_type.is_some() && !new.is_a(old.type_name()) => {
                    format!("would find {} in place of {}", new.type_name(), old.type_name())
                }
                Some(_) => continue,
            };
            let cause = format!("{} points at it, and {outcome}", referrer.place());
            return Err(Error::invalid(cause).at(target));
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
    let file = old.file();
    let name = old.name();
    let _claim = Claim::to_change(file, std::slice::from_ref(old.path()))?;
    let dataset = old.dataset()?;
    let holder = old.holder()?.ok_or_else(|| Error::invalid("the root is no dataset"))?.group()?;
    let info = DatasetInfo::new(values.dtype().clone(), values.shape().clone())
        .with_storage(storage.clone());
    old.locate(info.fitted(file.sink()?.as_ref()))?;
    let gone = std::slice::from_ref(old.path());
    let referrers = Survey::of(scope.group()?, gone)?.referrers(gone)?;
    let attributes = old.attributes()?;
    let before = dataset.select(..)?;
    let layout = dataset.info().storage.clone();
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
