//! Streams and copies that are to replace something. They are stored aside and checked first, as
//! what they replace can't be brought back.

use hdmf_build::{Dataset, File, Group, Pour, Result};

use super::planner::Planner;
use super::standard::pointer_attribute;
use super::store::{BLOCK_BYTES, copy};
use super::{Body, Fill, Planned, new_id, values};

/// A temporary group in the root, which goes when this is dropped.
pub(super) struct Staging {
    group: Option<Group>,
}

/// The datasets at and below `planned` whose values aren't in memory.
fn unseen<'a>(planned: &'a mut Planned, found: &mut Vec<&'a mut Planned>) {
    if matches!(planned.body, Body::Dataset(_, Fill::Copy(_) | Fill::Stream(_))) {
        found.push(planned);
    } else {
        planned.children.iter_mut().for_each(|child| unseen(child, found));
    }
}

impl Staging {
    /// Stores every stream and copy in `added`, and has the plan take its values from there.
    /// It gives `None` if there is none.
    pub(super) fn of(planner: &mut Planner, added: &mut [Planned]) -> Result<Option<Self>> {
        let mut datasets = Vec::new();
        added.iter_mut().for_each(|planned| unseen(planned, &mut datasets));
        if datasets.is_empty() {
            return Ok(None);
        }
        let file: &File = planner.file.file();
        let group = file.root().create_group(&format!("incoming-{}", new_id()))?;
        let staging = Self { group: Some(group.clone()) };

        let paths: Vec<_> = datasets.iter().map(|planned| planned.path.as_str()).collect();
        let purpose = format!("replacing {}", paths.join(" and "));
        store_aside(&group, &mut datasets).map_err(|error| error.context(purpose))?;
        for (number, planned) in datasets.into_iter().enumerate() {
            let staged = group.dataset(&number.to_string())?;
            planner.take_staged(planned, staged).map_err(|error| error.at(&planned.path))?;
        }
        added.iter().try_for_each(|planned| planner.check_again(planned))?;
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

/// Each dataset is named by its position.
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
    Pour::finish_together(pours).map(drop)
}

impl Planner {
    /// Checks what only the values could tell, and plans the dataset as a copy of `staged`.
    fn take_staged(&mut self, planned: &mut Planned, staged: Dataset) -> Result<()> {
        let path = &planned.path;
        let spec = self.unseen_specs.get(path).cloned();
        if let Some(spec) = &spec {
            values::check_shape(staged.shape(), spec)?;
        }
        let checks = self.checks.iter().filter(|(at, name, _)| at == path && name.is_none());
        let checks: Vec<_> = checks.map(|(.., check)| check.clone()).collect();
        if !checks.is_empty() || !staged.dtype().is_numeric() {
            for part in staged.blocks(BLOCK_BYTES)? {
                self.check_values(path.as_str(), spec.as_ref(), part?.1.values(), &checks)?;
            }
        }
        planned.known.shape = Some(staged.shape().iter().copied().map(Some).collect());
        self.known.insert(path.clone(), planned.known.clone());

        let mut info = staged.info().clone();
        // HDF5 keeps a reference as an address, so it must be read while its target is there.
        let is_needed_now = info.dtype.has_references()
            || pointer_attribute(planned.known.data_type.as_ref()).is_some();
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

    fn check_again(&mut self, planned: &Planned) -> Result<()> {
        planned.children.iter().try_for_each(|child| self.check_again(child))?;
        self.check_planned(planned)
    }
}
