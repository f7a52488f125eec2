//! The Rust names of the generated modules and types.

use std::collections::HashMap;

use hdmf_spec::{Catalog, Kind, Namespace, Type};

use crate::identifiers::{NamePool, camel, snake};

/// The name of NWB's own namespace.
pub(crate) const CORE: &str = "core";

/// Where a generated type stands.
pub(crate) struct GeneratedName<'a> {
    pub(crate) module: &'a str,
    pub(crate) name: &'a str,
}

struct Module {
    name: String,
    /// The Rust name of each type, by its name in the schema.
    types: HashMap<String, String>,
}

pub(crate) struct TypeNames {
    /// The module of each generated namespace, by the namespace's name.
    modules: HashMap<String, Module>,
    built_in: Catalog,
    /// For each type that a slot holds, the one name that such slots have, if they agree on one.
    slot_names: HashMap<String, Option<String>>,
}

impl TypeNames {
    pub(crate) fn new(generated: &[Namespace]) -> Self {
        let mut modules = HashMap::new();
        let mut module_names = NamePool::default();
        for namespace in generated {
            let wish = match namespace.name() {
                CORE => "nwb_core".to_owned(),
                name => snake(name),
            };
            let module = Module { name: module_names.claim(&[wish]), types: name_types(namespace) };
            modules.insert(namespace.name().to_owned(), module);
        }
        Self { modules, built_in: Catalog::nwb(), slot_names: slot_names(generated) }
    }

    /// The name of a namespace's module, if that is generated.
    pub(crate) fn module(&self, namespace: &str) -> Option<&str> {
        Some(&self.modules.get(namespace)?.name)
    }

    pub(crate) fn generated(&self, data_type: &Type) -> Option<GeneratedName<'_>> {
        let module = self.modules.get(&data_type.namespace().name)?;
        let name = module.types.get(data_type.name())?;
        Some(GeneratedName { module: &module.name, name })
    }

    /// The built-in type with its namespace and name, which may be of another version.
    pub(crate) fn built_in(&self, data_type: &Type) -> Option<&Type> {
        self.built_in.get(&data_type.namespace().name, data_type.name())
    }

    /// The name that a type of group has wherever the schema holds it, such as `subject`.
    pub(crate) fn usual_name(&self, data_type: &Type) -> Option<&str> {
        if data_type.kind() != Kind::Group || data_type.is_a("NWBDataInterface") {
            return None;
        }
        self.slot_names.get(data_type.name())?.as_deref()
    }
}

/// Names each type, so that no view has the name of another or of a builder.
fn name_types(namespace: &Namespace) -> HashMap<String, String> {
    let builders = namespace.types().iter().map(|data_type| camel(data_type.name()) + "Builder");
    let mut pool: NamePool = builders.collect();
    let mut names = HashMap::new();
    for data_type in namespace.types() {
        let name = pool.claim(&[camel(data_type.name())]);
        pool.reserve(format!("{name}Builder"));
        names.insert(data_type.name().to_owned(), name);
    }
    names
}

fn slot_names(generated: &[Namespace]) -> HashMap<String, Option<String>> {
    let mut names = HashMap::new();
    let declarations = generated.iter().flat_map(Namespace::types).map(Type::declaration);
    let mut pending: Vec<_> = declarations.flat_map(|spec| &spec.members).collect();
    while let Some(slot) = pending.pop() {
        pending.extend(&slot.members);
        if slot.kind != Kind::Link
            && let Some(type_name) = slot.type_name()
        {
            let agreed = names.entry(type_name.to_owned()).or_insert_with(|| slot.name.clone());
            if *agreed != slot.name {
                *agreed = None;
            }
        }
    }
    names
}
