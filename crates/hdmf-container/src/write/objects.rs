//! Planning one group or dataset, with all that is in it.

use hdmf_build::{Error, ObjectPath, Result};
use hdmf_spec::{Dialect, Kind, Resolved, Type};

use super::members::SortedFields;
use super::plan::{Body, MemberFields, Planned};
use super::planner::Planner;
use super::refusal::{Refusal, names_of};
use crate::Draft;
use crate::ids::new_id;
use crate::type_and_shape::TypeAndShape;

impl Planner {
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
        self.draft(None, ObjectPath::root(), draft, &data_type)
    }

    pub(super) fn draft(
        &mut self,
        slot: Option<&Resolved>,
        path: ObjectPath,
        draft: Draft,
        data_type: &Type,
    ) -> Result<Planned> {
        if let Some(error) = draft.error {
            return Err(error);
        }
        if let Some(fixed) = data_type.spec().name()
            && !path.is_root()
            && fixed != path.name()
        {
            let type_name = data_type.name().to_owned();
            return Err(Refusal::FixedName { type_name, fixed: fixed.to_owned() }.into());
        }
        let spec = self.file.spec_in_slot(slot, data_type);
        let given = MemberFields { own: draft.data, inner: draft.fields };
        self.object(&spec, Some(data_type), path, draft.id, given)
    }

    pub(super) fn object(
        &mut self,
        spec: &Resolved,
        data_type: Option<&Type>,
        path: ObjectPath,
        id: Option<String>,
        given: MemberFields,
    ) -> Result<Planned> {
        let mut planned = Planned::new(path, TypeAndShape::group(data_type.cloned()), Body::Group);
        let depth = self.holders.len();
        if let Some(data_type) = data_type {
            self.give_type(&mut planned, data_type, id.unwrap_or_else(new_id))?;
        }

        let SortedFields { mut attributes, members } = self.sort(spec, given.inner)?;
        if spec.kind() == Kind::Dataset {
            if let Some(name) = members.into_keys().next() {
                let known = names_of(spec.attributes());
                return Err(Refusal::UnknownAttribute { name, known }.into());
            }
            self.dataset(spec, &mut planned, given.own, &mut attributes)?;
            self.record(&planned);
        } else if given.own.is_some() {
            return Err(Error::invalid("expected a group, found values"));
        } else {
            self.record(&planned);
            self.members(spec, &mut planned, members, &mut attributes)?;
        }
        self.attributes(spec, &mut planned, attributes)?;
        self.check_planned(&planned)?;
        self.holders.truncate(depth);
        Ok(planned)
    }

    /// Gives an object the attributes that say what it is.
    fn give_type(&mut self, planned: &mut Planned, data_type: &Type, id: String) -> Result<()> {
        self.ids.insert(id.clone(), planned.path.clone());
        planned.attributes = vec![
            ("namespace".to_owned(), data_type.namespace().name.as_str().into()),
            (self.type_attribute()?.to_owned(), data_type.name().into()),
            ("object_id".to_owned(), id.into()),
        ];
        if self.file.has_type_checks() {
            self.holders.push((planned.path.clone(), data_type.clone()));
        }
        Ok(())
    }
}
