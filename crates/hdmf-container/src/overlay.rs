//! Edits that stay in memory, on top of a file that isn't touched.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, DatasetWriter, Entry, Fit, Opener, Sink, Source};
use hdmf_build::support::as_layer_over;
use hdmf_build::{
    Array, Attribute, Attributes, Block, DatasetInfo, File, Link, Memory, Note, ObjectPath, Result,
    TypeOrigin, Values,
};
use indexmap::IndexMap;

use crate::lock;

/// A file that reads as `base` does and takes any change, in memory. `base` stays as it is.
///
/// Converting it exports the edited tree. Datasets that weren't written to pass through, so their
/// chunks still move undecoded.
///
/// ```
/// let base = hdmf_build::File::in_memory();
/// base.root().put("x", vec![1, 2, 3])?;
///
/// let edited = hdmf_container::overlay(&base);
/// edited.dataset("x")?.write(&[0], vec![7])?;
/// assert_eq!(edited.dataset("x")?.select(..)?.into_vec::<i32>()?, [7, 2, 3]);
/// assert_eq!(base.dataset("x")?.select(..)?.into_vec::<i32>()?, [1, 2, 3]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn overlay(base: &File) -> File {
    let overlay =
        Arc::new(Overlay { base: base.clone(), added: Memory::default(), state: Mutex::default() });
    as_layer_over(&File::from_backend(overlay.clone()).with_opener(overlay), base)
}

struct Overlay {
    base: File,
    /// The new objects, inside empty stand-ins for the groups of the base that hold them.
    added: Memory,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// At and below these paths, only what was added counts.
    shadowed: HashSet<ObjectPath>,
    /// Changes to the attributes of the base; `None` for one that was removed.
    attributes: HashMap<ObjectPath, IndexMap<String, Option<Array>>>,
    patched: HashMap<ObjectPath, Arc<Patched>>,
}

impl Overlay {
    fn is_shadowed(&self, path: &ObjectPath) -> bool {
        let state = lock(&self.state);
        !state.shadowed.is_empty()
            && std::iter::successors(Some(path.clone()), ObjectPath::parent)
                .any(|at| state.shadowed.contains(&at))
    }

    fn layer(&self, path: &ObjectPath) -> &dyn Source {
        if self.is_shadowed(path) { &self.added } else { self.base.source().as_ref() }
    }

    /// Makes `path` a place for a new object.
    fn claim(&self, path: &ObjectPath) -> Result<&Memory> {
        let above: Vec<_> = std::iter::successors(path.parent(), ObjectPath::parent).collect();
        for group in above.iter().rev() {
            if self.added.entry(group)?.is_none() {
                self.added.create_group(group)?;
            }
        }
        lock(&self.state).shadowed.insert(path.clone());
        Ok(&self.added)
    }

    fn change_attribute(&self, path: &ObjectPath, name: &str, value: Option<&Array>) {
        lock(&self.state)
            .attributes
            .entry(path.clone())
            .or_default()
            .insert(name.to_owned(), value.cloned());
    }
}

impl Source for Overlay {
    fn location(&self) -> &str {
        self.base.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.layer(path).entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let mut members: BTreeMap<_, _> = self.layer(group).children(group)?.into_iter().collect();
        let added = if self.added.entry(group)?.is_some() {
            self.added.children(group)?
        } else {
            Vec::new()
        };
        if !self.is_shadowed(group) {
            let shadowed = &lock(&self.state).shadowed;
            members.retain(|name, _| !shadowed.contains(&group.join(name)));
            members
                .extend(added.into_iter().filter(|(name, _)| shadowed.contains(&group.join(name))));
        }
        Ok(members.into_iter().collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let mut names = self.layer(path).attribute_names(path)?;
        for (name, value) in lock(&self.state).attributes.get(path).into_iter().flatten() {
            names.retain(|known| known != name);
            names.extend(value.as_ref().map(|_| name.clone()));
        }
        Ok(names)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let changed =
            lock(&self.state).attributes.get(path).and_then(|changed| changed.get(name).cloned());
        match changed {
            Some(value) => Ok(value.map(|value| Attribute::new(value, TypeOrigin::Stored))),
            None => self.layer(path).attribute(path, name),
        }
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = self.layer(path).attributes(path)?;
        for (name, value) in lock(&self.state).attributes.get(path).into_iter().flatten() {
            match value {
                Some(value) => {
                    all.insert(name.clone(), Attribute::new(value.clone(), TypeOrigin::Stored))
                }
                None => all.shift_remove(name),
            };
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let patched = lock(&self.state).patched.get(path).cloned();
        let Some(patched) = patched else { return self.layer(path).reader(path) };
        let info = lock(&patched.changes).info.clone();
        Ok(Arc::new(PatchedReader { info, patched }))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.base.source().confirm_unchanged()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.base.source().prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.base.source().remarks()
    }
}

impl Sink for Overlay {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.claim(path)?.create_group(path)
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        self.added.fit(info)
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.claim(path)?.create_dataset(path, info)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        if self.is_shadowed(path) {
            return self.added.writer(path);
        }
        let base = self.base.source().reader(path)?;
        let (info, visible) = (base.info().clone(), Block::whole(base.info().shape.axes()));
        let changes = Mutex::new(Changes { info, visible, patches: Vec::new() });
        let mut state = lock(&self.state);
        Ok(state
            .patched
            .entry(path.clone())
            .or_insert_with(|| Arc::new(Patched { base, changes }))
            .clone())
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.claim(path)?.create_link(path, link)
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.change_attribute(path, name, Some(value));
        Ok(())
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.change_attribute(path, name, None);
        Ok(())
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        if self.added.entry(path)?.is_some() {
            self.added.remove(path)?;
        }
        let mut state = lock(&self.state);
        state.attributes.retain(|changed, _| !changed.starts_with(path));
        state.patched.retain(|changed, _| !changed.starts_with(path));
        state.shadowed.insert(path.clone());
        Ok(())
    }

    fn flush(&self) -> Result<()> {
        Ok(())
    }
}

impl Opener for Overlay {
    fn open(&self, _from: &str, target: &str) -> Result<File> {
        self.base.linked_file(target)
    }
}

/// A dataset of the base with the blocks that were written over it. Only those are in memory.
struct Patched {
    base: Arc<dyn DatasetReader>,
    changes: Mutex<Changes>,
}

struct Changes {
    info: DatasetInfo,
    /// The part of the base that no resizing has cut off.
    visible: Block,
    patches: Vec<(Block, Values)>,
}

fn blank(info: &DatasetInfo, block: &Block) -> Result<Values> {
    Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)
}

impl DatasetWriter for Patched {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        lock(&self.changes).patches.push((block.clone(), values.clone()));
        Ok(())
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        let (Changes { info, visible, patches }, whole) =
            (&mut *lock(&self.changes), Block::whole(shape));
        for (block, values) in patches.iter_mut() {
            let kept = block.intersect(&whole);
            if kept != *block {
                let mut cut = blank(info, &kept)?;
                cut.copy_block(&kept, values, block)?;
                (*block, *values) = (kept, cut);
            }
        }
        patches.retain(|(block, _)| !block.is_empty());
        (*visible, info.shape) = (visible.intersect(&whole), shape.into());
        Ok(())
    }
}

struct PatchedReader {
    info: DatasetInfo,
    patched: Arc<Patched>,
}

impl DatasetReader for PatchedReader {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let (mut values, stored) =
            (blank(&self.info, block)?, lock(&self.patched.changes).visible.intersect(block));
        if !stored.is_empty() {
            values.copy_block(block, &self.patched.base.read(&stored)?, &stored)?;
        }
        for (written, patch) in &lock(&self.patched.changes).patches {
            values.copy_block(block, patch, written)?;
        }
        Ok(values)
    }
}

#[test]
fn conforms() {
    hdmf_build::testing::conformance(&|_| Ok(overlay(&File::in_memory())), &|file| {
        Ok(overlay(&file))
    })
    .unwrap();
}
