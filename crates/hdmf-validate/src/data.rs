//! Datasets and attributes, as far as they are alike.

use hdmf_build::schema::{accepts, with_stated_type};
use hdmf_build::{Attribute, DataType, Dataset, File, Shape, TypeOrigin};
use hdmf_spec::DType;

/// Anything that has values.
#[derive(Clone, Copy)]
pub(crate) enum Data<'a> {
    /// With the file in which its references count.
    Attribute(&'a Attribute, &'a File),
    Dataset(&'a Dataset),
}

impl<'a> Data<'a> {
    pub(crate) fn dtype(self) -> &'a DataType {
        match self {
            Self::Attribute(attribute, _) => attribute.dtype(),
            Self::Dataset(dataset) => dataset.dtype(),
        }
    }

    pub(crate) fn shape(self) -> &'a Shape {
        match self {
            Self::Attribute(attribute, _) => attribute.shape(),
            Self::Dataset(dataset) => &dataset.info().shape,
        }
    }

    pub(crate) fn file(self) -> &'a File {
        match self {
            Self::Attribute(_, file) => file,
            Self::Dataset(dataset) => dataset.file(),
        }
    }

    pub(crate) fn count(self) -> u64 {
        self.shape().axes().iter().fold(1, |count, &axis| count.saturating_mul(axis))
    }

    /// Whether its type satisfies `dtype`, or might, for all that its format can say.
    pub(crate) fn satisfies(self, dtype: &DType) -> bool {
        if accepts(dtype, self.dtype()) {
            return true;
        }
        match self {
            Self::Attribute(value, _) if value.origin == TypeOrigin::Inferred => {
                let stated = with_stated_type(value, dtype);
                // No width is known, so a number with more digits is still a float32.
                let is_any_float =
                    value.dtype().is_numeric() && matches!(dtype, DType::Float32 | DType::Float64);
                is_any_float || stated.is_some_and(|stated| accepts(dtype, stated.dtype()))
            }
            // The text itself is looked at with the other contents.
            Self::Dataset(dataset) if dataset.info().origin == TypeOrigin::Inferred => {
                let as_ascii = |leaf: &DataType| match leaf {
                    DataType::Text(_) => DataType::ASCII,
                    other => other.clone(),
                };
                accepts(dtype, &dataset.dtype().map_leaves(&as_ascii))
            }
            _ => false,
        }
    }
}
