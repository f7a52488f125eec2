//! Walking two files side by side, and comparing all but the values of large datasets.

use std::collections::BTreeMap;

use hdmf_build::backend::Entry;
use hdmf_build::{
    Array, Attribute, Block, Error, Note, ObjectPath, Reference, Result, TypeOrigin, limits,
};

use super::difference::Finding;
use super::links::lead_alike;
use super::pair::FilePair;
use super::stored;
use crate::{Difference, DifferenceKind};

/// Up to this size, datasets are compared as soon as they are met.
const SMALL_BYTES: u64 = 256 << 10;

pub(super) struct TreeComparison<'a> {
    pair: &'a FilePair<'a>,
    pub(super) differences: Vec<Difference>,
    pub(super) notes: Vec<Note>,
    /// Datasets whose values are yet to be compared, with their sizes.
    pub(super) large_datasets: Vec<(ObjectPath, u64)>,
}

impl<'a> TreeComparison<'a> {
    pub(super) fn of(pair: &'a FilePair<'a>) -> Result<Self> {
        let mut tree =
            Self { pair, differences: Vec::new(), notes: Vec::new(), large_datasets: Vec::new() };
        let groups = [Some(Entry::Group), Some(Entry::Group)];
        let mut pending = vec![(ObjectPath::root(), groups.clone())];
        while let Some((path, entries)) = pending.pop() {
            pair.workers.check_cancelled()?;
            if pair.ignores_object(&path) {
                continue;
            }
            tree.compare_objects(&path, &entries)?;
            if entries == groups {
                for (name, entries) in tree.members(&path)?.into_iter().rev() {
                    pending.push((path.join(&name), entries));
                }
            }
        }
        Ok(tree)
    }

    fn members(&self, group: &ObjectPath) -> Result<BTreeMap<String, [Option<Entry>; 2]>> {
        if group.segments().count() >= limits::GROUP_DEPTH {
            let error = Error::limit("the depth of groups", limits::GROUP_DEPTH);
            return Err(error.at(group).in_file(self.pair.files[0].location()));
        }
        self.pair.both(group, |file| file.source().children(group)).map(by_name)
    }

    fn compare_objects(&mut self, path: &ObjectPath, entries: &[Option<Entry>; 2]) -> Result<()> {
        for (entry, file) in entries.iter().zip(self.pair.files) {
            if let Some(Entry::Unreadable(cause)) = entry {
                return Err(Error::corrupt(cause).at(path).in_file(file.location()));
            }
        }
        let finding = match entries {
            [Some(Entry::Group), Some(Entry::Group)] => return self.compare_attributes(path),
            [Some(Entry::Dataset), Some(Entry::Dataset)] => {
                self.compare_attributes(path)?;
                self.compare_datasets(path)?
            }
            [Some(Entry::Link(a)), Some(Entry::Link(b))] => {
                if lead_alike(self.pair.files, a, b)? {
                    return Ok(());
                }
                Some(Finding::new(DifferenceKind::Link, format!("a link to {a} against {b}")))
            }
            [Some(a), Some(b)] => {
                let message = format!("{} against {}", describe(a), describe(b));
                Some(Finding::new(DifferenceKind::Kind, message))
            }
            [a, _] => Some(Finding::one_sided(a.is_some())),
        };
        self.differences.extend(finding.map(|finding| finding.at(path, None)));
        Ok(())
    }

    fn compare_attributes(&mut self, path: &ObjectPath) -> Result<()> {
        let all = self.pair.both(path, |file| file.source().attributes(path))?;
        for (name, sides) in by_name(all) {
            if self.pair.ignores_attribute(path, &name) {
                continue;
            }
            let finding = match sides {
                [Some(a), Some(b)] => self.compare_attribute(&name, a, b)?,
                [Some(only), None] | [None, Some(only)] if self.may_be_one_sided(&name, &only) => {
                    None
                }
                [a, _] => Some(Finding::one_sided(a.is_some())),
            };
            self.differences.extend(finding.map(|finding| finding.at(path, Some(name))));
        }
        Ok(())
    }

    /// Python names the axes of arrays in Zarr only.
    fn may_be_one_sided(&self, name: &str, attribute: &Attribute) -> bool {
        name == "DIMENSION_LABELS"
            && attribute.origin == TypeOrigin::Inferred
            && !self.pair.options.exact_types
    }

    fn compare_attribute(&self, name: &str, a: Attribute, b: Attribute) -> Result<Option<Finding>> {
        let is_exact = self.pair.options.exact_types;
        if is_exact && let Some(finding) = self.pair.compare_types(a.dtype(), a.origin, b.dtype()) {
            return Ok(Some(finding));
        }
        let a = normalized(name, a.value);
        let b = normalized(name, b.value);
        if !is_exact && a.values().is_empty() && b.values().is_empty() {
            return Ok(None);
        }
        if let Some(finding) =
            Finding::if_unequal(DifferenceKind::Shape, "shape", a.shape(), b.shape())
        {
            return Ok(Some(finding));
        }
        let block = Block::whole(a.shape().axes());
        let element = self.pair.compare_values(&block, [a.into_values(), b.into_values()])?;
        Ok(element.map(|element| element.finding))
    }

    fn compare_datasets(&mut self, path: &ObjectPath) -> Result<Option<Finding>> {
        let datasets = self.pair.both(path, |file| file.listed_dataset(path))?;
        let [a, b] = &datasets;
        let bytes = a.info().bytes();
        let finding = self.pair.compare_descriptions(a.info(), b.info());
        if finding.is_some() || bytes == 0 {
            return Ok(finding);
        }
        if let Some(readers) = stored::undecodable(&datasets) {
            self.notes.push(stored::note(a));
            return self.pair.compare_stored_bytes(&datasets, readers);
        }
        if bytes > SMALL_BYTES {
            self.large_datasets.push((path.clone(), bytes));
            return Ok(None);
        }
        let block = Block::whole(a.shape());
        let values = [a.read_block(&block)?, b.read_block(&block)?];
        Ok(self.pair.compare_values(&block, values)?.map(|element| element.finding))
    }
}

/// What each side has under each name.
fn by_name<T>(
    sides: [impl IntoIterator<Item = (String, T)>; 2],
) -> BTreeMap<String, [Option<T>; 2]> {
    let mut pairs = BTreeMap::<_, [_; 2]>::new();
    for (side, members) in sides.into_iter().enumerate() {
        for (name, member) in members {
            pairs.entry(name).or_default()[side] = Some(member);
        }
    }
    pairs
}

fn describe(entry: &Entry) -> String {
    match entry {
        Entry::Link(link) => format!("a link to {link}"),
        Entry::Group => "a group".to_owned(),
        _ => "a dataset".to_owned(),
    }
}

/// The location of the cached specs is a reference for some writers, and a path for others.
fn normalized(name: &str, value: Array) -> Array {
    if name == ".specloc"
        && let Some(path) = value.as_text()
    {
        return Reference::to(&*path).into();
    }
    value
}
