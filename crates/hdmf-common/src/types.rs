//! The views that add little to a container.

use hdmf_build::{Index, Result};
use hdmf_container::{Collection, Container, Draft, Makes, builder, view};

use crate::{Column, DynamicTable, Frame, NAMESPACE};

view! {
    /// The dataset of a table's column. [`Column`] reads it by row.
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
    pub fn description(&self) -> Result<String> {
        self.value("@description")
    }
}

impl VectorIndex {
    /// The column or index that it divides.
    pub fn target(&self) -> Result<VectorData> {
        self.dereference(&self.value("@target")?)
    }
}

impl DynamicTableRegion {
    /// The table that the rows belong to.
    pub fn table(&self) -> Result<DynamicTable> {
        self.dereference(&self.value("@table")?)
    }

    /// The position of each row in that table.
    pub fn positions(&self) -> Result<Vec<u64>> {
        Column::alone(self)?.to_vec()
    }

    /// The rows themselves. Each column of the table is read once.
    pub fn rows(&self) -> Result<Frame> {
        self.table()?.select(Index::List(self.positions()?))
    }
}

impl DynamicTableRegionBuilder {
    pub(crate) fn new(table: &DynamicTable, rows: Index, description: &str) -> Self {
        // "All rows" includes those that still wait in a writer.
        let len = table.claim().and_then(|_claim| table.len());
        let positions = len.and_then(|len| table.locate(rows.positions(len)));
        let draft = Draft::new(NAMESPACE, "DynamicTableRegion").set("description", description);
        Self(draft.set("table", table).try_with(positions, |draft, positions| {
            draft.data(positions.into_iter().map(u64::cast_signed).collect::<Vec<_>>())
        }))
    }

    /// Names the region, for a place where the schema doesn't.
    pub fn named(self, name: &str) -> Self {
        Self(self.0.named(name))
    }
}

impl EnumData {
    /// The values that the codes stand for.
    pub fn elements(&self) -> Result<VectorData> {
        self.dereference(&self.value("@elements")?)
    }
}

impl SimpleMultiContainer {
    /// Starts an empty holder.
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
