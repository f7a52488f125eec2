//! An HDF5 file as a sink, to which objects are added.

use std::sync::Arc;

use hdmf_build::backend::{DatasetWriter, Fit, Sink, Transactions};
use hdmf_build::{Array, Codec, DataType, DatasetInfo, Error, Link, Note, ObjectPath, Result};
use hdmf_hdf5_reader::shared::NamedType;

use crate::backend::Hdf5File;
use crate::editing::Editing;
use crate::guard::uncompressed_size;
use crate::sys::{self, Member};

/// About the most metadata that one object or attribute adds.
const HEADER_BYTES: u64 = 4 << 10;

/// Whether a new dataset can never change, and reads back just as it was asked for.
///
/// Types other than numbers and UTF-8 text may read back a little differently.
fn is_known_without_asking(info: &DatasetInfo) -> bool {
    let has_plain_type = info.dtype.is_numeric() || info.dtype == DataType::UTF8;
    info.storage.chunks.is_none() && has_plain_type
}

fn needs_python_plugin(codec: &Codec) -> bool {
    matches!(codec, Codec::Zstd(_) | Codec::Blosc(_))
}

impl Hdf5File {
    fn note(&self, path: &ObjectPath, message: impl Into<String>) {
        self.file.with_state(|state| state.notes.push(Note::new(path, message)));
    }

    fn is_recording(&self) -> bool {
        self.file.with_state(|state| state.is_recording)
    }

    /// Comes before any change but to the values and shapes of datasets.
    fn prepare_to_add(&self, bytes: u64) -> Result<()> {
        if self.is_recording() {
            let cause = "while an HDF5 file is being recorded, its datasets can only grow";
            return Err(Error::invalid(cause));
        }
        self.file.with_state(|state| state.locator.note_growth());
        self.file.make_room(bytes + HEADER_BYTES)
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other backend")]
impl Sink for Hdf5File {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.prepare_to_add(0)?;
        let group = self.file.handle.create_group(&*self.file.parent_of(path)?, path.name())?;
        self.file.with_state(|state| state.members.remember_new(path, group))?;
        Ok(())
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        crate::fit::fit(info)
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.prepare_to_add(0)?;
        let parent = self.file.parent_of(path)?;
        if info.is_named_type {
            let named = self.file.handle.create_named_type(&parent, path.name(), info)?;
            self.file.with_state(|state| state.members.remember_new(path, named))?;
            return Ok(Arc::new(NamedType::new(info.dtype.clone())));
        }
        let dataset = self.file.handle.create_dataset(&parent, path.name(), info)?;
        if is_known_without_asking(info) {
            let stored = DatasetInfo::new(info.dtype.clone(), info.shape.clone())
                .with_storage(info.storage.clone());
            self.file
                .with_state(|state| state.members.remember_unchanging(path, dataset, stored))?;
        } else {
            self.file.with_state(|state| state.members.remember_new(path, dataset))?;
        }
        if info.storage.codecs.iter().any(needs_python_plugin) {
            let advice =
                "h5py and PyNWB need `import hdf5plugin` for its codec; gzip needs nothing";
            self.note(path, advice);
        }
        self.writer(path)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(Arc::new(self.dataset(path)?))
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.prepare_to_add(0)?;
        self.file.handle.create_link(&*self.file.parent_of(path)?, path.name(), link)?;
        if matches!(link, Link::Hard(_)) {
            // The new name may become the object's first.
            self.file.forget_names();
        } else {
            self.file.with_state(|state| state.members.remember(path, Member::Link(link.clone())));
        }
        Ok(())
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.prepare_to_add(uncompressed_size(value.dtype(), value.values()))?;
        if *value.dtype() == DataType::Json {
            self.note(path, format!("the attribute {name:?} is JSON, which HDF5 holds as text"));
        }
        sys::locked(|| self.file.object(path)?.set_attribute(name, value, &self.file.handle))
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.prepare_to_add(0)?;
        self.file.object(path)?.remove_attribute(name)
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        // Removing needs no room, and is how a failed write is undone.
        self.file.forget_names();
        self.file.handle.remove(path)
    }

    fn flush(&self) -> Result<()> {
        match self.file.editing() {
            Some(_) => self.file.settle(Editing::flush)?,
            None => self.file.handle.flush()?,
        }
        if let Some(guard) = self.file.guard() {
            guard.note_flush();
        }
        Ok(())
    }

    fn start_recording(&self) -> Result<()> {
        self.file.forget_names();
        self.flush()?;
        if self.is_recording() {
            return Ok(());
        }
        match self.file.editing() {
            Some(_) => self.file.settle(Editing::start_recording)?,
            None => self.file.handle.start_recording()?,
        }
        self.file.with_state(|state| state.is_recording = true);
        Ok(())
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        match self.file.guard() {
            Some(guard) => guard.foresee(self.file.handle.size()?, bytes),
            None => Ok(()),
        }
    }

    fn close(&self) -> Result<()> {
        self.file.forget_names();
        if self.file.editing().is_some() {
            return self.file.settle(Editing::close);
        }
        self.file.handle.close()?;
        if let Some(guard) = self.file.guard() {
            guard.release()?;
        }
        Ok(())
    }

    fn take_notes(&self) -> Vec<Note> {
        self.file.with_state(|state| std::mem::take(&mut state.notes))
    }

    fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        self.prepare_to_add(0)?;
        // A soft link may be stored as a path from its group, and must go on leading where it did.
        if let Some(Member::Link(link @ Link::Soft(_))) = self.file.handle.member(from)? {
            self.create_link(to, &link)?;
            return self.remove(from);
        }
        self.file.forget_names();
        self.file.handle.rename(from, to)
    }

    fn transactions(&self) -> Option<&dyn Transactions> {
        let has_journal = self.file.editing().is_some_and(|editing| !editing.disk.is_direct());
        has_journal.then_some(self)
    }
}

impl Transactions for Hdf5File {
    fn begin(&self) -> Result<()> {
        self.file.settle(Editing::begin)
    }

    fn commit(&self) -> Result<()> {
        self.file.settle(Editing::commit)
    }

    fn roll_back(&self) -> Result<()> {
        self.file.settle(Editing::roll_back)
    }
}
