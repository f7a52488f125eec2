//! Values in memory with their type and shape.

use std::borrow::Cow;

use crate::{DataType, Element, Error, ErrorKind, Field, Reference, Result, Shape, Values};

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
    /// Joins a type, a shape and the elements.
    ///
    /// ```
    /// use hdmf_build::{Array, DataType, Values};
    ///
    /// let grid = Array::new(DataType::Int32, [2, 2], Values::from(vec![1, 2, 3, 4]))?;
    /// assert_eq!(grid.shape().axes(), [2, 2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the values don't have this type or don't fill this
    /// shape, and [`Limit`](crate::ErrorKind::Limit) if memory couldn't index the shape.
    pub fn new(dtype: DataType, shape: impl Into<Shape>, values: Values) -> Result<Self> {
        let shape = shape.into();
        values.check(&dtype, shape.count()?)?;
        Ok(Self { dtype, shape, values })
    }

    /// A compound array with one field for each of these equally shaped arrays.
    ///
    /// ```
    /// use hdmf_build::Array;
    ///
    /// let x = Array::from(vec![0.5, 1.5]);
    /// let points = Array::compound([("x", x), ("label", vec!["a", "b"].into())])?;
    /// assert_eq!(points.field("x"), Some(vec![0.5, 1.5].into()));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if there are no fields, or if they have different
    /// numbers of elements.
    pub fn compound<S: Into<String>>(fields: impl IntoIterator<Item = (S, Self)>) -> Result<Self> {
        let mut shape = None;
        let mut types = Vec::new();
        let mut columns = Vec::new();
        for (name, array) in fields {
            shape.get_or_insert(array.shape);
            types.push(Field::new(name, array.dtype));
            columns.push(array.values);
        }
        let shape = shape.ok_or_else(|| Error::invalid("a compound needs a field"))?;
        Self::new(DataType::Compound(types), shape, Values::Compound(columns))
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

    /// The same values as another type.
    ///
    /// ```
    /// use hdmf_build::{Array, DataType};
    ///
    /// assert_eq!(Array::from(3_i64).cast(DataType::Float32)?, Array::from(3_f32));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the types are of different sorts, or if a value
    /// would change.
    pub fn cast(self, dtype: DataType) -> Result<Self> {
        Ok(Self { values: self.values.cast(&dtype)?, dtype, shape: self.shape })
    }

    /// The same elements in another shape.
    ///
    /// ```
    /// use hdmf_build::Array;
    ///
    /// let grid = Array::from(vec![1, 2, 3, 4]).reshape([2, 2])?;
    /// assert_eq!(grid.shape().axes(), [2, 2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if that shape has another number of elements.
    pub fn reshape(self, shape: impl Into<Shape>) -> Result<Self> {
        Self::new(self.dtype, shape, self.values)
    }

    /// One field of a compound.
    pub fn field(&self, name: &str) -> Option<Self> {
        let DataType::Compound(fields) = &self.dtype else { return None };
        let Values::Compound(columns) = &self.values else { return None };
        let (field, column) = fields.iter().zip(columns).find(|(field, _)| field.name == name)?;
        Some(Self { dtype: field.dtype.clone(), shape: self.shape.clone(), values: column.clone() })
    }

    /// The only element. An array of one element counts, as some writers store scalars so.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) unless there is exactly one element, and `T` holds it
    /// unchanged.
    pub fn scalar<T: Element>(&self) -> Result<T> {
        if self.values.len() == 1
            && let Some(only) = T::from_values(self.values.clone())?.pop()
        {
            return Ok(only);
        }
        Err(not_one_value(&self.shape))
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
    ///
    /// ```
    /// use hdmf_build::Array;
    ///
    /// assert_eq!(Array::from(vec![1_u8, 2]).into_vec::<i64>()?, [1, 2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) unless `T` holds each of them unchanged.
    pub fn into_vec<T: Element>(self) -> Result<Vec<T>> {
        T::from_values(self.values)
    }

    /// All elements as an `ndarray` array.
    ///
    /// ```
    /// use hdmf_build::Array;
    /// use hdmf_build::ndarray::{Array2, array};
    ///
    /// let grid: Array2<i32> = Array::from(vec![1, 2, 3, 4]).reshape([2, 2])?.into_ndarray()?;
    /// assert_eq!(grid, array![[1, 2], [3, 4]]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `D` is another rank, or unless `T` holds each
    /// element unchanged.
    pub fn into_ndarray<T: Element, D: ndarray::Dimension>(self) -> Result<ndarray::Array<T, D>> {
        let axes: Vec<_> = self.shape.axes().iter().map(|&axis| axis as usize).collect();
        let array = ndarray::ArrayD::from_shape_vec(axes, T::from_values(self.values)?)
            .map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
        let rank = D::NDIM.unwrap_or_default();
        array.into_dimensionality().map_err(|error| {
            Error::invalid(format!("expected {rank} axes, found shape {}", self.shape))
                .caused_by(error)
        })
    }
}

pub(crate) fn not_one_value(shape: &Shape) -> Error {
    Error::invalid(format!("expected one value, found shape {shape}"))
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
