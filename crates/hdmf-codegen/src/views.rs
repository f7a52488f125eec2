//! The paths of views, as one generated module spells them.

use hdmf_spec::{Resolved, Type};

use crate::fields::Field;
use crate::identifiers::camel;
use crate::type_names::{CORE, GeneratedName, TypeNames};

/// The view that every object has.
pub(crate) const CONTAINER: &str = "hc::Container";

#[derive(Clone, Copy)]
pub(crate) struct Views<'a> {
    names: &'a TypeNames,
    /// The namespace whose module the paths stand in.
    namespace: &'a str,
}

impl<'a> Views<'a> {
    pub(crate) fn new(names: &'a TypeNames, namespace: &'a str) -> Self {
        Self { names, namespace }
    }

    pub(crate) fn names(self) -> &'a TypeNames {
        self.names
    }

    /// A type's own view. A type of another version of a built-in namespace may have none.
    pub(crate) fn own(self, data_type: &Type) -> Option<String> {
        let home = data_type.namespace().name.as_str();
        if let Some(GeneratedName { module, name }) = self.names.generated(data_type) {
            let is_here = home == self.namespace;
            return Some(if is_here {
                name.to_owned()
            } else {
                format!("super::{module}::{name}")
            });
        }
        let built_in = self.names.built_in(data_type)?;
        match built_in.name() {
            "Container" | "Data" => None,
            name if built_in.namespace().name == CORE => Some(format!("::nwb::{}", camel(name))),
            name => Some(format!("common::{}", camel(name))),
        }
    }

    /// The views of a type and its ancestors, nearest first, and ending with the dynamic container.
    pub(crate) fn lineage(self, data_type: Option<&Type>) -> Vec<String> {
        let mut next = data_type;
        let mut views = Vec::new();
        while let Some(mut data_type) = next {
            // Past the first built-in type, the ancestors are those that its view has.
            if self.names.generated(data_type).is_none() {
                data_type = self.names.built_in(data_type).unwrap_or(data_type);
            }
            views.extend(self.own(data_type));
            next = data_type.parent();
        }
        views.push(CONTAINER.to_owned());
        views
    }

    /// The nearest view of what a field holds, links to or refers to.
    pub(crate) fn of_target(self, field: &Field) -> String {
        self.lineage(field.target().as_ref()).swap_remove(0)
    }

    /// The nearest view that the objects of all these slots have.
    pub(crate) fn shared_by(self, slots: &[Resolved]) -> String {
        let lineages: Vec<_> = slots.iter().map(|slot| self.lineage(slot.data_type())).collect();
        let is_shared = |view: &&String| lineages.iter().all(|lineage| lineage.contains(view));
        let shared = lineages.iter().flatten().find(is_shared);
        shared.map_or(CONTAINER, String::as_str).to_owned()
    }
}
