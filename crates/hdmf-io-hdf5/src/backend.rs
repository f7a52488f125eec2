//! An HDF5 file as a source of groups, datasets and attributes.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Opener, Source};
use hdmf_build::{Attribute, Attributes, File, ObjectPath, Result, TypeOrigin};
use hdmf_hdf5_reader::shared::{Kind, NamedType};

use crate::dataset::Hdf5Dataset;
use crate::member_cache::Recalled;
use crate::open_file::OpenFile;
use crate::place::path_from;
use crate::sys::{self, Member};
use crate::virtual_dataset::SourceFiles;

#[derive(Clone)]
pub(crate) struct Hdf5File {
    pub(crate) file: Arc<OpenFile>,
    /// The number of virtual datasets on the way to this file.
    depth: usize,
}

impl Hdf5File {
    pub(crate) fn new(file: OpenFile) -> Self {
        Self::sharing(Arc::new(file))
    }

    pub(crate) fn sharing(file: Arc<OpenFile>) -> Self {
        Self { file, depth: 0 }
    }

    pub(crate) fn open_to_read(path: &Path) -> Result<Self> {
        match OpenFile::editor_of(path) {
            Some(editor) => Ok(Self::sharing(editor)),
            None => OpenFile::to_read(path).map(Self::new),
        }
    }

    pub(crate) fn dataset(&self, path: &ObjectPath) -> Result<Hdf5Dataset> {
        let object = self.file.object(path)?;
        match self.file.with_state(|state| state.members.recall_info(path)) {
            Some(info) => Ok(Hdf5Dataset::contiguous(&self.file, object, info)),
            None => Hdf5Dataset::open(&self.file, object, self),
        }
    }

    fn entry_of(&self, path: &ObjectPath, member: Member) -> Result<Entry> {
        match member {
            Member::Link(link) => Ok(Entry::Link(link)),
            Member::Object(status) => status.entry(path, |address| self.first_name(address)),
        }
    }

    fn first_name(&self, address: u64) -> Result<Option<ObjectPath>> {
        self.file.with_state(|state| state.locator.first_name(&self.file.handle, address))
    }

    fn listed_entry(&self, path: &ObjectPath, member: Result<Member>) -> Result<Entry> {
        let member = member?;
        self.file.with_state(|state| state.members.remember(path, member.clone()));
        self.entry_of(path, member)
    }

    fn list_children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let members = self.file.object(group)?.members(group)?;
        let mut children = Vec::with_capacity(members.len());
        for (name, member) in members {
            let entry = match self.listed_entry(&group.join(&name), member) {
                Ok(entry) => entry,
                Err(error) => Entry::Unreadable(error.cause().to_owned()),
            };
            children.push((name, entry));
        }
        Ok(children)
    }

    fn read_attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let object = self.file.object(path)?;
        let read = |name: String| match object.listed_attribute(&name, self.file.as_ref()) {
            Ok(value) => Ok((name, Attribute::new(value, TypeOrigin::Stored))),
            Err(error) => Err(error.at(format!("{path}@{name}"))),
        };
        object.attribute_names()?.into_iter().map(read).collect()
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other backend")]
impl Source for Hdf5File {
    fn location(&self) -> &str {
        &self.file.location
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        let member = match self.file.with_state(|state| state.members.recall(path)) {
            Recalled::Member(member) => Some(member),
            Recalled::Absent => None,
            Recalled::Unknown => self.file.handle.member(path)?,
        };
        member.map(|member| self.entry_of(path, member)).transpose()
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        sys::locked(|| self.list_children(group))
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.file.object(path)?.attribute_names()
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let value = sys::locked(|| self.file.object(path)?.attribute(name, self.file.as_ref()))?;
        Ok(value.map(|value| Attribute::new(value, TypeOrigin::Stored)))
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        sys::locked(|| self.read_attributes(path))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let object = self.file.object(path)?;
        match self.dataset(path) {
            Ok(dataset) => Ok(Arc::new(dataset)),
            Err(_) if object.status()?.kind == Kind::NamedType => {
                Ok(Arc::new(NamedType::new(object.named_type()?)))
            }
            Err(error) => Err(error),
        }
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.file.confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.file.stamp()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        if !self.file.is_followed() {
            return Ok(());
        }
        sys::Dataset::new(self.file.object(path)?).refresh()
    }
}

impl SourceFiles for Hdf5File {
    fn depth(&self) -> usize {
        self.depth
    }

    fn one_deeper(&self) -> Box<dyn SourceFiles> {
        Box::new(Self { file: self.file.clone(), depth: self.depth + 1 })
    }

    fn own_file(&self) -> File {
        let file = File::from_source(Arc::new(self.clone()));
        if !self.file.is_local() {
            return file;
        }
        file.with_opener(Arc::new(LinkedFiles { depth: self.depth }))
    }

    fn open(&self, path: &Path) -> Result<File> {
        LinkedFiles { depth: self.depth }.open_path(path)
    }
}

/// Opens the sources of virtual datasets, and the files that external links on the way to them name.
#[derive(Clone, Copy)]
struct LinkedFiles {
    depth: usize,
}

impl LinkedFiles {
    fn open_path(self, path: &Path) -> Result<File> {
        let backend = Hdf5File { depth: self.depth, ..Hdf5File::open_to_read(path)? };
        Ok(File::from_source(Arc::new(backend)).with_opener(Arc::new(self)))
    }
}

impl Opener for LinkedFiles {
    fn open(&self, from: &str, target: &str) -> Result<File> {
        let folder = Path::new(from).with_file_name("");
        self.open_path(&folder.join(path_from(target)))
    }
}
