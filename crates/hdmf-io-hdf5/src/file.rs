//! An HDF5 file as a source and a sink.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::backend::{DatasetReader, DatasetWriter, Entry, Fit, Sink, Source};
use hdmf_build::store::{ByteSource, local_stamp};
use hdmf_build::{
    Array, Attribute, Attributes, Codec, DataType, DatasetInfo, Error, ErrorKind, Link, Note,
    ObjectPath, Reference, Result, TypeOrigin,
};

use crate::dataset::Hdf5Dataset;
use crate::disk_file::{DiskFile, Place};
use crate::guard::Guard;
use crate::locator::Locator;
use crate::named_type::NamedType;
use crate::sys::{self, Addresses, Kind, Member, Object};

/// About the most metadata that one object or attribute adds.
const HEADER_BYTES: u64 = 4 << 10;

/// How many listed members are remembered.
const LISTED: usize = 50_000;

/// The file, and the number of virtual datasets on the way to it.
#[derive(Clone)]
pub(crate) struct Hdf5File(Arc<Shared>, usize);

/// What open datasets need of their file.
pub(crate) struct Shared {
    handle: sys::File,
    pub(crate) location: String,
    medium: Medium,
    /// Absent for a file that isn't local.
    place: Option<Place>,
    /// Only locked under libhdf5's lock, so the two can't deadlock.
    state: Mutex<State>,
}

/// What the file is on, and who else may be at it.
pub(crate) enum Medium {
    /// On a disk, where this process is writing it.
    Disk,
    /// On a disk, where nothing should change it.
    Watched(DiskFile),
    /// On a disk, holding data that a failed write must not damage.
    Guarded(Guard),
    /// On a disk, where another process may be recording it.
    Followed,
    Bytes(Arc<dyn ByteSource>),
}

#[derive(Default)]
struct State {
    locator: Locator,
    /// Questions about one object tend to come together.
    last_opened: Option<(ObjectPath, Arc<Object>)>,
    /// The members of groups that were listed, which spares libhdf5 a lookup from the root for each.
    listed: HashMap<ObjectPath, Member>,
    /// Groups that were created here, whose members are therefore all in `listed`.
    created: HashSet<ObjectPath>,
    /// The dataset that was created last, if it has no chunks and so can never change.
    last_created: Option<(ObjectPath, DatasetInfo)>,
    notes: Vec<Note>,
    is_recording: bool,
}

impl State {
    fn remember(&mut self, path: &ObjectPath, member: Member) {
        if self.listed.len() >= LISTED {
            self.listed.clear();
            self.created.clear();
        }
        self.listed.insert(path.clone(), member);
    }
}

impl Shared {
    fn guard(&self) -> Option<&Guard> {
        if let Medium::Guarded(guard) = &self.medium { Some(guard) } else { None }
    }

    pub(crate) fn bytes(&self) -> Option<&dyn ByteSource> {
        if let Medium::Bytes(bytes) = &self.medium { Some(bytes.as_ref()) } else { None }
    }

    /// Where the file is, for finding those that hold values of its datasets.
    pub(crate) fn place_for_other_files(&self) -> Result<&Place> {
        let cause = "its values are in other files, which a file that isn't local may not name";
        self.place.as_ref().ok_or_else(|| Error::new(ErrorKind::Denied, cause))
    }

    /// Follows each read of values, as libhdf5 gives zeros for what a file has lost since it was opened.
    pub(crate) fn confirm_not_cut(&self) -> Result<()> {
        match &self.medium {
            Medium::Watched(file) => file.confirm_not_cut(),
            _ => Ok(()),
        }
    }

    /// An error unless the disk has room for a write of `bytes`, which libhdf5 may hold back until a flush.
    pub(crate) fn make_room(&self, bytes: u64) -> Result<()> {
        self.guard().map_or(Ok(()), |guard| guard.admit(self.handle.size()?, bytes))
    }

    fn with_state<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        sys::locked(|| {
            let mut state: MutexGuard<'_, State> =
                self.state.lock().unwrap_or_else(PoisonError::into_inner);
            work(&mut state)
        })
    }
}

impl Addresses for Shared {
    fn file(&self) -> &sys::File {
        &self.handle
    }

    fn reference(&self, address: u64) -> Result<Reference> {
        let path = self.with_state(|state| state.locator.find(&self.handle, address))?;
        Ok(path.map_or(Reference::Dangling, Reference::Object))
    }
}

impl Hdf5File {
    pub(crate) fn new(
        handle: sys::File,
        location: String,
        medium: Medium,
        place: Option<Place>,
    ) -> Self {
        Self(Arc::new(Shared { handle, location, medium, place, state: Mutex::default() }), 0)
    }

    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.0
    }

    /// The number of virtual datasets on the way to this file.
    pub(crate) fn depth(&self) -> usize {
        self.1
    }

    pub(crate) fn at_depth(self, depth: usize) -> Self {
        Self(self.0, depth)
    }

    pub(crate) fn object(&self, path: &ObjectPath) -> Result<Arc<Object>> {
        self.0.with_state(|state| {
            let object = match (&state.last_opened, state.listed.get(path)) {
                (Some((last, object)), _) if last == path => return Ok(object.clone()),
                (_, Some(Member::Object(status))) => self.0.handle.object_with(status),
                _ => self.0.handle.object(path),
            };
            Ok(state.last_opened.insert((path.clone(), Arc::new(object?))).1.clone())
        })
    }

    fn entry_of(&self, path: &ObjectPath, member: Member) -> Result<Entry> {
        let status = match member {
            Member::Link(link) => return Ok(Entry::Link(link)),
            Member::Object(status) => status,
        };
        if status.has_other_names
            && let Some(first) = self
                .0
                .with_state(|state| state.locator.first_name(&self.0.handle, status.address))?
            && first != *path
        {
            return Ok(Entry::Link(Link::Hard(first)));
        }
        Ok(if status.kind == Kind::Group { Entry::Group } else { Entry::Dataset })
    }

    fn note(&self, path: &ObjectPath, message: String) {
        self.0.with_state(|state| state.notes.push(Note::new(path, message)));
    }

    /// Comes before any change but to the values and shapes of datasets.
    fn prepare_to_add(&self, bytes: u64) -> Result<()> {
        if self.0.with_state(|state| state.is_recording) {
            return Err(Error::invalid(
                "while an HDF5 file is being recorded, its datasets can only grow",
            ));
        }
        self.0.with_state(|state| state.locator.note_growth());
        self.0.make_room(bytes + HEADER_BYTES)
    }

    fn add(&self, path: &ObjectPath, object: Object) -> Result<()> {
        let status = object.status()?;
        self.0.with_state(|state| {
            state.remember(path, Member::Object(status));
            state.created.extend((status.kind == Kind::Group).then(|| path.clone()));
            state.last_opened = Some((path.clone(), Arc::new(object)));
        });
        Ok(())
    }

    fn dataset(&self, path: &ObjectPath) -> Result<Hdf5Dataset> {
        match self.0.with_state(|state| {
            state.last_created.as_ref().filter(|(last, _)| last == path).cloned()
        }) {
            Some((_, info)) => Ok(Hdf5Dataset::contiguous(&self.0, self.object(path)?, info)),
            None => Hdf5Dataset::open(self, self.object(path)?),
        }
    }

    /// Forgets which names lead to which objects.
    fn forget(&self) {
        self.0.with_state(|state| {
            (state.locator, state.last_opened) = (Locator::default(), None);
            (state.listed, state.created, state.last_created) = Default::default();
        });
    }
}

impl Source for Hdf5File {
    fn location(&self) -> &str {
        &self.0.location
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        let known = self.0.with_state(|state| match state.listed.get(path) {
            None if !path.parent().is_some_and(|parent| state.created.contains(&parent)) => None,
            member => Some(member.cloned()),
        });
        let member = known.map_or_else(|| self.0.handle.member(path), Ok)?;
        member.map(|member| self.entry_of(path, member)).transpose()
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let describe = |(name, member): (String, Result<Member>)| {
            let path = group.join(&name);
            let entry = member.and_then(|member| {
                self.0.with_state(|state| state.remember(&path, member.clone()));
                self.entry_of(&path, member)
            });
            (name, entry.unwrap_or_else(|error| Entry::Unreadable(error.cause().to_owned())))
        };
        sys::locked(|| Ok(self.object(group)?.members(group)?.into_iter().map(describe).collect()))
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.object(path)?.attribute_names()
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let value = sys::locked(|| self.object(path)?.attribute(name, self.0.as_ref()))?;
        Ok(value.map(|value| Attribute::new(value, TypeOrigin::Stored)))
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        sys::locked(|| {
            let object = self.object(path)?;
            let read = |name: String| match object.listed_attribute(&name, self.0.as_ref()) {
                Ok(value) => Ok((name, Attribute::new(value, TypeOrigin::Stored))),
                Err(error) => Err(error.at(format!("{path}@{name}"))),
            };
            object.attribute_names()?.into_iter().map(read).collect()
        })
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let object = self.object(path)?;
        match self.dataset(path) {
            Ok(dataset) => Ok(Arc::new(dataset)),
            Err(_) if object.status()?.kind == Kind::NamedType => {
                Ok(Arc::new(NamedType::new(object.named_type()?)))
            }
            Err(error) => Err(error),
        }
    }

    fn confirm_unchanged(&self) -> Result<()> {
        match &self.0.medium {
            Medium::Watched(file) => file.confirm_unchanged(),
            _ => Ok(()),
        }
    }

    fn stamp(&self) -> Result<Option<String>> {
        match (&self.0.medium, &self.0.place) {
            (Medium::Bytes(bytes), _) => Ok(bytes.stamp()),
            (Medium::Watched(file), Some(place)) if file.is_at(&place.path) => {
                local_stamp(&place.path).map(Some)
            }
            (Medium::Followed, Some(place)) => local_stamp(&place.path).map(Some),
            // What is being written may differ from what the disk has.
            _ => Ok(None),
        }
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        if !matches!(self.0.medium, Medium::Followed) {
            return Ok(());
        }
        sys::Dataset::new(self.object(path)?).refresh()
    }
}

impl Sink for Hdf5File {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.prepare_to_add(0)?;
        self.add(path, self.0.handle.create_group(path)?)
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        crate::layout::fit(info)
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.prepare_to_add(0)?;
        self.add(path, self.0.handle.create_dataset(path, info)?)?;
        // Other types may read back a little differently from how they were asked for.
        if info.storage.chunks.is_none()
            && !info.is_named_type
            && (info.dtype.is_numeric() || info.dtype == DataType::UTF8)
        {
            let stored = DatasetInfo::new(info.dtype.clone(), info.shape.clone())
                .with_storage(info.storage.clone());
            self.0.with_state(|state| state.last_created = Some((path.clone(), stored)));
        }
        if info.is_named_type {
            return Ok(Arc::new(NamedType::new(info.dtype.clone())));
        }
        if info.storage.codecs.iter().any(|codec| matches!(codec, Codec::Zstd(_) | Codec::Blosc(_)))
        {
            self.note(
                path,
                "h5py and PyNWB need `import hdf5plugin` for its codec; gzip needs nothing".into(),
            );
        }
        self.writer(path)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(Arc::new(self.dataset(path)?))
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.prepare_to_add(0)?;
        if matches!(link, Link::Hard(_)) {
            self.forget();
        }
        self.0.handle.create_link(path, link)?;
        if !matches!(link, Link::Hard(_)) {
            self.0.with_state(|state| state.remember(path, Member::Link(link.clone())));
        }
        Ok(())
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.prepare_to_add(crate::dataset::size_of(value.dtype(), value.values()))?;
        if *value.dtype() == DataType::Json {
            self.note(path, format!("the attribute {name:?} is JSON, which HDF5 holds as text"));
        }
        sys::locked(|| self.object(path)?.set_attribute(name, value, &self.0.handle))
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.prepare_to_add(0)?;
        self.object(path)?.remove_attribute(name)
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        // Removing needs no room, and is how a failed write is undone.
        self.forget();
        self.0.handle.remove(path)
    }

    fn flush(&self) -> Result<()> {
        self.0.handle.flush()?;
        self.0.guard().into_iter().for_each(Guard::note_flush);
        Ok(())
    }

    fn start_recording(&self) -> Result<()> {
        self.forget();
        self.flush()?;
        if !self.0.with_state(|state| state.is_recording) {
            let started = self.0.handle.start_recording();
            started.map_err(|error| {
                error.context("only a file that was created for recording can be recorded")
            })?;
            self.0.with_state(|state| state.is_recording = true);
        }
        Ok(())
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        self.0.guard().map_or(Ok(()), |guard| guard.foresee(self.0.handle.size()?, bytes))
    }

    fn close(&self) -> Result<()> {
        self.forget();
        self.0.handle.close()?;
        self.0.guard().map_or(Ok(()), Guard::release)
    }

    fn take_notes(&self) -> Vec<Note> {
        self.0.with_state(|state| std::mem::take(&mut state.notes))
    }
}
