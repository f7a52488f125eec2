//! Prints types as JSON, each with all that it inherits: those of some namespace files, or the built-in ones.
//!
//! `cargo run -p hdmf-spec --example resolved_types -- [NAMESPACE.yaml...]`

use hdmf_spec::{Catalog, Loader, Namespace, Origin, Resolved, Shape, Type};
use serde_json::{Value, json};

fn main() -> Result<(), hdmf_spec::Error> {
    let mut loader = Loader::new().with_built_ins();
    for file in std::env::args_os().skip(1) {
        loader = loader.file(file);
    }
    let mut namespaces = loader.finish().checked()?.namespaces;
    if namespaces.is_empty() {
        namespaces = Catalog::nwb().namespaces().to_vec();
    }
    let types: Value = namespaces.iter().flat_map(Namespace::types).map(describe_type).collect();
    println!("{types:#}");
    Ok(())
}

fn describe_type(found: &Type) -> Value {
    json!({
        "namespace": found.namespace().name,
        "name": found.name(),
        "ancestors": found.ancestors().map(Type::name).collect::<Value>(),
        "spec": describe_spec(found.spec(), true),
    })
}

/// A typed member has its type's members too, so the walk stops at those that the holder declares.
fn describe_spec(spec: &Resolved, is_top: bool) -> Value {
    let shows_inherited = is_top || spec.type_name().is_none();
    let mut members = Vec::new();
    for member in spec.members() {
        if shows_inherited || member.origin() != Origin::Inherited {
            members.push(describe_spec(member, false));
        }
    }
    json!({
        "kind": spec.kind().to_string(),
        "name": spec.name(),
        "type": spec.type_name(),
        "origin": format!("{:?}", spec.origin()),
        "least": spec.quantity().least(),
        "most": spec.quantity().most(),
        "dtype": spec.dtype().map(ToString::to_string),
        "shapes": spec.shapes().iter().map(lengths).collect::<Value>(),
        "value": spec.value().map(ToString::to_string),
        "default_value": spec.default_value().map(ToString::to_string),
        "members": members,
    })
}

fn lengths(shape: &Shape) -> Value {
    shape.axes.iter().map(|axis| axis.length).collect()
}
