//! The specs that a file carries, as JSON at `/specifications/<namespace>/<version>/`.

use std::io;

use hdmf_spec::{
    Catalog, Diagnostic, Format, Loaded, Loader, Namespace, Reader, Severity, Version, limits,
};

use crate::backend::Entry;
use crate::tree::Claim;
use crate::{Error, ErrorKind, File, Group, Object, ObjectPath, Reference, Result, Values};

/// The root's attribute that points at the cache.
const POINTER: &str = ".specloc";
const USUAL_NAME: &str = "specifications";

/// One version of a namespace in a file's cache.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct CachedNamespace {
    /// The namespace's name.
    pub name: String,
    /// Its version.
    pub version: Version,
}

/// The group that holds the file's cached specs, if there is one.
///
/// # Errors
///
/// [`Io`](crate::ErrorKind::Io) or [`Cancelled`](crate::ErrorKind::Cancelled) if the pointer to it
/// can't be read, and any error in looking at the usual place. A damaged pointer is no error.
pub fn cache_path(file: &File) -> Result<Option<ObjectPath>> {
    // Where the pointer is damaged, the usual place may still serve. A failed read proves no
    // damage.
    match stated_path(file) {
        Ok(Some(path)) => return Ok(Some(path)),
        Err(error) if is_failure_to_read(&error) => return Err(error),
        Ok(None) | Err(_) => {}
    }
    if file.root().entry(USUAL_NAME)? != Some(Entry::Group) {
        return Ok(None);
    }
    Ok(Some(ObjectPath::root().join(USUAL_NAME)))
}

/// The group that the root points at, by a reference or a path.
fn stated_path(file: &File) -> Result<Option<ObjectPath>> {
    let Some(pointer) = file.root().attribute(POINTER)? else { return Ok(None) };
    let by_reference = pointer.as_reference().and_then(Reference::path).cloned();
    let path = by_reference.or_else(|| Some(ObjectPath::root().join(&pointer.as_text()?)));
    let Some(path) = path.filter(|path| !path.is_root()) else { return Ok(None) };
    file.group(&path)?;
    Ok(Some(path))
}

fn is_failure_to_read(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Io | ErrorKind::Cancelled)
}

/// Every cached version of every namespace, by name and then from oldest to newest. It reads no
/// specs.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_build::schema::{cached_namespaces, write_cached};
///
/// let file = File::in_memory();
/// write_cached(&file, &hdmf_spec::Catalog::common())?;
/// assert_eq!(cached_namespaces(&file)?[0].name, "hdmf-common");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the groups of the
/// cache can't be listed.
pub fn cached_namespaces(file: &File) -> Result<Vec<CachedNamespace>> {
    let Some(path) = cache_path(file)? else { return Ok(Vec::new()) };
    Ok(list(&file.group(path)?)?.namespaces)
}

#[derive(Default)]
struct Listing {
    namespaces: Vec<CachedNamespace>,
    /// The namespaces and versions that are there, but can't be read.
    damage: Vec<Diagnostic>,
}

impl Listing {
    fn subgroups(&mut self, group: &Group) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for (name, entry) in group.children()? {
            match entry {
                Entry::Group => names.push(name),
                Entry::Unreadable(cause) => {
                    let path = group.path().join(&name);
                    let cause = format!("this part of the cached schema can't be read: {cause}");
                    self.damage.push(Diagnostic::new(Severity::Error, path.as_str(), cause));
                }
                Entry::Dataset | Entry::Link(_) => {}
            }
        }
        Ok(names)
    }
}

fn list(cache: &Group) -> Result<Listing> {
    let mut listing = Listing::default();
    for name in listing.subgroups(cache)? {
        for version in listing.subgroups(&cache.group(&name)?)? {
            let namespace = CachedNamespace { name: name.clone(), version: version.into() };
            listing.namespaces.push(namespace);
        }
    }
    listing.namespaces.sort();
    Ok(listing)
}

/// Loads the newest cached version of each namespace into a catalog of its own.
///
/// What is damaged gives a diagnostic, and the rest loads. A built-in namespace stands in only for
/// one that the cache needs and lacks. With no cache, the catalog is empty.
///
/// # Errors
///
/// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the groups of the
/// cache can't be listed.
pub fn load_cached(file: &File) -> Result<Loaded> {
    let mut loader = Loader::new().lenient().with_built_ins();
    let Some(path) = cache_path(file)? else { return Ok(loader.finish()) };
    let cache = file.group(&path)?;
    let listing = list(&cache)?;
    for versions in listing.namespaces.chunk_by(|a, b| a.name == b.name) {
        if let Some(CachedNamespace { name, version }) = versions.last() {
            let documents = Documents(cache.group(&format!("{name}/{version}"))?);
            loader = loader.read(&documents, "namespace");
        }
    }
    let mut loaded = loader.finish();
    loaded.diagnostics.extend(listing.damage);
    for namespace in loaded.catalog.namespaces() {
        let name = namespace.name();
        let version = namespace.version();
        if loaded.namespaces.iter().all(|cached| cached.name() != name) {
            let cause =
                format!("`{name}` is needed but not cached, so the built-in {version} is used");
            loaded.diagnostics.push(Diagnostic::new(Severity::Warning, path.as_str(), cause));
        }
    }
    Ok(loaded)
}

/// The datasets of one cached namespace.
struct Documents(Group);

/// It shows the cause alone, as the loader names the document itself.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.cause())]
struct UnreadableDocument(#[source] Error);

impl Documents {
    fn text(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(dataset) = self.0.find(name)?.map(Object::into_dataset).transpose()? else {
            return Ok(None);
        };
        if dataset.info().bytes() > limits::DOCUMENT_BYTES as u64 {
            return Err(Error::limit("its size", limits::DOCUMENT_BYTES));
        }
        match dataset.select(..)?.values() {
            Values::Text(texts) if texts.len() == 1 => Ok(texts.get(0).map(<[u8]>::to_vec)),
            _ => Err(Error::corrupt("it is not one piece of text")),
        }
    }
}

impl Reader for Documents {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let text = self.text(name).map_err(|error| io::Error::other(UnreadableDocument(error)))?;
        text.ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "it is not in the cache"))
    }

    fn locate(&self, name: &str) -> String {
        self.0.path().join(name).to_string()
    }
}

/// Caches each namespace of `catalog` in the file, as HDMF does. A version that is there already
/// stays.
///
/// # Errors
///
/// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed,
/// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) or [`Invalid`](crate::ErrorKind::Invalid) if
/// something else has a name that the cache needs, and any error in writing. No namespace is left
/// half written.
pub fn write_cached(file: &File, catalog: &Catalog) -> Result<()> {
    let _claim = Claim::to_change(file, &[ObjectPath::root().join(USUAL_NAME)])?;
    let cache = match cache_path(file)? {
        Some(path) => file.group(path)?,
        None => file.root().create_group(USUAL_NAME)?,
    };
    for namespace in catalog.namespaces() {
        write_namespace(&cache, namespace)?;
    }
    let pointer = Reference::to(cache.path());
    let stored = file.root().attribute(POINTER)?;
    if stored.is_none_or(|stored| stored.as_reference() != Some(&pointer)) {
        file.root().set_attribute(POINTER, pointer)?;
    }
    Ok(())
}

fn write_namespace(cache: &Group, namespace: &Namespace) -> Result<()> {
    let versions = match cache.find(namespace.name())? {
        Some(found) => found.into_group()?,
        None => cache.create_group(namespace.name())?,
    };
    let version = namespace.version().as_str();
    if versions.entry(version)?.is_some() {
        return Ok(());
    }
    let group = versions.create_group(version)?;
    for (name, json) in namespace.documents(Format::Cached) {
        if let Err(error) = group.put(&name, json) {
            // Half a namespace would hide an older whole one. The write's error is the one to
            // report.
            drop(versions.remove(version));
            return Err(error);
        }
    }
    Ok(())
}
