//! HERD as a group of a file.

use hdmf_build::{Array, Dataset, Element, Error, Result};
use hdmf_container::{Container, Draft, TypedFile};

use crate::Annotations;
use crate::columns::{self, Column, OLD_LAYOUT, StoredTable};

struct Compound(Dataset, Array);

impl Compound {
    fn column<T: Element>(&self, name: &str) -> Result<Vec<T>> {
        // Python can give an empty table any type.
        if self.0.shape().contains(&0) {
            return Ok(Vec::new());
        }
        let absent = || Error::corrupt(format!("the table has no column `{name}`"));
        self.0.locate(self.1.field(name).ok_or_else(absent).and_then(Array::into_vec))
    }
}

impl StoredTable for Compound {
    fn texts(&self, column: &str) -> Result<Vec<String>> {
        self.column(column)
    }

    fn rows(&self, column: &str) -> Result<Vec<u32>> {
        self.column(column)
    }
}

impl Annotations {
    /// Reads a stored HERD, of `hdmf-common` or of the older `hdmf-experimental`.
    pub fn read(stored: &Container) -> Result<Self> {
        if stored.find("entities")?.is_some() && stored.find("entity_keys")?.is_none() {
            let cause = format!("there is no table `entity_keys`: {OLD_LAYOUT}");
            return stored.locate(Err(Error::unsupported(cause)));
        }
        stored.locate(columns::read(|name, _| {
            let dataset = stored.field(name).dataset()?;
            let values = dataset.select(..)?;
            Ok(Compound(dataset, values))
        }))
    }

    /// Stores the tables at `path` within `holder`, in place of any that are there.
    ///
    /// In an NWB file, that is `general/external_resources`.
    pub fn store(&self, holder: &Container, path: &str) -> Result<()> {
        holder.set(path, self.draft(holder.typed_file())?)
    }

    /// The tables as a new object for this file, such as its root, in the namespace where its schema has HERD.
    pub fn draft(&self, file: &TypedFile) -> Result<Draft> {
        let catalog = file.catalog()?;
        let namespace = catalog.find("HERD").map_or("hdmf-common", |found| &found.namespace().name);
        let mut draft = Draft::new(namespace.to_owned(), "HERD");
        for (name, columns) in columns::write(self) {
            let fields = columns.into_iter().map(|(name, column)| match column {
                Column::Texts(texts) => (name, Array::from(texts)),
                Column::Rows(rows) => (name, Array::from(rows)),
            });
            draft = draft.set(name, Array::compound(fields)?);
        }
        Ok(draft)
    }
}
