//! Attributes as JSON, with the record's help to get their types back.

use hdmf_build::{Array, Attribute, DataType, Error, Reference, Result, Shape, TypeOrigin, Values};

use crate::json::{self, Json, object};
use crate::pointers::Origin;
use crate::values::{escaped, flatten, from_json, nest, to_json, unescaped};
use crate::{Version, names, record};

/// The root's pointer to the cached specs: a reference in HDF5, and a relative path in Zarr.
const SPEC_LOCATION: &str = ".specloc";

/// The attribute's JSON, and what to record if that doesn't tell its type.
pub(crate) fn encode(name: &str, value: &Array, version: Version) -> (Json, Option<Json>) {
    let values = escaped(value.values().clone());
    let element = |index| match (&values, to_json(&values, index)) {
        (Values::Reference(references), json) => match (&references[index], version) {
            (Reference::Object(path), _) if name == SPEC_LOCATION => names::folder(path).into(),
            // Python refuses the whole store for a reference that it can't follow.
            (Reference::Null | Reference::Dangling, _) => json,
            (_, Version::V2) => object! {"zarr_dtype": "object", "value": json},
            (_, Version::V3) => object! {"_REFERENCE": json},
        },
        (Values::Text(texts), json) if *value.dtype() == DataType::Json => {
            texts.get(index).and_then(|text| json::parse(text).ok()).unwrap_or(json)
        }
        (_, json) => json,
    };
    let json = if *value.shape() == Shape::Null {
        Json::Null
    } else {
        nest(&mut (0..values.len()).map(element), value.shape().axes())
    };
    let has_plain_shape = !values.is_empty() && shape_of(&json) == *value.shape();
    let recorded = match record::dtype_json(value.dtype()) {
        dtype if !has_plain_shape => {
            Some(Json::List(vec![dtype, record::shape_json(value.shape())]))
        }
        _ if *value.dtype() == DataType::UTF8 && name != SPEC_LOCATION => None,
        dtype => Some(dtype),
    };
    (json, recorded)
}

/// Reads an attribute of an object whose entry in the record, if it has one, is `entry`.
pub(crate) fn decode(
    key: &str,
    json: &Json,
    entry: Option<&Json>,
    origin: &Origin,
) -> Result<Attribute> {
    let read = |dtype: DataType, shape: Shape| {
        let elements = if shape == Shape::Null {
            (*json == Json::Null).then(Vec::new)
        } else {
            flatten(json, shape.axes())
        }?;
        let values = if dtype == DataType::Reference {
            // Text is a reference only as the location of the specs.
            let bare = elements.into_iter().map(|json| {
                if json.text().is_some() && key != SPEC_LOCATION {
                    None
                } else {
                    Some(reference_in(json).unwrap_or(json))
                }
            });
            from_json(&dtype, &bare.collect::<Option<Vec<_>>>()?, origin)
        } else {
            from_json(&dtype, &elements, origin)
        };
        let values = values.ok()?;
        Array::new(dtype, shape, if entry.is_some() { unescaped(values) } else { values }).ok()
    };
    // The record yields to a value that it no longer describes, but must itself make sense.
    let recorded = entry.map_or(&Json::Null, |entry| entry.at("attributes").at(key));
    if *recorded != Json::Null {
        let (dtype, shape) = match recorded.list() {
            Some([dtype, shape]) => (record::dtype_from(dtype), record::shape_from(shape)),
            _ => (record::dtype_from(recorded), Some(shape_of(json))),
        };
        let (dtype, shape) = dtype.zip(shape).ok_or_else(|| {
            Error::corrupt(format!("{} gives it the unknown type {recorded}", names::RECORD))
        })?;
        if let Some(value) = read(dtype, shape) {
            return Ok(Attribute::new(value, TypeOrigin::Recorded));
        }
    }
    let mut first = json;
    while let Some(inner) = first.items().first() {
        first = inner;
    }
    let candidates: &[DataType] = match first {
        Json::Text(_) if key == SPEC_LOCATION => &[DataType::Reference],
        Json::Text(_) => &[DataType::UTF8],
        Json::Bool(_) => &[DataType::Bool],
        Json::Int(_) => &[DataType::Int64, DataType::UInt64, DataType::Float64],
        Json::Object(_) if reference_in(first).is_some() => &[DataType::Reference],
        _ => &[DataType::Float64],
    };
    let value = match candidates.iter().find_map(|dtype| read(dtype.clone(), shape_of(json))) {
        Some(value) => value,
        None => Array::from(json.to_string()).cast(DataType::Json)?,
    };
    // We record every type but plain text.
    let is_ours = entry.is_some() && *value.dtype() == DataType::UTF8;
    Ok(Attribute::new(value, if is_ours { TypeOrigin::Recorded } else { TypeOrigin::Inferred }))
}

/// The reference inside either layout's wrapper.
fn reference_in(json: &Json) -> Option<&Json> {
    json.get("_REFERENCE")
        .or_else(|| json.get("value").filter(|_| json.at("zarr_dtype").text() == Some("object")))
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
        decode("a", &json::parse(edit.as_bytes()).unwrap(), Some(&entry), &Origin::default())
            .unwrap()
            .value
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
