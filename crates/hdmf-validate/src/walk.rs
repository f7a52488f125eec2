//! The walk over a file, and the checks that every object gets.

use hdmf_build::{Object, ObjectPath};
use hdmf_spec::Resolved;

use crate::data::Data;
use crate::finding::Place;
use crate::item::{Identity, Item};
use crate::run::Run;
use crate::{Finding, FindingKind, standard};

impl Run<'_> {
    /// Checks every object, until `observe` fails.
    pub(crate) fn walk<E>(
        mut self,
        observe: &mut dyn FnMut(&ObjectPath) -> Result<(), E>,
    ) -> Result<Vec<Finding>, E> {
        let root = self.load(ObjectPath::root(), Object::Group(self.file.root()), false);
        if root.identity.stored.is_none() {
            let cause = "expected a `neurodata_type`, or a `data_type` and a `namespace`; the root has no type";
            self.report(FindingKind::UnknownType, &root.path, cause);
        }
        let specs = Vec::from_iter(self.own_spec(&root));
        self.pending.push((root, specs));
        while let Some((item, specs)) = self.pending.pop() {
            observe(&item.path)?;
            self.check(&item, &specs);
        }
        Ok(self.into_findings())
    }

    pub(crate) fn check(&mut self, item: &Item, specs: &[Resolved]) {
        if let Some(focus) = self.focus
            && !focus.has(&item.path)
        {
            if focus.has_attributes_of(&item.path) {
                self.check_attributes(item, specs);
            }
            for name in focus.members_of(&item.path) {
                self.pass_through(item, name, specs);
            }
            return;
        }
        if !item.is_linked {
            self.check_own_type(item);
        }
        self.check_attributes(item, specs);
        match &item.object {
            Object::Group(group) => self.check_members(item, group, specs),
            Object::Dataset(dataset) => {
                self.check_data(Place::from(&item.path), Data::Dataset(dataset), specs);
                standard::check_dataset(self, item, dataset);
            }
        }
    }

    fn check_own_type(&mut self, item: &Item) {
        let Identity { kind, stored: Some(stored), data_type } = &item.identity else { return };
        let name = &stored.name;
        let namespace = stored.namespace.as_deref();
        let missing_namespace = namespace.filter(|name| self.catalog.namespace(name).is_none());
        match (data_type, missing_namespace) {
            (None, Some(namespace)) => {
                let cause = format!(
                    "the type {name} is from `{namespace}`, which is neither cached nor given"
                );
                self.report(FindingKind::UnknownType, &item.path, cause);
            }
            (None, None) => {
                let cause = format!("the schema has no type {name}");
                self.report(FindingKind::UnknownType, &item.path, cause);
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
        for wanted in specs.iter().flat_map(Resolved::attributes) {
            let name = wanted.name().unwrap_or_default();
            if wanted.is_required() && !item.has_attribute(name) {
                let place = Place::attribute(&item.path, name);
                self.report(FindingKind::Missing, place, "a required attribute is missing");
            }
        }
        let is_fully_known = self.is_fully_known(item, specs);
        for (name, value) in item.attributes.iter() {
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
