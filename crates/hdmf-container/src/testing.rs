//! Helpers for the tests of crates that define or map types. They need the feature `testing`.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_container::{Draft, testing};
//!
//! let channel = || Draft::new("core", "OpticalChannel").set("description", "green").set("emission_lambda", 510.0);
//! let read = testing::round_trip(&|_, _| Ok(File::in_memory()), |file| file.create(channel()))?;
//! assert_eq!(read.value::<f64>("emission_lambda")?, 510.0);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::{
    Attribute, Block, DatasetInfo, Error, File, Link, Mode, ObjectPath, Reference, Result, Values,
};
pub use hdmf_convert::{CompareOptions, Difference};

use crate::{Container, TypedFile, View};

/// How two containers differ, whatever their names, places and formats.
///
/// Links and references into a container are compared by their way from it, and others by their
/// paths. In the result, and in [`CompareOptions::ignore`], each container is called `/container`.
pub fn differences(
    first: &Container,
    second: &Container,
    options: &CompareOptions,
) -> Result<Vec<Difference>> {
    let alone = |container: &Container| File::from_source(Arc::new(Alone(container.clone())));
    hdmf_convert::compare(&alone(first), &alone(second), options)
}

/// Writes an object, reads it back, exports it and validates both files. It gives the exported object.
///
/// `open` opens or creates the file with the given label, `written` or `exported`, in the format
/// under test. `write` makes the root and gives the object of interest. It is an error if the
/// export differs, or if either file has validation errors.
pub fn round_trip<V: View>(
    open: &dyn Fn(&str, Mode) -> Result<File>,
    write: impl FnOnce(&TypedFile) -> Result<V>,
) -> Result<V> {
    let reopen = |label: &str, file: File| {
        if !std::path::Path::new(file.location()).exists() {
            return Ok(file);
        }
        file.close().and_then(|()| open(label, Mode::Read))
    };
    let file = open("written", Mode::Create)?;
    let path = write(&TypedFile::new(&file))?.as_container().path().clone();
    let (written, export) = (reopen("written", file)?, open("exported", Mode::Create)?);
    hdmf_convert::copy(&written, &export, &hdmf_convert::CopyOptions::default())?;
    let exported = reopen("exported", export)?;
    for file in [&written, &exported] {
        let errors: Vec<_> =
            hdmf_validate::validate(file)?.errors().map(ToString::to_string).collect();
        if !errors.is_empty() {
            return Err(Error::invalid(errors.join("; ")).in_file(file.location()));
        }
    }
    match hdmf_convert::compare(&written, &exported, &CompareOptions::default())?.first() {
        Some(difference) => Err(Error::corrupt(format!("the export differs at {difference}"))
            .in_file(exported.location())),
        None => TypedFile::new(&exported).get(path),
    }
}

const NAME: &str = "container";

/// A file that holds one container and nothing else.
#[derive(Clone)]
struct Alone(Container);

impl Alone {
    fn source(&self) -> &dyn Source {
        self.0.file().source().as_ref()
    }

    fn inner(&self, path: &ObjectPath) -> ObjectPath {
        self.0.path().join(path.relative_to(&NAME.into()).unwrap_or_default())
    }

    fn outer(&self, path: &ObjectPath) -> ObjectPath {
        path.relative_to(self.0.path())
            .map_or_else(|| path.clone(), |way| ObjectPath::from(NAME).join(way))
    }

    fn moved_entry(&self, entry: Entry) -> Entry {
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
}

impl Source for Alone {
    fn location(&self) -> &str {
        self.source().location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        match self.inner(path) {
            _ if !path.starts_with(&NAME.into()) => Ok(path.is_root().then_some(Entry::Group)),
            inner if inner.is_root() => Ok(Some(Entry::Group)),
            inner => Ok(self.source().entry(&inner)?.map(|entry| self.moved_entry(entry))),
        }
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        if group.is_root() {
            return Ok(self
                .entry(&NAME.into())?
                .map(|entry| (NAME.to_owned(), entry))
                .into_iter()
                .collect());
        }
        let members = self.source().children(&self.inner(group))?.into_iter();
        Ok(members.map(|(name, entry)| (name, self.moved_entry(entry))).collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        if path.is_root() {
            Ok(Vec::new())
        } else {
            self.source().attribute_names(&self.inner(path))
        }
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let stored =
            if path.is_root() { None } else { self.source().attribute(&self.inner(path), name)? };
        let Some(Attribute { value, origin, .. }) = stored else { return Ok(None) };
        let (dtype, shape) = (value.dtype().clone(), value.shape().clone());
        Ok(Some(Attribute::new(
            hdmf_build::Array::new(dtype, shape, self.moved_values(value.into_values()))?,
            origin,
        )))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        Ok(Arc::new(Moved(self.clone(), self.source().reader(&self.inner(path))?)))
    }
}

struct Moved(Alone, Arc<dyn DatasetReader>);

impl DatasetReader for Moved {
    fn info(&self) -> &DatasetInfo {
        self.1.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        Ok(self.0.moved_values(self.1.read(block)?))
    }
}
