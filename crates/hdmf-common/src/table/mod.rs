//! Tables that are stored column by column.

mod aligned;
mod builder;
mod cells;
mod column;
mod dictionary;
mod edit;
mod frame;
mod names;
mod new_column;
mod read;
mod regions;
mod row;
mod runs;
mod writer;

pub use aligned::{AlignedDynamicTable, AlignedDynamicTableBuilder};
pub use cells::Cells;
pub use column::Column;
pub use edit::MeaningsTable;
pub use frame::Frame;
use hdmf_container::{Container, builder, view};
pub use new_column::NewColumn;
pub use row::{Cell, Row};
pub use writer::TableWriter;

view! {
    /// A table with an id for each row, and a dataset for each column.
    ///
    /// Rows are picked by position, with an [`Index`](hdmf_build::Index): a number, a range, a list or a mask.
    DynamicTable = "DynamicTable": Container
}
builder!(DynamicTableBuilder => DynamicTable: Container);
