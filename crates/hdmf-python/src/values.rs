//! Our values as NumPy's. Numbers keep the buffer that they were read into.

use std::collections::HashMap;

use hdmf::{Array, DataType, Field, Reference, Region, Shape, TextType, Texts, Values};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::dtype::{complex_name, unknown};
use crate::index::Elements;

/// Makes Python's values, with an object that follows `Decoder` in `_native.pyi` for the pointers.
pub(crate) struct Decoder<'py> {
    pointers: Bound<'py, PyAny>,
    pub(crate) numpy: Bound<'py, PyModule>,
    pub(crate) ascii_as_bytes: bool,
}

/// Text that isn't UTF-8 keeps its bytes as surrogates, as Python does with the names of files.
pub(crate) fn text<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Ok(PyString::new(py, text).into_any()),
        Err(_) => PyBytes::new(py, bytes).call_method1("decode", ("utf-8", "surrogateescape")),
    }
}

pub(crate) fn objects<'py>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
) -> PyResult<Bound<'py, PyAny>> {
    let items: Vec<_> = items.map(|item| item.map(Bound::unbind)).collect::<PyResult<_>>()?;
    Ok(PyArray1::from_vec(py, items).into_any())
}

/// The same elements with these axes in place of the first.
pub(crate) fn with_axes<'py>(
    array: &Bound<'py, PyAny>,
    axes: &[u64],
) -> PyResult<Bound<'py, PyAny>> {
    let shape: Vec<u64> = array.getattr("shape")?.extract()?;
    let shape = [axes, shape.get(1..).unwrap_or_default()].concat();
    array.call_method1("reshape", (shape,))
}

impl<'py> Decoder<'py> {
    pub(crate) fn new(pointers: Bound<'py, PyAny>) -> PyResult<Self> {
        let numpy = pointers.py().import("numpy")?;
        let ascii_as_bytes = pointers.getattr("ascii_as_bytes")?.extract()?;
        Ok(Self { pointers, numpy, ascii_as_bytes })
    }

    pub(crate) fn py(&self) -> Python<'py> {
        self.pointers.py()
    }

    /// An array, or for a scalar its one element. A value with no shape at all is `None`.
    pub(crate) fn value(&self, array: Array) -> PyResult<Bound<'py, PyAny>> {
        if !array.shape().is_scalar() {
            return self.array(array);
        }
        if let (DataType::Text(kind), Values::Text(texts)) = (array.dtype(), array.values())
            && !self.gives_bytes(kind)
            && let Some(bytes) = texts.get(0)
        {
            return text(self.py(), bytes);
        }
        self.array(array)?.get_item(PyTuple::empty(self.py()))
    }

    pub(crate) fn array(&self, array: Array) -> PyResult<Bound<'py, PyAny>> {
        let Shape::Axes(axes) = array.shape().clone() else {
            return Ok(self.py().None().into_bound(self.py()));
        };
        let dtype = array.dtype().clone();
        let elements = self.elements(&dtype, array.into_values())?;
        if axes.len() == 1 { Ok(elements) } else { with_axes(&elements, &axes) }
    }

    /// An array with one entry for each element along its first axis.
    fn elements(&self, dtype: &DataType, values: Values) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py();
        let count = values.len();
        match (dtype, values) {
            (DataType::Text(kind), Values::Text(texts)) => self.texts(kind, &texts),
            (DataType::Json, Values::Text(texts)) => {
                let json = py.import("json")?;
                objects(
                    py,
                    texts.iter().map(|bytes| json.call_method1("loads", (text(py, bytes)?,))),
                )
            }
            (DataType::Opaque { size, .. }, Values::Text(texts)) => {
                let mut bytes = Vec::new();
                for element in texts.iter() {
                    let end = bytes.len() + size;
                    bytes.extend(element);
                    bytes.resize(end, 0);
                }
                PyArray1::from_vec(py, bytes).call_method1("view", (self.dtype(dtype)?,))
            }
            (_, Values::Reference(references)) => self.references(&references),
            (_, Values::Region(regions)) => {
                objects(py, regions.into_iter().map(|region| self.region(region)))
            }
            (DataType::Compound(fields), Values::Compound(columns)) => {
                self.records(fields, columns, count)
            }
            (DataType::Array { element, shape }, Values::Array { items, .. }) => {
                let axes = [&[count as u64], &shape[..]].concat();
                with_axes(&self.elements(element, *items)?, &axes)
            }
            (DataType::Sequence(element), Values::Sequence(lists)) => {
                objects(py, lists.into_iter().map(|list| self.elements(element, list)))
            }
            (_, values) => numbers(py, values).ok_or_else(|| unknown(dtype)),
        }
    }

    fn texts(&self, kind: &TextType, texts: &Texts) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py();
        if !self.gives_bytes(kind) {
            return objects(py, texts.iter().map(|bytes| text(py, bytes)));
        }
        let all = objects(py, texts.iter().map(|bytes| Ok(PyBytes::new(py, bytes).into_any())))?;
        match kind.length {
            Some(length) => all.call_method1("astype", (format!("S{length}"),)),
            None => Ok(all),
        }
    }

    fn records(
        &self,
        fields: &[Field],
        columns: Vec<Values>,
        count: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let records = self.numpy.call_method1("empty", (count, self.structured(fields)?))?;
        for (field, column) in fields.iter().zip(columns) {
            records.set_item(&field.name, self.elements(&field.dtype, column)?)?;
        }
        match complex_name(fields) {
            Some(name) => records.call_method1("view", (name,)),
            None => Ok(records),
        }
    }

    /// Each target is looked up once, as a column may point at a few objects a million times.
    fn references(&self, references: &[Reference]) -> PyResult<Bound<'py, PyAny>> {
        let mut targets = HashMap::new();
        for reference in references {
            if !targets.contains_key(reference) {
                targets.insert(reference, self.reference(reference)?);
            }
        }
        objects(self.py(), references.iter().map(|reference| Ok(targets[reference].clone())))
    }

    fn reference(&self, reference: &Reference) -> PyResult<Bound<'py, PyAny>> {
        let file = match reference {
            Reference::Null => return Ok(self.py().None().into_bound(self.py())),
            Reference::External { file, .. } => Some(file),
            _ => None,
        };
        let path = match reference {
            Reference::Object(path) | Reference::External { path, .. } => Some(path.as_str()),
            _ => None,
        };
        self.pointers.call_method1("reference", (file, path))
    }

    fn region(&self, region: Region) -> PyResult<Bound<'py, PyAny>> {
        let target = self.reference(&region.target)?;
        if target.is_none() {
            return Ok(target);
        }
        let elements =
            Elements::of(region.selection).ok_or_else(|| unknown("this kind of region"))?;
        self.pointers.call_method1("region", (target, elements))
    }
}

fn numbers(py: Python<'_>, values: Values) -> Option<Bound<'_, PyAny>> {
    macro_rules! handed_over {
        ($($variant:ident)*) => {
            match values {
                $(Values::$variant(all) => Some(PyArray1::from_vec(py, all).into_any()),)*
                _ => None,
            }
        };
    }
    handed_over!(Bool Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64)
}
