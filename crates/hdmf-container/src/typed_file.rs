//! What the containers of one file share: its catalog, its value checks and what has changed.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex};

use hdmf_build::backend::Entry;
use hdmf_build::schema::{FileSchema, StoredType, cached_namespaces, spec_in_slot, write_cached};
use hdmf_build::support::FileId;
use hdmf_build::{Error, File, Node, Object, ObjectPath, Result};
use hdmf_spec::{Catalog, Loader, Namespace, Resolved, Type};

use crate::write::Known;
use crate::{Builder, Container, ValueCheck, View, lock, write};

/// An open file with the schema that it is read and written with. Clones share it.
///
/// The schema is the one that the file caches, loaded when it is first needed. A file that caches
/// none gets the built-in namespaces.
#[derive(Clone)]
pub struct TypedFile(Arc<Shared>);

struct Shared {
    file: File,
    state: Mutex<State>,
}

/// A namespace, a type and one of its fields.
type FieldKey = (String, String, String);

#[derive(Default)]
struct State {
    catalog: Option<Catalog>,
    /// The names of the namespaces in the file's cache.
    cached: Option<Vec<String>>,
    /// Each entry keeps its slot alive, so that the slot's id stays its own.
    filled_slots: HashMap<(usize, Type), (Resolved, Resolved)>,
    linked: Vec<TypedFile>,
    modified: HashSet<ObjectPath>,
    ids: HashMap<String, ObjectPath>,
    /// The types of the groups that were written or pointed at.
    group_types: HashMap<ObjectPath, Option<Type>>,
    type_checks: Vec<(FieldKey, Arc<dyn ValueCheck>)>,
    value_checks: Vec<(ObjectPath, Option<String>, Arc<dyn ValueCheck>)>,
}

impl TypedFile {
    /// Wraps a file, reading nothing.
    pub fn new(file: &File) -> Self {
        Self(Arc::new(Shared { file: file.clone(), state: Mutex::default() }))
    }

    /// Wraps a file with this catalog in place of the one that it caches.
    pub fn with_catalog(file: &File, catalog: Catalog) -> Self {
        let typed = Self::new(file);
        typed.state().catalog = Some(catalog);
        typed
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        lock(&self.0.state)
    }

    /// The file itself.
    pub fn file(&self) -> &File {
        &self.0.file
    }

    /// The namespaces that its objects are read with.
    pub fn catalog(&self) -> Result<Catalog> {
        if let Some(catalog) = &self.state().catalog {
            return Ok(catalog.clone());
        }
        let loaded = FileSchema::of(self.file())?.catalog().clone();
        Ok(self.state().catalog.get_or_insert(loaded).clone())
    }

    /// The root group.
    pub fn root(&self) -> Container {
        Container::new(self.clone(), Object::Group(self.file().root()), None)
    }

    /// The object at `path`, following links.
    pub fn get<V: View>(&self, path: impl Into<ObjectPath>) -> Result<V> {
        self.wrap(self.file().get(path)?).cast()
    }

    /// Makes the root of an empty file, and caches the namespaces that it uses.
    pub fn create<B: Builder>(&self, root: B) -> Result<B::View> {
        write::create_root(self, root.into_draft())?;
        Ok(B::View::wrap(self.root()))
    }

    /// Adds a namespace to the file's catalog and cache, unless the file has one of that name.
    ///
    /// Adding an object does this for its namespace, so it is rarely needed.
    pub fn add_namespace(&self, namespace: &Namespace) -> Result<()> {
        self.adopt(joined(&self.catalog()?, namespace)?, &[namespace.name().to_owned()])
    }

    /// The object with this `object_id`. The first search walks the file, and later ones don't.
    ///
    /// # Errors
    ///
    /// If no readable object has the id, and some object can't be read, it gives that one's error.
    pub fn find_id(&self, id: &str) -> Result<Option<Container>> {
        // What was remembered may have been removed or replaced since, which the walk will tell.
        if let Ok(Some(found)) = self.remembered_id(id) {
            return Ok(Some(found));
        }
        let mut ids = HashMap::new();
        let mut first_failure = None;
        let root = std::iter::once(Ok((ObjectPath::root(), Entry::Group)));
        for member in root.chain(self.file().root().walk()) {
            match member.and_then(|(path, entry)| Ok((self.id_at(&path, entry)?, path))) {
                Ok((Some(id), path)) => drop(ids.entry(id).or_insert(path)),
                Ok((None, _)) => {}
                Err(error) => drop(first_failure.get_or_insert(error)),
            }
        }
        self.state().ids = ids;
        match (self.remembered_id(id)?, first_failure) {
            (None, Some(error)) => Err(error.context(format!("looking for the id {id}"))),
            (found, _) => Ok(found),
        }
    }

    fn remembered_id(&self, id: &str) -> Result<Option<Container>> {
        let Some(path) = self.state().ids.get(id).cloned() else { return Ok(None) };
        let found: Container = self.get(path)?;
        Ok((found.object_id()?.as_deref() == Some(id)).then_some(found))
    }

    fn id_at(&self, path: &ObjectPath, entry: Entry) -> Result<Option<String>> {
        let stored = match entry {
            Entry::Link(_) => Ok(None),
            Entry::Unreadable(cause) => Err(Error::corrupt(cause)),
            _ => self.file().source().attribute(path, "object_id"),
        };
        let stored = stored.map_err(|error| error.at(path).in_file(self.file().location()))?;
        Ok(stored.and_then(|id| id.as_text().map(String::from)))
    }

    /// Checks `field` in every object of this type or a subtype, whenever values are written to it.
    ///
    /// The field is a path within the type, such as `species`, `data/unit` or a column's name.
    pub fn add_check(
        &self,
        namespace: &str,
        type_name: &str,
        field: &str,
        check: Arc<dyn ValueCheck>,
    ) {
        let key = (namespace.to_owned(), type_name.to_owned(), field.replace("/@", "/"));
        self.state().type_checks.push((key, check));
    }

    /// Each dataset or attribute that was given checked values through this handle, with its check.
    pub fn checked_values(&self) -> Vec<(ObjectPath, Option<String>, Arc<dyn ValueCheck>)> {
        self.state().value_checks.clone()
    }

    /// The checks of a field of `holder`.
    pub(crate) fn type_checks(&self, holder: &Type, field: &str) -> Vec<Arc<dyn ValueCheck>> {
        let state = self.state();
        let applies = |(namespace, name, checked): &FieldKey| {
            let mut lineage = std::iter::once(holder).chain(holder.ancestors());
            checked == field
                && lineage.any(|found| found.name() == name && found.namespace().name == *namespace)
        };
        let found = state.type_checks.iter().filter(|(key, _)| applies(key));
        found.map(|(_, check)| check.clone()).collect()
    }

    pub(crate) fn has_type_checks(&self) -> bool {
        !self.state().type_checks.is_empty()
    }

    pub(crate) fn value_checks(
        &self,
        path: &ObjectPath,
        attribute: Option<&str>,
    ) -> Vec<Arc<dyn ValueCheck>> {
        let state = self.state();
        let found = state.value_checks.iter();
        let found = found.filter(|(at, name, _)| at == path && name.as_deref() == attribute);
        found.map(|(.., check)| check.clone()).collect()
    }

    pub(crate) fn remember_check(
        &self,
        path: ObjectPath,
        attribute: Option<String>,
        check: Arc<dyn ValueCheck>,
    ) {
        let checks = &mut self.state().value_checks;
        let is_known = checks.iter().any(|(at, name, known)| {
            (at, name) == (&path, &attribute) && Arc::ptr_eq(known, &check)
        });
        if !is_known {
            checks.push((path, attribute, check));
        }
    }

    /// Takes `catalog` as the file's own, and caches the `used` namespaces with those they build on.
    pub(crate) fn adopt(&self, catalog: Catalog, used: &[String]) -> Result<()> {
        let mut cached = Catalog::new();
        for namespace in used.iter().filter_map(|name| catalog.namespace(name)) {
            cached.insert(namespace);
        }
        self.state().cached = None;
        write_cached(self.file(), &cached)?;
        self.state().catalog = Some(catalog);
        Ok(())
    }

    /// Whether the file has a cache that lacks this namespace. A file with none is left without.
    pub(crate) fn lacks_cached(&self, namespace: &str) -> Result<bool> {
        if self.state().cached.is_none() {
            let names =
                cached_namespaces(self.file())?.into_iter().map(|found| found.name).collect();
            self.state().cached = Some(names);
        }
        let state = self.state();
        let cached = state.cached.as_deref().unwrap_or_default();
        Ok(!cached.is_empty() && cached.iter().all(|name| name != namespace))
    }

    /// The type that an object says it has, if the catalog knows it.
    pub(crate) fn find_type(&self, stored: &StoredType) -> Result<Option<Type>> {
        let mut catalog = self.catalog()?;
        // Another handle on this file may have added the namespace since.
        if let Some(namespace) = &stored.namespace
            && catalog.namespace(namespace).is_none()
            && self.file().sink().is_ok()
        {
            catalog.merge(FileSchema::of(self.file())?.catalog());
            self.state().catalog = Some(catalog.clone());
        }
        Ok(stored.find_in(&catalog).cloned())
    }

    /// As [`spec_in_slot`], resolving each pair once.
    pub(crate) fn spec_in_slot(&self, slot: Option<&Resolved>, data_type: &Type) -> Resolved {
        let Some(slot) = slot else { return data_type.spec().clone() };
        let fill = || spec_in_slot(Some(slot), Some(data_type)).unwrap_or_else(|| slot.clone());
        let mut state = self.state();
        let entry = state.filled_slots.entry((slot.id(), data_type.clone()));
        entry.or_insert_with(|| (slot.clone(), fill())).1.clone()
    }

    /// An object of this file, or of one that it links to, as a container.
    pub(crate) fn wrap(&self, object: Object) -> Container {
        if object.file().is_same(self.file()) {
            return Container::new(self.clone(), object, None);
        }
        let linked = &mut self.state().linked;
        let known = linked.iter().find(|other| other.file().is_same(object.file())).cloned();
        let typed = known.unwrap_or_else(|| {
            linked.push(Self::new(object.file()));
            linked[linked.len() - 1].clone()
        });
        Container::new(typed, object, None)
    }

    /// Whether `node` is in this file, perhaps through another handle or beneath an overlay.
    pub(crate) fn holds(&self, node: &Node) -> bool {
        FileId::of(self.file()) == FileId::of(node.file())
    }

    /// What planning needs to know of a stored object.
    pub(crate) fn describe(&self, path: &ObjectPath) -> Result<Known> {
        if let Some(data_type) = self.state().group_types.get(path) {
            return Ok(Known { data_type: data_type.clone(), shape: None });
        }
        let known = Known::of(&self.get(path)?)?;
        if known.shape.is_none() {
            self.state().group_types.insert(path.clone(), known.data_type.clone());
        }
        Ok(known)
    }

    pub(crate) fn note_written(&self, path: &ObjectPath, id: Option<String>, known: &Known) {
        let mut state = self.state();
        state.ids.extend(id.map(|id| (id, path.clone())));
        if known.shape.is_none() {
            state.group_types.insert(path.clone(), known.data_type.clone());
        }
    }

    /// Forgets what was known of the objects at and below `path`.
    pub(crate) fn note_removed(&self, path: &ObjectPath, keeps_checks: bool) {
        let mut state = self.state();
        state.group_types.retain(|known, _| !known.starts_with(path));
        state.value_checks.retain(|(known, ..)| keeps_checks || !known.starts_with(path));
    }

    pub(crate) fn note_modified(&self, path: &ObjectPath) {
        let modified = &mut self.state().modified;
        let mut next = Some(path.clone());
        while let Some(path) = next.filter(|path| modified.insert(path.clone())) {
            next = path.parent();
        }
    }

    pub(crate) fn is_modified(&self, path: &ObjectPath) -> bool {
        self.state().modified.contains(path)
    }
}

/// `catalog` with `namespace`, which is made to build on the versions that the catalog has.
pub(crate) fn joined(catalog: &Catalog, namespace: &Namespace) -> Result<Catalog> {
    let mut catalog = catalog.clone();
    if catalog.namespace(namespace.name()).is_some() {
        return Ok(catalog);
    }
    for dependency in namespace.dependencies() {
        catalog = joined(&catalog, dependency)?;
    }
    let loaded = Loader::onto(&catalog).lenient().namespace(namespace.spec().clone()).finish();
    let context = || format!("`{}` doesn't fit the schema of this file", namespace.name());
    Ok(loaded.checked().map_err(|error| Error::invalid(error).context(context()))?.catalog)
}

impl fmt::Debug for TypedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TypedFile").field(&self.file().location()).finish()
    }
}
