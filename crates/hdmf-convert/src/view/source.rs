//! The backend behind the view, which passes each question to the file that holds the object.

use std::collections::BTreeMap;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::{Attribute, Attributes, File, Note, ObjectPath, Result};

use super::changed::{Change, ChangedDataset};
use super::retarget::Retargeter;

pub(super) struct ViewSource {
    pub(super) retargeter: Arc<Retargeter>,
    /// The datasets to round, by their real paths.
    pub(super) keep_bits: BTreeMap<ObjectPath, u8>,
}

impl ViewSource {
    /// Gives `question` the file that the object at `path` comes from, and its path there.
    fn ask<T>(
        &self,
        path: &ObjectPath,
        question: impl FnOnce(&File, &ObjectPath) -> Result<T>,
    ) -> Result<T> {
        let (file, inner) = self.retargeter.mounts.origin_of(path);
        question(file, &inner).map_err(|error| error.in_file(file.location()))
    }

    fn on_each_file(&self, request: impl Fn(&dyn Source) -> Result<()>) -> Result<()> {
        for file in self.retargeter.mounts.files() {
            request(file.source().as_ref()).map_err(|error| error.in_file(file.location()))?;
        }
        Ok(())
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for ViewSource {
    fn location(&self) -> &str {
        self.retargeter.mounts.root().location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.ask(path, |file, inner| {
            let entry =
                if inner.is_root() { Some(Entry::Group) } else { file.source().entry(inner)? };
            entry.map(|entry| self.retargeter.entry(file, path, entry)).transpose()
        })
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.ask(group, |file, inner| {
            let mut members: BTreeMap<_, _> = file.source().children(inner)?.into_iter().collect();
            let mounted: Vec<_> = self.retargeter.mounts.mounted_in(group).collect();
            members.retain(|name, _| !mounted.iter().any(|path| path.name() == name));
            for (name, entry) in &mut members {
                if matches!(entry, Entry::Link(_)) {
                    *entry = self.retargeter.entry(file, &group.join(name), entry.clone())?;
                }
            }
            for path in mounted {
                members.extend(self.entry(path)?.map(|entry| (path.name().to_owned(), entry)));
            }
            Ok(members.into_iter().collect())
        })
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.ask(path, |file, inner| file.source().attribute_names(inner))
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.ask(path, |file, inner| match file.source().attribute(inner, name)? {
            Some(found) => Ok(Some(self.retargeter.attribute(file, found)?)),
            None => Ok(None),
        })
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        self.ask(path, |file, inner| {
            let retarget = |(name, found)| Ok((name, self.retargeter.attribute(file, found)?));
            file.source().attributes(inner)?.into_iter().map(retarget).collect()
        })
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.on_each_file(|source| source.confirm_unchanged())
    }

    fn stamp(&self) -> Result<Option<String>> {
        let mut stamps = Vec::new();
        for file in self.retargeter.mounts.files() {
            let stamp = file.source().stamp().map_err(|error| error.in_file(file.location()))?;
            let Some(stamp) = stamp else { return Ok(None) };
            stamps.push(stamp);
        }
        Ok(Some(stamps.join(" ")))
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.on_each_file(|source| source.prepare_to_read_all())
    }

    /// Those of linked files would name paths that the view doesn't have.
    fn remarks(&self) -> Vec<Note> {
        self.retargeter.mounts.root().source().remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.ask(path, |file, inner| file.source().refresh(inner))
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        let mounts = self.retargeter.mounts.through_second_readers()?;
        let retargeter = Arc::new(Retargeter { mounts, relink: self.retargeter.relink.clone() });
        Ok(Some(Arc::new(Self { retargeter, keep_bits: self.keep_bits.clone() })))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.ask(path, |file, inner| {
            let reader = file.source().reader(inner)?;
            let change = match self.keep_bits.get(path) {
                Some(&keep_bits) => Change::Round { keep_bits },
                None if reader.info().dtype.has_references() => {
                    Change::Retarget { holder: file.clone(), retargeter: self.retargeter.clone() }
                }
                None => return Ok(reader),
            };
            Ok(Arc::new(ChangedDataset::new(reader, change)))
        })
    }
}
