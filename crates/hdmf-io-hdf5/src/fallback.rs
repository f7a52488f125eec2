//! A file that both readers can get at: one reads it, and the other stands by.

use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::store::ByteSource;
use hdmf_build::support::lock;
use hdmf_build::{Attribute, Attributes, Error, ErrorKind, Note, ObjectPath, Result};
use hdmf_hdf5_reader::shared::DiskFile;
use hdmf_hdf5_reader::{Hdf5Source, UnknownParts};

use crate::backend::Hdf5File;
use crate::open_file::OpenFile;
use crate::place::Place;

/// The bytes of an open file, which stay the same whatever becomes of its name.
#[derive(Clone)]
pub(crate) enum Origin {
    Disk(Arc<DiskFile>, Place),
    Bytes(Arc<dyn ByteSource>),
}

impl Origin {
    fn open_in_rust(&self, unknown: UnknownParts) -> Result<Arc<dyn Source>> {
        Ok(Arc::new(match self {
            Self::Disk(disk, place) => Hdf5Source::on_disk(disk.clone(), &place.path, unknown)?,
            Self::Bytes(bytes) => Hdf5Source::of_bytes(bytes.clone(), unknown)?,
        }))
    }

    fn open_in_library(&self) -> Result<Arc<dyn Source>> {
        let file = match self {
            Self::Disk(disk, place) => OpenFile::beside(disk.clone(), place.clone())?,
            Self::Bytes(bytes) => OpenFile::from_bytes(bytes.clone())?,
        };
        Ok(Arc::new(Hdf5File::new(file)))
    }
}

/// Whether the reader in Rust has met something that libhdf5 may know.
pub(crate) fn is_unknown(error: &Error) -> bool {
    error.kind() == ErrorKind::Unsupported
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Roles {
    RustAlone,
    RustThenLibrary,
    LibraryAlone,
}

pub(crate) struct Readers {
    origin: Origin,
    roles: Roles,
    first: Arc<dyn Source>,
    /// libhdf5 as the fallback, once it has been needed.
    fallback: Mutex<Option<Arc<dyn Source>>>,
}

impl Readers {
    fn assemble(origin: Origin, roles: Roles, first: Arc<dyn Source>) -> Arc<dyn Source> {
        Arc::new(Self { origin, roles, first, fallback: Mutex::default() })
    }

    pub(crate) fn rust_first(origin: Origin, falls_back: bool) -> Result<Arc<dyn Source>> {
        let (roles, unknown) = if falls_back {
            (Roles::RustThenLibrary, UnknownParts::FailWhole)
        } else {
            (Roles::RustAlone, UnknownParts::FailAlone)
        };
        let first = origin.open_in_rust(unknown)?;
        Ok(Self::assemble(origin, roles, first))
    }

    pub(crate) fn library_first(origin: Origin) -> Result<Arc<dyn Source>> {
        let first = origin.open_in_library()?;
        Ok(Self::assemble(origin, Roles::LibraryAlone, first))
    }

    fn fallback(&self) -> Result<Arc<dyn Source>> {
        if let Some(opened) = lock(&self.fallback).clone() {
            return Ok(opened);
        }
        // This waits for libhdf5's lock, and so must hold no other.
        let opened = self.origin.open_in_library()?;
        Ok(lock(&self.fallback).get_or_insert(opened).clone())
    }

    fn ask<T>(&self, question: impl Fn(&dyn Source) -> Result<T>) -> Result<T> {
        match question(self.first.as_ref()) {
            Err(error) if self.roles == Roles::RustThenLibrary && is_unknown(&error) => {
                question(self.fallback()?.as_ref())
            }
            answer => answer,
        }
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Readers {
    fn location(&self) -> &str {
        self.first.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.ask(|source| source.entry(path))
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.ask(|source| source.children(group))
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.ask(|source| source.attribute_names(path))
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.ask(|source| source.attribute(path, name))
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        self.ask(|source| source.attributes(path))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.ask(|source| source.reader(path))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.first.confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.first.stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.first.prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.first.remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        let fallback = lock(&self.fallback).clone();
        if let Some(fallback) = fallback {
            fallback.refresh(path)?;
        }
        self.first.refresh(path)
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        if self.roles != Roles::LibraryAlone {
            return Self::library_first(self.origin.clone()).map(Some);
        }
        match Self::rust_first(self.origin.clone(), true) {
            Ok(second) => Ok(Some(second)),
            Err(error) if is_unknown(&error) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
