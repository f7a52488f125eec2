//! An HDF5 file as a source of groups, datasets and attributes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source, escape, unescape};
use hdmf_build::store::{ByteSource, local_stamp};
use hdmf_build::{Array, Attribute, Attributes, Error, ErrorKind, ObjectPath, Result, TypeOrigin};

use crate::dataset::Dataset;
use crate::format::{
    AttributeList, Medium, MessageKind, StoredAttribute, StoredType, Target, open_image,
    required_message,
};
use crate::objects::Objects;
use crate::shared::{DiskFile, Kind, NamedType};
use crate::unpack::unpack;

/// What becomes of a group or a dataset, of which only libhdf5 can read a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnknownParts {
    /// Only that part is an error.
    FailAlone,
    /// All of it is an error, so that the caller can hand it to libhdf5.
    FailWhole,
}

/// An open HDF5 file.
pub struct Hdf5Source {
    objects: Arc<Objects>,
    bytes: Arc<dyn ByteSource>,
    /// A local file, and its absolute path.
    disk: Option<(Arc<DiskFile>, PathBuf)>,
    unknown: UnknownParts,
}

impl Hdf5Source {
    /// The local file that was opened at the absolute `path`.
    pub fn on_disk(disk: Arc<DiskFile>, path: &Path, unknown: UnknownParts) -> Result<Self> {
        let source = Self::new(disk.clone(), Medium::Disk, unknown)?;
        Ok(Self { disk: Some((disk, path.to_owned())), ..source })
    }

    /// A file whose every read may be slow.
    pub fn of_bytes(bytes: Arc<dyn ByteSource>, unknown: UnknownParts) -> Result<Self> {
        Self::new(bytes, Medium::Distant, unknown)
    }

    fn new(bytes: Arc<dyn ByteSource>, medium: Medium, unknown: UnknownParts) -> Result<Self> {
        let (image, root) = open_image(bytes.clone(), medium)?;
        let objects = Arc::new(Objects::new(image, root));
        if objects.object(&ObjectPath::root())?.header.kind()? != Kind::Group {
            return Err(Error::corrupt("the root of the file is not a group"));
        }
        Ok(Self { objects, bytes, disk: None, unknown })
    }

    fn is_followed(&self) -> bool {
        self.objects.image.is_followed()
    }

    fn listed_entry(&self, target: &Target, path: Result<ObjectPath>) -> Result<Entry> {
        let hands_over = self.unknown == UnknownParts::FailWhole;
        match path.and_then(|path| self.objects.entry_of(&path, target)) {
            Ok(entry) => Ok(entry),
            Err(error) if hands_over && error.kind() == ErrorKind::Unsupported => Err(error),
            Err(error) => Ok(Entry::Unreadable(error.cause().to_owned())),
        }
    }

    fn value_of(&self, attribute: &StoredAttribute<'_>) -> Result<Attribute> {
        let (stored, shape, bytes) = attribute.value(&self.objects.image)?;
        let values = unpack(&self.objects, &stored, bytes)?;
        Ok(Attribute::new(Array::new(stored.dtype, shape, values)?, TypeOrigin::Stored))
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other backend")]
impl Source for Hdf5Source {
    fn location(&self) -> &str {
        self.bytes.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.objects.entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.objects.map_members(group, |member, path| {
            Ok((member.name.clone(), self.listed_entry(&member.target, path)?))
        })
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let image = &self.objects.image;
        let object = self.objects.object(path)?;
        let list = AttributeList::of(image, &object.header, None)?;
        Ok(list.by_name(image)?.iter().map(|each| escape(each.name).into_owned()).collect())
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let image = &self.objects.image;
        let object = self.objects.object(path)?;
        let name = unescape(name);
        let list = AttributeList::of(image, &object.header, Some(&name))?;
        list.find(image, &name)?.map(|attribute| self.value_of(&attribute)).transpose()
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let image = &self.objects.image;
        let object = self.objects.object(path)?;
        let list = AttributeList::of(image, &object.header, None)?;
        let read = |attribute: &StoredAttribute<'_>| {
            let name = escape(attribute.name).into_owned();
            match self.value_of(attribute) {
                Ok(value) => Ok((name, value)),
                Err(error) => Err(error.at(format!("{path}@{name}"))),
            }
        };
        list.by_name(image)?.iter().map(read).collect()
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let image = &self.objects.image;
        let header = &self.objects.object(path)?.header;
        let kind = header.kind()?;
        if kind == Kind::Group {
            return Err(Error::invalid("this is a group, and not a dataset"));
        }
        let stored =
            StoredType::parse(image, &required_message(image, header, MessageKind::DATATYPE)?)?;
        if kind == Kind::NamedType {
            return Ok(Arc::new(NamedType::new(stored.dtype)));
        }
        let dataset = Dataset::open(&self.objects, header, stored)?;
        if self.unknown == UnknownParts::FailWhole {
            dataset.require_known_filters()?;
        }
        Ok(Arc::new(dataset))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        match &self.disk {
            Some((disk, _)) if !self.is_followed() => disk.confirm_unchanged(),
            _ => Ok(()),
        }
    }

    fn stamp(&self) -> Result<Option<String>> {
        match &self.disk {
            Some((disk, path)) if disk.is_at(path) => local_stamp(path).map(Some),
            Some(_) => Ok(None),
            None => Ok(self.bytes.stamp()),
        }
    }

    fn refresh(&self, _: &ObjectPath) -> Result<()> {
        if self.is_followed() {
            self.objects.forget();
        }
        Ok(())
    }
}
