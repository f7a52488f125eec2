//! The state of one pass over a file: what was found, and what is known of its objects.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use hdmf_build::backend::Entry;
use hdmf_build::schema::{FileSchema, StoredType, spec_in_slot};
use hdmf_build::{
    Attributes, Error, File, Group, Link, Node, Object, ObjectPath, Reference, Result,
};
use hdmf_spec::{Catalog, Kind, Resolved, Spec, Type};
use indexmap::IndexSet;

use crate::age::Age;
use crate::finding::Place;
use crate::focus::Focus;
use crate::item::{Identity, Item};
use crate::rules::Violation;
use crate::{Finding, FindingKind};

/// With this many targets of links remembered we start afresh, as each holds its object open.
const MOST_LINK_TARGETS: usize = 256;

pub(crate) struct Run<'a> {
    pub(crate) file: &'a File,
    pub(crate) most_elements: Option<u64>,
    /// The objects to check, if not all.
    pub(crate) focus: Option<&'a Focus>,
    pub(crate) age: Age,
    pub(crate) catalog: &'a Catalog,
    /// The namespaces to hold the file to, if not all.
    scope: Option<Catalog>,
    pub(crate) cache: Option<ObjectPath>,
    findings: IndexSet<Finding>,
    /// Objects still to check, each with the specs that it must satisfy.
    pub(crate) pending: Vec<(Item, Vec<Resolved>)>,
    /// The key is the slot's id and the type that fills it.
    filled_slots: HashMap<(usize, Type), FilledSlot>,
    /// Groups that were entered through a link for a slot, which ends loops.
    pub(crate) entered: HashSet<(ObjectPath, *const Spec)>,
    targets: HashMap<Reference, Result<Identity, String>>,
    /// What the latest soft links led to, by the path that they state. Many share a target.
    link_targets: HashMap<ObjectPath, LinkTarget>,
    other_files: HashMap<String, Catalog>,
}

struct LinkTarget {
    object: Object,
    attributes: Rc<Attributes>,
}

/// A slot as a type fills it.
struct FilledSlot {
    spec: Resolved,
    /// The slot is kept so that its id stays its own.
    _slot: Resolved,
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
            focus: None,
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
            link_targets: HashMap::new(),
            other_files: HashMap::new(),
        }
    }

    pub(crate) fn report<'p>(
        &mut self,
        kind: FindingKind,
        place: impl Into<Place<'p>>,
        message: impl Into<String>,
    ) {
        let place = place.into();
        self.findings.insert(Finding {
            kind,
            path: place.path.clone(),
            attribute: place.attribute.map(str::to_owned),
            message: message.into(),
        });
    }

    /// Reports the outcome of a rule, if the rule was broken.
    pub(crate) fn report_broken<'p>(
        &mut self,
        kind: FindingKind,
        place: impl Into<Place<'p>>,
        outcome: Result<(), Violation>,
    ) {
        if let Err(violation) = outcome {
            self.report(kind, place, violation.to_string());
        }
    }

    /// The value of a read. Its failure becomes a finding.
    pub(crate) fn readable<'p, T>(
        &mut self,
        place: impl Into<Place<'p>>,
        read: Result<T>,
    ) -> Option<T> {
        match read {
            Ok(value) => Some(value),
            Err(error) => {
                self.report(FindingKind::Unreadable, place, error.cause());
                None
            }
        }
    }

    /// The findings that the file's age doesn't excuse, sorted by place.
    pub(crate) fn into_findings(self) -> Vec<Finding> {
        let mut findings: Vec<_> = self.findings.into_iter().collect();
        findings.retain(|finding| !self.age.excuses(finding, self.file));
        findings.sort_by(|a, b| {
            a.path.segments().cmp(b.path.segments()).then_with(|| a.attribute.cmp(&b.attribute))
        });
        findings
    }

    /// Whether `node` is in the file under validation, and not in one that it links to.
    pub(crate) fn is_ours(&self, node: &Node) -> bool {
        node.file().is_same(self.file)
    }

    /// Opens the member of `group` that findings call `path`, following a link.
    pub(crate) fn load_member(
        &mut self,
        holder: &Item,
        group: &Group,
        path: &ObjectPath,
        entry: &Entry,
    ) -> Result<Item> {
        let target = match entry {
            Entry::Link(Link::Soft(target)) if self.is_ours(group) => target,
            _ => {
                let is_linked = holder.is_linked || matches!(entry, Entry::Link(_));
                return Ok(self.load(path.clone(), group.open(path.name(), entry)?, is_linked));
            }
        };
        if let Some(LinkTarget { object, attributes }) = self.link_targets.get(target) {
            return Ok(self.item(path.clone(), object.clone(), attributes.clone(), true));
        }
        let object = group.open(path.name(), entry)?;
        // Damage is reported at each link that leads to it.
        let Ok(attributes) = object.attributes().map(Rc::new) else {
            return Ok(self.load_damaged(path.clone(), object, true));
        };
        if self.link_targets.len() >= MOST_LINK_TARGETS {
            self.link_targets.clear();
        }
        let remembered = LinkTarget { object: object.clone(), attributes: attributes.clone() };
        self.link_targets.insert(target.clone(), remembered);
        Ok(self.item(path.clone(), object, attributes, true))
    }

    pub(crate) fn load(&mut self, path: ObjectPath, object: Object, is_linked: bool) -> Item {
        match object.attributes() {
            Ok(attributes) => self.item(path, object, Rc::new(attributes), is_linked),
            Err(_) => self.load_damaged(path, object, is_linked),
        }
    }

    fn load_damaged(&mut self, path: ObjectPath, object: Object, is_linked: bool) -> Item {
        let mut unreadable = Vec::new();
        let attributes = self.salvage_attributes(&path, &object, &mut unreadable);
        Item { unreadable, ..self.item(path, object, Rc::new(attributes), is_linked) }
    }

    fn item(
        &mut self,
        path: ObjectPath,
        object: Object,
        attributes: Rc<Attributes>,
        is_linked: bool,
    ) -> Item {
        let identity = self.identify(&object, StoredType::in_attributes(&attributes));
        if identity.stored.is_some() && self.is_ours(&object) {
            // Typed objects are what references point at, and this spares each a second reading.
            self.targets.insert(Reference::to(object.path()), Ok(identity.clone()));
        }
        Item { path, object, attributes, unreadable: Vec::new(), identity, is_linked }
    }

    /// Reads the attributes one by one, so that a damaged one doesn't hide the others.
    fn salvage_attributes(
        &mut self,
        path: &ObjectPath,
        object: &Object,
        unreadable: &mut Vec<(String, Error)>,
    ) -> Attributes {
        let mut readable = Attributes::new();
        for name in self.readable(path, object.attribute_names()).unwrap_or_default() {
            match object.attribute(&name) {
                Ok(Some(value)) => {
                    readable.insert(name, value);
                }
                Ok(None) => {}
                Err(error) => unreadable.push((name, error)),
            }
        }
        readable
    }

    fn identify(&mut self, object: &Object, stored: Option<StoredType>) -> Identity {
        let kind = if matches!(object, Object::Group(_)) { Kind::Group } else { Kind::Dataset };
        let data_type = stored.as_ref().and_then(|stored| self.find_type(object, stored));
        Identity { kind, stored, data_type }
    }

    fn find_type(&mut self, node: &Node, stored: &StoredType) -> Option<Type> {
        if let Some(found) = stored.find_in(self.catalog) {
            return Some(found.clone());
        }
        if self.is_ours(node) {
            return None;
        }
        // An object behind an external link may have a type that only its own file knows.
        let load = || match FileSchema::of(node.file()) {
            Ok(schema) => schema.catalog().clone(),
            Err(_) => Catalog::default(),
        };
        let location = node.file().location().to_owned();
        stored.find_in(self.other_files.entry(location).or_insert_with(load)).cloned()
    }

    /// What a reference in `file` points at, or why it is broken. Each target is looked up once.
    pub(crate) fn target(
        &mut self,
        file: &File,
        reference: &Reference,
    ) -> Result<Identity, String> {
        let is_ours = file.is_same(self.file);
        if is_ours && let Some(known) = self.targets.get(reference) {
            return known.clone();
        }
        let found = self.identify_target(file, reference).map_err(|error| error.cause().to_owned());
        if is_ours {
            self.targets.insert(reference.clone(), found.clone());
        }
        found
    }

    fn identify_target(&mut self, file: &File, reference: &Reference) -> Result<Identity> {
        let object = file.dereference(reference)?;
        let stored = StoredType::of(&object)?;
        Ok(self.identify(&object, stored))
    }

    /// The type that an object is held to: its own, or its nearest ancestor in the scope.
    fn held_to<'i>(&self, item: &'i Item) -> Option<&'i Type> {
        let own = item.identity.data_type.as_ref()?;
        if own.kind() != item.identity.kind {
            return None;
        }
        let Some(scope) = &self.scope else { return Some(own) };
        let mut lineage = std::iter::once(own).chain(own.ancestors());
        lineage.find(|found| scope.namespace(&found.namespace().name).is_some())
    }

    pub(crate) fn own_spec(&self, item: &Item) -> Option<Resolved> {
        self.held_to(item).map(|held_to| held_to.spec().clone())
    }

    /// The spec of an object together with what its slot adds. Each pair is resolved once.
    pub(crate) fn spec_in_slot(&mut self, item: &Item, slot: &Resolved) -> Resolved {
        let Some(held_to) = self.held_to(item) else { return slot.clone() };
        let fill = || FilledSlot {
            spec: spec_in_slot(Some(slot), Some(held_to)).unwrap_or_else(|| slot.clone()),
            _slot: slot.clone(),
        };
        self.filled_slots.entry((slot.id(), held_to.clone())).or_insert_with(fill).spec.clone()
    }

    /// Whether `specs` say all that the object may hold, so that anything else is worth a warning.
    pub(crate) fn is_fully_known(&self, item: &Item, specs: &[Resolved]) -> bool {
        let is_described = match self.held_to(item) {
            Some(held_to) => Some(held_to) == item.identity.data_type.as_ref(),
            None => item.identity.stored.is_none(),
        };
        is_described && !item.is_linked && !specs.is_empty()
    }
}
