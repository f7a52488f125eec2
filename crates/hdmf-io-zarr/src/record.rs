//! The store's record of what the Zarr layouts can't say: a file at its root, with an entry for each object.
//!
//! An entry is only advice. Each use of it first checks that it still describes what is stored.

use std::collections::BTreeMap;

use hdmf_build::{Charset, DataType, Error, Field, Padding, Result, Shape, TextType};

use crate::json::{self, Json, object};

/// Raised only for a change that older releases would misread; they then refuse the store.
const VERSION: i32 = 1;

const PADDINGS: [(Padding, &str); 3] =
    [(Padding::Nul, "nul"), (Padding::NulTerminated, "terminated"), (Padding::Space, "space")];

/// The text of each object's entry, by its folder.
#[derive(Debug, Default)]
pub(crate) struct Record(pub(crate) BTreeMap<String, Box<[u8]>>);

impl Record {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let members = json::members(text)?;
        let member = |key: &str| {
            members.iter().find(|(name, _)| name == key).map_or(&b"null"[..], |(_, text)| text)
        };
        let version = json::parse(member("hdmf_record"))?;
        if version.int() != Some(VERSION) {
            return Err(Error::unsupported(format!(
                "it has version {version}; a newer release of hdmf is needed"
            )));
        }
        Ok(Self(
            json::members(member("objects"))?
                .into_iter()
                .map(|(folder, text)| (folder, text.into()))
                .collect(),
        ))
    }

    pub(crate) fn entry(&self, folder: &str) -> Result<Option<Json>> {
        self.0.get(folder).map(|text| json::parse(text)).transpose()
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut text = format!("{{\"hdmf_record\":{VERSION},\"objects\":").into_bytes();
        json::write_members(self.0.iter(), &mut text);
        text.extend(b"}\n");
        text
    }
}

pub(crate) fn shape_json(shape: &Shape) -> Json {
    if *shape == Shape::Null { Json::Null } else { shape.axes().into() }
}

pub(crate) fn shape_from(json: &Json) -> Option<Shape> {
    if *json == Json::Null { Some(Shape::Null) } else { json.lengths().map(Shape::Axes) }
}

pub(crate) fn dtype_json(dtype: &DataType) -> Json {
    let pair = |name: &str, value: Json| Json::List(vec![name.into(), value]);
    match dtype {
        DataType::Text(text @ TextType { length: Some(length), .. }) => object! {
            "text": dtype_json(&dtype.with_variable_text()),
            "length": *length,
            "padding": PADDINGS.iter().find(|(padding, _)| *padding == text.padding).map(|(_, name)| *name),
        },
        DataType::Compound(fields) => {
            object! {"fields": fields.iter().map(|f| pair(&f.name, dtype_json(&f.dtype))).collect::<Json>()}
        }
        DataType::Enum { base, members } => {
            object! {"enum": dtype_json(base), "members": members.iter().map(|(name, value)| pair(name, (*value).into())).collect::<Json>()}
        }
        DataType::Array { element, shape } => {
            object! {"array": dtype_json(element), "shape": shape.as_slice()}
        }
        DataType::Sequence(element) => object! {"sequence": dtype_json(element)},
        DataType::Opaque { size, tag } => object! {"opaque": *size, "tag": tag.as_str()},
        named => named.to_string().into(),
    }
}

pub(crate) fn dtype_from(json: &Json) -> Option<DataType> {
    fn pairs<T>(json: &Json, read: impl Fn(&str, &Json) -> Option<T>) -> Option<Vec<T>> {
        json.list()?
            .iter()
            .map(|pair| read(pair.items().first()?.text()?, pair.items().get(1)?))
            .collect()
    }
    if let Some(name) = json.text() {
        let others = [
            DataType::UTF8,
            DataType::ASCII,
            DataType::Bool,
            DataType::Reference,
            DataType::Region,
            DataType::Json,
        ];
        return others
            .iter()
            .chain(DataType::NUMBERS)
            .find(|dtype| dtype.to_string() == name)
            .cloned();
    }
    let inner = |key: &str| dtype_from(json.at(key)).map(Box::new);
    let kind = ["text", "fields", "enum", "array", "sequence", "opaque"]
        .into_iter()
        .find(|key| json.get(key).is_some())?;
    let dtype = match kind {
        "text" => {
            let charset =
                if *inner("text")? == DataType::ASCII { Charset::Ascii } else { Charset::Utf8 };
            let (padding, _) =
                PADDINGS.iter().find(|(_, name)| json.at("padding").text() == Some(name))?;
            DataType::Text(TextType::fixed(charset, json.at("length").int()?, *padding))
        }
        "fields" => DataType::Compound(pairs(json.at("fields"), |name, dtype| {
            Some(Field::new(name, dtype_from(dtype)?))
        })?),
        "enum" => DataType::Enum {
            base: inner("enum").filter(|base| base.is_numeric())?,
            members: pairs(json.at("members"), |name, value| {
                Some((name.to_owned(), value.int()?))
            })?,
        },
        "array" => DataType::Array { element: inner("array")?, shape: json.at("shape").lengths()? },
        "sequence" => DataType::Sequence(inner("sequence")?),
        _ => DataType::Opaque {
            size: json.at("opaque").int()?,
            tag: json.at("tag").text()?.to_owned(),
        },
    };
    (dtype.size() != Some(0)).then_some(dtype)
}
