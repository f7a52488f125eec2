//! A new file that links to the content of another.

use hdmf_build::backend::Entry;
use hdmf_build::schema::{cache_path, write_cached};
use hdmf_build::{Error, File, Group, Link, Object, Result};

use crate::write::{new_id, way_to};
use crate::{Container, TypedFile};

/// Fills the empty file `destination` with the root of `source`, its plain groups and their
/// datasets, and an external link for each typed object.
///
/// The copy is small, and takes further objects like any file. It needs `source` to stay where it
/// is, relative to the copy.
pub fn shallow_copy(source: &File, destination: &File) -> Result<Container> {
    let (from, to) = (TypedFile::new(source), destination.root());
    if !to.children()?.is_empty() {
        return to.locate(Err(Error::invalid("a copy needs an empty file to go into")));
    }
    copy_group(&from.root(), &to, &to.locate(way_to(destination, source))?)?;
    to.set_attribute("object_id", new_id())?;
    write_cached(destination, &from.catalog()?)?;
    Ok(TypedFile::new(destination).root())
}

fn copy_attributes(from: &Container, to: &hdmf_build::Node) -> Result<()> {
    for (name, stored) in from.attributes()?.into_iter().filter(|(name, _)| name != ".specloc") {
        if stored.dtype().has_references() {
            let cause =
                format!("its attribute `{name}` is a reference, which can't leave its file");
            return from.locate(Err(Error::unsupported(cause)));
        }
        to.set_attribute(&name, stored.value)?;
    }
    Ok(())
}

fn copy_group(from: &Container, to: &Group, way: &str) -> Result<()> {
    copy_attributes(from, to)?;
    let cache = cache_path(from.file())?;
    for (name, entry) in from.group()?.children()? {
        let path = from.path().child(&name)?;
        if Some(&path) == cache.as_ref() {
            continue;
        }
        let is_deep = path.segments().count() >= hdmf_build::limits::GROUP_DEPTH;
        let object = matches!(entry, Entry::Group | Entry::Dataset)
            .then(|| from.group()?.open(&name, &entry))
            .transpose()?;
        let member = object.clone().map(|object| from.adopt(object));
        // Only what the schema names is known to be small.
        let is_field = from.spec()?.is_some_and(|spec| spec.child(&name).is_some());
        match object.zip(member) {
            Some((object, member)) if is_field && !is_deep && member.stored_type()?.is_none() => {
                match object {
                    Object::Group(_) => copy_group(&member, &to.create_group(&name)?, way)?,
                    Object::Dataset(dataset) if dataset.dtype().has_references() => {
                        to.link(&name, Link::External { file: way.to_owned(), path })?;
                    }
                    Object::Dataset(dataset) => {
                        copy_attributes(&member, &*to.put(&name, dataset.select(..)?)?)?
                    }
                }
            }
            _ => to.link(&name, Link::External { file: way.to_owned(), path })?,
        }
    }
    Ok(())
}
