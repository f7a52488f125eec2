//! Planning what holds values: datasets and attributes.

use std::sync::Arc;

use hdmf_build::support::with_adopted_references;
use hdmf_build::{Array, DatasetInfo, Error, ObjectPath, Reference, Result, Storage, Values};
use hdmf_spec::Resolved;

use super::planner::{Planner, missing};
use super::{Body, Fill, Known, Planned, values};
use crate::data::Source;
use crate::draft::Fields;
use crate::{Data, ValueCheck};

impl Planner {
    pub(super) fn dataset(
        &mut self,
        spec: &Resolved,
        planned: &mut Planned,
        data: Option<Data>,
        attributes: &mut Fields,
    ) -> Result<()> {
        let data = match (data, spec.value().or(spec.default_value())) {
            (Some(data), _) => data,
            (None, Some(value)) => values::from_schema(value, spec)?.into(),
            // A region column that was given only its table waits for rows.
            (None, None) if planned.known.is_a("DynamicTableRegion") => Vec::<i64>::new().into(),
            (None, None) => return Err(Error::invalid("the dataset was given no values")),
        };
        if let Source::Copy(original) = &data.source {
            for (name, stored) in original.attributes()? {
                let is_open = spec.attribute(&name).is_some_and(|slot| slot.value().is_none());
                let is_portable = !stored.dtype().has_references() || self.file.holds(original);
                if is_open && is_portable && attributes.iter().all(|(given, _)| *given != name) {
                    attributes.push((name, stored.value.into()));
                }
            }
        }
        self.complete_column(spec, planned, attributes);
        self.fill(Some(spec), planned, data)
    }

    /// A member of a group that takes anything.
    pub(super) fn free_form(
        &mut self,
        path: ObjectPath,
        data: Option<Data>,
        inner: Fields,
    ) -> Result<Planned> {
        let (Some(data), []) = (data, &inner[..]) else {
            return Err(Error::invalid("the schema has no such group or attribute"));
        };
        let known = Known { data_type: None, shape: None };
        let mut planned = Planned::new(path, known, Body::Group);
        self.fill(None, &mut planned, data).map(|()| planned)
    }

    fn fill(&mut self, spec: Option<&Resolved>, planned: &mut Planned, data: Data) -> Result<()> {
        let Data { source, storage, checks } = data;
        // The checks of an enumeration are for the values that its codes stand for.
        let checks = match planned.path.as_str().strip_suffix("_elements").map(ObjectPath::from) {
            _ if planned.known.is_a("EnumData") => {
                self.checks_for(&planned.path, None, checks);
                Vec::new()
            }
            Some(codes) if self.known.get(&codes).is_some_and(|known| known.is_a("EnumData")) => {
                let of_codes = self
                    .checks
                    .extract_if(.., |(path, attribute, _)| *path == codes && attribute.is_none());
                let all = of_codes.map(|(.., check)| check).chain(checks).collect();
                self.checks_for(&planned.path, None, all)
            }
            _ => self.checks_for(&planned.path, None, checks),
        };
        let sized = |axes: &[u64]| axes.iter().copied().map(Some).collect::<Vec<_>>();
        let (dtype, shape, fill) = match source {
            Source::Declared(dtype, shape) => (dtype, sized(&shape), Fill::Later),
            Source::Stream(mut stream) => {
                let (dtype, shape) = stream.peek()?;
                (dtype, shape, Fill::Stream(stream))
            }
            Source::Copy(from) if from.dtype().has_references() && !self.file.holds(&from) => {
                return Err(Error::invalid("references can't be copied from another file"));
            }
            Source::Copy(from) => (from.dtype().clone(), sized(from.shape()), Fill::Copy(from)),
            source => {
                let array = self.checked_array(planned.path.as_str(), spec, source, &checks)?;
                (array.dtype().clone(), sized(array.shape().axes()), Fill::Array(array))
            }
        };
        let axes: Vec<_> = shape.iter().map(|axis| axis.unwrap_or(0)).collect();
        if let Some(spec) = spec {
            let could_fit = |allowed: &hdmf_spec::Shape| {
                let open = shape.iter().zip(&allowed.axes);
                let guess: Vec<_> =
                    open.map(|(axis, fixed)| axis.or(fixed.length).unwrap_or(0)).collect();
                guess.len() == shape.len() && allowed.fits(&guess)
            };
            if !spec.shapes().iter().any(could_fit) {
                values::check_shape(&axes, spec)?;
            }
            if matches!(fill, Fill::Stream(_) | Fill::Copy(_)) {
                self.unseen_specs.insert(planned.path.clone(), spec.clone());
            }
        }
        let dtype = values::stored_type(&dtype, spec.and_then(Resolved::dtype))?;
        let mut info = DatasetInfo::new(dtype, axes);
        planned.known.shape = Some(shape);
        self.lay_out(&mut info, &planned.known, storage.map(|storage| *storage), &fill)?;
        planned.body = Body::Dataset(Box::new(info), fill);
        Ok(())
    }

    /// Settles the layout now, so that a setting which the format lacks is refused before any write.
    fn lay_out(
        &self,
        info: &mut DatasetInfo,
        known: &Known,
        storage: Option<Storage>,
        fill: &Fill,
    ) -> Result<()> {
        let sink = self.file.file().sink()?;
        match (storage, fill) {
            (Some(storage), _) => info.storage = storage,
            (None, Fill::Copy(from)) => {
                let kept = &from.info().storage;
                info.storage.max_shape.clone_from(&kept.max_shape);
                info.storage.fill.clone_from(&kept.fill);
                info.storage.chunks = kept.chunks.clone().filter(|_| !kept.automatic_chunks);
                if !kept.automatic_codecs {
                    info.storage.codecs.clone_from(&kept.codecs);
                }
                info.storage = sink.fit(info).storage;
            }
            _ => {}
        }
        let axes = info.shape.axes();
        let is_column = known.is_a("VectorData") || known.is_a("ElementIdentifiers");
        if is_column && info.storage.max_shape.is_none() && !axes.is_empty() {
            let rest = known.shape.iter().flatten().skip(1).copied();
            info.storage.max_shape = Some(std::iter::once(None).chain(rest).collect());
        }
        info.longest_text = match fill {
            Fill::Array(array) => array.values().longest_text(),
            // A stream chooses its own layout as it starts.
            Fill::Stream(_) => return Ok(()),
            _ => 0,
        };
        *info = info.fitted(sink.as_ref())?;
        Ok(())
    }

    /// The checks of a dataset or attribute, which are remembered once it is stored.
    fn checks_for(
        &mut self,
        path: &ObjectPath,
        attribute: Option<&str>,
        mut checks: Vec<Arc<dyn ValueCheck>>,
    ) -> Vec<Arc<dyn ValueCheck>> {
        for (holder, data_type) in &self.holders {
            let field = attribute.map_or_else(|| path.clone(), |name| path.join(name));
            if let Some(field) = field.relative_to(holder) {
                checks.extend(self.file.type_checks(data_type, field));
            }
        }
        checks.extend(self.file.value_checks(path, attribute));
        let place =
            |check: &Arc<_>| (path.clone(), attribute.map(str::to_owned), Arc::clone(check));
        self.checks.extend(checks.iter().map(place));
        checks
    }

    fn checked_array(
        &mut self,
        place: &str,
        spec: Option<&Resolved>,
        source: Source,
        checks: &[Arc<dyn ValueCheck>],
    ) -> Result<Array> {
        let mut array = match source {
            Source::Array(array) => with_adopted_references(self.file.file(), array)?,
            Source::Target(target) => Reference::to(self.local_path(&target)?).into(),
            _ => return Err(Error::invalid("expected values that are in memory")),
        };
        if let Some(spec) = spec {
            array = values::conform(array, spec)?;
        }
        self.check_values(place, spec, array.values(), checks)?;
        Ok(array)
    }

    /// Checks text and whatever was attached. References are noted, to be checked once all is planned.
    pub(super) fn check_values(
        &mut self,
        place: &str,
        spec: Option<&Resolved>,
        values: &Values,
        checks: &[Arc<dyn ValueCheck>],
    ) -> Result<()> {
        let dtype = spec.and_then(Resolved::dtype);
        values::check_contents(values, dtype, &mut |reference, wanted| {
            let target = values::path_of(reference)?.clone();
            self.references.push((place.to_owned(), target, wanted.map(str::to_owned)));
            Ok(())
        })?;
        checks.iter().try_for_each(|check| check.check(values))
    }

    pub(super) fn attribute(
        &mut self,
        path: &ObjectPath,
        slot: &Resolved,
        data: Data,
    ) -> Result<Array> {
        let name = slot.name().unwrap_or_default();
        let (place, checks) =
            (format!("{path}@{name}"), self.checks_for(path, Some(name), data.checks));
        self.checked_array(&place, Some(slot), data.source, &checks)
            .map_err(|error| error.at(place))
    }

    /// Plans each attribute of `spec`: as given, or else its fixed or default value.
    pub(super) fn attributes(
        &mut self,
        spec: &Resolved,
        planned: &mut Planned,
        mut given: Fields,
    ) -> Result<()> {
        for (slot, name) in spec.attributes().filter_map(|slot| Some((slot, slot.name()?))) {
            let locate = |error: Error| error.at(format!("{}@{name}", planned.path));
            let position = given.iter().rposition(|(given, _)| given == name);
            let value = match (position, slot.value().or(slot.default_value())) {
                (Some(position), _) => {
                    self.attribute(&planned.path, slot, given.remove(position).1)?
                }
                (None, Some(value)) => values::from_schema(value, slot).map_err(locate)?,
                _ if planned.attributes.iter().any(|(known, _)| known == name) => continue,
                _ if slot.is_required() => return Err(locate(missing(slot))),
                _ => continue,
            };
            planned.attributes.push((name.to_owned(), value));
        }
        Ok(())
    }
}
