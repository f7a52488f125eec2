//! Attributes as JSON, with the record's help to get their types back.

use hdmf_build::{Array, Attribute, DataType, Error, Reference, Result, Shape, TypeOrigin, Values};

use crate::json::{self, Json, object};
use crate::pointers::{Origin, reference_json};
use crate::values::{escaped, flatten, from_json, nest, to_json, unescaped};
use crate::{Version, names, record};

/// The root's pointer to the cached specs: a reference in HDF5, and a relative path in Zarr.
const SPEC_LOCATION: &str = ".specloc";

/// The attribute's JSON, and what to record if that doesn't tell its type.
pub(crate) fn encode(name: &str, value: &Array, version: Version) -> (Json, Option<Json>) {
    let values = escaped(value.values().clone());
    let mut elements = (0..values.len()).map(|index| match &values {
        Values::Reference(references) => encode_reference(name, &references[index], version),
        Values::Text(texts) if *value.dtype() == DataType::Json => {
            let parsed = texts.get(index).and_then(|text| json::parse(text).ok());
            parsed.unwrap_or_else(|| to_json(&values, index))
        }
        _ => to_json(&values, index),
    });
    let json = match value.shape() {
        Shape::Null => Json::Null,
        shape => nest(&mut elements, shape.axes()),
    };
    let recorded = type_to_record(name, value, &json);
    (json, recorded)
}

fn encode_reference(name: &str, reference: &Reference, version: Version) -> Json {
    let json = reference_json(reference);
    match (reference, version) {
        (Reference::Object(path), _) if name == SPEC_LOCATION => names::folder(path).into(),
        // Python refuses the whole store for a reference that it can't follow.
        (Reference::Null | Reference::Dangling, _) => json,
        (_, Version::V2) => object! {"zarr_dtype": "object", "value": json},
        (_, Version::V3) => object! {"_REFERENCE": json},
    }
}

/// We record every type but plain text, and the shape too if the JSON doesn't show it.
fn type_to_record(name: &str, value: &Array, json: &Json) -> Option<Json> {
    let dtype = record::dtype_json(value.dtype());
    if value.values().is_empty() || shape_of(json) != *value.shape() {
        return Some(Json::List(vec![dtype, record::shape_json(value.shape())]));
    }
    let is_plain_text = *value.dtype() == DataType::UTF8 && name != SPEC_LOCATION;
    (!is_plain_text).then_some(dtype)
}

/// Reads an attribute of an object whose entry in the record, if it has one, is `entry`.
pub(crate) fn decode(
    key: &str,
    json: &Json,
    entry: Option<&Json>,
    origin: &Origin,
) -> Result<Attribute> {
    let stored = StoredAttribute { key, json, entry, origin };
    if let Some(value) = stored.read_as_recorded()? {
        return Ok(Attribute::new(value, TypeOrigin::Recorded));
    }
    let value = stored.read_as_inferred()?;
    // The record says that it is plain text by saying nothing.
    let is_ours = entry.is_some() && *value.dtype() == DataType::UTF8;
    Ok(Attribute::new(value, if is_ours { TypeOrigin::Recorded } else { TypeOrigin::Inferred }))
}

struct StoredAttribute<'a> {
    key: &'a str,
    json: &'a Json,
    entry: Option<&'a Json>,
    origin: &'a Origin,
}

impl StoredAttribute<'_> {
    /// The record yields to a value that it no longer describes, but must itself make sense.
    fn read_as_recorded(&self) -> Result<Option<Array>> {
        let recorded = self.entry.map_or(&Json::Null, |entry| entry.at("attributes").at(self.key));
        if *recorded == Json::Null {
            return Ok(None);
        }
        let dtype_and_shape = match recorded.items() {
            [dtype, shape] => record::dtype_from(dtype).zip(record::shape_from(shape)),
            _ => record::dtype_from(recorded).map(|dtype| (dtype, shape_of(self.json))),
        };
        let Some((dtype, shape)) = dtype_and_shape else {
            return Err(Error::corrupt(format!(
                "{} gives it the unknown type {recorded}",
                names::RECORD
            )));
        };
        Ok(self.read_as(dtype, shape))
    }

    /// JSON that is no array of one type is kept whole.
    fn read_as_inferred(&self) -> Result<Array> {
        for dtype in self.likely_types() {
            if let Some(value) = self.read_as(dtype.clone(), shape_of(self.json)) {
                return Ok(value);
            }
        }
        Array::from(self.json.to_string()).cast(DataType::Json)
    }

    /// The types to try, going by the first element.
    fn likely_types(&self) -> &'static [DataType] {
        let mut first = self.json;
        while let Some(inner) = first.items().first() {
            first = inner;
        }
        match first {
            Json::Text(_) if self.key == SPEC_LOCATION => &[DataType::Reference],
            Json::Text(_) => &[DataType::UTF8],
            Json::Bool(_) => &[DataType::Bool],
            Json::Int(_) => &[DataType::Int64, DataType::UInt64, DataType::Float64],
            Json::Object(_) if reference_in(first).is_some() => &[DataType::Reference],
            _ => &[DataType::Float64],
        }
    }

    /// `None` unless the JSON has exactly this type and shape.
    fn read_as(&self, dtype: DataType, shape: Shape) -> Option<Array> {
        let mut elements = match shape {
            Shape::Null if *self.json == Json::Null => Vec::new(),
            Shape::Null => return None,
            _ => flatten(self.json, shape.axes())?,
        };
        if dtype == DataType::Reference {
            for element in &mut elements {
                // Text is a reference only as the location of the specs.
                if element.text().is_some() && self.key != SPEC_LOCATION {
                    return None;
                }
                *element = reference_in(element).unwrap_or(element);
            }
        }
        let mut values = from_json(&dtype, &elements, self.origin).ok()?;
        if self.entry.is_some() {
            values = unescaped(values);
        }
        Array::new(dtype, shape, values).ok()
    }
}

/// The reference inside either layout's wrapper.
fn reference_in(json: &Json) -> Option<&Json> {
    let is_v2_wrapper = json.at("zarr_dtype").text() == Some("object");
    match json.get("_REFERENCE") {
        None if is_v2_wrapper => json.get("value"),
        reference => reference,
    }
}

/// The lengths of the first list at each level.
fn shape_of(json: &Json) -> Shape {
    if *json == Json::Null {
        return Shape::Null;
    }
    let lists = std::iter::successors(json.list(), |items| items.first()?.list());
    Shape::Axes(lists.map(|items| items.len() as u64).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_edit(stored: impl Into<Array>, edit: &str) -> Array {
        let (_, recorded) = encode("a", &stored.into(), Version::V3);
        let entry = object! {"attributes": object! {"a": recorded}};
        let edited = json::parse(edit.as_bytes()).unwrap();
        decode("a", &edited, Some(&entry), &Origin::default()).unwrap().value
    }

    #[test]
    fn the_record_yields_to_a_value_that_it_does_not_describe() {
        assert_eq!(after_edit(3_u8, "4"), 4_u8.into());
        assert_eq!(after_edit(3_u8, "-300"), (-300_i64).into());
        assert_eq!(after_edit(3_u8, "3.0"), 3.0.into());
        assert_eq!(after_edit(0.5_f32, "0.1"), 0.1_f64.into());
        assert_eq!(after_edit(Vec::<u8>::new(), "[\"x\"]"), vec!["x"].into());
        assert_eq!(after_edit(Reference::to("/a"), "\"/a\""), "/a".into());
    }

    #[test]
    fn json_that_is_no_array_is_kept_whole() {
        for text in [
            r#"{"a":[1,null]}"#,
            "[[1],[2,3]]",
            r#"[1,"a"]"#,
            "[9007199254740993,0.5]",
            "18446744073709551617",
        ] {
            let value = after_edit("", text);
            assert_eq!(*value.dtype(), DataType::Json);
            assert_eq!(encode("a", &value, Version::V2).0.to_string(), text);
        }
    }
}
