//! The text of a namespace's module.

use hdmf_spec::{Format, Namespace};

use crate::doc::doc_comment;
use crate::type_names::{CORE, TypeNames};
use crate::type_writer::TypeWriter;
use crate::views::Views;

const ATTRIBUTES: &str = "\
#[rustfmt::skip]
#[allow(dead_code, unreachable_pub, unused_imports, clippy::all, rustdoc::bare_urls)]
";

/// `has_core` says that the code is for a crate that depends on `nwb`, or for `nwb` itself.
pub(crate) fn module(namespace: &Namespace, names: &TypeNames, has_core: bool) -> String {
    let name = namespace.name();
    let summary = format!("{name} {}: {}", namespace.version(), namespace.spec().doc);
    let module_name = names.module(name).unwrap_or_default();
    let common = if has_core && name != CORE { "::nwb::common" } else { "::hdmf_common" };

    let mut code = String::from("\n");
    code += &doc_comment("", &summary);
    code += ATTRIBUTES;
    code += &format!("pub mod {module_name} {{\n");
    code += &format!("use {common}::{{self as common, container as hc}};\n");
    if name != CORE {
        code += &embedded_schema(namespace, names);
    }
    let views = Views::new(names, name);
    for data_type in namespace.types() {
        code += &TypeWriter::new(data_type, views).code();
    }
    code += "}\n";
    code
}

/// The static that holds the namespace's documents, and points to those that it builds on.
fn embedded_schema(namespace: &Namespace, names: &TypeNames) -> String {
    let mut code = String::from("\n/// The schema of these types.\n");
    code += "pub static NAMESPACE: hc::EmbeddedNamespace = hc::EmbeddedNamespace::new(&[\n";
    for (file, json) in namespace.documents(Format::Json) {
        code += &format!("    ({file:?}, {json:?}),\n");
    }
    let modules = namespace.dependencies().iter().filter_map(|other| names.module(other.name()));
    let dependencies: Vec<String> =
        modules.map(|module| format!("&super::{module}::NAMESPACE")).collect();
    code += &format!("], &[{}]);\n", dependencies.join(", "));
    code
}
