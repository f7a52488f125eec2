//! Planning a dataset: its values, its type and its layout.

use hdmf_build::{DataType, Dataset, DatasetInfo, Error, ObjectPath, Result, Storage};
use hdmf_spec::{Resolved, Shape};

use super::plan::{Body, Fill, MemberFields, Planned};
use super::planner::Planner;
use super::tables::{complete_column, set_default};
use crate::data::{Fields, Source};
use crate::type_and_shape::{TypeAndShape, known_axes};
use crate::value_check::Checks;
use crate::{Data, values};

/// The values of a dataset, with what is known of them before they are stored.
struct Content {
    dtype: DataType,
    shape: Vec<Option<u64>>,
    fill: Fill,
}

impl Content {
    fn sized(dtype: DataType, axes: &[u64]) -> Self {
        Self { dtype, shape: known_axes(axes), fill: Fill::Later }
    }

    fn filled_by(self, fill: Fill) -> Self {
        Self { fill, ..self }
    }

    /// Whether it has the shape `allowed`, or a stream might come to have that.
    fn could_fit(&self, allowed: &Shape) -> bool {
        let pairs = self.shape.iter().zip(&allowed.axes);
        let guess: Vec<_> = pairs.map(|(axis, fixed)| axis.or(fixed.length).unwrap_or(0)).collect();
        guess.len() == self.shape.len() && allowed.fits(&guess)
    }
}

impl Planner {
    pub(super) fn dataset(
        &mut self,
        spec: &Resolved,
        planned: &mut Planned,
        data: Option<Data>,
        attributes: &mut Fields,
    ) -> Result<()> {
        let data = match (data, values::stated_value(spec)) {
            (Some(data), _) => data,
            (None, Some(value)) => values::from_schema(value, spec)?.into(),
            // A region column that was given only its table waits for rows.
            (None, None) if planned.object.is_a("DynamicTableRegion") => Vec::<i64>::new().into(),
            (None, None) => return Err(Error::invalid("the dataset was given no values")),
        };
        if let Source::Copy(original) = &data.source {
            self.take_over_attributes(original, spec, attributes)?;
        }
        complete_column(spec, planned, attributes);
        self.fill(Some(spec), planned, data)
    }

    /// Gives a copy those attributes of its original that the schema knows and leaves open.
    fn take_over_attributes(
        &self,
        original: &Dataset,
        spec: &Resolved,
        attributes: &mut Fields,
    ) -> Result<()> {
        for (name, stored) in original.attributes()? {
            let is_open = spec.attribute(&name).is_some_and(|slot| slot.value().is_none());
            let is_portable = !stored.dtype().has_references() || self.file.holds(original);
            if is_open && is_portable {
                set_default(attributes, &name, || stored.value.into());
            }
        }
        Ok(())
    }

    /// A member of a group that takes anything.
    pub(super) fn free_form(&mut self, path: ObjectPath, given: MemberFields) -> Result<Planned> {
        let (Some(data), []) = (given.own, &given.inner[..]) else {
            return Err(Error::invalid("the schema has no such group or attribute"));
        };
        let mut planned = Planned::new(path, TypeAndShape::group(None), Body::Group);
        self.fill(None, &mut planned, data)?;
        Ok(planned)
    }

    /// Makes `planned` a dataset that holds `data`.
    fn fill(&mut self, spec: Option<&Resolved>, planned: &mut Planned, data: Data) -> Result<()> {
        let checks = self.attach_dataset_checks(planned, data.checks);
        let content = self.content(&planned.path, spec, data.source, &checks)?;
        let axes: Vec<_> = content.shape.iter().map(|axis| axis.unwrap_or(0)).collect();
        if let Some(spec) = spec {
            if !spec.shapes().iter().any(|allowed| content.could_fit(allowed)) {
                values::check_shape(&axes, spec)?;
            }
            if content.fill.is_unseen() {
                self.unseen_specs.insert(planned.path.clone(), spec.clone());
            }
        }

        let dtype = values::stored_type(&content.dtype, spec.and_then(Resolved::dtype))?;
        let mut info = DatasetInfo::new(dtype, axes);
        planned.object.shape = Some(content.shape);
        let storage = data.storage.map(|storage| *storage);
        self.lay_out(&mut info, &planned.object, storage, &content.fill)?;
        planned.body = Body::Dataset(Box::new(info), content.fill);
        Ok(())
    }

    /// As [`Self::attach_checks`], but the checks of an enumeration's codes move to its elements,
    /// which are the values that they were meant for.
    fn attach_dataset_checks(&mut self, planned: &Planned, given: Checks) -> Checks {
        let path = &planned.path;
        if planned.object.is_a("EnumData") {
            self.attach_checks(path, None, given);
            return Vec::new();
        }
        let mut checks = Vec::new();
        if let Some(codes) = path.as_str().strip_suffix("_elements").map(ObjectPath::from)
            && self.objects.get(&codes).is_some_and(|codes| codes.is_a("EnumData"))
        {
            let of_codes = self.checks.extract_if(.., |placed| placed.is_at(&codes, None));
            checks.extend(of_codes.map(|placed| placed.check));
        }
        checks.extend(given);
        self.attach_checks(path, None, checks)
    }

    fn content(
        &mut self,
        path: &ObjectPath,
        spec: Option<&Resolved>,
        source: Source,
        checks: &Checks,
    ) -> Result<Content> {
        match source {
            Source::Declared(dtype, shape) => Ok(Content::sized(dtype, &shape)),
            Source::Stream(pending) => {
                let mut stream = pending.start()?;
                let (dtype, shape) = stream.peek()?;
                Ok(Content { dtype, shape, fill: Fill::Stream(Box::new(stream)) })
            }
            Source::Copy(from) if from.dtype().has_references() && !self.file.holds(&from) => {
                Err(Error::invalid("references can't be copied from another file"))
            }
            Source::Copy(from) => {
                Ok(Content::sized(from.dtype().clone(), from.shape()).filled_by(Fill::Copy(from)))
            }
            source => {
                let array = self.checked_array(path.as_str(), spec, source, checks)?;
                let content = Content::sized(array.dtype().clone(), array.shape().axes());
                Ok(content.filled_by(Fill::Array(array)))
            }
        }
    }

    /// Settles the layout now, so that a setting which the format lacks is refused before any write.
    fn lay_out(
        &self,
        info: &mut DatasetInfo,
        dataset: &TypeAndShape,
        storage: Option<Storage>,
        fill: &Fill,
    ) -> Result<()> {
        let sink = self.file.file().sink()?;
        if let Some(storage) = storage {
            info.storage = storage;
        } else if let Fill::Copy(from) = fill {
            keep_chosen_layout(&mut info.storage, &from.info().storage);
            info.storage = sink.fit(info).storage;
        }

        let is_column = dataset.is_a("VectorData") || dataset.is_a("ElementIdentifiers");
        if is_column && info.storage.max_shape.is_none() && !info.shape.is_scalar() {
            let cell_shape = dataset.shape.iter().flatten().skip(1).copied();
            info.storage.max_shape = Some(std::iter::once(None).chain(cell_shape).collect());
        }
        info.longest_text = match fill {
            Fill::Array(array) => array.values().longest_text(),
            // A stream chooses its own layout as it starts.
            Fill::Stream(_) => return Ok(()),
            Fill::Later | Fill::Copy(_) => 0,
        };
        *info = info.fitted(sink.as_ref())?;
        Ok(())
    }
}

/// Takes over the settings of `original`, but for those that its format chose by itself.
fn keep_chosen_layout(storage: &mut Storage, original: &Storage) {
    storage.max_shape.clone_from(&original.max_shape);
    storage.fill.clone_from(&original.fill);
    if !original.automatic_chunks {
        storage.chunks.clone_from(&original.chunks);
    }
    if !original.automatic_codecs {
        storage.codecs.clone_from(&original.codecs);
    }
}
