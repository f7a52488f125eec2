//! The readable form of a spec.

use std::mem::take;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::invalid::Invalid;
use super::shapes::{AxesForm, dims_of, into_shapes, shape_of};
use crate::{DType, Kind, Quantity, Spec, Value};

/// The keys of the language, with `kind` and `members` for what it can't say.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Spec", deny_unknown_fields, expecting = "a spec")]
pub(super) struct SpecForm {
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<Kind>,
    #[serde(alias = "neurodata_type_def", skip_serializing_if = "Option::is_none")]
    data_type_def: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(alias = "neurodata_type_inc", skip_serializing_if = "Option::is_none")]
    data_type_inc: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    default_name: Option<String>,
    doc: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    dtype: Option<DType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dims: Option<AxesForm<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shape: Option<AxesForm<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    default_value: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    required: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quantity: Option<Quantity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    linkable: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    attributes: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    datasets: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    groups: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    links: Vec<SpecForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    members: Vec<SpecForm>,
}

impl SpecForm {
    /// The form of a spec that states its kind.
    pub(super) fn of(spec: &Spec) -> Self {
        Self { kind: Some(spec.kind), ..Self::without_kind(spec) }
    }

    fn without_kind(spec: &Spec) -> Self {
        let mut form = Self {
            data_type_def: spec.type_def.clone(),
            name: spec.name.clone(),
            default_name: spec.default_name.clone(),
            doc: spec.doc.clone(),
            dtype: spec.dtype.clone(),
            dims: dims_of(&spec.shapes),
            shape: shape_of(&spec.shapes),
            value: spec.value.clone(),
            default_value: spec.default_value.clone(),
            linkable: spec.linkable,
            ..Self::default()
        };
        if spec.kind == Kind::Link {
            form.target_type = spec.type_inc.clone();
        } else {
            form.data_type_inc = spec.type_inc.clone();
        }
        if spec.kind == Kind::Attribute && spec.quantity == Quantity::Optional {
            form.required = Some(false);
        } else if spec.quantity != Quantity::ONE || spec.is_attribute_with_default() {
            form.quantity = Some(spec.quantity);
        }
        if spec.members.is_sorted_by_key(|member| member.kind) {
            form.attributes = list_of_kind(&spec.members, Kind::Attribute);
            form.datasets = list_of_kind(&spec.members, Kind::Dataset);
            form.groups = list_of_kind(&spec.members, Kind::Group);
            form.links = list_of_kind(&spec.members, Kind::Link);
        } else {
            form.members = mixed_list(&spec.members);
        }
        form
    }

    /// The spec of a form that must state its kind.
    pub(super) fn into_spec(self) -> Result<Spec, Invalid> {
        let kind = self.kind.ok_or(Invalid::NoKind)?;
        self.into_spec_of_kind(kind)
    }

    fn into_spec_of_kind(mut self, kind: Kind) -> Result<Spec, Invalid> {
        self.check_keys(kind)?;
        let lists = [
            (Kind::Attribute, take(&mut self.attributes)),
            (Kind::Dataset, take(&mut self.datasets)),
            (Kind::Group, take(&mut self.groups)),
            (Kind::Link, take(&mut self.links)),
        ];
        let mut spec = Spec {
            name: self.name,
            default_name: self.default_name,
            type_def: self.data_type_def,
            type_inc: self.data_type_inc.or(self.target_type),
            linkable: self.linkable,
            dtype: self.dtype,
            shapes: into_shapes(self.shape, self.dims)?,
            value: self.value,
            default_value: self.default_value,
            members: into_members(lists, self.members)?,
            ..Spec::new(kind, self.doc)
        };
        if let Some(quantity) = self.quantity {
            spec.quantity = quantity;
        } else if self.required == Some(false) || spec.is_attribute_with_default() {
            spec.quantity = Quantity::Optional;
        }
        Ok(spec)
    }

    /// Refuses the keys that would be lost, or that contradict each other.
    fn check_keys(&self, kind: Kind) -> Result<(), Invalid> {
        if let Some(stated) = self.kind
            && stated != kind
        {
            return Err(Invalid::WrongList { stated, listed: kind });
        }
        if self.target_type.is_some() && kind != Kind::Link {
            return Err(Invalid::KeyOfOtherKind { kind, key: "target_type" });
        }
        if self.data_type_inc.is_some() && kind == Kind::Link {
            return Err(Invalid::KeyOfOtherKind { kind, key: "data_type_inc" });
        }
        if self.required.is_some() && kind != Kind::Attribute {
            return Err(Invalid::KeyOfOtherKind { kind, key: "required" });
        }
        if self.required.is_some() && self.quantity.is_some() {
            return Err(Invalid::RequiredAndQuantity);
        }
        Ok(())
    }
}

/// The specs of one kind, for a list such as `groups`.
pub(super) fn list_of_kind(specs: &[Arc<Spec>], kind: Kind) -> Vec<SpecForm> {
    let of_kind = specs.iter().filter(|spec| spec.kind == kind);
    of_kind.map(|spec| SpecForm::without_kind(spec)).collect()
}

/// The specs for `members`, which keeps an order that a list for each kind would lose.
pub(super) fn mixed_list(specs: &[Arc<Spec>]) -> Vec<SpecForm> {
    specs.iter().map(|spec| SpecForm::of(spec)).collect()
}

/// The specs in a list for each kind, or else those in `members`.
pub(super) fn into_members(
    lists: impl IntoIterator<Item = (Kind, Vec<SpecForm>)>,
    mixed: Vec<SpecForm>,
) -> Result<Vec<Arc<Spec>>, Invalid> {
    let mut members = Vec::new();
    for (kind, forms) in lists {
        for form in forms {
            members.push(Arc::new(form.into_spec_of_kind(kind)?));
        }
    }
    if !members.is_empty() && !mixed.is_empty() {
        return Err(Invalid::MembersAndLists);
    }
    for form in mixed {
        members.push(Arc::new(form.into_spec()?));
    }
    Ok(members)
}
