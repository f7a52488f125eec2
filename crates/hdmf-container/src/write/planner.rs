//! What is known while a change is planned, and the checks that wait until all of it is.

use std::collections::HashMap;

use hdmf_build::{Array, Error, ObjectPath, Reference, Result};
use hdmf_spec::{Catalog, Dialect, Resolved, Type};
use hdmf_validate::rules::Pointer;

use super::outline::Outline;
use super::plan::{Body, Fill, Planned};
use super::positions::Positions;
use crate::type_and_shape::TypeAndShape;
use crate::value_check::PlacedCheck;
use crate::{TypedFile, values};

pub(super) struct Planner {
    pub(super) file: TypedFile,
    pub(super) catalog: Catalog,
    /// The namespaces that the file has yet to cache.
    pub(super) new_namespaces: Vec<String>,
    pub(super) is_new_file: bool,
    pub(super) dialect: Option<Dialect>,
    /// The objects that were planned so far.
    pub(super) objects: HashMap<ObjectPath, TypeAndShape>,
    pub(super) ids: HashMap<String, ObjectPath>,
    /// The stored objects that make way.
    pub(super) vacated: Vec<ObjectPath>,
    /// The typed objects around the one that is being planned, kept only if types have checks.
    pub(super) holders: Vec<(ObjectPath, Type)>,
    pub(super) references: Vec<PlannedReference>,
    pub(super) positions: Vec<Positions>,
    /// The specs of the datasets whose values aren't in memory to be checked.
    pub(super) unseen_specs: HashMap<ObjectPath, Resolved>,
    pub(super) checks: Vec<PlacedCheck>,
}

/// A reference whose target may be planned later than it is.
pub(super) struct PlannedReference {
    /// The dataset or attribute that holds it.
    pub(super) place: String,
    pub(super) target: ObjectPath,
    pub(super) wanted_type: Option<String>,
}

impl Planner {
    pub(super) fn new(file: &TypedFile) -> Result<Self> {
        Ok(Self {
            file: file.clone(),
            catalog: file.catalog()?,
            new_namespaces: Vec::new(),
            is_new_file: false,
            dialect: None,
            objects: HashMap::new(),
            ids: HashMap::new(),
            vacated: Vec::new(),
            holders: Vec::new(),
            references: Vec::new(),
            positions: Vec::new(),
            unseen_specs: HashMap::new(),
            checks: Vec::new(),
        })
    }

    /// Makes a planned object known to [`Self::look_up`].
    pub(super) fn record(&mut self, planned: &Planned) {
        self.objects.insert(planned.path.clone(), planned.object.clone());
    }

    /// Whether `path` is, or lies in, a stored object that makes way.
    pub(super) fn is_vacated(&self, path: &ObjectPath) -> bool {
        self.vacated.iter().any(|gone| path.starts_with(gone))
    }

    /// What is at `path` once the plan is stored.
    pub(super) fn look_up(&self, path: &ObjectPath) -> Result<TypeAndShape> {
        match self.objects.get(path) {
            Some(planned) => Ok(planned.clone()),
            None if self.is_vacated(path) => Err(Error::not_found("this change removes it")),
            None => self.file.describe(path),
        }
    }

    /// As [`Self::look_up`], for the target of a link or reference.
    pub(super) fn look_up_target(&self, path: &ObjectPath) -> Result<TypeAndShape> {
        self.look_up(path).map_err(|error| values::no_target(path, error))
    }

    /// Holds an object to the rules of the standard types. Positions are noted for [`Self::verify`].
    pub(super) fn check_planned(&mut self, planned: &Planned) -> Result<()> {
        match &planned.body {
            Body::Dataset(_, Fill::Array(array)) => self.note_positions(planned, array),
            Body::Group => {
                // Members that aren't planned don't exist, which the file needn't be asked about.
                let look_up = |part: &ObjectPath| {
                    self.objects.get(part).cloned().ok_or_else(|| Error::not_found(""))
                };
                let outline = Outline {
                    path: &planned.path,
                    data_type: planned.object.data_type.as_ref(),
                    attribute: &|name| Ok(planned.attribute(name).cloned()),
                    look_up: &look_up,
                };
                outline.check()
            }
            _ => Ok(()),
        }
    }

    fn note_positions(&mut self, dataset: &Planned, array: &Array) -> Result<()> {
        let Some(pointer) = Pointer::of(dataset.object.data_type.as_ref()) else { return Ok(()) };
        let reference = dataset.attribute(pointer.attribute()).and_then(Array::as_reference);
        if let Some(target) = reference.and_then(Reference::path) {
            self.positions.push(Positions::new(&dataset.path, pointer, target, array.values())?);
        }
        Ok(())
    }

    /// Checks what points at other objects, now that all of those are planned.
    pub(super) fn verify(&self) -> Result<()> {
        for reference in &self.references {
            self.verify_reference(reference).map_err(|error| error.at(&reference.place))?;
        }
        for positions in &self.positions {
            positions.check(&|path| self.look_up(path))?;
        }
        Ok(())
    }

    fn verify_reference(&self, reference: &PlannedReference) -> Result<()> {
        let target = self.look_up_target(&reference.target)?;
        target.check_type(&reference.target, reference.wanted_type.as_deref())
    }
}
