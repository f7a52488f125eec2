//! From the decompressed bytes of a chunk to values, and back.

use std::borrow::Cow;
use std::collections::HashMap;

use hdmf_build::{Block, DataType, Error, Field, Reference, Result, Texts, Values, limits};

use super::Packed;
use crate::json::{self, Json};
use crate::pointers::{Origin, reference_text};
use crate::values::{flatten, from_json, nest, to_json};
use crate::{names, pickle};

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
    const NAMES: [(Self, &str); 4] = [
        (Self::VlenUtf8, "vlen-utf8"),
        (Self::VlenBytes, "vlen-bytes"),
        (Self::Json2, "json2"),
        (Self::Pickle, "pickle"),
    ];

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, known)| *known == name).map(|(serializer, _)| *serializer)
    }

    pub(super) fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(known, _)| *known == self).map_or("bytes", |(_, name)| name)
    }
}

/// The elements of an array, as Zarr and hdmf-zarr describe them.
#[derive(Debug, Clone)]
pub(super) struct Elements {
    pub(super) packed: Packed,
    pub(super) serializer: Serializer,
    pub(super) dtype: DataType,
}

/// The type that a name in `zarr_dtype` or `_DTYPE` gives to objects.
fn named_type(name: &Json) -> DataType {
    let Some(name) = name.text() else { return DataType::Reference };
    match name.trim_end_matches('_') {
        "object" | "object_reference" => DataType::Reference,
        "region" => DataType::Region,
        "bytes" | "ascii" => DataType::ASCII,
        "bool" => DataType::Bool,
        "float" | "double" => DataType::Float64,
        "int" | "long" => DataType::Int64,
        name => DataType::NUMBERS
            .iter()
            .find(|dtype| dtype.to_string() == name)
            .cloned()
            .unwrap_or(DataType::UTF8),
    }
}

impl Elements {
    /// Works out the type from the array's own and from hdmf-zarr's attributes.
    pub(super) fn new(packed: Packed, serializer: Serializer, attributes: &Json) -> Self {
        let hint = attributes.get(names::V3_DTYPE).unwrap_or(attributes.at(names::V2_DTYPE));
        let field_hint = |name: &str| {
            hint.items()
                .iter()
                .find(|field| field.at("name").text() == Some(name))
                .map(|f| f.at("dtype"))
        };
        let field_type =
            |name: &str, field: &Packed| match (field, field_hint(name).map(named_type)) {
                (Packed::Utf32(..), _)
                    if attributes.at(names::REFERENCE_FIELDS).items().contains(&name.into()) =>
                {
                    DataType::Reference
                }
                (Packed::Object, Some(hinted)) => hinted,
                _ => field.dtype(),
            };
        let dtype = match (&packed, serializer, hint) {
            (Packed::Struct(fields), ..) => DataType::Compound(
                fields.iter().map(|(name, f)| Field::new(name, field_type(name, f))).collect(),
            ),
            (_, Serializer::VlenBytes, _) => DataType::ASCII,
            (Packed::Object | Packed::Utf32(..), _, Json::Text(name))
                if name == "object_reference" =>
            {
                DataType::Reference
            }
            (_, Serializer::Json2 | Serializer::Pickle, Json::Text(_)) => named_type(hint),
            (_, Serializer::Json2 | Serializer::Pickle, Json::List(fields))
                if !fields.is_empty() =>
            {
                let field = |field: &Json| {
                    Some(Field::new(field.at("name").text()?, named_type(field.at("dtype"))))
                };
                let fields = fields.iter().map(field).collect::<Option<_>>();
                fields.map_or_else(|| packed.dtype(), DataType::Compound)
            }
            _ => packed.dtype(),
        };
        Self { packed, serializer, dtype }
    }

    /// The decoded size of a chunk of this shape, where that is fixed.
    pub(super) fn chunk_bytes(&self, shape: &[u64]) -> Option<usize> {
        (self.serializer == Serializer::Packed).then(|| self.packed.chunk_bytes(shape))
    }

    pub(super) fn decode(&self, bytes: &[u8], shape: &[u64], origin: &Origin) -> Result<Values> {
        match self.serializer {
            Serializer::Packed => {
                paths_to_references(self.packed.unpack(bytes)?, &self.dtype, origin)
            }
            Serializer::VlenUtf8 | Serializer::VlenBytes => {
                // The texts and their places lie in vectors that double, and may be escaped once more.
                let places = Block::whole(shape).bytes(16).min(4 * bytes.len() as u64);
                limits::check_memory(4 * (bytes.len() as u64 + places), "its text")?;
                paths_to_references(
                    Values::Text(read_vlen(bytes, Block::whole(shape).bytes(1))?),
                    &self.dtype,
                    origin,
                )
            }
            Serializer::Pickle => self.read_objects(pickle::read(bytes)?, origin),
            Serializer::Json2 => {
                // The rows are followed by the type and the shape.
                let Json::List(mut rows) = json::parse(bytes)? else {
                    return Err(Error::corrupt("json2 data isn't a list"));
                };
                rows.truncate(rows.len().saturating_sub(2));
                let rows = Json::List(rows);
                let elements = flatten(&rows, if shape.is_empty() { &[1] } else { shape });
                let elements = elements.ok_or_else(|| {
                    Error::corrupt(format!("json2 data doesn't have the shape {shape:?}"))
                })?;
                self.read_objects(elements.into_iter().cloned().collect(), origin)
            }
        }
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
        let objects = || -> Result<Vec<_>> {
            match values {
                Values::Text(texts) if self.dtype == DataType::Json => {
                    texts.iter().map(parse_object).collect()
                }
                _ => Ok((0..values.len()).map(|index| to_json(values, index)).collect()),
            }
        };
        Ok(match (self.serializer, references_to_paths(values)) {
            (Serializer::Packed, Cow::Borrowed(values)) => self.packed.pack(values)?,
            (Serializer::Packed, Cow::Owned(values)) => {
                self.packed.pack(&values)?.into_owned().into()
            }
            (Serializer::VlenUtf8 | Serializer::VlenBytes, values) => write_vlen(&values)?.into(),
            (Serializer::Pickle, _) => {
                pickle::write(&self.packed.to_v2(), shape, &objects()?).into()
            }
            (Serializer::Json2, _) => {
                let rows =
                    nest(&mut objects()?.into_iter(), if shape.is_empty() { &[1] } else { shape });
                rows.items()
                    .iter()
                    .cloned()
                    .chain(["|O".into(), shape.into()])
                    .collect::<Json>()
                    .to_string()
                    .into_bytes()
                    .into()
            }
        })
    }

    /// An error if a chunk of this shape would have more elements than its bytes can count.
    pub(super) fn check_chunk(&self, shape: &[u64]) -> Result<()> {
        let size = self
            .chunk_bytes(shape)
            .map_or_else(|| Block::whole(shape).bytes(4), |size| size as u64);
        if size > limits::CHUNK_BYTES {
            Err(Error::limit(format!("a chunk of shape {shape:?}"), "4 GiB"))
        } else {
            Ok(())
        }
    }
}

/// Python leaves 0 or None where an object was never set, and doesn't hold objects to their declared type.
fn conform(object: &mut Json, dtype: &DataType, blank: &Json) {
    match (dtype, &mut *object) {
        (DataType::Compound(fields), Json::List(row)) => {
            row.iter_mut()
                .zip(fields)
                .zip(blank.items())
                .for_each(|((cell, field), blank)| conform(cell, &field.dtype, blank));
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
            let mut known = HashMap::new();
            let mut references = Vec::with_capacity(paths.len());
            for path in paths.iter() {
                if !known.contains_key(path) {
                    known.insert(path, parse_reference(path, origin)?);
                }
                references.push(known[path].clone());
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
        Values::Compound(columns) => Cow::Owned(Values::Compound(
            columns.iter().map(|c| references_to_paths(c).into_owned()).collect(),
        )),
        _ => Cow::Borrowed(values),
    }
}

/// A count, then each text after its length; all as 32 bits, little-endian.
fn read_vlen(mut bytes: &[u8], count: u64) -> Result<Texts> {
    fn number(bytes: &mut &[u8]) -> Option<usize> {
        Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?) as usize)
    }
    let texts = number(&mut bytes).filter(|&stated| stated as u64 == count).and_then(|count| {
        (0..count).map(|_| number(&mut bytes).and_then(|len| bytes.split_off(..len))).collect()
    });
    texts.ok_or_else(|| Error::corrupt(format!("it doesn't hold {count} whole texts")))
}

fn write_vlen(values: &Values) -> Result<Vec<u8>> {
    let Values::Text(texts) = values else { return Err(Error::invalid("the values aren't text")) };
    let number = |len: usize| {
        u32::try_from(len)
            .map(u32::to_le_bytes)
            .map_err(|_| Error::limit("the length of a text", "4 GiB"))
    };
    let mut bytes = number(texts.len())?.to_vec();
    for text in texts.iter() {
        bytes.extend(number(text.len())?);
        bytes.extend(text);
    }
    Ok(bytes)
}
