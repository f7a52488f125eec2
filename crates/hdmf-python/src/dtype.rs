//! Our types as NumPy's, in the way that h5py spells them.

use hdmf::{Charset, DataType, DatasetInfo, Field, Shape, TextType};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyString, PyTuple};

use crate::values::Decoder;

pub(crate) fn unknown(what: impl std::fmt::Display) -> PyErr {
    PyOSError::new_err(format!("{what} has no counterpart in Python"))
}

/// The name of the complex type that h5py stores as these fields, if it does.
pub(crate) fn complex_name(fields: &[Field]) -> Option<&'static str> {
    let [real, imaginary] = fields else { return None };
    if real.name != "r" || imaginary.name != "i" || real.dtype != imaginary.dtype {
        return None;
    }
    match real.dtype {
        DataType::Float32 => Some("complex64"),
        DataType::Float64 => Some("complex128"),
        _ => None,
    }
}

fn number_name(dtype: &DataType) -> Option<&'static str> {
    Some(match dtype {
        DataType::Bool => "?",
        DataType::Int8 => "i1",
        DataType::Int16 => "i2",
        DataType::Int32 => "i4",
        DataType::Int64 => "i8",
        DataType::UInt8 => "u1",
        DataType::UInt16 => "u2",
        DataType::UInt32 => "u4",
        DataType::UInt64 => "u8",
        DataType::Float16 => "f2",
        DataType::Float32 => "f4",
        DataType::Float64 => "f8",
        _ => return None,
    })
}

impl<'py> Decoder<'py> {
    pub(crate) fn gives_bytes(&self, text: &TextType) -> bool {
        self.ascii_as_bytes && text.charset == Charset::Ascii
    }

    pub(crate) fn dtype(&self, dtype: &DataType) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py();
        match dtype {
            DataType::Text(text) if self.gives_bytes(text) => match text.length {
                Some(length) => self.plain(format!("S{length}")),
                None => self.marked("O", "vlen", py.get_type::<PyBytes>()),
            },
            DataType::Text(_) => self.marked("O", "vlen", py.get_type::<PyString>()),
            DataType::Reference => self.marked("O", "points_at", "object"),
            DataType::Region => self.marked("O", "points_at", "region"),
            DataType::Json => self.plain("O"),
            DataType::Sequence(element) => self.marked("O", "vlen", self.dtype(element)?),
            DataType::Enum { base, members } => {
                let base = number_name(base).ok_or_else(|| unknown(dtype))?;
                self.marked(base, "enum", members.clone().into_py_dict(py)?)
            }
            DataType::Array { element, shape } => {
                self.plain((self.dtype(element)?, PyTuple::new(py, shape)?))
            }
            DataType::Opaque { size, .. } => match dtype.numpy_time() {
                Some(name) => self.plain(name),
                None => self.plain(format!("V{size}")),
            },
            DataType::Compound(fields) => match complex_name(fields) {
                Some(name) => self.plain(name),
                None => self.structured(fields),
            },
            _ => self.plain(number_name(dtype).ok_or_else(|| unknown(dtype))?),
        }
    }

    pub(crate) fn structured(&self, fields: &[Field]) -> PyResult<Bound<'py, PyAny>> {
        let mut described = Vec::new();
        for field in fields {
            described.push((&field.name, self.dtype(&field.dtype)?));
        }
        self.plain(described)
    }

    fn plain(&self, description: impl IntoPyObject<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.numpy.call_method1("dtype", (description,))
    }

    fn marked(
        &self,
        name: &str,
        key: &str,
        value: impl IntoPyObject<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let metadata = [(key, value)].into_py_dict(self.py())?;
        let keywords = [("metadata", metadata)].into_py_dict(self.py())?;
        self.numpy.call_method("dtype", (name,), Some(&keywords))
    }
}

/// The fields of `Description` in `_dataset.py`.
pub(crate) fn describe<'py>(
    info: &DatasetInfo,
    decoder: &Decoder<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = decoder.py();
    let tuple = |axes: &Vec<u64>| PyTuple::new(py, axes);
    let storage = &info.storage;
    let shape = match &info.shape {
        Shape::Axes(axes) => Some(tuple(axes)?),
        Shape::Null => None,
    };
    let max_shape = match &storage.max_shape {
        Some(limits) => Some(PyTuple::new(py, limits)?),
        None => shape.clone(),
    };
    let chunks = storage.chunks.as_ref().map(tuple).transpose()?;
    let shards = storage.shards.as_ref().map(tuple).transpose()?;
    let codecs = PyTuple::new(py, storage.codecs.iter().map(ToString::to_string))?;
    (shape, decoder.dtype(&info.dtype)?, chunks, shards, max_shape, codecs).into_bound_py_any(py)
}
