//! Planning links, within a file and to other files.

use std::path::{Component, Path, PathBuf};

use hdmf_build::schema::accepts;
use hdmf_build::{Dataset, Error, File, Link, ObjectPath, Result};
use hdmf_spec::{Kind, Resolved};

use super::planner::Planner;
use super::{Body, Known, Planned, values};
use crate::data::Target;
use crate::draft::Fields;
use crate::{Container, TypedFile};

impl Planner {
    /// The path of a target in this file.
    pub(super) fn local_path(&self, target: &Target) -> Result<ObjectPath> {
        match target {
            Target::Node(node) if self.file.holds(node) => Ok(node.path().clone()),
            Target::Node(node) => {
                Err(Error::invalid(format!("a reference must stay in its file, found {node:?}")))
            }
            Target::Path(path) => Ok(path.as_str().into()),
            Target::Id(id) => match self.ids.get(id) {
                Some(path) => Ok(path.clone()),
                None => self.file.find_id(id)?.map(|found| found.path().clone()).ok_or_else(|| {
                    Error::not_found("it points at an object that isn't in the file")
                }),
            },
        }
    }

    pub(super) fn link(
        &mut self,
        holder: &Resolved,
        path: ObjectPath,
        target: Target,
        inner: Fields,
    ) -> Result<Planned> {
        let (link, known, file) = match target {
            Target::Node(node) if !self.file.holds(&node) => {
                let file = TypedFile::new(node.file());
                let known = Known::of(&file.get(node.path())?)?;
                let way = way_to(self.file.file(), node.file())?;
                (Link::External { file: way, path: node.path().clone() }, known, Some(file))
            }
            target => {
                let to = self.local_path(&target)?;
                let known = self.look_up(&to).map_err(|error| values::no_target(&to, &error))?;
                let file = (!self.known.contains_key(&to)).then(|| self.file.clone());
                (Link::Soft(to), known, file)
            }
        };
        if let Some(slot) = self.slot(holder, &path, known.data_type.as_ref(), true)? {
            let kind = if known.shape.is_some() { Kind::Dataset } else { Kind::Group };
            if !slot.is_linkable() || ![Kind::Link, kind].contains(&slot.kind()) {
                return Err(Error::invalid(format!(
                    "expected a {}, found a link to a {kind}",
                    slot.kind()
                )));
            }
            if let Some(file) = file.filter(|_| slot.kind() == Kind::Dataset) {
                check_linked(&file.get::<Container>(link.path())?.dataset()?, slot, &inner)
                    .map_err(|error| error.context(format!("the link to {link}")))?;
            } else if let Some((field, _)) = inner.first() {
                return Err(Error::invalid(format!("`{field}` can't be set through a link")));
            }
        }
        self.known.insert(path.clone(), known.clone());
        Ok(Planned::new(path, known, Body::Link(link)))
    }
}

/// A linked dataset brings its own attributes, so those that were given must agree with them.
fn check_linked(dataset: &Dataset, slot: &Resolved, given: &Fields) -> Result<()> {
    values::check_shape(dataset.shape(), slot)?;
    if let Some(dtype) = slot.dtype().filter(|dtype| !accepts(dtype, dataset.dtype())) {
        return Err(Error::invalid(format!("expected {dtype}, found {}", dataset.dtype())));
    }
    let stored = dataset.attributes()?;
    for (wanted, name) in slot.attributes().filter_map(|wanted| Some((wanted, wanted.name()?))) {
        match (stored.get(name), wanted.value()) {
            (None, _) if wanted.is_required() => {
                return Err(Error::invalid(format!(
                    "it lacks the attribute `{name}`; copy it instead"
                )));
            }
            (Some(found), Some(fixed)) if !values::is_fixed_value(found, fixed) => {
                return Err(Error::invalid(format!("its `{name}` isn't {fixed}; copy it instead")));
            }
            _ => {}
        }
    }
    for (field, data) in given {
        let agrees = stored.get(field.trim_start_matches('@')).zip(data.as_array()).is_some_and(
            |(stored, given)| {
                given
                    .values()
                    .clone()
                    .cast(stored.dtype())
                    .is_ok_and(|cast| cast.is_identical(stored.values()))
            },
        );
        if !agrees {
            return Err(Error::invalid(format!(
                "its `{field}` isn't the one given; copy it instead"
            )));
        }
    }
    Ok(())
}

/// How a link in `from` names the file `to`: by the way from its folder, where both are local.
pub(crate) fn way_to(from: &File, to: &File) -> Result<String> {
    if to.location().contains("://") {
        return Ok(to.location().to_owned());
    }
    let real = |file: &File| {
        let path = std::path::absolute(file.location()).ok().filter(|path| path.exists())?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    let unsaved =
        || Error::invalid(format!("a link can't lead to {}, which is no file", to.location()));
    let target = real(to).ok_or_else(unsaved)?;
    let origin = real(from);
    let folder = origin.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return Ok(target.to_string_lossy().into_owned());
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(target.components().skip(shared)).collect();
    Ok(way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}
