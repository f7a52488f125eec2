//! Streams and copies that are to replace something. They are stored aside and checked first, as
//! what they replace can't be brought back.

use hdmf_build::{Dataset, Group, Pour, Result};
use hdmf_validate::rules::Pointer;

use super::copy::{BLOCK_BYTES, copy};
use super::plan::{Body, Fill, Planned};
use super::planner::Planner;
use crate::ids::new_id;
use crate::type_and_shape::known_axes;
use crate::value_check::checks_at;
use crate::values;

/// A temporary group in the root, which goes when this is dropped.
pub(super) struct Staging {
    group: Option<Group>,
}

/// Gathers the datasets at and below `objects` whose values aren't in memory.
fn gather_unseen<'a>(objects: &'a mut [Planned], found: &mut Vec<&'a mut Planned>) {
    for planned in objects {
        if matches!(&planned.body, Body::Dataset(_, fill) if fill.is_unseen()) {
            found.push(planned);
        } else {
            gather_unseen(&mut planned.children, found);
        }
    }
}

impl Staging {
    /// Stores every stream and copy in `added`, and has the plan take its values from there.
    /// It gives `None` if there is none.
    pub(super) fn of(planner: &mut Planner, added: &mut [Planned]) -> Result<Option<Self>> {
        let mut datasets = Vec::new();
        gather_unseen(added, &mut datasets);
        if datasets.is_empty() {
            return Ok(None);
        }
        let group = planner.file.file().root().create_group(&format!("incoming-{}", new_id()))?;
        let staging = Self { group: Some(group.clone()) };

        let paths: Vec<_> = datasets.iter().map(|planned| planned.path.as_str()).collect();
        let purpose = format!("replacing {}", paths.join(" and "));
        store_aside(&group, &mut datasets).map_err(|error| error.context(purpose))?;
        for (number, planned) in datasets.into_iter().enumerate() {
            let staged = group.dataset(&number.to_string())?;
            planner.take_staged(planned, staged).map_err(|error| error.at(&planned.path))?;
        }
        planner.check_again(added)?;
        Ok(Some(staging))
    }

    pub(super) fn remove(&mut self) -> Result<()> {
        let Some(group) = self.group.take() else { return Ok(()) };
        group.file().root().remove(group.name())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // It is still there only after an error, which is the one to report.
        drop(self.remove());
    }
}

/// Stores the datasets in `group`, each named by its position.
fn store_aside(group: &Group, datasets: &mut [&mut Planned]) -> Result<()> {
    let mut pours = Vec::new();
    for (number, planned) in datasets.iter_mut().enumerate() {
        let Body::Dataset(info, fill) = &mut planned.body else { continue };
        let name = number.to_string();
        match std::mem::replace(fill, Fill::Later) {
            Fill::Stream(stream) => {
                let stream = stream.dtype(info.dtype.clone());
                pours.push(group.start_stream(&name, stream, info.storage.clone())?);
            }
            Fill::Copy(from) => copy(&from, &group.create_dataset(&name, info)?)?,
            Fill::Array(_) | Fill::Later => {}
        }
    }
    Pour::finish_together(pours)?;
    Ok(())
}

impl Planner {
    /// Checks what only the values could tell, and plans the dataset as a copy of `staged`.
    fn take_staged(&mut self, planned: &mut Planned, staged: Dataset) -> Result<()> {
        let path = &planned.path;
        let spec = self.unseen_specs.get(path).cloned();
        if let Some(spec) = &spec {
            values::check_shape(staged.shape(), spec)?;
        }
        let checks = checks_at(&self.checks, path, None);
        if !checks.is_empty() || !staged.dtype().is_numeric() {
            for part in staged.blocks(BLOCK_BYTES)? {
                let (_, array) = part?;
                self.check_values(path.as_str(), spec.as_ref(), array.values(), &checks)?;
            }
        }
        planned.object.shape = Some(known_axes(staged.shape()));
        self.record(planned);

        let mut info = staged.info().clone();
        // HDF5 keeps a reference as an address, so it must be read while its target is there.
        let is_needed_now =
            info.dtype.has_references() || Pointer::of(planned.object.data_type.as_ref()).is_some();
        let fill = if is_needed_now {
            let array = staged.select(..)?;
            info.longest_text = array.values().longest_text();
            Fill::Array(array)
        } else {
            Fill::Copy(staged)
        };
        planned.body = Body::Dataset(Box::new(info), fill);
        Ok(())
    }

    fn check_again(&mut self, objects: &[Planned]) -> Result<()> {
        for planned in objects {
            self.check_again(&planned.children)?;
            self.check_planned(planned)?;
        }
        Ok(())
    }
}
