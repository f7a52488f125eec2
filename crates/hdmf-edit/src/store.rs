//! Giving a dataset other values, while it stays the same object to all that points at it.

use hdmf_build::{
    Array, Dataset, DatasetInfo, ErrorKind, File, Group, Link, ObjectPath, Result, Storage,
};

use crate::EditOptions;
use crate::survey::{Form, Pointer, Survey};

/// The group that holds `path`.
pub(crate) fn holder_of(file: &File, path: &ObjectPath) -> Result<Group> {
    file.group(path.parent().unwrap_or_else(ObjectPath::root))
}

/// The values of a dataset, or of one of an object's attributes.
pub(crate) fn read(file: &File, path: &ObjectPath, attribute: Option<&str>) -> Result<Array> {
    let Some(name) = attribute else { return file.dataset(path)?.select(..) };
    let absent = || hdmf_build::Error::not_found("no such attribute").at(format!("{path}@{name}"));
    Ok(file.get(path)?.attribute(name)?.ok_or_else(absent)?.value)
}

pub(crate) fn relink(file: &File, path: &ObjectPath, link: Link) -> Result<()> {
    let holder = holder_of(file, path)?;
    holder.remove(path.name())?;
    holder.link(path.name(), link)
}

/// Writes over the old values if the dataset can hold the new ones, and otherwise replaces it.
pub(crate) fn store(
    file: &File,
    path: &ObjectPath,
    values: &Array,
    options: &EditOptions,
) -> Result<()> {
    let mut dataset = file.dataset(path)?;
    if can_hold(dataset.info(), values) {
        match overwrite(&mut dataset, values) {
            // The backend can't write its codecs, or has less room for text than the type shows.
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::Unsupported | ErrorKind::Invalid | ErrorKind::Limit
                ) => {}
            outcome => return outcome,
        }
    }
    replace(dataset, values, options)
}

fn can_hold(info: &DatasetInfo, values: &Array) -> bool {
    let can_resize = || {
        info.storage.max_shape.is_some()
            && info.storage.chunks.is_some()
            && info.check_resize(values.shape().axes()).is_ok()
    };
    info.dtype == *values.dtype() && (info.shape == *values.shape() || can_resize())
}

fn overwrite(dataset: &mut Dataset, values: &Array) -> Result<()> {
    let axes = values.shape().axes();
    if dataset.shape() != axes {
        dataset.resize(axes)?;
    }
    dataset.write(&vec![0; axes.len()], values.clone())
}

fn replace(old: Dataset, values: &Array, options: &EditOptions) -> Result<()> {
    let file = &old.file().clone();
    let path = &old.path().clone();
    // HDF5 keeps hard links and references as addresses, which can't be read once the target is gone.
    let survey = Survey::of(file, std::slice::from_ref(path), options)?;
    let mut pointers = Vec::new();
    for pointer in survey.pointers.iter().filter(|pointer| pointer.targets.contains(path)) {
        pointers.extend(SavedPointer::of(file, pointer)?);
    }
    let attributes = old.attributes()?;
    let storage = storage_like(&old, values)?;
    drop(old);

    let holder = holder_of(file, path)?;
    holder.remove(path.name())?;
    let new = holder.put_with(path.name(), values.clone(), storage)?;
    for (name, attribute) in attributes {
        new.set_attribute(&name, attribute.value)?;
    }
    for pointer in pointers {
        pointer.restore(file)?;
    }
    Ok(())
}

/// The layout of the old dataset, as far as it suits the new values and the format can write it.
fn storage_like(old: &Dataset, values: &Array) -> Result<Storage> {
    let stored = &old.info().storage;
    let axes = values.shape().axes();
    let mut storage = Storage::default();
    let Some(chunks) = stored.chunks.as_ref().filter(|chunks| chunks.len() == axes.len()) else {
        return Ok(storage);
    };
    if values.values().is_empty() || axes.is_empty() {
        return Ok(storage);
    }
    storage.chunks =
        Some(chunks.iter().zip(axes).map(|(&chunk, &length)| chunk.min(length)).collect());
    if let Some(limits) = &stored.max_shape {
        let widened = limits.iter().zip(axes).map(|(limit, &length)| Some((*limit)?.max(length)));
        storage.max_shape = Some(widened.collect());
    }
    if values.dtype().is_plain() {
        storage.codecs.clone_from(&stored.codecs);
    }
    if old.dtype() == values.dtype() {
        storage.fill.clone_from(&stored.fill);
    }
    let info = DatasetInfo::new(values.dtype().clone(), axes).with_storage(storage.clone());
    Ok(if info.fitted(old.file().sink()?.as_ref()).is_ok() { storage } else { Storage::default() })
}

/// A pointer that has to be stored again after its target was.
enum SavedPointer {
    HardLink { path: ObjectPath, link: Link },
    Attribute { holder: ObjectPath, name: String, values: Array },
    Dataset { path: ObjectPath, values: Array },
}

impl SavedPointer {
    fn of(file: &File, pointer: &Pointer) -> Result<Option<Self>> {
        let path = pointer.holder.clone();
        Ok(Some(match &pointer.form {
            Form::Link(link @ Link::Hard(_)) => Self::HardLink { path, link: link.clone() },
            Form::Link(_) => return Ok(None),
            Form::Attribute(name) => {
                let values = read(file, &path, Some(name))?;
                Self::Attribute { holder: path, name: name.clone(), values }
            }
            Form::Dataset => Self::Dataset { values: read(file, &path, None)?, path },
        }))
    }

    fn restore(self, file: &File) -> Result<()> {
        match self {
            Self::HardLink { path, link } => relink(file, &path, link),
            Self::Attribute { holder, name, values } => {
                file.get(holder)?.set_attribute(&name, values)
            }
            Self::Dataset { path, values } => overwrite(&mut file.dataset(path)?, &values),
        }
    }
}
