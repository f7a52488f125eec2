//! What every output form is written from: the heads of columns, and batches of their cells.

use hdmf_build::{Node, Result};

use crate::export::Export;
use crate::series::Series;

pub(crate) struct Head {
    pub(crate) name: String,
    #[cfg_attr(not(any(feature = "arrow", feature = "write-parquet")), allow(dead_code))]
    pub(crate) description: Option<String>,
    /// The dataset that errors about the column name.
    #[cfg_attr(not(any(feature = "arrow", feature = "write-parquet")), allow(dead_code))]
    pub(crate) origin: Option<Node>,
}

impl Head {
    #[cfg(any(feature = "arrow", feature = "write-parquet"))]
    pub(crate) fn locate<T>(&self, result: Result<T>) -> Result<T> {
        match &self.origin {
            Some(dataset) => dataset.locate(result),
            None => result.map_err(|error| error.context(format!("the column `{}`", self.name))),
        }
    }
}

pub(crate) struct Batch {
    pub(crate) columns: Vec<Series>,
    pub(crate) row_count: usize,
}

pub(crate) type BatchStream = Box<dyn Iterator<Item = Result<Batch>> + Send>;

pub(crate) struct Sheet {
    pub(crate) heads: Vec<Head>,
    #[cfg_attr(not(any(feature = "arrow", feature = "write-parquet")), allow(dead_code))]
    pub(crate) description: Option<String>,
    /// Each column with no rows, which tells its type.
    #[cfg_attr(not(any(feature = "arrow", feature = "write-parquet")), allow(dead_code))]
    pub(crate) blanks: Vec<Series>,
    /// There is at least one, even if it has no rows.
    pub(crate) batches: BatchStream,
}

/// The description, if there is one to pass on.
pub(crate) fn usable(description: Result<String>) -> Option<String> {
    // The values are of use even where a description is damaged.
    description.ok().filter(|text| !text.is_empty())
}

impl Export {
    pub(crate) fn sheet(&self) -> Result<Sheet> {
        let plan = self.plan()?;
        Ok(Sheet {
            heads: plan.heads(),
            description: usable(self.table.description()),
            blanks: plan.read(&[])?,
            batches: plan.into_batches(),
        })
    }
}
