//! The view and the builder of one type.

use hdmf_spec::{Kind, Type};

use crate::arguments::Arguments;
use crate::doc::{INDENT, doc_comment};
use crate::elements::ANY_DATA;
use crate::fields::{Field, Role, fields_of, is_a};
use crate::getter::Getter;
use crate::identifiers::{NamePool, snake};
use crate::type_names::CORE;
use crate::views::Views;

const NAMED_METHOD: &str = "    /// Names it, in place of its default name.
    pub fn named(self, name: &str) -> Self { Self(self.0.named(name)) }
";

pub(crate) struct TypeWriter<'a> {
    data_type: &'a Type,
    views: Views<'a>,
    view: String,
    /// The views of its ancestors, nearest first.
    ancestors: Vec<String>,
    fields: Vec<Field>,
}

impl<'a> TypeWriter<'a> {
    pub(crate) fn new(data_type: &'a Type, views: Views<'a>) -> Self {
        let mut ancestors = views.lineage(Some(data_type));
        let view = ancestors.remove(0);
        Self { data_type, views, view, ancestors, fields: fields_of(data_type) }
    }

    pub(crate) fn code(&self) -> String {
        let view = &self.view;
        let mut code = self.declarations();
        code += &format!("impl {view} {{\n{}{}}}\n", self.constructor(), self.getters());
        code += &format!("impl {view}Builder {{\n{}}}\n", self.setters());
        code
    }

    fn is_table(&self) -> bool {
        self.ancestors.iter().any(|ancestor| ancestor == "common::DynamicTable")
    }

    /// The calls of the macros that declare the view and the builder.
    fn declarations(&self) -> String {
        let view = &self.view;
        let ancestors = self.ancestors.join(", ");
        let mut code = String::from("\nhc::view! {\n");
        code += &doc_comment(INDENT, self.data_type.spec().doc());
        code += &format!("{INDENT}{view} = {:?}: {ancestors}\n}}\n", self.data_type.name());
        code += &format!("hc::builder!({view}Builder => {view}: {ancestors});\n");
        if self.is_table() {
            code += &format!("common::table_builder!({view}Builder);\n");
        }
        code
    }

    fn constructor(&self) -> String {
        let view = &self.view;
        let name = self.data_type.name();
        let draft = match self.data_type.namespace().name.as_str() {
            CORE => format!("hc::Draft::new({CORE:?}, {name:?})"),
            _ => format!("hc::Draft::embedded(&NAMESPACE, {name:?})"),
        };
        let arguments = self.constructor_arguments();
        let signature = format!("builder({}) -> {view}Builder", arguments.declarations());
        let body = format!("{view}Builder({draft}{})", arguments.calls());
        method("Starts a new one from what its type requires.", &signature, &body)
    }

    fn constructor_arguments(&self) -> Arguments {
        let spec = self.data_type.spec();
        let mut arguments = Arguments::default();
        if spec.default_name().is_none() {
            match self.views.names().usual_name(self.data_type) {
                Some(name) => arguments.add_call(&format!(".named({name:?})")),
                None => arguments.add("name", "&str", "named"),
            }
        }
        if spec.kind() == Kind::Dataset && spec.value().is_none() {
            arguments.add("data", ANY_DATA, "data");
        }
        for field in &self.fields {
            if self.is_constructor_argument(field) {
                arguments.add_field(field, self.views);
            }
        }
        arguments
    }

    fn is_constructor_argument(&self, field: &Field) -> bool {
        // An aligned table makes its required categories itself.
        let is_category = self.data_type.is_a("AlignedDynamicTable")
            && matches!(field.role, Role::Member)
            && is_a(&field.slot, "DynamicTable");
        field.is_reachable && field.is_needed() && !is_category
    }

    /// The getters, but for those that the view of its parent has alike.
    fn getters(&self) -> String {
        let parent_fields = match self.data_type.parent() {
            Some(parent) if self.views.own(parent).is_some() => fields_of(parent),
            _ => Vec::new(),
        };
        let mut code = String::new();
        for field in &self.fields {
            if matches!(field.role, Role::Column) && !self.is_table() {
                continue;
            }
            let getter = Getter::of(field, self.views);
            let is_same =
                |old: &Field| old.name == field.name && Getter::of(old, self.views) == getter;
            if !parent_fields.iter().any(is_same) {
                let signature = format!("{}(&self) -> {}", field.name, getter.return_type);
                code += &method(field.slot.doc(), &signature, &getter.body);
            }
        }
        code
    }

    fn setters(&self) -> String {
        let mut code = String::new();
        if self.can_be_renamed() {
            code += NAMED_METHOD;
        }
        let mut names: NamePool = self.fields.iter().map(|field| field.name.clone()).collect();
        for field in &self.fields {
            if matches!(field.role, Role::Collection(_)) {
                let name = names.claim(&[snake(&format!("with_{}", field.name))]);
                code += &self.setter(&name, field);
            } else if self.needs_setter(field) {
                code += &self.setter(&field.name, field);
            }
        }
        code
    }

    /// Whether it gets a name without being given one, and may have another.
    fn can_be_renamed(&self) -> bool {
        let spec = self.data_type.spec();
        let default_name = spec.default_name().or(self.views.names().usual_name(self.data_type));
        spec.name().is_none() && default_name.is_some()
    }

    fn needs_setter(&self, field: &Field) -> bool {
        let is_set_elsewhere = self.is_constructor_argument(field)
            || field.needed_with_dataset().is_some()
            || matches!(field.role, Role::Column);
        !is_set_elsewhere && field.slot.value().is_none()
    }

    /// The setter of a dataset also takes the attributes that the dataset needs.
    fn setter(&self, name: &str, field: &Field) -> String {
        let mut arguments = Arguments::default();
        arguments.add_field(field, self.views);
        for other in &self.fields {
            if other.needed_with_dataset() == Some(&field.path) {
                arguments.add_field(other, self.views);
            }
        }
        let signature = format!("{name}(self, {}) -> Self", arguments.declarations());
        method(field.slot.doc(), &signature, &format!("Self(self.0{})", arguments.calls()))
    }
}

fn method(doc: &str, signature: &str, body: &str) -> String {
    format!("{}{INDENT}pub fn {signature} {{ {body} }}\n", doc_comment(INDENT, doc))
}
