//! A new file that links to the content of another.

use hdmf_build::backend::Entry;
use hdmf_build::schema::{cache_path, write_cached};
use hdmf_build::{Error, ErrorKind, File, Group, Link, Object, Result};

use crate::ids::new_id;
use crate::location::way_to;
use crate::{Container, TypedFile};

/// Fills the empty file `destination` with the root of `source`, its plain groups and their
/// datasets, and an external link for each typed object.
///
/// The copy is small, and takes further objects like any file. It needs `source` to stay where it
/// is, relative to the copy. Where `source` has a link, the copy links to the object itself.
///
/// # Errors
///
/// `Invalid` if `destination` isn't empty, or `source` is neither on disk nor on a server.
/// `Unsupported` if an attribute that would be copied is a reference.
pub fn shallow_copy(source: &File, destination: &File) -> Result<Container> {
    let from = TypedFile::new(source);
    let to = destination.root();
    if !to.children()?.is_empty() {
        return to.locate(Err(Error::invalid("a copy needs an empty file to go into")));
    }
    let way = to.locate(way_to(destination, source))?;
    copy_group(&from.root(), &to, &way)?;
    to.set_attribute("object_id", new_id())?;
    write_cached(destination, &from.catalog()?)?;
    Ok(TypedFile::new(destination).root())
}

fn copy_attributes(from: &Container, to: &hdmf_build::Node) -> Result<()> {
    for (name, stored) in from.attributes()? {
        if name == ".specloc" {
            continue;
        }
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
        let link = match &entry {
            Entry::Link(link) => link_past(from.group()?, &name, link, to.file())?,
            _ => None,
        };
        let link = link.unwrap_or_else(|| Link::External { file: way.to_owned(), path });
        match plain_field(from, &name, &entry)? {
            Some(field) if field.as_group().is_some() => {
                copy_group(&field, &to.create_group(&name)?, way)?;
            }
            Some(field) => {
                let copy = to.put(&name, field.dataset()?.select(..)?)?;
                copy_attributes(&field, &copy)?;
            }
            None => to.link(&name, link)?,
        }
    }
    Ok(())
}

/// The member, if it is copied and not linked to. Only what the schema names is known to be small.
fn plain_field(holder: &Container, name: &str, entry: &Entry) -> Result<Option<Container>> {
    let is_field = holder.spec()?.is_some_and(|spec| spec.child(name).is_some());
    let is_deep = holder.path().segments().count() + 1 >= hdmf_build::limits::GROUP_DEPTH;
    if !is_field || is_deep || !matches!(entry, Entry::Group | Entry::Dataset) {
        return Ok(None);
    }
    let object = holder.group()?.open(name, entry)?;
    if matches!(&object, Object::Dataset(dataset) if dataset.dtype().has_references()) {
        return Ok(None);
    }
    let member = holder.adopt(object);
    Ok(member.stored_type()?.is_none().then_some(member))
}

/// A link straight to where the link `name` leads, as hdmf-zarr can't follow a link to a link.
///
/// It gives `None` for a broken link, which then is mended in the copy when it is in the source.
fn link_past(holder: &Group, name: &str, link: &Link, copy: &File) -> Result<Option<Link>> {
    if matches!(link, Link::External { file, .. } if file.contains("://")) {
        return Ok(Some(link.clone()));
    }
    match holder.get(name) {
        Ok(target) => {
            let file = target.locate(way_to(copy, target.file()))?;
            Ok(Some(Link::External { file, path: target.path().clone() }))
        }
        Err(error) if error.kind() == ErrorKind::Io => Err(error),
        Err(_) => Ok(None),
    }
}
