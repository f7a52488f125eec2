//! One pass over a file: its state, and the checks that every object gets.

use std::collections::{HashMap, HashSet};

use hdmf_build::schema::{FileSchema, StoredType};
use hdmf_build::{Attributes, Dataset, Error, File, Node, Object, ObjectPath, Reference, Result};
use hdmf_spec::{Catalog, Kind, Resolved, Spec, Type};
use indexmap::IndexSet;

use crate::age::Age;
use crate::finding::Place;
use crate::values::Data;
use crate::{Finding, FindingKind};

/// An object with its attributes read and its type looked up.
pub(crate) struct Item {
    /// Where findings about it go, which for a linked dataset is the link.
    pub(crate) path: ObjectPath,
    pub(crate) object: Object,
    pub(crate) attributes: Attributes,
    /// Attributes that are there but can't be read.
    unreadable: Vec<(String, Error)>,
    pub(crate) identity: Identity,
    /// Whether it was reached through a link, and so gets its own checks somewhere else.
    pub(crate) is_linked: bool,
}

impl Item {
    pub(crate) fn dataset(&self) -> Option<&Dataset> {
        match &self.object {
            Object::Dataset(dataset) => Some(dataset),
            Object::Group(_) => None,
        }
    }
}

/// What an object is.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) kind: Kind,
    pub(crate) stored: Option<StoredType>,
    pub(crate) data_type: Option<Type>,
}

impl Identity {
    /// Whether it is known not to be a `name`. An unknown type has a finding of its own.
    pub(crate) fn is_no(&self, name: &str) -> bool {
        self.data_type.as_ref().map_or(self.stored.is_none(), |known| !known.is_a(name))
    }

    pub(crate) fn describe(&self) -> String {
        match &self.stored {
            Some(stored) => format!("a {} of type {}", self.kind, stored.name),
            None => format!("a {} with no type", self.kind),
        }
    }
}

pub(crate) struct Run<'a> {
    pub(crate) file: &'a File,
    pub(crate) most_elements: Option<u64>,
    pub(crate) age: Age,
    catalog: &'a Catalog,
    /// The namespaces to hold the file to, if not all.
    scope: Option<Catalog>,
    pub(crate) cache: Option<ObjectPath>,
    findings: IndexSet<Finding>,
    /// Objects still to check, each with the specs that it must satisfy.
    pub(crate) pending: Vec<(Item, Vec<Resolved>)>,
    /// Slots as a type fills them. The slot is kept so that its id stays its own.
    pub(crate) filled_slots: HashMap<(usize, Type), (Resolved, Resolved)>,
    /// Groups that were entered through a link for a slot, which ends loops.
    pub(crate) entered: HashSet<(ObjectPath, *const Spec)>,
    targets: HashMap<Reference, Result<Identity, String>>,
    other_files: HashMap<String, Catalog>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        file: &'a File,
        catalog: &'a Catalog,
        scope: Option<Catalog>,
        cache: Option<ObjectPath>,
    ) -> Self {
        Self {
            most_elements: None,
            age: Age::default(),
            file,
            catalog,
            scope,
            cache,
            findings: IndexSet::new(),
            pending: Vec::new(),
            filled_slots: HashMap::new(),
            entered: HashSet::new(),
            targets: HashMap::new(),
            other_files: HashMap::new(),
        }
    }

    pub(crate) fn report<'p>(
        &mut self,
        kind: FindingKind,
        place: impl Into<Place<'p>>,
        message: impl Into<String>,
    ) {
        let Place { path, attribute } = place.into();
        let (path, attribute) = (path.clone(), attribute.map(str::to_owned));
        self.findings.insert(Finding { kind, path, attribute, message: message.into() });
    }

    /// The value of a read; its failure becomes a finding.
    pub(crate) fn readable<'p, T>(
        &mut self,
        place: impl Into<Place<'p>>,
        read: Result<T>,
    ) -> Option<T> {
        read.map_err(|error| self.report(FindingKind::Unreadable, place, error.cause())).ok()
    }

    pub(crate) fn walk(mut self) -> Vec<Finding> {
        let root = self.load(ObjectPath::root(), Object::Group(self.file.root()), false);
        if root.identity.stored.is_none() {
            let cause = "expected a `neurodata_type`, or a `data_type` and a `namespace`; the root has no type";
            self.report(FindingKind::UnknownType, &root.path, cause);
        }
        let specs = self.own_spec(&root).into_iter().collect();
        self.pending.push((root, specs));
        while let Some((item, specs)) = self.pending.pop() {
            self.check(&item, &specs);
        }
        let mut findings: Vec<_> = self.findings.into_iter().collect();
        findings.retain(|finding| !self.age.excuses(finding, self.file));
        findings.sort_by(|a, b| {
            a.path.segments().cmp(b.path.segments()).then_with(|| a.attribute.cmp(&b.attribute))
        });
        findings
    }

    pub(crate) fn load(&mut self, path: ObjectPath, object: Object, is_linked: bool) -> Item {
        let mut unreadable = Vec::new();
        let attributes = object.attributes().unwrap_or_else(|_| {
            let mut readable = Attributes::new();
            for name in self.readable(&path, object.attribute_names()).unwrap_or_default() {
                match object.attribute(&name) {
                    Ok(value) => readable.extend(value.map(|value| (name, value))),
                    Err(error) => unreadable.push((name, error)),
                }
            }
            readable
        });
        let identity = self.identify(&object, StoredType::in_attributes(&attributes));
        if identity.stored.is_some() && object.file().is_same(self.file) {
            // Typed objects are what references point at, and this spares each a second reading.
            self.targets.insert(Reference::to(object.path()), Ok(identity.clone()));
        }
        Item { path, object, attributes, unreadable, identity, is_linked }
    }

    fn identify(&mut self, object: &Object, stored: Option<StoredType>) -> Identity {
        let kind = if matches!(object, Object::Group(_)) { Kind::Group } else { Kind::Dataset };
        let data_type = stored.as_ref().and_then(|stored| {
            stored.find_in(self.catalog).cloned().or_else(|| self.type_in_own_file(object, stored))
        });
        Identity { kind, stored, data_type }
    }

    /// An object behind an external link may have a type that only its own file knows.
    fn type_in_own_file(&mut self, node: &Node, stored: &StoredType) -> Option<Type> {
        if node.file().is_same(self.file) {
            return None;
        }
        let load = || FileSchema::of(node.file()).map(|schema| schema.catalog().clone());
        let known = self.other_files.entry(node.file().location().to_owned());
        stored.find_in(known.or_insert_with(|| load().unwrap_or_default())).cloned()
    }

    /// What a reference in `file` points at, or why it is broken. Each target is looked up once.
    pub(crate) fn target(
        &mut self,
        file: &File,
        reference: &Reference,
    ) -> Result<Identity, String> {
        let is_ours = file.is_same(self.file);
        if let Some(known) = self.targets.get(reference).filter(|_| is_ours) {
            return known.clone();
        }
        let found = file.dereference(reference).and_then(|object| {
            let stored = StoredType::of(&object)?;
            Ok(self.identify(&object, stored))
        });
        let found = found.map_err(|error| error.cause().to_owned());
        if is_ours {
            self.targets.insert(reference.clone(), found.clone());
        }
        found
    }

    /// The type that an object is held to: its own, or its nearest ancestor in the scope.
    pub(crate) fn held_to<'i>(&self, item: &'i Item) -> Option<&'i Type> {
        let own =
            item.identity.data_type.as_ref().filter(|own| own.kind() == item.identity.kind)?;
        let is_in_scope = |found: &&Type| {
            self.scope
                .as_ref()
                .is_none_or(|scope| scope.namespace(&found.namespace().name).is_some())
        };
        std::iter::once(own).chain(own.ancestors()).find(is_in_scope)
    }

    pub(crate) fn own_spec(&self, item: &Item) -> Option<Resolved> {
        self.held_to(item).map(|held_to| held_to.spec().clone())
    }

    /// Whether `specs` say all that the object may hold, so that anything else is worth a warning.
    pub(crate) fn is_fully_known(&self, item: &Item, specs: &[Resolved]) -> bool {
        let is_described = item.identity.stored.is_none()
            || self
                .held_to(item)
                .is_some_and(|found| Some(found) == item.identity.data_type.as_ref());
        is_described && !item.is_linked && !specs.is_empty()
    }

    pub(crate) fn check(&mut self, item: &Item, specs: &[Resolved]) {
        if !item.is_linked {
            self.check_own_type(item);
        }
        self.check_attributes(item, specs);
        match &item.object {
            Object::Group(group) => self.check_members(item, group, specs),
            Object::Dataset(dataset) => {
                self.check_data((&item.path).into(), Data::Dataset(dataset), specs);
                self.check_dataset_rules(item, dataset);
            }
        }
    }

    fn check_own_type(&mut self, item: &Item) {
        let Identity { kind, stored: Some(stored), data_type } = &item.identity else { return };
        let (name, namespace) = (&stored.name, stored.namespace.as_deref());
        let missing = namespace.filter(|namespace| self.catalog.namespace(namespace).is_none());
        match (data_type, missing) {
            (None, Some(namespace)) => {
                let cause = format!(
                    "the type {name} is from `{namespace}`, which is neither cached nor given"
                );
                self.report(FindingKind::UnknownType, &item.path, cause);
            }
            (None, None) => {
                self.report(
                    FindingKind::UnknownType,
                    &item.path,
                    format!("the schema has no type {name}"),
                );
            }
            (Some(found), _) if found.kind() != *kind => {
                let cause =
                    format!("expected a {} for the type {name}, found a {kind}", found.kind());
                self.report(FindingKind::WrongType, &item.path, cause);
            }
            (Some(found), Some(namespace)) => {
                let other = &found.namespace().name;
                let cause = format!(
                    "`{namespace}` is neither cached nor given, so {name} is taken from `{other}`"
                );
                self.report(FindingKind::Schema, &item.path, cause);
            }
            (Some(_), None) => {}
        }
    }

    fn check_attributes(&mut self, item: &Item, specs: &[Resolved]) {
        for (name, error) in &item.unreadable {
            self.report(FindingKind::Unreadable, Place::attribute(&item.path, name), error.cause());
        }
        for wanted in specs.iter().flat_map(Resolved::attributes).filter(|spec| spec.is_required())
        {
            let name = wanted.name().unwrap_or_default();
            if !item.attributes.contains_key(name)
                && item.unreadable.iter().all(|(other, _)| other != name)
            {
                let place = Place::attribute(&item.path, name);
                self.report(FindingKind::Missing, place, "a required attribute is missing");
            }
        }
        let is_fully_known = self.is_fully_known(item, specs);
        for (name, value) in &item.attributes {
            let wanted: Vec<_> =
                specs.iter().filter_map(|spec| spec.attribute(name)).cloned().collect();
            let place = Place::attribute(&item.path, name);
            if wanted.is_empty() && is_bookkeeping(item, name) {
                continue;
            }
            if wanted.is_empty() && is_fully_known {
                self.report(FindingKind::UnknownMember, place, "the schema has no such attribute");
            }
            self.check_data(place, Data::Attribute(value, item.object.file()), &wanted);
        }
    }
}

/// Whether HDMF itself writes this attribute, outside any schema.
fn is_bookkeeping(item: &Item, name: &str) -> bool {
    let type_attribute =
        item.identity.stored.as_ref().map(|stored| stored.dialect.type_attribute());
    matches!(
        name,
        "namespace" | "object_id" | ".specloc" | "DIMENSION_LABELS" | "_ARRAY_DIMENSIONS"
    ) || type_attribute == Some(name)
}
