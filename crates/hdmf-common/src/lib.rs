//! The types of `hdmf-common` and `hdmf-experimental`: tables, sparse matrices and plain holders.
//!
//! They are views of containers, so they know no storage format, and nothing of NWB. Start with
//! [`DynamicTable`], whose [`Column`]s read by row and whose [`TableWriter`] adds rows.
//!
//! ```
//! use hdmf_common::{DynamicTable, NewColumn, row};
//! use hdmf_container::TypedFile;
//!
//! let file = hdmf_build::File::in_memory();
//! let cells = DynamicTable::builder("cells", "Cells that were patched.")
//!     .column(NewColumn::new("depth", "Micrometers below the pia.", vec![120.0, 340.0]))
//!     .column(NewColumn::from_lists("markers", "Genes found.", [vec!["Pvalb"], vec![]]));
//! let cells = TypedFile::new(&file).create(cells)?;
//! cells.add_row(row! { depth: 410.0, markers: vec!["Sst", "Calb2"] })?;
//!
//! assert_eq!(cells.column("depth")?.to_vec::<f64>()?, [120.0, 340.0, 410.0]);
//! assert_eq!(cells.column("markers")?.list::<String>(2)?, ["Sst", "Calb2"]);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod sparse;
mod table;
mod types;

pub use hdmf_container as container;
pub use sparse::{CsrMatrix, CsrMatrixBuilder};
pub use table::{
    AlignedDynamicTable, AlignedDynamicTableBuilder, Cell, Cells, Column, DynamicTable,
    DynamicTableBuilder, Frame, MeaningsTable, NewColumn, Row, TableWriter,
};
pub use types::{
    DynamicTableRegion, DynamicTableRegionBuilder, ElementIdentifiers, EnumData, Herd,
    SimpleMultiContainer, SimpleMultiContainerBuilder, VectorData, VectorIndex,
};

const NAMESPACE: &str = "hdmf-common";
