//! Rust names for what a schema names.

use std::collections::{HashMap, HashSet};

use hdmf_spec::{Catalog, Kind, Namespace, Type};
use heck::{ToSnakeCase, ToUpperCamelCase};

pub(crate) const CONTAINER: &str = "hc::Container";

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// Methods that every view or builder has.
const METHODS: &str = "builder view set named column ids clone into";

/// Names that generated code uses without a path.
const PRELUDE: &str = "Self Option Some None String Vec Into Ok Err NAMESPACE";

pub(crate) fn is_built_in(namespace: &str) -> bool {
    matches!(namespace, "hdmf-common" | "hdmf-experimental" | "core")
}

fn ascii(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// A name for a method, an argument or a module.
pub(crate) fn snake(name: &str) -> String {
    let name = ascii(name).to_snake_case();
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        format!("n{name}")
    } else if is_listed(KEYWORDS, &name) || is_listed(METHODS, &name) {
        format!("{name}_")
    } else {
        name
    }
}

pub(crate) fn plural(type_name: &str) -> String {
    let name = ascii(type_name).to_snake_case();
    snake(&if name.ends_with('s') || name.ends_with("data") { name } else { format!("{name}s") })
}

fn camel(name: &str) -> String {
    let name = ascii(name).to_upper_camel_case();
    let is_usable =
        name.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_listed(PRELUDE, &name);
    if is_usable { name } else { format!("Type{name}") }
}

/// The first of `wishes` that is free, or else the last with a number.
pub(crate) fn claim(taken: &mut HashSet<String>, wishes: &[String]) -> String {
    let last = wishes.last().map_or("", |last| last.trim_end_matches('_'));
    let mut candidates =
        wishes.iter().cloned().chain((2..).map(|number| format!("{last}{number}")));
    candidates.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// The Rust type of each schema type.
pub(crate) struct TypeNames {
    modules: HashMap<String, String>,
    types: HashMap<(String, String), String>,
    built_in: Catalog,
    /// For each type that a slot holds, the one name that such slots have, if they agree on one.
    slot_names: HashMap<String, Option<String>>,
}

impl TypeNames {
    pub(crate) fn new(generated: &[Namespace]) -> Self {
        let (mut modules, mut types, mut module_names) =
            (HashMap::new(), HashMap::new(), HashSet::new());
        for namespace in generated {
            let wish = if namespace.name() == "core" {
                "nwb_core".to_owned()
            } else {
                snake(namespace.name())
            };
            modules.insert(namespace.name().to_owned(), claim(&mut module_names, &[wish]));
            let mut taken: HashSet<_> =
                namespace.types().iter().map(|found| camel(found.name()) + "Builder").collect();
            for found in namespace.types() {
                let name = claim(&mut taken, &[camel(found.name())]);
                taken.insert(format!("{name}Builder"));
                types.insert((namespace.name().to_owned(), found.name().to_owned()), name);
            }
        }
        let mut slot_names = HashMap::new();
        let declarations = generated.iter().flat_map(Namespace::types).map(Type::declaration);
        let mut pending: Vec<_> = declarations.flat_map(|spec| &spec.members).collect();
        while let Some(slot) = pending.pop() {
            pending.extend(&slot.members);
            if let Some(held) = slot.type_name().filter(|_| slot.kind != Kind::Link) {
                let name = slot_names.entry(held.to_owned()).or_insert_with(|| slot.name.clone());
                name.take_if(|name| Some(&*name) != slot.name.as_ref());
            }
        }
        Self { modules, types, built_in: Catalog::nwb(), slot_names }
    }

    /// The name that a type of group has wherever the schema holds it, such as `subject`.
    pub(crate) fn only_name(&self, found: &Type) -> Option<&str> {
        let is_data = found.kind() != Kind::Group || found.is_a("NWBDataInterface");
        self.slot_names.get(found.name())?.as_deref().filter(|_| !is_data)
    }

    pub(crate) fn module(&self, namespace: &str) -> Option<&str> {
        self.modules.get(namespace).map(String::as_str)
    }

    /// The path of a type's own view from the module of `from`. A type of another version of a
    /// built-in namespace may have none.
    pub(crate) fn own(&self, found: &Type, from: &str) -> Option<String> {
        let (namespace, name) = (found.namespace().name.as_str(), found.name());
        if let Some(generated) = self.types.get(&(namespace.to_owned(), name.to_owned())) {
            return Some(if namespace == from {
                generated.clone()
            } else {
                format!("super::{}::{generated}", self.module(namespace)?)
            });
        }
        match self.built_in.get(namespace, name)? {
            _ if matches!(name, "Container" | "Data") => None,
            found if found.namespace().name == "core" => Some(format!("::nwb::{}", camel(name))),
            _ => Some(format!("common::{}", camel(name))),
        }
    }

    /// The views of a type and its ancestors, nearest first, and ending with the dynamic container.
    pub(crate) fn lineage(&self, found: Option<&Type>, from: &str) -> Vec<String> {
        // Past the first built-in type, the ancestors are those that its view has.
        let known = |found: &Type| {
            let is_generated = self.modules.contains_key(&found.namespace().name);
            self.built_in
                .get(&found.namespace().name, found.name())
                .filter(|_| !is_generated)
                .unwrap_or(found)
                .clone()
        };
        let types = std::iter::successors(found.map(known), |found| found.parent().map(known));
        types.filter_map(|found| self.own(&found, from)).chain([CONTAINER.to_owned()]).collect()
    }
}

#[test]
fn awkward_names_become_identifiers() {
    assert_eq!(
        ["type", "2d mask", "µV", "numROIs", ""].map(snake),
        ["type_", "n2d_mask", "v", "num_ro_is", "n"]
    );
    assert_eq!(
        ["NWBFile", "RGBImage", "String", "3D"].map(camel),
        ["NwbFile", "RgbImage", "TypeString", "Type3d"]
    );
}
