//! The fields of a type, with those inside its plain groups and datasets brought to one level.

use std::collections::HashSet;

use hdmf_spec::{DType, Kind, Resolved, Type};

use crate::names::{claim, plural, snake};

pub(crate) struct Field {
    /// The name of its methods.
    pub(crate) name: String,
    /// Its path in the type, as containers spell it.
    pub(crate) path: String,
    pub(crate) slot: Resolved,
    pub(crate) role: Role,
    /// Whether all that lies around it is required.
    pub(crate) is_reachable: bool,
    /// The path of the dataset that it is an attribute of.
    pub(crate) dataset: Option<String>,
    wishes: Vec<String>,
}

pub(crate) enum Role {
    /// An attribute, or a dataset with no type.
    Values,
    /// A named object with a type.
    Member,
    Link,
    Column,
    /// The unnamed slots of one group.
    Collection(Vec<Resolved>),
}

impl Field {
    pub(crate) fn has_default(&self) -> bool {
        self.slot.value().or(self.slot.default_value()).is_some()
    }

    /// Whether it must be given once what lies around it is there.
    pub(crate) fn is_needed(&self) -> bool {
        match &self.role {
            Role::Collection(slots) => slots.iter().any(Resolved::is_required),
            Role::Column => self.slot.is_required() && is_a(&self.slot, "DynamicTableRegion"),
            _ => self.slot.is_required() && !self.has_default(),
        }
    }

    /// The type that it links or refers to.
    pub(crate) fn target(&self) -> Option<Type> {
        match (&self.role, self.slot.dtype()) {
            (Role::Values, Some(DType::Reference(name))) => self.slot.find_type(name),
            (Role::Column, _) => {
                let table = self.slot.attribute("table")?;
                table.find_type(table.dtype()?.target_type()?)
            }
            _ => self.slot.data_type().cloned(),
        }
    }
}

pub(crate) fn is_a(slot: &Resolved, type_name: &str) -> bool {
    slot.data_type().is_some_and(|found| found.is_a(type_name))
}

pub(crate) fn of(data_type: &Type) -> Vec<Field> {
    let mut fields = Vec::new();
    gather(data_type.spec(), &[], true, &mut fields);
    // Outer fields choose their names first.
    let mut order: Vec<_> = (0..fields.len()).collect();
    order.sort_by_key(|&at| fields[at].path.matches('/').count());
    let mut taken = HashSet::new();
    for at in order {
        fields[at].name = claim(&mut taken, &fields[at].wishes);
    }
    fields
}

fn gather(holder: &Resolved, around: &[&str], is_reachable: bool, fields: &mut Vec<Field>) {
    let is_table = around.is_empty() && is_a(holder, "DynamicTable");
    let dataset = (holder.kind() == Kind::Dataset && !around.is_empty()).then(|| around.join("/"));
    let field = |path, slot: &Resolved, role, wishes| Field {
        name: String::new(),
        path,
        slot: slot.clone(),
        role,
        is_reachable,
        dataset: dataset.clone(),
        wishes,
    };
    for (slot, name) in holder.members().iter().filter_map(|slot| Some((slot, slot.name()?))) {
        let inner = [around, &[name]].concat();
        // A table looks after these itself.
        if is_table
            && (matches!(name, "id" | "colnames" | "categories" | "meanings_tables")
                || is_a(slot, "VectorIndex"))
        {
            continue;
        }
        let is_plain = slot.type_name().is_none();
        let role = match slot.kind() {
            Kind::Link => Some(Role::Link),
            Kind::Group if is_plain => None,
            Kind::Dataset if is_table && is_a(slot, "VectorData") => Some(Role::Column),
            _ if is_plain => Some(Role::Values),
            _ => Some(Role::Member),
        };
        if let Some(role) = role {
            let last =
                if slot.kind() == Kind::Attribute { format!("@{name}") } else { name.to_owned() };
            // The attributes of `data` describe the whole object, and those of other datasets only these.
            let short = (dataset.is_none() || around == ["data"]).then(|| snake(name));
            let wishes = short.into_iter().chain([snake(&inner.join("_"))]).collect();
            fields.push(field([around, &[&last]].concat().join("/"), slot, role, wishes));
        }
        if is_plain && matches!(slot.kind(), Kind::Group | Kind::Dataset) {
            gather(slot, &inner, is_reachable && slot.is_required(), fields);
        }
    }
    let is_open = |slot: &&Resolved| {
        slot.name().is_none()
            && !(is_table && (is_a(slot, "VectorData") || slot.kind() == Kind::Dataset))
    };
    let open: Vec<_> = holder.children().filter(is_open).cloned().collect();
    let Some(first) = open.first() else { return };
    let by_path = if around.is_empty() { "members".to_owned() } else { snake(&around.join("_")) };
    let is_own_group = around.len() == 1 && holder.children().all(|slot| slot.name().is_none());
    let is_one_type = open.iter().all(|slot| slot.type_name() == first.type_name());
    let by_type = first.type_name().filter(|_| is_one_type && !is_own_group).map(plural);
    let described =
        if around.is_empty() || by_type.is_some() { first.clone() } else { holder.clone() };
    fields.push(field(
        around.join("/"),
        &described,
        Role::Collection(open),
        by_type.into_iter().chain([by_path]).collect(),
    ));
}
