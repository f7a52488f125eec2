//! Prints types as JSON, each with all that it inherits: those of some namespace files, or the built-in ones.
//!
//! `cargo run -p hdmf-spec --example resolved_types -- [NAMESPACE.yaml...]`

use hdmf_spec::{Catalog, Loader, Origin, Resolved, Shape};
use serde_json::{Value, json};

/// A typed member has its type's members too, so the walk stops at those that the holder declares.
fn describe(spec: &Resolved, is_top: bool) -> Value {
    let is_shown = |member: &&Resolved| {
        is_top || spec.type_name().is_none() || member.origin() != Origin::Inherited
    };
    let lengths = |shape: &Shape| shape.axes.iter().map(|axis| axis.length).collect::<Vec<_>>();
    json!({
        "kind": spec.kind().to_string(),
        "name": spec.name(),
        "type": spec.type_name(),
        "origin": format!("{:?}", spec.origin()),
        "least": spec.quantity().least(),
        "most": spec.quantity().most(),
        "dtype": spec.dtype().map(ToString::to_string),
        "shapes": spec.shapes().iter().map(lengths).collect::<Vec<_>>(),
        "value": spec.value().map(ToString::to_string),
        "default_value": spec.default_value().map(ToString::to_string),
        "members": spec.members().iter().filter(is_shown).map(|m| describe(m, false)).collect::<Value>(),
    })
}

fn main() -> Result<(), hdmf_spec::Error> {
    let loader = std::env::args_os().skip(1).fold(Loader::new().with_built_ins(), Loader::file);
    let mut namespaces = loader.finish().checked()?.namespaces;
    if namespaces.is_empty() {
        namespaces = Catalog::nwb().namespaces().to_vec();
    }
    let types = namespaces.iter().flat_map(|namespace| namespace.types()).map(|found| {
        json!({
            "namespace": found.namespace().name,
            "name": found.name(),
            "ancestors": found.ancestors().map(|ancestor| ancestor.name()).collect::<Vec<_>>(),
            "spec": describe(found.spec(), true),
        })
    });
    println!("{:#}", types.collect::<Value>());
    Ok(())
}
