//! From the decompressed bytes of a chunk to values, and back.

use std::borrow::Cow;
use std::collections::HashMap;

use hdmf_build::{Block, ByteOrder, DataType, Error, Reference, Result, Values, limits};

use super::vlen;
use crate::json::{self, Json};
use crate::packed::Packed;
use crate::pickle;
use crate::pointers::{Origin, reference_text};
use crate::values::{flatten, from_json, nest, to_json};

/// How a chunk's elements become bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Serializer {
    Packed,
    VlenUtf8,
    VlenBytes,
    Json2,
    Pickle,
}

impl Serializer {
    pub(super) fn named(name: &str) -> Option<Self> {
        let for_objects = [Self::VlenUtf8, Self::VlenBytes, Self::Json2, Self::Pickle];
        for_objects.into_iter().find(|serializer| serializer.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Packed => "bytes",
            Self::VlenUtf8 => "vlen-utf8",
            Self::VlenBytes => "vlen-bytes",
            Self::Json2 => "json2",
            Self::Pickle => "pickle",
        }
    }
}

/// The elements of an array, as Zarr and hdmf-zarr describe them.
#[derive(Debug, Clone)]
pub(super) struct Elements {
    pub(super) packed: Packed,
    pub(super) serializer: Serializer,
    pub(super) dtype: DataType,
}

impl Elements {
    /// Elements whose bytes are those of the values.
    pub(super) fn plain(dtype: DataType, order: ByteOrder) -> Self {
        Self { packed: Packed::Plain(dtype.clone(), order), serializer: Serializer::Packed, dtype }
    }

    /// Elements that Python holds as objects.
    pub(super) fn objects(dtype: DataType, serializer: Serializer) -> Self {
        Self { packed: Packed::Object, serializer, dtype }
    }

    /// The decoded size of one element, where that is fixed.
    pub(super) fn fixed_size(&self) -> Option<usize> {
        self.chunk_bytes(&[])
    }

    /// The size of an element as codecs see it. To them, texts and objects are single bytes.
    pub(super) fn size_for_codecs(&self) -> usize {
        self.fixed_size().unwrap_or(1)
    }

    /// The decoded size of a chunk of this shape, where that is fixed.
    pub(super) fn chunk_bytes(&self, shape: &[u64]) -> Option<usize> {
        (self.serializer == Serializer::Packed).then(|| self.packed.chunk_bytes(shape))
    }

    pub(super) fn decode(&self, bytes: &[u8], shape: &[u64], origin: &Origin) -> Result<Values> {
        let values = match self.serializer {
            Serializer::Packed => self.packed.unpack(bytes)?,
            Serializer::VlenUtf8 | Serializer::VlenBytes => Values::Text(vlen::read(bytes, shape)?),
            Serializer::Pickle => return self.read_objects(pickle::read(bytes)?, origin),
            Serializer::Json2 => return self.read_objects(read_json2(bytes, shape)?, origin),
        };
        paths_to_references(values, &self.dtype, origin)
    }

    fn read_objects(&self, mut objects: Vec<Json>, origin: &Origin) -> Result<Values> {
        if self.dtype == DataType::Json {
            objects.iter().try_for_each(check_is_json)?;
        } else {
            let blank = to_json(&Values::zeros(&self.dtype, 1)?, 0);
            for object in &mut objects {
                conform(object, &self.dtype, &blank);
            }
        }
        from_json(&self.dtype, &objects.iter().collect::<Vec<_>>(), origin)
    }

    pub(super) fn encode<'v>(&self, values: &'v Values, shape: &[u64]) -> Result<Cow<'v, [u8]>> {
        let bytes = match self.serializer {
            Serializer::Packed => match references_to_paths(values) {
                Cow::Borrowed(values) => return self.packed.pack(values),
                Cow::Owned(values) => self.packed.pack(&values)?.into_owned(),
            },
            Serializer::VlenUtf8 | Serializer::VlenBytes => {
                vlen::write(&references_to_paths(values))?
            }
            Serializer::Pickle => {
                pickle::write(&self.packed.to_v2(), shape, &self.to_objects(values)?)
            }
            Serializer::Json2 => write_json2(self.to_objects(values)?, shape),
        };
        Ok(bytes.into())
    }

    fn to_objects(&self, values: &Values) -> Result<Vec<Json>> {
        match values {
            Values::Text(texts) if self.dtype == DataType::Json => {
                texts.iter().map(parse_object).collect()
            }
            _ => Ok((0..values.len()).map(|index| to_json(values, index)).collect()),
        }
    }

    /// An error if a chunk of this shape would have more elements than its bytes can count.
    pub(super) fn check_chunk(&self, shape: &[u64]) -> Result<()> {
        let least_bytes = match self.chunk_bytes(shape) {
            Some(size) => size as u64,
            None => Block::whole(shape).bytes(vlen::LENGTH_BYTES as u64),
        };
        if least_bytes > limits::CHUNK_BYTES {
            return Err(Error::limit(format!("a chunk of shape {shape:?}"), "4 GiB"));
        }
        Ok(())
    }
}

/// The codec json2 stores a scalar as one row.
fn json2_shape(shape: &[u64]) -> &[u64] {
    if shape.is_empty() { &[1] } else { shape }
}

fn read_json2(bytes: &[u8], shape: &[u64]) -> Result<Vec<Json>> {
    let Json::List(mut rows) = json::parse(bytes)? else {
        return Err(Error::corrupt("json2 data isn't a list"));
    };
    // The rows are followed by the type and the shape.
    rows.truncate(rows.len().saturating_sub(2));
    let rows = Json::List(rows);
    let Some(objects) = flatten(&rows, json2_shape(shape)) else {
        return Err(Error::corrupt(format!("json2 data doesn't have the shape {shape:?}")));
    };
    Ok(objects.into_iter().cloned().collect())
}

fn write_json2(objects: Vec<Json>, shape: &[u64]) -> Vec<u8> {
    let rows = nest(&mut objects.into_iter(), json2_shape(shape));
    let mut items = rows.items().to_vec();
    items.push("|O".into());
    items.push(shape.into());
    Json::List(items).to_string().into_bytes()
}

/// Python leaves 0 or None where an object was never set, and doesn't hold objects to their declared type.
fn conform(object: &mut Json, dtype: &DataType, blank: &Json) {
    match (dtype, &mut *object) {
        (DataType::Compound(fields), Json::List(row)) => {
            for ((cell, field), blank) in row.iter_mut().zip(fields).zip(blank.items()) {
                conform(cell, &field.dtype, blank);
            }
        }
        (DataType::Float32, Json::Float(float)) => *float = f64::from(*float as f32),
        // In place of a number, None is no zero.
        (_, Json::Null) if dtype.is_plain() => {}
        (_, Json::Null | Json::Int(0)) => *object = blank.clone(),
        _ => {}
    }
}

/// An element of the type `json`. What was never set has no text, and is Python's 0.
fn parse_object(text: &[u8]) -> Result<Json> {
    if text.is_empty() { Ok(Json::Int(0)) } else { json::parse(text) }
}

/// A pickle may hold bytes, for which JSON has nothing.
fn check_is_json(object: &Json) -> Result<()> {
    match object {
        Json::Bytes(_) => Err(Error::unsupported("it holds bytes among other kinds of object")),
        Json::List(items) => items.iter().try_for_each(check_is_json),
        Json::Object(members) => members.iter().try_for_each(|(_, value)| check_is_json(value)),
        _ => Ok(()),
    }
}

/// Turns the text that stands for references in `dtype` into them.
pub(super) fn paths_to_references(
    values: Values,
    dtype: &DataType,
    origin: &Origin,
) -> Result<Values> {
    match (values, dtype) {
        (Values::Text(paths), DataType::Reference) => {
            let mut parsed = HashMap::new();
            let mut references = Vec::with_capacity(paths.len());
            for path in paths.iter() {
                if !parsed.contains_key(path) {
                    parsed.insert(path, parse_reference(path, origin)?);
                }
                references.push(parsed[path].clone());
            }
            Ok(Values::Reference(references))
        }
        (Values::Compound(columns), DataType::Compound(fields)) => {
            let pairs = columns.into_iter().zip(fields);
            let columns =
                pairs.map(|(column, field)| paths_to_references(column, &field.dtype, origin));
            columns.collect::<Result<_>>().map(Values::Compound)
        }
        (values, _) => Ok(values),
    }
}

fn parse_reference(text: &[u8], origin: &Origin) -> Result<Reference> {
    let reference = std::str::from_utf8(text).ok().and_then(|text| origin.reference(&text.into()));
    reference.ok_or_else(|| {
        Error::corrupt(format!("{:.60} is not a reference", text.escape_ascii().to_string()))
    })
}

fn references_to_paths(values: &Values) -> Cow<'_, Values> {
    match values {
        Values::Reference(references) => {
            Cow::Owned(Values::Text(references.iter().map(reference_text).collect()))
        }
        Values::Compound(columns) => {
            let columns = columns.iter().map(|column| references_to_paths(column).into_owned());
            Cow::Owned(Values::Compound(columns.collect()))
        }
        _ => Cow::Borrowed(values),
    }
}
