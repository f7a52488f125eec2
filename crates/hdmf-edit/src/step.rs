//! The single changes that an edit is made of. Each is made on an overlay, and later on the file.

use hdmf_build::backend::Entry;
use hdmf_build::{Array, File, Link, ObjectPath, Result};

use crate::EditOptions;
use crate::store::{holder_of, read, relink, store};

pub(crate) enum Step {
    CreateGroup(ObjectPath),
    CreateDataset {
        path: ObjectPath,
        values: Array,
    },
    /// Gives values to a dataset that exists, or to an attribute.
    Set {
        path: ObjectPath,
        attribute: Option<String>,
        values: Array,
    },
    /// As `Set`, for references to what has moved. Where they are addresses, they have followed it.
    Repoint {
        path: ObjectPath,
        attribute: Option<String>,
        values: Array,
    },
    Relink {
        path: ObjectPath,
        old: Link,
        new: Link,
    },
    Remove(ObjectPath),
    Rename {
        from: ObjectPath,
        to: ObjectPath,
    },
}

impl Step {
    pub(crate) fn apply(&self, file: &File, options: &EditOptions) -> Result<()> {
        options.check_cancelled()?;
        match self {
            Self::CreateGroup(path) => {
                holder_of(file, path)?.create_group(path.name())?;
            }
            Self::CreateDataset { path, values } => {
                holder_of(file, path)?.put(path.name(), values.clone())?;
            }
            Self::Repoint { path, attribute, values }
                if read(file, path, attribute.as_deref())?
                    .values()
                    .is_identical(values.values()) => {}
            Self::Set { path, attribute, values } | Self::Repoint { path, attribute, values } => {
                match attribute {
                    Some(name) => file.get(path)?.set_attribute(name, values.clone())?,
                    None => store(file, path, values, options)?,
                }
            }
            Self::Relink { path, old, new } => {
                // A hard link of HDF5 has followed its object, and may now count as its first name.
                let is_stale = !matches!(old, Link::Hard(_))
                    || holder_of(file, path)?.entry(path.name())? == Some(Entry::Link(old.clone()));
                if is_stale {
                    relink(file, path, new.clone())?;
                }
            }
            Self::Remove(path) => holder_of(file, path)?.remove(path.name())?,
            Self::Rename { from, to } => file.rename(from, to)?,
        }
        Ok(())
    }
}
