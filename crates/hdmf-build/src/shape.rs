//! The extent of datasets and attributes.

use std::fmt;

use crate::Result;

/// The extent of a dataset or attribute.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A type but no value, not even a scalar: `h5py.Empty`.
    Null,
    /// The length of each axis. A scalar has no axes.
    Axes(Vec<u64>),
}

impl Shape {
    /// The shape of one value.
    pub const SCALAR: Self = Self::Axes(Vec::new());

    /// The length of each axis. A null shape counts as one axis of length zero.
    pub fn axes(&self) -> &[u64] {
        match self {
            Self::Null => &[0],
            Self::Axes(axes) => axes,
        }
    }

    /// Whether this is the shape of one value with no axes.
    pub fn is_scalar(&self) -> bool {
        self.axes().is_empty()
    }

    /// The number of elements.
    ///
    /// ```
    /// use hdmf_build::Shape;
    ///
    /// assert_eq!(Shape::from([3, 4]).count()?, 12);
    /// assert_eq!(Shape::SCALAR.count()?, 1);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if there are more than memory could index.
    pub fn count(&self) -> Result<usize> {
        crate::block::count(self.axes())
    }
}

impl From<Vec<u64>> for Shape {
    fn from(axes: Vec<u64>) -> Self {
        Self::Axes(axes)
    }
}

impl From<&[u64]> for Shape {
    fn from(axes: &[u64]) -> Self {
        Self::Axes(axes.to_vec())
    }
}

impl<const N: usize> From<[u64; N]> for Shape {
    fn from(axes: [u64; N]) -> Self {
        Self::Axes(axes.to_vec())
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Axes(axes) if axes.is_empty() => f.write_str("scalar"),
            Self::Axes(axes) => write!(f, "{axes:?}"),
        }
    }
}
