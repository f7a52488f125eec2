//! The text of a namespace's module.

use std::collections::HashSet;

use hdmf_spec::{DType, Format, Kind, Namespace, Resolved, Type, Value};

use crate::fields::{self, Field, Role, is_a};
use crate::names::{CONTAINER, TypeNames, claim, snake};

const ANY_DATA: &str = "impl Into<hc::Data>";

/// One line of documentation, in which nothing is markup.
fn doc(indent: &str, text: &str) -> String {
    let mut line = String::new();
    for letter in text.split_whitespace().collect::<Vec<_>>().join(" ").chars() {
        match letter {
            '\\' | '`' | '[' | ']' | '<' | '*' | '~' | '#' => line.extend(['\\', letter]),
            // The compiler refuses marks that change the direction of text.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {}
            _ if letter.is_control() => {}
            _ => line.push(letter),
        }
    }
    format!(
        "{indent}/// {}\n",
        if line.is_empty() { "The schema doesn't describe this." } else { &line }
    )
}

pub(crate) fn module(namespace: &Namespace, names: &TypeNames, has_core: bool) -> String {
    let name = namespace.name();
    let mut text = format!(
        "\n{}",
        doc("", &format!("{name} {}: {}", namespace.version(), namespace.spec().doc))
    );
    text += "#[rustfmt::skip]\n#[allow(dead_code, unreachable_pub, unused_imports, clippy::all, rustdoc::bare_urls)]\n";
    let common = if has_core && name != "core" { "::nwb::common" } else { "::hdmf_common" };
    text += &format!(
        "pub mod {} {{\nuse {common}::{{self as common, container as hc}};\n",
        names.module(name).unwrap_or_default()
    );
    if name != "core" {
        let documents = namespace.documents(Format::Json).into_iter();
        let compact = |json: &str| json.lines().map(str::trim).collect::<String>();
        let documents: String = documents
            .map(|(file, json)| format!("    ({file:?}, {:?}),\n", compact(&json)))
            .collect();
        let modules =
            namespace.dependencies().iter().filter_map(|other| names.module(other.name()));
        let dependencies: Vec<_> =
            modules.map(|module| format!("&super::{module}::NAMESPACE")).collect();
        text += "\n/// The schema of these types.\npub static NAMESPACE: hc::EmbeddedNamespace = hc::EmbeddedNamespace::new(&[\n";
        text += &format!("{documents}], &[{}]);\n", dependencies.join(", "));
    }
    let emitter = Emitter { names, from: name };
    namespace.types().iter().for_each(|found| text += &emitter.data_type(found));
    text + "}\n"
}

struct Emitter<'a> {
    names: &'a TypeNames,
    from: &'a str,
}

/// The Rust types that one element is given as and read as.
fn element(dtype: &DType) -> Option<(&'static str, &'static str)> {
    Some(match dtype {
        DType::Float32 | DType::Float64 => ("f64", "f64"),
        DType::Numeric => (ANY_DATA, "f64"),
        DType::Int8 | DType::Int16 | DType::Int32 => ("i32", "i64"),
        DType::Int64 => ("i64", "i64"),
        DType::UInt8 | DType::UInt16 | DType::UInt32 => ("u32", "u64"),
        DType::UInt64 => ("u64", "u64"),
        DType::Bool => ("bool", "bool"),
        DType::Text | DType::Ascii => ("&str", "String"),
        DType::DateTime | DType::Date => ("hc::DateTime", "hc::DateTime"),
        _ => return None,
    })
}

fn literal(value: &Value, rust: &str) -> Option<String> {
    match (value, rust) {
        (Value::Text(text), "String") => Some(format!("{text:?}.to_owned()")),
        (Value::Bool(flag), "bool") => Some(flag.to_string()),
        (Value::Int(int), "i64") => i64::try_from(*int).ok().map(|int| int.to_string()),
        (Value::Int(int), "u64") => u64::try_from(*int).ok().map(|int| int.to_string()),
        (_, "f64") => {
            value.as_f64().filter(|float| float.is_finite()).map(|float| format!("{float:?}"))
        }
        _ => None,
    }
}

impl Emitter<'_> {
    fn view_of(&self, found: Option<&Type>) -> String {
        self.names.lineage(found, self.from).swap_remove(0)
    }

    /// The nearest view that the objects of all these slots have.
    fn common_view(&self, slots: &[Resolved]) -> String {
        let lineages: Vec<_> =
            slots.iter().map(|slot| self.names.lineage(slot.data_type(), self.from)).collect();
        let shared = lineages
            .iter()
            .flatten()
            .find(|view| lineages.iter().all(|lineage| lineage.contains(view)));
        shared.map_or(CONTAINER, String::as_str).to_owned()
    }

    /// A getter's return type and body.
    fn getter(&self, field: &Field) -> (String, String) {
        let Field { path, slot, .. } = field;
        let is_there = field.is_reachable && slot.is_required();
        let fallible = |rust: &str, required: String, optional: String| match is_there {
            true => (format!("hc::Result<{rust}>"), required),
            false => (format!("hc::Result<Option<{rust}>>"), optional),
        };
        let by = |rust: &str, holder: &str, required: &str, optional: &str| {
            fallible(
                rust,
                format!("{holder}::{required}(self, {path:?})"),
                format!("{holder}::{optional}(self, {path:?})"),
            )
        };
        let object = || {
            by(&self.view_of(field.target().as_ref()), "hc::support", "required_member", "member")
        };
        let read_as = slot.dtype().and_then(element).map(|(_, read_as)| read_as);
        let is_list = slot.shapes().iter().all(|shape| shape.axes.len() == 1);
        match (&field.role, read_as) {
            (Role::Collection(slots), _) => (
                format!("hc::Collection<{}>", self.common_view(slots)),
                format!("hc::support::collection(self, {path:?})"),
            ),
            (Role::Column, _) => {
                by("common::Column", "common::DynamicTable", "column", "find_column")
            }
            (Role::Member | Role::Link, _) => object(),
            (_, None) if slot.is_scalar() && matches!(slot.dtype(), Some(DType::Reference(_))) => {
                object()
            }
            (_, Some(rust)) if slot.is_scalar() => {
                let default = slot.value().or(slot.default_value()).filter(|_| field.is_reachable);
                match default.and_then(|default| literal(default, rust)) {
                    Some(default) => (
                        format!("hc::Result<{rust}>"),
                        format!("hc::support::value_or(self, {path:?}, {default})"),
                    ),
                    None => by(rust, CONTAINER, "value", "optional_value"),
                }
            }
            (_, Some(rust))
                if is_list
                    && (slot.kind() == Kind::Attribute
                        || matches!(rust, "String" | "hc::DateTime") && path != "data") =>
            {
                by(&format!("Vec<{rust}>"), CONTAINER, "values", "optional_values")
            }
            _ if slot.kind() == Kind::Attribute => (
                "hc::Result<Option<hc::build::Array>>".to_owned(),
                format!("{CONTAINER}::array(self, {path:?})"),
            ),
            _ if is_there => {
                ("hc::DatasetField".to_owned(), format!("{CONTAINER}::field(self, {path:?})"))
            }
            _ => by("hc::DatasetField", CONTAINER, "field", "optional_field"),
        }
    }

    /// The type of the argument for a field, and the call that puts `argument` into a draft.
    fn setter(&self, field: &Field, argument: &str) -> (String, String) {
        let Field { path, slot, .. } = field;
        let (set, target) =
            (format!(".set({path:?}, {argument})"), self.view_of(field.target().as_ref()));
        match &field.role {
            Role::Collection(slots) => (
                format!("impl hc::Makes<{}>", self.common_view(slots)),
                format!(".with_in({path:?}, {argument})"),
            ),
            Role::Column => {
                (format!("&{target}"), format!(".set({:?}, {argument})", format!("{path}/@table")))
            }
            Role::Link => (format!("&{target}"), set),
            Role::Member if slot.kind() == Kind::Group || is_a(slot, "DynamicTableRegion") => (
                format!("impl hc::Makes<{target}>"),
                format!(".set({path:?}, hc::Builder::into_draft({argument}))"),
            ),
            Role::Values
                if slot.is_scalar() && matches!(slot.dtype(), Some(DType::Reference(_))) =>
            {
                (format!("&{target}"), set)
            }
            Role::Values if slot.is_scalar() => (
                slot.dtype().and_then(element).map_or(ANY_DATA, |(given, _)| given).to_owned(),
                set,
            ),
            _ => (ANY_DATA.to_owned(), set),
        }
    }

    /// The list of arguments for these fields, and the calls that put them into a draft.
    fn arguments<'f>(
        &self,
        fields: impl Iterator<Item = &'f Field>,
        taken: &mut HashSet<String>,
    ) -> (Vec<String>, String) {
        let each = fields.map(|field| {
            let wish = if matches!(field.role, Role::Column) {
                format!("{}_table", field.name)
            } else {
                field.name.clone()
            };
            let argument = claim(taken, &[wish]);
            let (rust, call) = self.setter(field, &argument);
            (format!("{argument}: {rust}"), call)
        });
        each.unzip()
    }

    fn data_type(&self, found: &Type) -> String {
        let lineage = self.names.lineage(Some(found), self.from);
        let (view, ancestors, fields) = (&lineage[0], lineage[1..].join(", "), fields::of(found));
        let mut text = format!(
            "\nhc::view! {{\n{}    {view} = {:?}: {ancestors}\n}}\n",
            doc("    ", found.spec().doc()),
            found.name()
        );
        text += &format!("hc::builder!({view}Builder => {view}: {ancestors});\n");
        let is_table = lineage.iter().any(|view| view == "common::DynamicTable");
        if is_table {
            text += &format!("common::table_builder!({view}Builder);\n");
        }
        let is_argument = |field: &&Field| {
            // An aligned table makes its required categories itself.
            let is_category = found.is_a("AlignedDynamicTable")
                && matches!(field.role, Role::Member)
                && is_a(&field.slot, "DynamicTable");
            field.is_reachable && field.is_needed() && !is_category
        };
        text += &format!(
            "impl {view} {{\n{}",
            self.constructor(found, view, fields.iter().filter(is_argument))
        );
        let parent = found.parent().filter(|parent| self.names.own(parent, self.from).is_some());
        let inherited = parent.map(fields::of).unwrap_or_default();
        for field in fields.iter().filter(|field| is_table || !matches!(field.role, Role::Column)) {
            let (rust, body) = self.getter(field);
            if !inherited.iter().any(|old| {
                old.name == field.name && self.getter(old) == (rust.clone(), body.clone())
            }) {
                text += &format!(
                    "{}    pub fn {}(&self) -> {rust} {{ {body} }}\n",
                    doc("    ", field.slot.doc()),
                    field.name
                );
            }
        }
        text += &format!("}}\nimpl {view}Builder {{\n");
        if found.spec().name().is_none()
            && found.spec().default_name().or(self.names.only_name(found)).is_some()
        {
            text += "    /// Names it, in place of its default name.\n    pub fn named(self, name: &str) -> Self { Self(self.0.named(name)) }\n";
        }
        let mut taken = fields.iter().map(|field| field.name.clone()).collect();
        for field in &fields {
            let is_companion = field.dataset.is_some() && field.is_needed();
            let is_fixed =
                field.slot.value().is_some() && !matches!(field.role, Role::Collection(_));
            let name = match &field.role {
                Role::Collection(_) => claim(&mut taken, &[snake(&format!("with_{}", field.name))]),
                _ if is_argument(&field)
                    || is_companion
                    || is_fixed
                    || matches!(field.role, Role::Column) =>
                {
                    continue;
                }
                _ => field.name.clone(),
            };
            let companions = fields
                .iter()
                .filter(|other| other.dataset.as_ref() == Some(&field.path) && other.is_needed());
            let (arguments, calls) =
                self.arguments(std::iter::once(field).chain(companions), &mut HashSet::new());
            text += &doc("    ", field.slot.doc());
            text += &format!(
                "    pub fn {name}(self, {}) -> Self {{ Self(self.0{calls}) }}\n",
                arguments.join(", ")
            );
        }
        text + "}\n"
    }

    fn constructor<'f>(
        &self,
        found: &Type,
        view: &str,
        required: impl Iterator<Item = &'f Field>,
    ) -> String {
        let mut draft = match self.from {
            "core" => format!("hc::Draft::new(\"core\", {:?})", found.name()),
            _ => format!("hc::Draft::embedded(&NAMESPACE, {:?})", found.name()),
        };
        let (mut arguments, mut taken, spec) = (Vec::new(), HashSet::new(), found.spec());
        if let Some(name) = self.names.only_name(found).filter(|_| spec.default_name().is_none()) {
            draft += &format!(".named({name:?})");
        } else if spec.default_name().is_none() {
            arguments.push(format!("{}: &str", claim(&mut taken, &["name".to_owned()])));
            draft += ".named(name)";
        }
        if found.kind() == Kind::Dataset && spec.value().is_none() {
            arguments.push(format!("{}: {ANY_DATA}", claim(&mut taken, &["data".to_owned()])));
            draft += ".data(data)";
        }
        let (more, calls) = self.arguments(required, &mut taken);
        arguments.extend(more);
        let summary = "    /// Starts a new one from what its type requires.\n";
        format!(
            "{summary}    pub fn builder({}) -> {view}Builder {{ {view}Builder({draft}{calls}) }}\n",
            arguments.join(", ")
        )
    }
}
