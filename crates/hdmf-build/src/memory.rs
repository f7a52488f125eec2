//! The backend that keeps everything in memory.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use crate::backend::{DatasetReader, DatasetWriter, Entry, Fit, Sink, Source};
use crate::{
    Array, Attribute, Attributes, Block, DatasetInfo, Error, Link, ObjectPath, Result, Shape,
    TypeOrigin, Values,
};

/// A backend that keeps everything in memory. It remembers layouts, but holds values plainly.
///
/// [`File::in_memory`](crate::File::in_memory) is the usual way to get one.
pub struct Memory {
    nodes: RwLock<HashMap<ObjectPath, Stored>>,
}

struct Stored {
    attributes: Attributes,
    content: Content,
}

enum Content {
    Group(BTreeSet<String>),
    Dataset(Arc<Contents>),
    Link(Link),
}

/// The values are allocated at the first write.
struct Contents(RwLock<(DatasetInfo, Option<Values>)>);

struct Reader {
    info: DatasetInfo,
    contents: Arc<Contents>,
}

fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

fn missing() -> Error {
    Error::not_found("no such object")
}

fn blank(info: &DatasetInfo, block: &Block) -> Result<Values> {
    Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)
}

impl Stored {
    fn new(content: Content) -> Self {
        Self { attributes: Attributes::new(), content }
    }

    fn entry(&self) -> Entry {
        match &self.content {
            Content::Group(_) => Entry::Group,
            Content::Dataset(_) => Entry::Dataset,
            Content::Link(link) => Entry::Link(link.clone()),
        }
    }
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            nodes: RwLock::new(
                [(ObjectPath::root(), Stored::new(Content::Group(BTreeSet::new())))].into(),
            ),
        }
    }
}

impl Memory {
    fn with<T>(&self, path: &ObjectPath, look: impl FnOnce(&Stored) -> T) -> Result<T> {
        read(&self.nodes).get(path).map(look).ok_or_else(missing)
    }

    fn change(&self, path: &ObjectPath, change: impl FnOnce(&mut Stored)) -> Result<()> {
        write(&self.nodes).get_mut(path).map(change).ok_or_else(missing)
    }

    fn insert(&self, path: &ObjectPath, content: Content) -> Result<()> {
        let mut nodes = write(&self.nodes);
        let parent = path.parent().and_then(|parent| nodes.get_mut(&parent));
        let Some(Stored { content: Content::Group(names), .. }) = parent else {
            return Err(missing());
        };
        names.insert(path.name().to_owned());
        nodes.insert(path.clone(), Stored::new(content));
        Ok(())
    }

    fn contents(&self, path: &ObjectPath) -> Result<Arc<Contents>> {
        self.with(path, |stored| match &stored.content {
            Content::Dataset(contents) => Ok(contents.clone()),
            _ => Err(Error::invalid("not a dataset")),
        })?
    }
}

impl Source for Memory {
    fn location(&self) -> &str {
        "(memory)"
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        Ok(read(&self.nodes).get(path).map(Stored::entry))
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let nodes = read(&self.nodes);
        let Some(Stored { content: Content::Group(names), .. }) = nodes.get(group) else {
            return Err(missing());
        };
        Ok(names
            .iter()
            .filter_map(|name| Some((name.clone(), nodes.get(&group.join(name))?.entry())))
            .collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.with(path, |stored| stored.attributes.keys().cloned().collect())
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.with(path, |stored| stored.attributes.get(name).cloned())
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let contents = self.contents(path)?;
        let info = read(&contents.0).0.clone();
        Ok(Arc::new(Reader { info, contents }))
    }
}

impl Sink for Memory {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.insert(path, Content::Group(BTreeSet::new()))
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        Fit::new(info.storage.clone())
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        let info = DatasetInfo { origin: TypeOrigin::Stored, longest_text: 0, ..info.clone() };
        let contents = Arc::new(Contents(RwLock::new((info, None))));
        self.insert(path, Content::Dataset(contents.clone()))?;
        Ok(contents)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(self.contents(path)?)
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.insert(path, Content::Link(link.clone()))
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        let attribute = Attribute::new(value.clone(), TypeOrigin::Stored);
        self.change(path, |stored| drop(stored.attributes.insert(name.to_owned(), attribute)))
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.change(path, |stored| drop(stored.attributes.shift_remove(name)))
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        self.change(&path.parent().ok_or_else(missing)?, |parent| {
            if let Content::Group(names) = &mut parent.content {
                names.remove(path.name());
            }
        })?;
        let (mut nodes, mut doomed) = (write(&self.nodes), vec![path.clone()]);
        while let Some(path) = doomed.pop() {
            if let Some(Stored { content: Content::Group(names), .. }) = nodes.remove(&path) {
                doomed.extend(names.iter().map(|name| path.join(name)));
            }
        }
        Ok(())
    }

    fn flush(&self) -> Result<()> {
        Ok(())
    }
}

impl DatasetReader for Reader {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let (info, values) = &*read(&self.contents.0);
        let mut output = blank(info, block)?;
        if let Some(values) = values {
            output.copy_block(block, values, &Block::whole(info.shape.axes()))?;
        }
        Ok(output)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        Ok(read(&self.contents.0).1.is_none().then(Vec::new))
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        Ok(Some(vec![read(&self.contents.0).1.is_some(); cells.len()]))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        Ok(read(&self.contents.0).1.is_none().then_some(0))
    }
}

impl DatasetWriter for Contents {
    fn write(&self, block: &Block, new: &Values) -> Result<()> {
        let (info, values) = &mut *write(&self.0);
        let whole = Block::whole(info.shape.axes());
        match values {
            Some(values) => values.copy_block(&whole, new, block),
            None => values.insert(blank(info, &whole)?).copy_block(&whole, new, block),
        }
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        let (info, values) = &mut *write(&self.0);
        let (old, new) = (Block::whole(info.shape.axes()), Block::whole(shape));
        match values {
            // Adding rows moves nothing, which keeps appending amortised constant.
            Some(values)
                if old.shape().get(1..) == shape.get(1..) && new.count()? >= values.len() =>
            {
                values.extend(&Values::filled(
                    &info.dtype,
                    info.storage.fill.as_ref(),
                    new.count()? - values.len(),
                )?)?;
            }
            Some(values) => {
                let mut resized = blank(info, &new)?;
                resized.copy_block(&new, values, &old)?;
                *values = resized;
            }
            None => {}
        }
        info.shape = Shape::from(shape);
        Ok(())
    }
}

#[test]
fn conforms() {
    crate::testing::conformance(&|_| Ok(crate::File::in_memory()), &|file| Ok(file)).unwrap();
}
