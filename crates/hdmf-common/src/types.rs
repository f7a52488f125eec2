//! The views that add little to a container.

use hdmf_build::{Index, Result};
use hdmf_container::{Collection, Container, Draft, Makes, builder, view};

use crate::{DynamicTable, NAMESPACE};

view! {
    /// The dataset of a table's column. [`Column`](crate::Column) reads it by row.
    VectorData = "VectorData": Container
}
view! {
    /// Makes a column ragged by giving the position just past each row's last element.
    VectorIndex = "VectorIndex": VectorData, Container
}
view! {
    /// The ids of a table's rows.
    ElementIdentifiers = "ElementIdentifiers": Container
}
view! {
    /// Rows of a table, by position from zero and not by id.
    DynamicTableRegion = "DynamicTableRegion": VectorData, Container
}
view! {
    /// A column of codes, each a position in a list of values.
    EnumData = "EnumData": VectorData, Container
}
view! {
    /// Ties from terms in a file to outside resources.
    Herd = "HERD": Container
}
view! {
    /// Any number of named containers and datasets.
    SimpleMultiContainer = "SimpleMultiContainer": Container
}
builder!(DynamicTableRegionBuilder => DynamicTableRegion: VectorData, Container);
builder!(SimpleMultiContainerBuilder => SimpleMultiContainer: Container);

impl VectorData {
    /// What the column holds.
    ///
    /// # Errors
    ///
    /// `NotFound` if the file doesn't say.
    pub fn description(&self) -> Result<String> {
        self.value("@description")
    }
}

impl VectorIndex {
    /// The column or index that it divides.
    ///
    /// # Errors
    ///
    /// `NotFound` if its attribute `target` is absent or leads nowhere, and `Invalid` if that is no
    /// `VectorData`.
    pub fn target(&self) -> Result<VectorData> {
        self.dereference(&self.value("@target")?)
    }
}

impl DynamicTableRegion {
    /// The table that the rows belong to.
    ///
    /// # Errors
    ///
    /// `NotFound` if its attribute `table` is absent or leads nowhere, and `Invalid` if that is no
    /// `DynamicTable`.
    pub fn table(&self) -> Result<DynamicTable> {
        self.dereference(&self.value("@table")?)
    }
}

impl DynamicTableRegionBuilder {
    pub(crate) fn new(table: &DynamicTable, rows: Index, description: &str) -> Self {
        let draft = Draft::new(NAMESPACE, "DynamicTableRegion")
            .set("description", description)
            .set("table", table);
        Self(draft.try_with(positions_in(table, &rows), Draft::data))
    }

    /// Names the region, for a place where the schema doesn't.
    pub fn named(self, name: &str) -> Self {
        Self(self.0.named(name))
    }
}

fn positions_in(table: &DynamicTable, rows: &Index) -> Result<Vec<i64>> {
    // "All rows" includes those that still wait in a writer.
    let claim = table.claim()?;
    let len = table.len()?;
    drop(claim);
    let positions = table.locate(rows.positions(len))?;
    Ok(positions.into_iter().map(u64::cast_signed).collect())
}

impl EnumData {
    /// The values that the codes stand for.
    ///
    /// # Errors
    ///
    /// `NotFound` if its attribute `elements` is absent or leads nowhere, and `Invalid` if that is
    /// no `VectorData`.
    pub fn elements(&self) -> Result<VectorData> {
        self.dereference(&self.value("@elements")?)
    }
}

impl SimpleMultiContainer {
    /// Starts an empty holder.
    ///
    /// ```
    /// use hdmf_common::{DynamicTable, SimpleMultiContainer};
    ///
    /// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// let cells = DynamicTable::builder("cells", "Cells that were patched.");
    /// let root = file.create(SimpleMultiContainer::builder("root").container(cells))?;
    /// assert_eq!(root.containers().names()?, ["cells"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn builder(name: &str) -> SimpleMultiContainerBuilder {
        SimpleMultiContainerBuilder(Draft::new(NAMESPACE, "SimpleMultiContainer").named(name))
    }

    /// What it holds.
    pub fn containers(&self) -> Collection {
        self.members()
    }
}

impl SimpleMultiContainerBuilder {
    /// Adds a container or a typed dataset.
    pub fn container(self, member: impl Makes<Container>) -> Self {
        Self(self.0.with(member))
    }
}
