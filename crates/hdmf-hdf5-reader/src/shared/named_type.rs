//! HDF5's named data types.

use hdmf_build::backend::{DatasetReader, DatasetWriter};
use hdmf_build::{Block, DataType, DatasetInfo, Error, Result, Shape, Values};

/// A named data type, which the tree shows as a dataset without values.
pub struct NamedType(DatasetInfo);

impl NamedType {
    pub fn new(dtype: DataType) -> Self {
        let mut info = DatasetInfo::new(dtype, Shape::Null);
        info.is_named_type = true;
        Self(info)
    }
}

fn no_values() -> Error {
    Error::invalid("a named type has no values")
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other reader")]
impl DatasetReader for NamedType {
    fn info(&self) -> &DatasetInfo {
        &self.0
    }

    fn read(&self, _: &Block) -> Result<Values> {
        Err(no_values())
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other writer")]
impl DatasetWriter for NamedType {
    fn write(&self, _: &Block, _: &Values) -> Result<()> {
        Err(no_values())
    }

    fn resize(&self, _: &[u64]) -> Result<()> {
        Err(no_values())
    }
}
