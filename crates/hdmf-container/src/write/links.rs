//! Planning links, within a file and to other files.

use hdmf_build::schema::{Member, accepts};
use hdmf_build::{Array, Dataset, Error, ErrorKind, Link, ObjectPath, Result};
use hdmf_spec::{Kind, Resolved};
use hdmf_validate::rules::is_fixed_value;

use super::members::slot_for;
use super::plan::{Body, Planned};
use super::planner::Planner;
use crate::data::{Fields, Target};
use crate::location::way_to;
use crate::type_and_shape::TypeAndShape;
use crate::{Data, TypedFile, values};

/// A link with what it leads to.
struct ResolvedLink {
    link: Link,
    target: TypeAndShape,
    /// The file that holds the target, unless that is only planned.
    stored_in: Option<TypedFile>,
}

impl Planner {
    /// The path of a target in this file.
    pub(super) fn local_path(&self, target: &Target) -> Result<ObjectPath> {
        match target {
            Target::Node(node) if self.file.holds(node) => Ok(node.path().clone()),
            Target::Node(node) => {
                Err(Error::invalid(format!("a reference must stay in its file, found {node:?}")))
            }
            Target::Path(path) => Ok(path.as_str().into()),
            Target::Id(id) => self.path_of_id(id),
        }
    }

    fn path_of_id(&self, id: &str) -> Result<ObjectPath> {
        if let Some(planned) = self.ids.get(id) {
            return Ok(planned.clone());
        }
        match self.file.find_id(id)? {
            Some(stored) => Ok(stored.path().clone()),
            None => Err(Error::not_found("it points at an object that isn't in the file")),
        }
    }

    /// Plans a link. `inner` are the fields that were given for what it leads to.
    pub(super) fn link(
        &mut self,
        holder: &Resolved,
        path: ObjectPath,
        target: Target,
        inner: Fields,
    ) -> Result<Planned> {
        let resolved = self.resolve(&target)?;
        let data_type = resolved.target.data_type.as_ref();
        let member = Member { name: path.name(), data_type, is_link: true };
        if let Some(slot) = slot_for(holder, member)? {
            resolved.check_in(slot, &inner)?;
        }
        let planned = Planned::new(path, resolved.target, Body::Link(resolved.link));
        self.record(&planned);
        Ok(planned)
    }

    fn resolve(&self, target: &Target) -> Result<ResolvedLink> {
        if let Target::Node(node) = target
            && !self.file.holds(node)
        {
            let other = TypedFile::new(node.file());
            let target = other.open(node.path())?.type_and_shape()?;
            let file = way_to(self.file.file(), node.file())?;
            let link = Link::External { file, path: node.path().clone() };
            return Ok(ResolvedLink { link, target, stored_in: Some(other) });
        }
        let path = self.local_path(target)?;
        let target = self.look_up_target(&path)?;
        let is_stored = !self.objects.contains_key(&path);
        let stored_in = is_stored.then(|| self.file.clone());
        Ok(ResolvedLink { link: Link::Soft(path), target, stored_in })
    }
}

impl ResolvedLink {
    fn check_in(&self, slot: &Resolved, inner: &Fields) -> Result<()> {
        let wanted = slot.kind();
        let found = if self.target.is_group() { Kind::Group } else { Kind::Dataset };
        if !slot.is_linkable() || (wanted != Kind::Link && wanted != found) {
            return Err(Error::invalid(format!("expected a {wanted}, found a link to a {found}")));
        }
        if wanted == Kind::Dataset
            && let Some(file) = &self.stored_in
        {
            let dataset = file.open(self.link.path())?.dataset()?;
            let outcome = check_linked(&dataset, slot, inner);
            return outcome.map_err(|error| error.context(format!("the link to {}", self.link)));
        }
        match inner.first() {
            Some((field, _)) => {
                Err(Error::invalid(format!("`{field}` can't be set through a link")))
            }
            None => Ok(()),
        }
    }
}

/// How the attributes of a dataset keep it from being linked to.
#[derive(Debug, thiserror::Error)]
enum NeedsCopy {
    #[error("it lacks the attribute `{0}`; copy it instead")]
    Lacks(String),
    #[error("its `{name}` isn't {fixed}; copy it instead")]
    NotAsFixed { name: String, fixed: String },
    #[error("its `{0}` isn't the one given; copy it instead")]
    NotAsGiven(String),
}

impl From<NeedsCopy> for Error {
    fn from(cause: NeedsCopy) -> Self {
        Self::wrap(ErrorKind::Invalid, cause)
    }
}

/// A linked dataset brings its own attributes, so those that were given must agree with them.
fn check_linked(dataset: &Dataset, slot: &Resolved, given: &Fields) -> Result<()> {
    values::check_shape(dataset.shape(), slot)?;
    if let Some(dtype) = slot.dtype()
        && !accepts(dtype, dataset.dtype())
    {
        return Err(Error::invalid(format!("expected {dtype}, found {}", dataset.dtype())));
    }
    let stored = dataset.attributes()?;
    for wanted in slot.attributes() {
        let Some(name) = wanted.name() else { continue };
        match (stored.get(name), wanted.value()) {
            (None, _) if wanted.is_required() => {
                return Err(NeedsCopy::Lacks(name.to_owned()).into());
            }
            (Some(found), Some(fixed)) if !is_fixed_value(found.values(), fixed) => {
                let fixed = fixed.to_string();
                return Err(NeedsCopy::NotAsFixed { name: name.to_owned(), fixed }.into());
            }
            _ => {}
        }
    }
    for (field, data) in given {
        let found = stored.get(field.trim_start_matches('@'));
        if !found.is_some_and(|found| agrees(&found.value, data)) {
            return Err(NeedsCopy::NotAsGiven(field.clone()).into());
        }
    }
    Ok(())
}

fn agrees(stored: &Array, given: &Data) -> bool {
    let Some(given) = given.as_array() else { return false };
    let cast = given.values().clone().cast(stored.dtype());
    cast.is_ok_and(|cast| cast.is_identical(stored.values()))
}
