//! What the containers of one file share: its catalog, its value checks and what has changed.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};

use hdmf_build::schema::{FileSchema, StoredType, cached_namespaces, spec_in_slot, write_cached};
use hdmf_build::support::{Event, FileId, events_after, lock};
use hdmf_build::{Error, ErrorKind, File, Node, ObjectPath, Result};
use hdmf_spec::{Catalog, Dialect, Loader, Namespace, Resolved, Type};

use crate::ValueCheck;
use crate::type_and_shape::TypeAndShape;
use crate::value_check::{Checks, PlacedCheck, TypeCheck, checks_at};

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

#[derive(Default)]
struct State {
    catalog: Option<Catalog>,
    /// How many of the file's events have been taken into account.
    events_seen: usize,
    before_transaction: Checkpoint,
    /// The names of the namespaces in the file's cache.
    cached: Option<Vec<String>>,
    /// How the root spells its type, once it has one.
    root_dialect: Option<Dialect>,
    /// The key is the slot's id and the type that fills it.
    filled_slots: HashMap<(usize, Type), FilledSlot>,
    linked: Vec<TypedFile>,
    modified: HashSet<ObjectPath>,
    ids: HashMap<String, ObjectPath>,
    /// The types of the groups that were written or pointed at.
    group_types: HashMap<ObjectPath, Option<Type>>,
    type_checks: Vec<TypeCheck>,
    value_checks: Vec<PlacedCheck>,
}

/// What can't be read from the file again, as it was when the last transaction began.
#[derive(Default, Clone)]
struct Checkpoint {
    catalog: Option<Catalog>,
    modified: HashSet<ObjectPath>,
    value_checks: Vec<PlacedCheck>,
}

impl State {
    /// Takes account of a change that may have been made through another handle on the file.
    /// Remembered ids are checked when they are used.
    fn follow(&mut self, event: Event) {
        match event {
            Event::Began => {
                self.before_transaction = Checkpoint {
                    catalog: self.catalog.clone(),
                    modified: self.modified.clone(),
                    value_checks: self.value_checks.clone(),
                };
            }
            Event::Removed(path) if path.is_root() => self.roll_back(),
            Event::Removed(path) => self.group_types.retain(|known, _| !known.starts_with(&path)),
            Event::Moved { from, to } => {
                // A remembered path may also lead through the object by a link.
                self.group_types.clear();
                self.value_checks.retain(|placed| !placed.path.starts_with(&to));
                for placed in &mut self.value_checks {
                    if let Some(rest) = placed.path.relative_to(&from) {
                        placed.path = to.join(rest);
                    }
                }
                let is_moved = |path: &ObjectPath| Some(to.join(path.relative_to(&from)?));
                let moved: Vec<_> = self.modified.iter().filter_map(is_moved).collect();
                self.modified.retain(|path| !path.starts_with(&from));
                self.modified.extend(moved);
            }
        }
    }

    fn roll_back(&mut self) {
        let Checkpoint { catalog, modified, value_checks } = self.before_transaction.clone();
        self.catalog = catalog;
        self.modified = modified;
        self.value_checks = value_checks;
        self.cached = None;
        self.root_dialect = None;
        self.group_types.clear();
    }
}

/// A slot as a type fills it.
struct FilledSlot {
    spec: Resolved,
    /// The slot is kept alive so that its id stays its own.
    _slot: Resolved,
}

impl TypedFile {
    /// Wraps a file, reading nothing.
    ///
    /// ```
    /// let file = hdmf_build::File::in_memory();
    /// let typed = hdmf_container::TypedFile::new(&file);
    /// assert!(typed.catalog()?.namespace("core").is_some());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn new(file: &File) -> Self {
        Self(Arc::new(Shared { file: file.clone(), state: Mutex::default() }))
    }

    /// Wraps a file with this catalog in place of the one that it caches.
    pub fn with_catalog(file: &File, catalog: Catalog) -> Self {
        let typed = Self::new(file);
        typed.state().before_transaction.catalog = Some(catalog.clone());
        typed.state().catalog = Some(catalog);
        typed
    }

    /// The file itself.
    pub fn file(&self) -> &File {
        &self.0.file
    }

    /// The namespaces that its objects are read with.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the cached schema can't be read.
    pub fn catalog(&self) -> Result<Catalog> {
        if let Some(catalog) = &self.state().catalog {
            return Ok(catalog.clone());
        }
        let loaded = FileSchema::of(self.file())?.catalog().clone();
        Ok(self.state().catalog.get_or_insert(loaded).clone())
    }

    /// Adds a namespace to the file's catalog and cache, unless the file has one of that name.
    ///
    /// Adding an object does this for its namespace, so it is rarely needed.
    ///
    /// # Errors
    ///
    /// `Invalid` if it doesn't fit the versions of the namespaces that the file has, and `ReadOnly`
    /// if the file can't be changed.
    pub fn add_namespace(&self, namespace: &Namespace) -> Result<()> {
        let catalog = joined(&self.catalog()?, namespace)?;
        self.adopt(catalog, &[namespace.name().to_owned()])
    }

    /// Checks `field` in every object of this type or a subtype, whenever values are written to it.
    ///
    /// The field is a path within the type, such as `species`, `data/unit` or a column's name.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// use hdmf_build::{Error, Values};
    ///
    /// let refuse = |_: &Values| Err(Error::invalid("units are settled"));
    /// file.add_check("core", "TimeSeries", "data/unit", std::sync::Arc::new(refuse));
    /// assert!(speed.set("data/unit", "mph").is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn add_check(
        &self,
        namespace: &str,
        type_name: &str,
        field: &str,
        check: Arc<dyn ValueCheck>,
    ) {
        self.state().type_checks.push(TypeCheck {
            namespace: namespace.to_owned(),
            type_name: type_name.to_owned(),
            field: field.replace("/@", "/"),
            check,
        });
    }

    /// Each dataset or attribute that was given checked values through this handle, with its check.
    pub fn checked_values(&self) -> Vec<(ObjectPath, Option<String>, Arc<dyn ValueCheck>)> {
        let checks = self.state().value_checks.clone();
        checks.into_iter().map(|placed| (placed.path, placed.attribute, placed.check)).collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = lock(&self.0.state);
        for event in events_after(self.file(), state.events_seen) {
            state.events_seen += 1;
            state.follow(event);
        }
        state
    }

    pub(crate) fn root_dialect(&self) -> Result<Option<Dialect>> {
        if let Some(known) = self.state().root_dialect {
            return Ok(Some(known));
        }
        let dialect = StoredType::of(&self.file().root())?.map(|stored| stored.dialect);
        self.state().root_dialect = dialect;
        Ok(dialect)
    }

    /// The checks of a field of `holder`.
    pub(crate) fn type_checks(&self, holder: &Type, field: &str) -> Checks {
        let state = self.state();
        let found = state.type_checks.iter().filter(|added| added.applies_to(holder, field));
        found.map(|added| added.check.clone()).collect()
    }

    pub(crate) fn has_type_checks(&self) -> bool {
        !self.state().type_checks.is_empty()
    }

    pub(crate) fn value_checks(&self, path: &ObjectPath, attribute: Option<&str>) -> Checks {
        checks_at(&self.state().value_checks, path, attribute)
    }

    pub(crate) fn remember_check(&self, new: &PlacedCheck) {
        let is_same = |known: &PlacedCheck| {
            known.is_at(&new.path, new.attribute.as_deref())
                && Arc::ptr_eq(&known.check, &new.check)
        };
        let checks = &mut self.state().value_checks;
        if !checks.iter().any(is_same) {
            checks.push(new.clone());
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
            let cached = cached_namespaces(self.file())?;
            self.state().cached = Some(cached.into_iter().map(|found| found.name).collect());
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
        let fill = || FilledSlot {
            spec: spec_in_slot(Some(slot), Some(data_type)).unwrap_or_else(|| slot.clone()),
            _slot: slot.clone(),
        };
        let key = (slot.id(), data_type.clone());
        self.state().filled_slots.entry(key).or_insert_with(fill).spec.clone()
    }

    /// This if it wraps `file`, and otherwise the one handle that it keeps for that linked file.
    pub(crate) fn handle_on(&self, file: &File) -> Self {
        if file.is_same(self.file()) {
            return self.clone();
        }
        let linked = &mut self.state().linked;
        if let Some(known) = linked.iter().find(|other| other.file().is_same(file)) {
            return known.clone();
        }
        let new = Self::new(file);
        linked.push(new.clone());
        new
    }

    /// Whether `node` is in this file, perhaps through another handle or beneath an overlay.
    pub(crate) fn holds(&self, node: &Node) -> bool {
        FileId::of(self.file()) == FileId::of(node.file())
    }

    pub(crate) fn remembered_group(&self, path: &ObjectPath) -> Option<TypeAndShape> {
        self.state().group_types.get(path).cloned().map(TypeAndShape::group)
    }

    /// Remembers the type of an object if it is a group. The shape of a dataset may change.
    pub(crate) fn remember_if_group(&self, path: &ObjectPath, object: &TypeAndShape) {
        if object.is_group() {
            self.state().group_types.insert(path.clone(), object.data_type.clone());
        }
    }

    pub(crate) fn remembered_id(&self, id: &str) -> Option<ObjectPath> {
        self.state().ids.get(id).cloned()
    }

    pub(crate) fn remember_id(&self, id: String, path: &ObjectPath) {
        self.state().ids.insert(id, path.clone());
    }

    pub(crate) fn replace_ids(&self, ids: HashMap<String, ObjectPath>) {
        self.state().ids = ids;
    }

    /// Forgets the types of the groups at and below `path`.
    pub(crate) fn forget_groups(&self, path: &ObjectPath) {
        self.state().group_types.retain(|known, _| !known.starts_with(path));
    }

    /// Forgets the checks of the values at and below `path`.
    pub(crate) fn forget_checks(&self, path: &ObjectPath) {
        self.state().value_checks.retain(|placed| !placed.path.starts_with(path));
    }

    /// Marks `path` and every group above it.
    pub(crate) fn note_modified(&self, path: &ObjectPath) {
        let modified = &mut self.state().modified;
        let mut next = Some(path.clone());
        while let Some(path) = next {
            next = path.parent();
            let is_new = modified.insert(path);
            if !is_new {
                break;
            }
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
    match loaded.checked() {
        Ok(loaded) => Ok(loaded.catalog),
        Err(error) => {
            let context = format!("`{}` doesn't fit the schema of this file", namespace.name());
            Err(Error::wrap(ErrorKind::Invalid, error).context(context))
        }
    }
}

impl fmt::Debug for TypedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TypedFile").field(&self.file().location()).finish()
    }
}
