//! The fields of a type, with those inside its plain groups and datasets brought to one level.

use hdmf_spec::{DType, Kind, Resolved, Type, Value};

use crate::identifiers::{NamePool, plural, snake};

/// The members that a table looks after itself, besides the indexes of its columns.
const TABLE_MEMBERS: [&str; 4] = ["id", "colnames", "categories", "meanings_tables"];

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
    dataset: Option<String>,
    /// The names that would suit it, best first.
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
    /// Its fixed or default value.
    pub(crate) fn default(&self) -> Option<&Value> {
        self.slot.value().or(self.slot.default_value())
    }

    /// Whether every valid object of the type has it.
    pub(crate) fn is_always_there(&self) -> bool {
        self.is_reachable && self.slot.is_required()
    }

    pub(crate) fn is_one_reference(&self) -> bool {
        self.slot.is_scalar() && matches!(self.slot.dtype(), Some(DType::Reference(_)))
    }

    /// Whether it must be given once what lies around it is there.
    pub(crate) fn is_needed(&self) -> bool {
        match &self.role {
            Role::Collection(slots) => slots.iter().any(Resolved::is_required),
            Role::Column => self.slot.is_required() && is_a(&self.slot, "DynamicTableRegion"),
            _ => self.slot.is_required() && self.default().is_none(),
        }
    }

    /// The path of the dataset that can't be given without this attribute.
    pub(crate) fn needed_with_dataset(&self) -> Option<&String> {
        if self.is_needed() { self.dataset.as_ref() } else { None }
    }

    /// The type that it holds, links to or refers to.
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

pub(crate) fn fields_of(data_type: &Type) -> Vec<Field> {
    let mut fields = Vec::new();
    let top = Holder { spec: data_type.spec(), path: Vec::new(), is_reachable: true };
    top.gather(&mut fields);

    // Outer fields choose their names first.
    let mut by_depth: Vec<&mut Field> = fields.iter_mut().collect();
    by_depth.sort_by_key(|field| field.path.matches('/').count());
    let mut names = NamePool::default();
    for field in by_depth {
        field.name = names.claim(&field.wishes);
    }
    fields
}

/// The type itself, or a group or dataset in it that has no type of its own.
struct Holder<'a> {
    spec: &'a Resolved,
    /// The names that lead from the type to it.
    path: Vec<&'a str>,
    /// Whether it and all that lies around it are required.
    is_reachable: bool,
}

impl<'a> Holder<'a> {
    fn gather(&self, fields: &mut Vec<Field>) {
        for slot in self.spec.members() {
            let Some(name) = slot.name() else { continue };
            if self.is_table() && (TABLE_MEMBERS.contains(&name) || is_a(slot, "VectorIndex")) {
                continue;
            }
            if let Some(role) = self.role_of(slot) {
                fields.push(self.named_field(slot, name, role));
            }
            if slot.type_name().is_none() && matches!(slot.kind(), Kind::Group | Kind::Dataset) {
                self.inner(slot, name).gather(fields);
            }
        }
        fields.extend(self.collection());
    }

    fn inner(&self, spec: &'a Resolved, name: &'a str) -> Self {
        let is_reachable = self.is_reachable && spec.is_required();
        Self { spec, path: self.path_to(name), is_reachable }
    }

    fn path_to<'n>(&self, name: &'n str) -> Vec<&'n str>
    where
        'a: 'n,
    {
        [self.path.as_slice(), &[name]].concat()
    }

    fn is_top(&self) -> bool {
        self.path.is_empty()
    }

    fn is_table(&self) -> bool {
        self.is_top() && is_a(self.spec, "DynamicTable")
    }

    fn is_inner_dataset(&self) -> bool {
        !self.is_top() && self.spec.kind() == Kind::Dataset
    }

    /// A plain group has no role, as only what is in it makes fields.
    fn role_of(&self, slot: &Resolved) -> Option<Role> {
        let is_plain = slot.type_name().is_none();
        match slot.kind() {
            Kind::Link => Some(Role::Link),
            Kind::Group if is_plain => None,
            Kind::Dataset if self.is_table() && is_a(slot, "VectorData") => Some(Role::Column),
            _ if is_plain => Some(Role::Values),
            _ => Some(Role::Member),
        }
    }

    fn named_field(&self, slot: &Resolved, name: &str, role: Role) -> Field {
        let mut wishes = Vec::new();
        // The attributes of `data` describe the whole object, and those of other datasets only these.
        if !self.is_inner_dataset() || self.path == ["data"] {
            wishes.push(snake(name));
        }
        wishes.push(snake(&self.path_to(name).join("_")));

        let marker = if slot.kind() == Kind::Attribute { "@" } else { "" };
        let path = self.path_to(&format!("{marker}{name}")).join("/");
        self.field(path, slot, role, wishes)
    }

    /// The one field for all its children that have no fixed name.
    fn collection(&self) -> Option<Field> {
        let is_column = |slot: &Resolved| {
            self.is_table() && (slot.kind() == Kind::Dataset || is_a(slot, "VectorData"))
        };
        let unnamed = self.spec.children().filter(|slot| slot.name().is_none() && !is_column(slot));
        let slots: Vec<Resolved> = unnamed.cloned().collect();
        let first = slots.first()?.clone();

        let by_type = self.collection_name_by_type(&slots);
        let by_path =
            if self.is_top() { "members".to_owned() } else { snake(&self.path.join("_")) };
        let described_by = if self.is_top() || by_type.is_some() { &first } else { self.spec };
        let wishes = by_type.into_iter().chain([by_path]).collect();
        Some(self.field(self.path.join("/"), described_by, Role::Collection(slots), wishes))
    }

    /// Slots of one type are named after it, unless they have a group of the type to themselves.
    fn collection_name_by_type(&self, slots: &[Resolved]) -> Option<String> {
        let type_name = slots.first()?.type_name()?;
        let is_one_type = slots.iter().all(|slot| slot.type_name() == Some(type_name));
        let is_own_group =
            self.path.len() == 1 && self.spec.children().all(|slot| slot.name().is_none());
        (is_one_type && !is_own_group).then(|| plural(type_name))
    }

    fn field(&self, path: String, slot: &Resolved, role: Role, wishes: Vec<String>) -> Field {
        Field {
            name: String::new(),
            path,
            slot: slot.clone(),
            role,
            is_reachable: self.is_reachable,
            dataset: self.is_inner_dataset().then(|| self.path.join("/")),
            wishes,
        }
    }
}
