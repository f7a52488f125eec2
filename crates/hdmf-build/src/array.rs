//! Values in memory with their type and shape.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexMap;

use crate::{DataType, Element, Error, Field, Reference, Result, Values};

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

    /// The number of elements; an error if memory couldn't index them.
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

/// Values in memory, with their type and shape.
///
/// Numbers, text, vectors and `ndarray` arrays all convert into it.
///
/// ```
/// use hdmf_build::{Array, DataType};
///
/// let rate = Array::from(30_000_u32);
/// assert_eq!((rate.dtype(), rate.scalar::<f64>()?), (&DataType::UInt32, 30_000.0));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    dtype: DataType,
    shape: Shape,
    values: Values,
}

impl Array {
    /// Joins the parts; an error if the values don't have this type or don't fill this shape.
    pub fn new(dtype: DataType, shape: impl Into<Shape>, values: Values) -> Result<Self> {
        let shape = shape.into();
        values.check(&dtype, shape.count()?)?;
        Ok(Self { dtype, shape, values })
    }

    /// A compound array with one field for each of these equally shaped arrays.
    pub fn compound<S: Into<String>>(fields: impl IntoIterator<Item = (S, Self)>) -> Result<Self> {
        let mut shape = None;
        let parts = fields.into_iter().map(|(name, array)| {
            shape.get_or_insert(array.shape);
            (Field::new(name, array.dtype), array.values)
        });
        let (fields, columns) = parts.unzip();
        let shape = shape.ok_or_else(|| Error::invalid("a compound needs a field"))?;
        Self::new(DataType::Compound(fields), shape, Values::Compound(columns))
    }

    /// The type of the elements.
    pub fn dtype(&self) -> &DataType {
        &self.dtype
    }

    /// The extent.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The elements, last axis fastest.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Takes the elements.
    pub fn into_values(self) -> Values {
        self.values
    }

    /// The same values as another type; an error if one of them would change.
    pub fn cast(self, dtype: DataType) -> Result<Self> {
        Ok(Self { values: self.values.cast(&dtype)?, dtype, shape: self.shape })
    }

    /// The same elements in another shape.
    pub fn reshape(self, shape: impl Into<Shape>) -> Result<Self> {
        Self::new(self.dtype, shape, self.values)
    }

    /// One field of a compound.
    pub fn field(&self, name: &str) -> Option<Self> {
        let (DataType::Compound(fields), Values::Compound(columns)) = (&self.dtype, &self.values)
        else {
            return None;
        };
        let (field, column) = fields.iter().zip(columns).find(|(field, _)| field.name == name)?;
        Some(Self { dtype: field.dtype.clone(), shape: self.shape.clone(), values: column.clone() })
    }

    /// The only element. An array of one element counts, as some writers store scalars so.
    pub fn scalar<T: Element>(&self) -> Result<T> {
        let one =
            if self.values.len() == 1 { T::from_values(self.values.clone())?.pop() } else { None };
        one.ok_or_else(|| Error::invalid(format!("expected one value, found shape {}", self.shape)))
    }

    /// The only element, if there is one and it is text.
    pub fn as_text(&self) -> Option<Cow<'_, str>> {
        match &self.values {
            Values::Text(texts) if texts.len() == 1 => texts.text(0),
            _ => None,
        }
    }

    /// The only element, if there is one and it is an object reference.
    pub fn as_reference(&self) -> Option<&Reference> {
        match &self.values {
            Values::Reference(references) if references.len() == 1 => references.first(),
            _ => None,
        }
    }

    /// All elements, last axis fastest.
    pub fn into_vec<T: Element>(self) -> Result<Vec<T>> {
        T::from_values(self.values)
    }

    /// All elements as an `ndarray` array; an error if `D` is another rank.
    pub fn into_ndarray<T: Element, D: ndarray::Dimension>(self) -> Result<ndarray::Array<T, D>> {
        let axes: Vec<_> = self.shape.axes().iter().map(|&axis| axis as usize).collect();
        let array = ndarray::ArrayD::from_shape_vec(axes, T::from_values(self.values)?)
            .map_err(Error::invalid)?;
        let rank = D::NDIM.unwrap_or_default();
        array.into_dimensionality().map_err(|_| {
            Error::invalid(format!("expected {rank} axes, found shape {}", self.shape))
        })
    }
}

impl<T: Element> From<T> for Array {
    fn from(element: T) -> Self {
        Self { dtype: T::dtype(), shape: Shape::SCALAR, values: vec![element].into() }
    }
}

impl From<&str> for Array {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<T: Element> From<Vec<T>> for Array {
    fn from(elements: Vec<T>) -> Self {
        Self { dtype: T::dtype(), shape: [elements.len() as u64].into(), values: elements.into() }
    }
}

impl From<Vec<&str>> for Array {
    fn from(texts: Vec<&str>) -> Self {
        Self {
            dtype: DataType::UTF8,
            shape: [texts.len() as u64].into(),
            values: Values::Text(texts.into_iter().collect()),
        }
    }
}

impl<T: Element, D: ndarray::Dimension> From<ndarray::Array<T, D>> for Array {
    fn from(array: ndarray::Array<T, D>) -> Self {
        let shape = Shape::Axes(array.shape().iter().map(|&axis| axis as u64).collect());
        let elements = if array.is_standard_layout() {
            let len = array.len();
            let (mut elements, offset) = array.into_raw_vec_and_offset();
            elements.drain(..offset.unwrap_or(0));
            elements.truncate(len);
            elements
        } else {
            array.into_iter().collect()
        };
        Self { dtype: T::dtype(), shape, values: elements.into() }
    }
}

/// How far the type of a stored value is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum TypeOrigin {
    /// The format stores the type and holds values to it.
    #[default]
    Stored,
    /// We recorded the type beside a format that can't say it. Another program may since have
    /// written text that is longer than a recorded fixed length.
    Recorded,
    /// Guessed from the value: a JSON attribute has no width or sign, and Zarr text may have no charset.
    Inferred,
}

/// The value of an attribute. It dereferences to its [`Array`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Attribute {
    /// The value.
    pub value: Array,
    /// How far the value's type is known.
    pub origin: TypeOrigin,
}

impl Attribute {
    /// An attribute whose type is known as far as `origin` says.
    pub fn new(value: Array, origin: TypeOrigin) -> Self {
        Self { value, origin }
    }
}

impl std::ops::Deref for Attribute {
    type Target = Array;

    fn deref(&self) -> &Array {
        &self.value
    }
}

/// An object's attributes by name.
pub type Attributes = IndexMap<String, Attribute>;
