//! HERD as a group of a file.

use hdmf_build::{Array, Dataset, Element, Error, Result};
use hdmf_container::{Container, Draft, TypedFile};

use crate::Annotations;
use crate::columns::{self, Cells, OLD_LAYOUT, StoredTable, StoredTables, Table};

impl Annotations {
    /// Reads a stored HERD, of `hdmf-common` or of the older `hdmf-experimental`.
    ///
    /// # Errors
    ///
    /// The kind is `Unsupported` for the layout from before `entity_keys`, and `NotFound` if a table is
    /// missing. It is `Corrupt` if a column is missing or a row number points nowhere, and `Invalid` if
    /// a column has the wrong type.
    pub fn read(stored: &Container) -> Result<Self> {
        if stored.find("entities")?.is_some() && stored.find("entity_keys")?.is_none() {
            let cause = format!("there is no table `entity_keys`: {OLD_LAYOUT}");
            return stored.locate(Err(Error::unsupported(cause)));
        }
        stored.locate(columns::read(&mut HerdGroup(stored)))
    }

    /// Stores the tables at `path` within `holder`, in place of any that are there.
    ///
    /// In an NWB file, that is `general/external_resources`.
    ///
    /// # Errors
    ///
    /// The kind is `ReadOnly` if the file can't be written, and `Invalid` if the holder's type allows no
    /// HERD at `path`.
    pub fn store(&self, holder: &Container, path: &str) -> Result<()> {
        holder.set(path, self.draft(holder.typed_file())?)
    }

    /// The tables as a new object for this file, such as its root, in the namespace where its schema has HERD.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # use hdmf_container::TypedFile;
    /// # use hdmf_herd::{Annotations, Entity, Target};
    /// # let column = NewColumn::new("species", "Common name.", vec!["mouse", "rat"]);
    /// # let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
    /// # let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
    /// let mut herd = Annotations::new();
    /// herd.add(&Target::at(&animals, "species")?, "mouse", &Entity::new("NCBITaxon:10090", ""))?;
    ///
    /// let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// file.create(herd.draft(&file)?)?;
    /// assert_eq!(Annotations::read(&file.root())?, herd);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails only if the file's own schema can't be read, with the kind that
    /// [`TypedFile::catalog`] gives.
    pub fn draft(&self, file: &TypedFile) -> Result<Draft> {
        let catalog = file.catalog()?;
        let namespace = catalog.find("HERD").map_or("hdmf-common", |found| &found.namespace().name);
        let mut draft = Draft::new(namespace.to_owned(), "HERD");
        for table in columns::tables_of(self) {
            draft = draft.set(table.name, compound_array(table)?);
        }
        Ok(draft)
    }
}

fn compound_array(table: Table) -> Result<Array> {
    let fields = table.columns.into_iter().map(|column| match column.cells {
        Cells::Texts(texts) => (column.name, Array::from(texts)),
        Cells::RowNumbers(numbers) => (column.name, Array::from(numbers)),
    });
    Array::compound(fields)
}

/// A group with a compound dataset for each table.
struct HerdGroup<'a>(&'a Container);

impl StoredTables for HerdGroup<'_> {
    type Table = CompoundTable;

    fn open(&mut self, name: &str, _columns: &[&str]) -> Result<CompoundTable> {
        let dataset = self.0.field(name).dataset()?;
        let values = dataset.select(..)?;
        Ok(CompoundTable { dataset, values })
    }
}

struct CompoundTable {
    dataset: Dataset,
    values: Array,
}

impl CompoundTable {
    fn column<T: Element>(&self, name: &str) -> Result<Vec<T>> {
        // Python can give an empty table any type.
        if self.dataset.shape().contains(&0) {
            return Ok(Vec::new());
        }
        let cells = match self.values.field(name) {
            Some(column) => column.into_vec(),
            None => Err(Error::corrupt(format!("the table has no column `{name}`"))),
        };
        self.dataset.locate(cells)
    }
}

impl StoredTable for CompoundTable {
    fn texts(&self, column: &str) -> Result<Vec<String>> {
        self.column(column)
    }

    fn row_numbers(&self, column: &str) -> Result<Vec<u32>> {
        self.column(column)
    }
}
