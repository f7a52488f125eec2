//! The backend that keeps everything in memory.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, RwLock};

use crate::backend::{DatasetReader, DatasetWriter, Entry, Fit, Sink, Source, Transactions};
use crate::misuse::TransactionMisuse;
use crate::sync::{lock, read_lock, write_lock};
use crate::{
    Array, Attribute, Attributes, Block, DatasetInfo, Error, Link, ObjectPath, Result, Shape,
    TypeOrigin, Values,
};

/// A backend that keeps everything in memory. It remembers layouts, but holds values plainly.
///
/// [`File::in_memory`](crate::File::in_memory) is the usual way to get one.
pub struct Memory {
    nodes: RwLock<Nodes>,
    /// A copy of all that the file held when the open transaction began.
    before_transaction: Mutex<Option<Nodes>>,
}

type Nodes = HashMap<ObjectPath, StoredNode>;

struct StoredNode {
    attributes: Attributes,
    content: Content,
}

enum Content {
    Group(BTreeSet<String>),
    Dataset(Arc<StoredDataset>),
    Link(Link),
}

struct StoredDataset(RwLock<DatasetState>);

#[derive(Clone)]
struct DatasetState {
    info: DatasetInfo,
    /// They are allocated at the first write.
    values: Option<Values>,
}

impl StoredDataset {
    fn is_written(&self) -> bool {
        read_lock(&self.0).values.is_some()
    }
}

struct Reader {
    info: DatasetInfo,
    dataset: Arc<StoredDataset>,
}

fn missing() -> Error {
    Error::not_found("no such object")
}

impl StoredNode {
    fn new(content: Content) -> Self {
        Self { attributes: Attributes::new(), content }
    }

    /// A copy that later writes to this one don't reach.
    fn snapshot(&self) -> Self {
        let content = match &self.content {
            Content::Group(names) => Content::Group(names.clone()),
            Content::Dataset(dataset) => {
                let state = read_lock(&dataset.0).clone();
                Content::Dataset(Arc::new(StoredDataset(RwLock::new(state))))
            }
            Content::Link(link) => Content::Link(link.clone()),
        };
        Self { attributes: self.attributes.clone(), content }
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
        let root = StoredNode::new(Content::Group(BTreeSet::new()));
        let nodes = RwLock::new([(ObjectPath::root(), root)].into());
        Self { nodes, before_transaction: Mutex::default() }
    }
}

impl Memory {
    fn with<T>(&self, path: &ObjectPath, look: impl FnOnce(&StoredNode) -> T) -> Result<T> {
        read_lock(&self.nodes).get(path).map(look).ok_or_else(missing)
    }

    fn change(&self, path: &ObjectPath, change: impl FnOnce(&mut StoredNode)) -> Result<()> {
        let mut nodes = write_lock(&self.nodes);
        change(nodes.get_mut(path).ok_or_else(missing)?);
        Ok(())
    }

    fn insert(&self, path: &ObjectPath, content: Content) -> Result<()> {
        let mut nodes = write_lock(&self.nodes);
        let parent = path.parent().and_then(|parent| nodes.get_mut(&parent));
        let Some(StoredNode { content: Content::Group(names), .. }) = parent else {
            return Err(missing());
        };
        names.insert(path.name().to_owned());
        nodes.insert(path.clone(), StoredNode::new(content));
        Ok(())
    }

    fn dataset(&self, path: &ObjectPath) -> Result<Arc<StoredDataset>> {
        self.with(path, |stored| match &stored.content {
            Content::Dataset(dataset) => Ok(dataset.clone()),
            _ => Err(Error::invalid("not a dataset")),
        })?
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl Source for Memory {
    fn location(&self) -> &str {
        "(memory)"
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        Ok(read_lock(&self.nodes).get(path).map(StoredNode::entry))
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let nodes = read_lock(&self.nodes);
        let Some(StoredNode { content: Content::Group(names), .. }) = nodes.get(group) else {
            return Err(missing());
        };
        let member = |name: &String| Some((name.clone(), nodes.get(&group.join(name))?.entry()));
        Ok(names.iter().filter_map(member).collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.with(path, |stored| stored.attributes.keys().cloned().collect())
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.with(path, |stored| stored.attributes.get(name).cloned())
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let dataset = self.dataset(path)?;
        let info = read_lock(&dataset.0).info.clone();
        Ok(Arc::new(Reader { info, dataset }))
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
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
        let dataset = Arc::new(StoredDataset(RwLock::new(DatasetState { info, values: None })));
        self.insert(path, Content::Dataset(dataset.clone()))?;
        Ok(dataset)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(self.dataset(path)?)
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.insert(path, Content::Link(link.clone()))
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        let attribute = Attribute::new(value.clone(), TypeOrigin::Stored);
        self.change(path, |stored| {
            stored.attributes.insert(name.to_owned(), attribute);
        })
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.change(path, |stored| {
            stored.attributes.shift_remove(name);
        })
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        self.change(&path.parent().ok_or_else(missing)?, |parent| {
            if let Content::Group(names) = &mut parent.content {
                names.remove(path.name());
            }
        })?;
        let mut nodes = write_lock(&self.nodes);
        let mut doomed = vec![path.clone()];
        while let Some(path) = doomed.pop() {
            if let Some(StoredNode { content: Content::Group(names), .. }) = nodes.remove(&path) {
                doomed.extend(names.iter().map(|name| path.join(name)));
            }
        }
        Ok(())
    }

    fn flush(&self) -> Result<()> {
        Ok(())
    }

    fn close(&self) -> Result<()> {
        if lock(&self.before_transaction).is_none() {
            return Ok(());
        }
        self.roll_back()?;
        Err(TransactionMisuse::Closed.into())
    }

    fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        // This enters the new name in its group, and the object then takes that place.
        self.create_group(to)?;
        let mut nodes = write_lock(&self.nodes);
        let moved: Vec<_> = nodes.extract_if(|path, _| path.starts_with(from)).collect();
        for (path, node) in moved {
            nodes.insert(to.join(path.relative_to(from).unwrap_or_default()), node);
        }
        drop(nodes);
        self.remove(from)
    }

    fn transactions(&self) -> Option<&dyn Transactions> {
        Some(self)
    }
}

impl Transactions for Memory {
    fn begin(&self) -> Result<()> {
        let mut before = lock(&self.before_transaction);
        if before.is_some() {
            return Err(TransactionMisuse::Nested.into());
        }
        let nodes = read_lock(&self.nodes);
        *before = Some(nodes.iter().map(|(path, node)| (path.clone(), node.snapshot())).collect());
        Ok(())
    }

    fn commit(&self) -> Result<()> {
        lock(&self.before_transaction).take().ok_or(TransactionMisuse::Closed)?;
        Ok(())
    }

    fn roll_back(&self) -> Result<()> {
        if let Some(before) = lock(&self.before_transaction).take() {
            *write_lock(&self.nodes) = before;
        }
        Ok(())
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl DatasetReader for Reader {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let DatasetState { info, values } = &*read_lock(&self.dataset.0);
        let mut output = info.blank(block)?;
        if let Some(values) = values {
            output.copy_block(block, values, &Block::whole(info.shape.axes()))?;
        }
        Ok(output)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        Ok(if self.dataset.is_written() { None } else { Some(Vec::new()) })
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        Ok(Some(vec![self.dataset.is_written(); cells.len()]))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        Ok(if self.dataset.is_written() { None } else { Some(0) })
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl DatasetWriter for StoredDataset {
    fn write(&self, block: &Block, new: &Values) -> Result<()> {
        let DatasetState { info, values } = &mut *write_lock(&self.0);
        let whole = Block::whole(info.shape.axes());
        match values {
            Some(values) => values.copy_block(&whole, new, block),
            None => values.insert(info.blank(&whole)?).copy_block(&whole, new, block),
        }
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        let DatasetState { info, values } = &mut *write_lock(&self.0);
        if let Some(values) = values {
            let old = Block::whole(info.shape.axes());
            let new = Block::whole(shape);
            let has_same_rows = old.shape().get(1..) == shape.get(1..);
            if has_same_rows && new.count()? >= values.len() {
                // Adding rows moves nothing, which keeps appending amortised constant.
                let added = new.count()? - values.len();
                values.extend(&Values::filled(&info.dtype, info.storage.fill.as_ref(), added)?)?;
            } else {
                let mut resized = info.blank(&new)?;
                resized.copy_block(&new, values, &old)?;
                *values = resized;
            }
        }
        info.shape = Shape::from(shape);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::{File, testing};

    #[test]
    fn conforms() {
        testing::conformance(&|_| Ok(File::in_memory()), &|file| Ok(file)).unwrap();
    }
}
