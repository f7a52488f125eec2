//! One container, seen as all that a file holds.

use std::path::PathBuf;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, EncodedReader, Encoding, Entry, Source, VerbatimReader};
use hdmf_build::{
    Array, Attribute, Attributes, Block, DatasetInfo, Link, Note, ObjectPath, Reference, Result,
    Values,
};

use crate::Container;

/// A file that holds one container and nothing else, as its root or a member of that.
#[derive(Clone)]
pub(super) struct Mounted {
    container: Container,
    mount: ObjectPath,
}

impl Mounted {
    pub(super) fn at(mount: &str, container: &Container) -> Self {
        Self { container: container.clone(), mount: mount.into() }
    }

    fn source(&self) -> &dyn Source {
        self.container.file().source().as_ref()
    }

    /// Where `path` is in the container's own file; `None` if it lies outside the mount.
    fn inner(&self, path: &ObjectPath) -> Option<ObjectPath> {
        Some(self.container.path().join(path.relative_to(&self.mount)?))
    }

    /// Where a path of the container's own file is here. One outside the container stays as it is.
    fn outer(&self, path: &ObjectPath) -> ObjectPath {
        match path.relative_to(self.container.path()) {
            Some(way) => self.mount.join(way),
            None => path.clone(),
        }
    }

    /// A link that moves becomes soft, as it is compared only by where it leads.
    fn moved_entry(&self, entry: Entry) -> Entry {
        let nothing_moves = self.mount.is_root() && self.container.path().is_root();
        if nothing_moves {
            return entry;
        }
        match entry {
            Entry::Link(Link::Soft(to) | Link::Hard(to)) => {
                Entry::Link(Link::Soft(self.outer(&to)))
            }
            other => other,
        }
    }

    fn moved_values(&self, mut values: Values) -> Values {
        values.for_each_reference(&mut |reference| {
            if let Reference::Object(path) = reference {
                *path = self.outer(path);
            }
        });
        values
    }

    fn moved_attribute(&self, attribute: Attribute) -> Result<Attribute> {
        let dtype = attribute.dtype().clone();
        let shape = attribute.shape().clone();
        let values = self.moved_values(attribute.value.into_values());
        Ok(Attribute::new(Array::new(dtype, shape, values)?, attribute.origin))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Mounted {
    fn location(&self) -> &str {
        self.source().location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        let Some(inner) = self.inner(path) else {
            return Ok(path.is_root().then_some(Entry::Group));
        };
        if inner.is_root() {
            return Ok(Some(Entry::Group));
        }
        Ok(self.source().entry(&inner)?.map(|entry| self.moved_entry(entry)))
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let Some(inner) = self.inner(group) else {
            let only = self.entry(&self.mount)?.map(|entry| (self.mount.name().to_owned(), entry));
            return Ok(Vec::from_iter(only));
        };
        let members = self.source().children(&inner)?.into_iter();
        Ok(members.map(|(name, entry)| (name, self.moved_entry(entry))).collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let Some(inner) = self.inner(path) else { return Ok(Vec::new()) };
        self.source().attribute_names(&inner)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let Some(inner) = self.inner(path) else { return Ok(None) };
        let Some(stored) = self.source().attribute(&inner, name)? else { return Ok(None) };
        self.moved_attribute(stored).map(Some)
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = Attributes::new();
        let Some(inner) = self.inner(path) else { return Ok(all) };
        for (name, stored) in self.source().attributes(&inner)? {
            all.insert(name, self.moved_attribute(stored)?);
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let inner = self.inner(path).ok_or_else(|| self.container.missing(path.as_str()))?;
        let reader = self.source().reader(&inner)?;
        Ok(Arc::new(MountedReader { mounted: self.clone(), reader }))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.source().confirm_unchanged()
    }

    /// The file's stamp wouldn't tell two of its containers apart.
    fn stamp(&self) -> Result<Option<String>> {
        Ok(None)
    }

    /// Only a part of the file is read, so preparing all of it would be wasted.
    fn prepare_to_read_all(&self) -> Result<()> {
        Ok(())
    }

    /// The file's remarks are about all of it, by paths that mean nothing here.
    fn remarks(&self) -> Vec<Note> {
        Vec::new()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        let Some(inner) = self.inner(path) else { return Ok(()) };
        self.source().refresh(&inner)
    }

    /// It is only ever compared, and never copied.
    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        Ok(None)
    }
}

struct MountedReader {
    mounted: Mounted,
    reader: Arc<dyn DatasetReader>,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for MountedReader {
    fn info(&self) -> &DatasetInfo {
        self.reader.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        Ok(self.mounted.moved_values(self.reader.read(block)?))
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.reader.written_chunks()
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        self.reader.probe_chunks(cells)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.reader.count_written_chunks()
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.reader.outside_files()
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        self.reader.stored_bytes()
    }

    /// Stored chunks would hold references that weren't moved.
    fn encoded(&self) -> Option<&dyn EncodedReader> {
        None
    }

    /// Stored chunks would hold references that weren't moved.
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}

#[test]
fn conforms() {
    use hdmf_build::File;

    let reopen = |file: File| {
        let root = crate::TypedFile::new(&file).root();
        Ok(file.map_source(|_| Arc::new(Mounted::at("/", &root))))
    };
    hdmf_build::testing::conformance(&|_| Ok(File::in_memory()), &reopen).unwrap();
}
