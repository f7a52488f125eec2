//! Creating the groups and datasets that the schema names, but that the file lacks.

use hdmf_build::schema::StoredType;
use hdmf_build::{Array, Error, Group, Object, ObjectPath, Result};
use hdmf_container::support::{from_schema, new_id, stated_value};
use hdmf_spec::{Kind, Resolved};

use crate::rehearsal::{Rehearsal, suggestion};
use crate::step::Step;
use crate::{Change, ChangeKind, Content};

impl Rehearsal<'_> {
    /// The object at `path`. If it is absent, it must be a group that the schema names.
    pub(crate) fn find_or_create(&mut self, path: &ObjectPath) -> Result<Object> {
        if let Some(object) = self.find(path)? {
            return Ok(object);
        }
        let holder = self.holder_for(path)?;
        let slot = self.slot_for(&holder, path.name())?;
        let path = holder.path().child(path.name())?;
        if slot.kind() != Kind::Group {
            return Err(Error::not_found(format!("this {} is absent", slot.kind())).at(path));
        }
        self.take(Step::CreateGroup(path.clone()))?;
        self.changes.push(Change::new(ChangeKind::Set, &path, None, Some(Content::Group)));
        self.add_stated_attributes(&path, &slot)?;
        self.after.get(path)
    }

    /// The group that is to hold `path`.
    pub(crate) fn holder_for(&mut self, path: &ObjectPath) -> Result<Group> {
        match self.find_or_create(&path.parent().unwrap_or_else(ObjectPath::root))? {
            Object::Group(group) => Ok(group),
            dataset => Err(self.unknown_field(&dataset, path.name(), path.to_string())?),
        }
    }

    /// What the schema says of a member that is absent.
    pub(crate) fn slot_for(&self, holder: &Group, name: &str) -> Result<Resolved> {
        if let Some(slot) = self.schema.spec_of(holder)?.as_ref().and_then(|spec| spec.child(name))
        {
            return Ok(slot.clone());
        }
        let place = holder.path().join(name).to_string();
        Err(self.unknown_field(&Object::Group(holder.clone()), name, place)?)
    }

    /// The error for a name that neither the file nor the schema has, with the nearest that one has.
    pub(crate) fn unknown_field(
        &self,
        holder: &Object,
        name: &str,
        place: String,
    ) -> Result<Error> {
        let spec = self.schema.spec_of(holder)?;
        let mut members = Vec::new();
        let mut attributes = holder.attribute_names()?;
        if let Object::Group(group) = holder {
            members.extend(group.children()?.into_iter().map(|(name, _)| name));
        }
        if let Some(spec) = &spec {
            members.extend(spec.children().filter_map(Resolved::name).map(str::to_owned));
            attributes.extend(spec.attributes().filter_map(Resolved::name).map(str::to_owned));
        }
        let path = holder.path();
        let members = members.iter().map(|name| (name.clone(), path.join(name).to_string()));
        let attributes = attributes.iter().map(|name| (name.clone(), format!("{path}@{name}")));
        let hint = suggestion(name, members.chain(attributes));
        let cause = match spec {
            Some(_) => "it is absent, and the schema has no such field",
            None => "it is absent, and no schema says what it would be",
        };
        Ok(Error::not_found(format!("{cause}{hint}")).at(place))
    }

    /// Gives a new object its type, and the required attributes whose values the schema states.
    pub(crate) fn add_stated_attributes(
        &mut self,
        path: &ObjectPath,
        slot: &Resolved,
    ) -> Result<()> {
        let mut attributes: Vec<(&str, Array)> = Vec::new();
        if let Some(data_type) = slot.data_type() {
            let of_root = StoredType::of(&self.after.root())?.map(|stored| stored.dialect);
            let dialect = of_root.unwrap_or_else(|| self.schema.catalog().dialect());
            attributes.push((dialect.type_attribute(), data_type.name().into()));
            attributes.push(("namespace", data_type.namespace().name.as_str().into()));
            attributes.push(("object_id", new_id().into()));
        }
        for attribute in slot.attributes().filter(|attribute| attribute.is_required()) {
            if let (Some(name), Some(value)) = (attribute.name(), stated_value(attribute)) {
                attributes.push((name, from_schema(value, attribute)?));
            }
        }
        for (name, values) in attributes {
            self.take(Step::Set { path: path.clone(), attribute: Some(name.to_owned()), values })?;
        }
        Ok(())
    }
}
