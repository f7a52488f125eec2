//! The source as its copy should be: with external links rewritten or replaced, and numbers rounded.
//!
//! Copying and verifying both read this view, so neither needs to know of those options.

mod mounts;
mod rounding;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::{
    Array, Attribute, Attributes, Block, Dataset, DatasetInfo, Error, File, Link, Note, ObjectPath,
    Reference, Result, Values,
};
use mounts::Mounts;

use crate::CopyOptions;

/// Gives the name by which the copy reaches another file, or `None` if that file is the source itself.
pub(crate) type Relink = Box<dyn Fn(&str) -> Result<Option<String>> + Send + Sync>;

/// The dataset at `path`, which must not be in another file.
pub(crate) fn own_dataset(file: &File, path: &ObjectPath) -> Result<Dataset> {
    let dataset = file.dataset(path)?;
    let outside = || {
        Error::invalid("it is in another file, which isn't being copied (--copy-external)")
            .at(path)
            .in_file(file.location())
    };
    if dataset.file().is_same(file) { Ok(dataset) } else { Err(outside()) }
}

/// The source as its copy should be.
pub(crate) struct SourceView {
    file: File,
    places: Arc<Places>,
    notes: Vec<Note>,
}

impl SourceView {
    pub(crate) fn new(
        source: &File,
        options: &CopyOptions,
        relink: Option<Relink>,
    ) -> Result<Self> {
        hdmf_build::support::store_waiting_rows(source)?;
        source.root().locate(source.source().prepare_to_read_all())?;
        let (mounts, mut notes) = if options.copy_external {
            Mounts::gather(source)?
        } else {
            (Mounts::root_only(source), Vec::new())
        };
        let places = Arc::new(Places { mounts, relink: relink.filter(|_| !options.copy_external) });
        let view =
            |keep_bits| source.map_source(|_| Arc::new(View { places: places.clone(), keep_bits }));
        let unrounded = view(BTreeMap::new());
        let mut keep_bits = BTreeMap::new();
        for (path, &bits) in &options.keep_bits {
            let dataset =
                own_dataset(&unrounded, path).map_err(|error| error.context("can't round it"))?;
            dataset.locate(rounding::check(dataset.dtype(), bits))?;
            keep_bits.insert(dataset.path().clone(), bits);
        }
        notes.extend(source.source().remarks());
        Ok(Self { file: view(keep_bits), places, notes })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// What someone who copies the source should know.
    pub(crate) fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    /// The other files that were read to bring in what links lead to.
    pub(crate) fn linked_files(&self) -> impl Iterator<Item = &File> {
        self.places.mounts.linked_files()
    }

    /// The location of the file that the object at `path` comes from.
    pub(crate) fn location_of(&self, path: &ObjectPath) -> &str {
        self.places.mounts.origin_of(path).0.location()
    }
}

struct Places {
    mounts: Mounts,
    relink: Option<Relink>,
}

impl Places {
    /// What a pointer that is stored in `holder` becomes: the other file if any, and the path.
    fn retarget(
        &self,
        holder: &File,
        file: Option<&str>,
        path: &ObjectPath,
    ) -> Result<(Option<String>, ObjectPath)> {
        match (self.mounts.place_of(holder, file, path), file, &self.relink) {
            (Some(place), ..) => Ok((None, place)),
            (None, Some(file), Some(relink)) => Ok((relink(file)?, path.clone())),
            _ => Ok((file.map(str::to_owned), path.clone())),
        }
    }

    fn entry(&self, holder: &File, path: &ObjectPath, entry: Entry) -> Result<Entry> {
        let Entry::Link(link) = entry else { return Ok(entry) };
        let file = if let Link::External { file, .. } = &link { Some(file.as_str()) } else { None };
        Ok(Entry::Link(
            match self.retarget(holder, file, link.path()).map_err(|error| error.at(path))? {
                (Some(file), path) => Link::External { file, path },
                (None, path) if path == *link.path() && file.is_none() => link,
                (None, path) => Link::Soft(path),
            },
        ))
    }

    fn values(&self, holder: &File, mut values: Values) -> Result<Values> {
        let mut outcome = Ok(());
        values.for_each_reference(&mut |reference| {
            let target = match &*reference {
                Reference::Object(path) => self.retarget(holder, None, path),
                Reference::External { file, path } => self.retarget(holder, Some(file), path),
                _ => return,
            };
            match target {
                Ok((Some(file), path)) => *reference = Reference::External { file, path },
                Ok((None, path)) => *reference = Reference::Object(path),
                Err(error) => outcome = Err(error),
            }
        });
        outcome.map(|()| values)
    }

    fn attribute(&self, holder: &File, mut attribute: Attribute) -> Result<Attribute> {
        if attribute.dtype().has_references() {
            let (dtype, shape) = (attribute.dtype().clone(), attribute.shape().clone());
            attribute.value =
                Array::new(dtype, shape, self.values(holder, attribute.value.into_values())?)?;
        }
        Ok(attribute)
    }
}

struct View {
    places: Arc<Places>,
    keep_bits: BTreeMap<ObjectPath, u8>,
}

impl View {
    fn ask<T>(
        &self,
        path: &ObjectPath,
        question: impl FnOnce(&File, &ObjectPath) -> Result<T>,
    ) -> Result<T> {
        let (file, inner) = self.places.mounts.origin_of(path);
        question(file, &inner).map_err(|error| error.in_file(file.location()))
    }
}

impl Source for View {
    fn location(&self) -> &str {
        self.places.mounts.origin_of(&ObjectPath::root()).0.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.ask(path, |file, inner| {
            let entry =
                if inner.is_root() { Some(Entry::Group) } else { file.source().entry(inner)? };
            entry.map(|entry| self.places.entry(file, path, entry)).transpose()
        })
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.ask(group, |file, inner| {
            let mut members: BTreeMap<_, _> = file.source().children(inner)?.into_iter().collect();
            let mounted: Vec<_> = self.places.mounts.mounted_in(group).collect();
            members.retain(|name, _| !mounted.iter().any(|path| path.name() == name));
            for (name, entry) in
                members.iter_mut().filter(|(_, entry)| matches!(entry, Entry::Link(_)))
            {
                *entry = self.places.entry(file, &group.join(name), entry.clone())?;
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
        self.ask(path, |file, inner| {
            file.source()
                .attribute(inner, name)?
                .map(|found| self.places.attribute(file, found))
                .transpose()
        })
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        self.ask(path, |file, inner| {
            file.source()
                .attributes(inner)?
                .into_iter()
                .map(|(name, found)| Ok((name, self.places.attribute(file, found)?)))
                .collect()
        })
    }

    fn confirm_unchanged(&self) -> Result<()> {
        for file in self.places.mounts.files() {
            file.source().confirm_unchanged().map_err(|error| error.in_file(file.location()))?;
        }
        Ok(())
    }

    fn stamp(&self) -> Result<Option<String>> {
        let stamp_of =
            |file: &File| file.source().stamp().map_err(|error| error.in_file(file.location()));
        let stamps: Option<Vec<_>> =
            self.places.mounts.files().map(stamp_of).collect::<Result<_>>()?;
        Ok(stamps.map(|stamps| stamps.join(" ")))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.ask(path, |file, inner| {
            let (inner, keep_bits) =
                (file.source().reader(inner)?, self.keep_bits.get(path).copied());
            if keep_bits.is_none() && !inner.info().dtype.has_references() {
                return Ok(inner);
            }
            Ok(Arc::new(Changed {
                inner,
                holder: file.clone(),
                places: self.places.clone(),
                keep_bits,
            }) as Arc<dyn DatasetReader>)
        })
    }
}

/// A dataset whose values change on the way, so that its stored chunks are of no use.
struct Changed {
    inner: Arc<dyn DatasetReader>,
    holder: File,
    places: Arc<Places>,
    keep_bits: Option<u8>,
}

impl DatasetReader for Changed {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let values = self.inner.read(block)?;
        match self.keep_bits {
            Some(bits) => rounding::round(values, bits, self.info().storage.fill.as_ref()),
            None => self.places.values(&self.holder, values),
        }
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.inner.written_chunks()
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        self.inner.probe_chunks(cells)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.inner.count_written_chunks()
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.inner.outside_files()
    }
}
