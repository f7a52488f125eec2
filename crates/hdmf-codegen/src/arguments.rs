//! The arguments of a builder's methods.

use hdmf_spec::Kind;

use crate::elements::{ANY_DATA, argument_type};
use crate::fields::{Field, Role, is_a};
use crate::identifiers::NamePool;
use crate::views::Views;

/// The arguments of one method, and the calls that put them into a draft.
#[derive(Default)]
pub(crate) struct Arguments {
    names: NamePool,
    declarations: Vec<String>,
    calls: String,
}

impl Arguments {
    /// The list that goes between the method's parentheses.
    pub(crate) fn declarations(&self) -> String {
        self.declarations.join(", ")
    }

    /// A chain of method calls on a draft.
    pub(crate) fn calls(&self) -> &str {
        &self.calls
    }

    /// Adds a call that needs no argument.
    pub(crate) fn add_call(&mut self, call: &str) {
        self.calls += call;
    }

    /// Adds an argument that is handed to the draft's `method`.
    pub(crate) fn add(&mut self, wish: &str, rust_type: &str, method: &str) {
        let name = self.declare(wish.to_owned(), rust_type);
        self.calls += &format!(".{method}({name})");
    }

    pub(crate) fn add_field(&mut self, field: &Field, views: Views) {
        let wish = match field.role {
            Role::Column => format!("{}_table", field.name),
            _ => field.name.clone(),
        };
        let name = self.declare(wish, &type_of(field, views));
        let path = &field.path;
        self.calls += &match field.role {
            Role::Collection(_) => format!(".with_in({path:?}, {name})"),
            Role::Column => format!(".set({:?}, {name})", format!("{path}/@table")),
            _ if takes_builder(field) => format!(".set({path:?}, hc::Builder::into_draft({name}))"),
            _ => format!(".set({path:?}, {name})"),
        };
    }

    fn declare(&mut self, wish: String, rust_type: &str) -> String {
        let name = self.names.claim(&[wish]);
        self.declarations.push(format!("{name}: {rust_type}"));
        name
    }
}

fn type_of(field: &Field, views: Views) -> String {
    let target = views.of_target(field);
    match &field.role {
        Role::Collection(slots) => format!("impl hc::Makes<{}>", views.shared_by(slots)),
        Role::Column | Role::Link => format!("&{target}"),
        Role::Member if takes_builder(field) => format!("impl hc::Makes<{target}>"),
        Role::Values if field.is_one_reference() => format!("&{target}"),
        Role::Values if field.slot.is_scalar() => {
            field.slot.dtype().map_or(ANY_DATA, argument_type).to_owned()
        }
        Role::Member | Role::Values => ANY_DATA.to_owned(),
    }
}

/// Whether it is a member that takes more than data to make.
fn takes_builder(field: &Field) -> bool {
    matches!(field.role, Role::Member)
        && (field.slot.kind() == Kind::Group || is_a(&field.slot, "DynamicTableRegion"))
}
