//! The method of a view that reads one field.

use hdmf_spec::Kind;

use crate::elements::ReadType;
use crate::fields::{Field, Role};
use crate::views::{CONTAINER, Views};

const SUPPORT: &str = "hc::support";

#[derive(PartialEq, Eq)]
pub(crate) struct Getter {
    pub(crate) return_type: String,
    pub(crate) body: String,
}

/// Two functions that read the same thing, of which one fails if it is absent and one gives `None`.
struct Accessors {
    home: &'static str,
    required: &'static str,
    optional: &'static str,
}

const COLUMN: Accessors =
    Accessors { home: "common::DynamicTable", required: "column", optional: "find_column" };
const MEMBER: Accessors =
    Accessors { home: SUPPORT, required: "required_member", optional: "member" };
const VALUE: Accessors =
    Accessors { home: CONTAINER, required: "value", optional: "optional_value" };
const VALUES: Accessors =
    Accessors { home: CONTAINER, required: "values", optional: "optional_values" };
const DATASET: Accessors =
    Accessors { home: CONTAINER, required: "field", optional: "optional_field" };

impl Getter {
    pub(crate) fn of(field: &Field, views: Views) -> Self {
        match &field.role {
            Role::Collection(slots) => Self {
                return_type: format!("hc::Collection<{}>", views.shared_by(slots)),
                body: call(SUPPORT, "collection", field),
            },
            Role::Column => Self::fallible(field, "common::Column", &COLUMN),
            Role::Values if !field.is_one_reference() => Self::of_values(field),
            Role::Values | Role::Member | Role::Link => {
                Self::fallible(field, &views.of_target(field), &MEMBER)
            }
        }
    }

    fn of_values(field: &Field) -> Self {
        match field.slot.dtype().and_then(ReadType::of) {
            Some(element) if field.slot.is_scalar() => Self::of_scalar(field, element),
            Some(element) if is_read_whole(field, element) => {
                Self::fallible(field, &format!("Vec<{}>", element.name()), &VALUES)
            }
            _ if field.slot.kind() == Kind::Attribute => Self {
                return_type: "hc::Result<Option<hc::build::Array>>".to_owned(),
                body: call(CONTAINER, "array", field),
            },
            // A handle to a dataset reads nothing yet, so making it can't fail.
            _ if field.is_always_there() => Self {
                return_type: "hc::DatasetField".to_owned(),
                body: call(DATASET.home, DATASET.required, field),
            },
            _ => Self::fallible(field, "hc::DatasetField", &DATASET),
        }
    }

    fn of_scalar(field: &Field, element: ReadType) -> Self {
        if field.is_reachable
            && let Some(default) = field.default().and_then(|default| element.literal(default))
        {
            return Self {
                return_type: format!("hc::Result<{}>", element.name()),
                body: format!("{SUPPORT}::value_or(self, {:?}, {default})", field.path),
            };
        }
        Self::fallible(field, element.name(), &VALUE)
    }

    /// Reads a `rust_type`, inside an `Option` if the field may be absent.
    fn fallible(field: &Field, rust_type: &str, accessors: &Accessors) -> Self {
        if field.is_always_there() {
            Self {
                return_type: format!("hc::Result<{rust_type}>"),
                body: call(accessors.home, accessors.required, field),
            }
        } else {
            Self {
                return_type: format!("hc::Result<Option<{rust_type}>>"),
                body: call(accessors.home, accessors.optional, field),
            }
        }
    }
}

/// Whether it is a list that is short enough to read at once, as attributes and descriptions are.
fn is_read_whole(field: &Field, element: ReadType) -> bool {
    let is_list = field.slot.shapes().iter().all(|shape| shape.axes.len() == 1);
    let is_description =
        matches!(element, ReadType::Text | ReadType::DateTime) && field.path != "data";
    is_list && (field.slot.kind() == Kind::Attribute || is_description)
}

fn call(home: &str, function: &str, field: &Field) -> String {
    format!("{home}::{function}(self, {:?})", field.path)
}
