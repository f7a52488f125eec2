//! Turning drafts into planned objects, with every member matched to its slot.

use std::collections::HashMap;
use std::sync::Arc;

use hdmf_build::schema::{Member, assign_slots, find_slot};
use hdmf_build::{Error, ErrorKind, ObjectPath, Result};
use hdmf_spec::{Catalog, Dialect, Kind, Resolved, Type};
use indexmap::IndexMap;

use super::standard::Pointing;
use super::{Body, Known, Planned, new_id, values};
use crate::data::Source;
use crate::draft::{Fields, Origin};
use crate::field::attribute_slot;
use crate::typed_file::joined;
use crate::{Data, Draft, TypedFile, ValueCheck};

pub(super) struct Planner {
    pub(super) file: TypedFile,
    pub(super) catalog: Catalog,
    /// The namespaces that the file has yet to cache.
    pub(super) new_namespaces: Vec<String>,
    is_new_file: bool,
    dialect: Option<Dialect>,
    pub(super) known: HashMap<ObjectPath, Known>,
    pub(super) ids: HashMap<String, ObjectPath>,
    /// The stored objects that make way.
    pub(super) vacated: Vec<ObjectPath>,
    /// The typed objects around the one that is being planned, kept only if types have checks.
    pub(super) holders: Vec<(ObjectPath, Type)>,
    /// Each reference's place, its target and the type that that must have.
    pub(super) references: Vec<(String, ObjectPath, Option<String>)>,
    pub(super) pointing: Vec<Pointing>,
    /// The specs of the datasets whose values aren't in memory to be checked.
    pub(super) unseen_specs: HashMap<ObjectPath, Resolved>,
    pub(super) checks: Vec<(ObjectPath, Option<String>, Arc<dyn ValueCheck>)>,
}

/// What was given for one name: its own content, and fields inside it.
#[derive(Default)]
pub(super) struct Given {
    pub(super) own: Option<Data>,
    pub(super) inner: Fields,
}

pub(super) fn missing(slot: &Resolved) -> Error {
    Error::invalid(match slot.type_name() {
        Some(name) if slot.kind() == Kind::Link => format!("a required link to {name} is missing"),
        Some(name) => format!("a required {name} is missing"),
        None => format!("a required {} is missing", slot.kind()),
    })
}

impl Planner {
    pub(super) fn new(file: &TypedFile) -> Result<Self> {
        Ok(Self {
            file: file.clone(),
            catalog: file.catalog()?,
            new_namespaces: Vec::new(),
            is_new_file: false,
            dialect: None,
            known: HashMap::new(),
            ids: HashMap::new(),
            vacated: Vec::new(),
            holders: Vec::new(),
            references: Vec::new(),
            pointing: Vec::new(),
            unseen_specs: HashMap::new(),
            checks: Vec::new(),
        })
    }

    pub(super) fn root(&mut self, draft: Draft) -> Result<Planned> {
        self.is_new_file = true;
        let data_type = self.type_of(&draft)?;
        if data_type.kind() != Kind::Group {
            return Err(Error::invalid(format!("{} is a dataset, so no root", data_type.name())));
        }
        self.dialect = Some(data_type.namespace().dialect);
        // Python's NWB readers look for the namespaces of all built-in types in the cache.
        if self.dialect == Some(Dialect::Nwb) {
            self.new_namespaces.push("hdmf-experimental".to_owned());
        }
        self.draft(None, ObjectPath::root(), draft, Vec::new())
    }

    /// A draft's type in the file's version of its namespace, which is added if the file has none.
    fn type_of(&mut self, draft: &Draft) -> Result<Type> {
        // NWB 2.0 defined the common types itself, and Python can't read a file that caches both.
        if matches!(&draft.origin, Origin::Named(name) if name == "hdmf-common")
            && self.catalog.namespace("hdmf-common").is_none()
            && let Some(own) = self.catalog.get("core", &draft.type_name)
        {
            return Ok(own.clone());
        }
        let brought = match &draft.origin {
            Origin::Named(name) if self.catalog.namespace(name).is_some() => None,
            Origin::Named(name) => {
                Some(Catalog::nwb().namespace(name).cloned().ok_or_else(|| {
                    Error::not_found(format!(
                        "the namespace `{name}` is neither built in nor in the file"
                    ))
                })?)
            }
            Origin::Loaded(namespace) => Some(namespace.clone()),
            Origin::Embedded(embedded) => Some(embedded.load()?),
        };
        let name = match (&brought, &draft.origin) {
            (Some(namespace), _) => namespace.name(),
            (_, Origin::Named(name)) => name,
            _ => "",
        };
        let is_new = self.is_new_file
            || self.catalog.namespace(name).is_none()
            || self.file.lacks_cached(name)?;
        if is_new && !self.new_namespaces.iter().any(|known| known == name) {
            self.new_namespaces.push(name.to_owned());
        }
        if let Some(namespace) = &brought {
            self.catalog = joined(&self.catalog, namespace)?;
        }
        self.catalog.get(name, &draft.type_name).cloned().ok_or_else(|| {
            let version = self.catalog.namespace(name).map_or("", |found| found.version().as_str());
            Error::not_found(format!("{name} {version} has no type `{}`", draft.type_name))
        })
    }

    pub(super) fn name_of(&mut self, draft: &Draft) -> Result<String> {
        if let Some(name) = &draft.name {
            return Ok(name.clone());
        }
        let default = self.type_of(draft)?.spec().default_name().map(str::to_owned);
        default.ok_or_else(|| Error::invalid(format!("a {} needs a name", draft.type_name)))
    }

    /// The attribute that names types. Python reads a file with one spelling, that of its root.
    fn type_attribute(&mut self) -> Result<&'static str> {
        if self.dialect.is_none() {
            self.dialect = self.file.root().stored_type()?.map(|stored| stored.dialect);
        }
        Ok(self.dialect.unwrap_or_else(|| self.catalog.dialect()).type_attribute())
    }

    /// Sorts fields into the attributes of `spec` and its members, each by its name.
    pub(super) fn sort(
        &mut self,
        spec: &Resolved,
        fields: Fields,
    ) -> Result<(Fields, IndexMap<String, Given>)> {
        let (mut attributes, mut members) = (Vec::new(), IndexMap::<String, Given>::new());
        for (field, data) in fields {
            if let Some((name, rest)) = field.split_once('/') {
                members.entry(name.to_owned()).or_default().inner.push((rest.to_owned(), data));
                continue;
            }
            let is_object = matches!(data.source, Source::Draft(_));
            if let Some(slot) = attribute_slot(spec, &field).filter(|_| !is_object) {
                attributes.push((slot.name().unwrap_or_default().to_owned(), data));
                continue;
            }
            let name = match &data.source {
                Source::Draft(draft) if field.is_empty() => self.name_of(draft)?,
                _ => field,
            };
            if members.entry(name.clone()).or_default().own.replace(data).is_some() {
                let cause = format!("two members are called `{name}`");
                return Err(Error::new(ErrorKind::AlreadyExists, cause));
            }
        }
        Ok((attributes, members))
    }

    /// Plans the member `name` of the group at `parent`, whose spec is `holder`.
    pub(super) fn member(
        &mut self,
        holder: &Resolved,
        parent: &ObjectPath,
        name: &str,
        given: Given,
    ) -> Result<Planned> {
        let path = parent.child(name)?;
        if name.contains(':') || name == ".." {
            let cause = "a name can't hold \":\" or be \"..\", which a folder store couldn't keep";
            return Err(Error::invalid(cause).at(path));
        }
        self.member_at(holder, path.clone(), given).map_err(|error| error.at(path))
    }

    fn member_at(&mut self, holder: &Resolved, path: ObjectPath, given: Given) -> Result<Planned> {
        let (Given { own, inner }, named) = (given, holder.child(path.name()));
        let holds_references =
            named.and_then(Resolved::dtype).and_then(|d| d.target_type()).is_some()
                && named.is_some_and(Resolved::is_scalar);
        let own = match own {
            Some(Data { source: Source::Draft(mut draft), .. }) => {
                if let Some(declared) = named.and_then(Resolved::data_type)
                    && self.takes_declared_type(&draft, declared)
                {
                    draft.origin = Origin::Named(declared.namespace().name.clone().into());
                    draft.type_name = declared.name().to_owned().into();
                }
                let data_type = self.type_of(&draft)?;
                let slot = self.slot(holder, &path, Some(&data_type), false)?;
                if slot.is_some_and(|slot| slot.kind() != data_type.kind()) {
                    return Err(Error::invalid(
                        "expected a link to an object that lives elsewhere",
                    ));
                }
                return self.draft(slot, path, *draft, inner);
            }
            Some(Data { source: Source::Target(target), .. }) if !holds_references => {
                return self.link(holder, path, target, inner);
            }
            own => own,
        };
        match named {
            Some(slot) if slot.kind() == Kind::Link => Err(Error::invalid(format!(
                "expected a link to {}",
                slot.type_name().unwrap_or_default()
            ))),
            Some(slot) => self.object(slot, slot.data_type(), path, None, own, inner),
            None if is_free_form(holder) => self.free_form(path, own, inner),
            None => {
                let names = holder.members().iter().filter_map(Resolved::name).collect::<Vec<_>>();
                Err(Error::invalid(format!("the schema has no such field; it has {names:?}")))
            }
        }
    }

    /// A plain column takes the type that its table declares for it. So does a table whose own type
    /// is newer than the file's schema, as `ElectrodesTable` is for any file before NWB 2.9.
    fn takes_declared_type(&self, draft: &Draft, declared: &Type) -> bool {
        if draft.type_name == "VectorData" {
            return declared.is_a("VectorData");
        }
        let Origin::Named(namespace) = &draft.origin else { return false };
        let is_newer = self.catalog.namespace(namespace).is_some()
            && self.catalog.get(namespace, &draft.type_name).is_none();
        is_newer
            && declared.is_a("DynamicTable")
            && Catalog::nwb()
                .get(namespace, &draft.type_name)
                .is_some_and(|built_in| built_in.is_a(declared.name()))
    }

    /// The slot that an object of this type fills, which only a group that takes anything lacks.
    pub(super) fn slot<'a>(
        &self,
        holder: &'a Resolved,
        path: &ObjectPath,
        data_type: Option<&Type>,
        is_link: bool,
    ) -> Result<Option<&'a Resolved>> {
        let slot = find_slot(holder, Member { name: path.name(), data_type, is_link });
        let found = data_type.map_or("an object with no type", Type::name);
        match slot.map(Resolved::type_name) {
            None if is_free_form(holder) => Ok(None),
            None => {
                let open = holder.children().filter(|slot| slot.name().is_none());
                let types = open.filter_map(Resolved::type_name).collect::<Vec<_>>();
                Err(Error::invalid(format!(
                    "the schema has no place here for {found}; it takes {types:?}"
                )))
            }
            Some(Some(wanted)) if !data_type.is_some_and(|given| given.is_a(wanted)) => {
                Err(Error::invalid(format!("expected {wanted}, found {found}")))
            }
            Some(None) if !is_link => Err(Error::invalid(format!(
                "the schema keeps this name for a field, found {found}"
            ))),
            Some(_) => Ok(slot),
        }
    }

    fn draft(
        &mut self,
        slot: Option<&Resolved>,
        path: ObjectPath,
        mut draft: Draft,
        more: Fields,
    ) -> Result<Planned> {
        draft.error.take().map_or(Ok(()), Err)?;
        let data_type = self.type_of(&draft)?;
        if let Some(fixed) =
            data_type.spec().name().filter(|fixed| !path.is_root() && *fixed != path.name())
        {
            return Err(Error::invalid(format!("a {} must be called `{fixed}`", data_type.name())));
        }
        let spec = self.file.spec_in_slot(slot, &data_type);
        draft.fields.extend(more);
        self.object(&spec, Some(&data_type), path, draft.id, draft.data, draft.fields)
    }

    pub(super) fn object(
        &mut self,
        spec: &Resolved,
        data_type: Option<&Type>,
        path: ObjectPath,
        id: Option<String>,
        data: Option<Data>,
        fields: Fields,
    ) -> Result<Planned> {
        let known = Known { data_type: data_type.cloned(), shape: None };
        let mut planned = Planned::new(path, known, Body::Group);
        let depth = self.holders.len();
        if let Some(data_type) = data_type {
            let id = id.unwrap_or_else(new_id);
            self.ids.insert(id.clone(), planned.path.clone());
            planned.attributes = vec![
                ("namespace".to_owned(), data_type.namespace().name.as_str().into()),
                (self.type_attribute()?.to_owned(), data_type.name().into()),
                ("object_id".to_owned(), id.into()),
            ];
            if self.file.has_type_checks() {
                self.holders.push((planned.path.clone(), data_type.clone()));
            }
        }
        let (mut attributes, members) = self.sort(spec, fields)?;
        if spec.kind() == Kind::Dataset {
            if let Some(name) = members.keys().next() {
                let names = spec.attributes().filter_map(Resolved::name).collect::<Vec<_>>();
                let cause = format!("the schema has no attribute `{name}` here; it has {names:?}");
                return Err(Error::invalid(cause));
            }
            self.dataset(spec, &mut planned, data, &mut attributes)?;
            self.known.insert(planned.path.clone(), planned.known.clone());
        } else if data.is_some() {
            return Err(Error::invalid("expected a group, found values"));
        } else {
            self.known.insert(planned.path.clone(), planned.known.clone());
            self.members(spec, &mut planned, members, &mut attributes)?;
        }
        self.attributes(spec, &mut planned, attributes)?;
        self.check_planned(&planned)?;
        self.holders.truncate(depth);
        Ok(planned)
    }

    fn members(
        &mut self,
        spec: &Resolved,
        group: &mut Planned,
        members: IndexMap<String, Given>,
        attributes: &mut Fields,
    ) -> Result<()> {
        for (name, given) in members {
            group.children.push(self.member(spec, &group.path, &name, given)?);
        }
        self.complete_table(spec, group, attributes)?;
        for (slot, name) in spec.children().filter_map(|slot| Some((slot, slot.name()?))) {
            if !slot.is_required() || group.children.iter().any(|child| child.path.name() == name) {
                continue;
            }
            let is_plain_group = slot.kind() == Kind::Group && slot.type_name().is_none();
            if !is_plain_group && slot.value().or(slot.default_value()).is_none() {
                return Err(missing(slot).at(group.path.join(name)));
            }
            group.children.push(self.member(spec, &group.path, name, Given::default())?);
        }
        let members = group.children.iter().map(|child| Member {
            name: child.path.name(),
            data_type: child.known.data_type.as_ref(),
            is_link: matches!(child.body, Body::Link(_)),
        });
        check_quantities(spec, &members.collect::<Vec<_>>())
    }

    /// Whether `path` is, or lies in, a stored object that makes way.
    pub(super) fn is_vacated(&self, path: &ObjectPath) -> bool {
        self.vacated.iter().any(|gone| path.starts_with(gone))
    }

    /// What is at `path` once the plan is stored.
    pub(super) fn look_up(&self, path: &ObjectPath) -> Result<Known> {
        match self.known.get(path) {
            Some(known) => Ok(known.clone()),
            None if self.is_vacated(path) => Err(Error::not_found("this change removes it")),
            None => self.file.describe(path),
        }
    }

    /// Checks what points at other objects, now that all of those are planned.
    pub(super) fn verify(&self) -> Result<()> {
        for (place, path, wanted) in &self.references {
            let target = self.look_up(path).map_err(|error| values::no_target(path, &error));
            target
                .and_then(|found| found.check_type(path, wanted.as_deref()))
                .map_err(|e| e.at(place))?;
        }
        self.pointing.iter().try_for_each(|pointing| pointing.check(&|path| self.look_up(path)))
    }
}

/// A plain group that declares nothing, such as a series' `sync`, is there for anything.
fn is_free_form(spec: &Resolved) -> bool {
    spec.kind() == Kind::Group && spec.type_name().is_none() && spec.members().is_empty()
}

/// Whether the number of some kind of member is bounded either way.
pub(super) fn counts_members(spec: &Resolved) -> bool {
    spec.children().any(|slot| slot.name().is_none() && slot.quantity() != hdmf_spec::Quantity::Any)
}

pub(super) fn check_quantities(spec: &Resolved, members: &[Member]) -> Result<()> {
    if !counts_members(spec) {
        return Ok(());
    }
    let assigned = assign_slots(spec, members);
    for (position, slot) in
        spec.members().iter().enumerate().filter(|(_, slot)| slot.name().is_none())
    {
        let count = assigned.iter().filter(|filled| **filled == Some(position)).count();
        if !slot.quantity().allows(count as u64) {
            let (quantity, name) = (slot.quantity(), slot.type_name().unwrap_or_default());
            return Err(Error::invalid(format!("expected {quantity} {name}, found {count}")));
        }
    }
    Ok(())
}
