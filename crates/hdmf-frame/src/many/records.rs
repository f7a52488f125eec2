//! A table with one row for each file.

use hdmf_build::{DataType, Result, Values};

use super::combined::Combined;
use super::kind::{Kind, adopt_all};
use crate::series::Series;
use crate::sheet::{Batch, Head};

/// One value for each column that isn't null, by its name.
#[doc(hidden)]
pub type Record = Vec<(&'static str, Values)>;

impl Combined {
    /// The table of these records, with columns of these names, types and descriptions.
    ///
    /// # Errors
    ///
    /// It fails for a type that has no values.
    #[doc(hidden)]
    pub fn of_records(
        columns: &[(&str, DataType, &str)],
        records: impl Iterator<Item = Result<Record>> + Send + 'static,
    ) -> Result<Self> {
        let mut heads = Vec::new();
        let mut kinds = Vec::new();
        for &(name, ref dtype, description) in columns {
            heads.push(Head {
                name: name.into(),
                description: Some(description.into()),
                origin: None,
            });
            kinds.push((name.to_owned(), Kind::Leaf(dtype.clone())));
        }
        let all_kinds = kinds.clone();
        let batch = move |record: Result<Record>| {
            let cells =
                record?.into_iter().map(|(name, value)| (name.into(), Series::Plain(value)));
            Ok(Batch { columns: adopt_all(&all_kinds, cells.collect(), 1)?, row_count: 1 })
        };
        Self::new(heads, &kinds, Box::new(records.map(batch)))
    }
}
