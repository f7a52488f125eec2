//! The attributes in which hdmf-zarr says more about the type of an array than Zarr does.

use hdmf_build::{DataType, Field};

use super::elements::{Elements, Serializer};
use crate::json::{Json, object};
use crate::names::{REFERENCE_FIELDS, V2_DTYPE, V3_DTYPE};
use crate::packed::Packed;
use crate::type_names::number_named;

/// Works out the type of the elements from the array's own and from its attributes.
pub(super) fn read(packed: Packed, serializer: Serializer, attributes: &Json) -> Elements {
    let hint = attributes.get(V3_DTYPE).unwrap_or(attributes.at(V2_DTYPE));
    let holds_any_objects = matches!(serializer, Serializer::Json2 | Serializer::Pickle);
    let dtype = match &packed {
        Packed::Struct(fields) => {
            let references = attributes.at(REFERENCE_FIELDS);
            let fields =
                fields.iter().map(|(name, field)| read_field(name, field, hint, references));
            DataType::Compound(fields.collect())
        }
        _ if serializer == Serializer::VlenBytes => DataType::ASCII,
        Packed::Object | Packed::Utf32(..) if hint.text() == Some("object_reference") => {
            DataType::Reference
        }
        _ if holds_any_objects => object_type(hint).unwrap_or_else(|| packed.dtype()),
        _ => packed.dtype(),
    };
    Elements { packed, serializer, dtype }
}

/// `references` lists the fields whose text stands for a reference.
fn read_field(name: &str, packed: &Packed, hint: &Json, references: &Json) -> Field {
    let field_hint = hint.items().iter().find(|field| field.at("name").text() == Some(name));
    let dtype = match (packed, field_hint) {
        (Packed::Utf32(..), _) if references.items().contains(&name.into()) => DataType::Reference,
        (Packed::Object, Some(field_hint)) => named_type(field_hint.at("dtype")),
        _ => packed.dtype(),
    };
    Field::new(name, dtype)
}

/// The type of objects, which a hint gives as a name or as a list of fields.
fn object_type(hint: &Json) -> Option<DataType> {
    match hint {
        Json::Text(_) => Some(named_type(hint)),
        Json::List(field_hints) if !field_hints.is_empty() => {
            let mut fields = Vec::new();
            for field in field_hints {
                fields.push(Field::new(field.at("name").text()?, named_type(field.at("dtype"))));
            }
            Some(DataType::Compound(fields))
        }
        _ => None,
    }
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
        name => number_named(name).unwrap_or(DataType::UTF8),
    }
}

pub(super) fn write_v2(elements: &Elements, is_scalar: bool) -> Json {
    let name = match (&elements.packed, &elements.dtype) {
        // hdmf-zarr has no name for such objects, and any other would misstate them.
        (_, DataType::Json) => return object! {},
        (_, DataType::Reference) => "object".into(),
        (Packed::Struct(_), DataType::Compound(fields))
            if !is_scalar || elements.dtype.has_references() =>
        {
            fields.iter().map(write_field_v2).collect()
        }
        _ if is_scalar => "scalar".into(),
        _ => type_name(elements),
    };
    object! {V2_DTYPE: name}
}

fn write_field_v2(field: &Field) -> Json {
    let dtype = match &field.dtype {
        DataType::Reference => "object".to_owned(),
        DataType::Text(_) => "str_".to_owned(),
        number => number.to_string(),
    };
    object! {"name": field.name.as_str(), "dtype": dtype}
}

pub(super) fn write_v3(elements: &Elements, is_spec: bool) -> Json {
    match (&elements.packed, &elements.dtype) {
        (_, DataType::Compound(fields)) if elements.dtype.has_references() => {
            let references = fields.iter().filter(|field| field.dtype == DataType::Reference);
            let names: Json = references.map(|field| field.name.as_str()).collect();
            object! {REFERENCE_FIELDS: names}
        }
        (Packed::Struct(_), _) => object! {},
        _ if is_spec => object! {},
        (_, DataType::Reference) => object! {V3_DTYPE: "object_reference"},
        _ => object! {V3_DTYPE: type_name(elements)},
    }
}

/// The name that both layouts give to text, numbers and opaque bytes.
fn type_name(elements: &Elements) -> Json {
    match (&elements.packed, &elements.dtype) {
        (Packed::Object, _) => "str".into(),
        (packed, DataType::Opaque { .. }) => packed.to_v2(),
        (packed, _) => packed.to_v3(),
    }
}
