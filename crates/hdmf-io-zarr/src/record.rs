//! The store's record of what the Zarr layouts can't say: a file at its root, with an entry for each object.
//!
//! An entry is only advice. Each use of it first checks that it still describes what is stored.

use std::collections::BTreeMap;

use hdmf_build::{Charset, DataType, Error, Field, Padding, Result, Shape, TextType};

use crate::json::{self, Json, object};
use crate::shared_texts::{SharedText, SharedTexts};
use crate::store;
use crate::type_names::type_named;

/// Raised only for a change that older releases would misread; they then refuse the store.
const VERSION: i32 = 1;

const PADDINGS: [(Padding, &str); 3] =
    [(Padding::Nul, "nul"), (Padding::NulTerminated, "terminated"), (Padding::Space, "space")];

/// Entries are parsed only when they are needed.
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// The text of each object's entry, by its folder.
    entries: BTreeMap<String, SharedText>,
}

impl Record {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let members = json::members(text)?;
        let member = |key: &str| match members.iter().find(|(name, _)| name == key) {
            Some((_, text)) => *text,
            None => b"null",
        };
        let version = json::parse(member("hdmf_record"))?;
        if version.int() != Some(VERSION) {
            let cause = format!("it has version {version}; a newer release of hdmf is needed");
            return Err(Error::unsupported(cause));
        }
        let objects = json::members(member("objects"))?;
        let mut texts = SharedTexts::default();
        let entries = objects.into_iter().map(|(folder, text)| (folder, texts.share(text)));
        Ok(Self { entries: entries.collect() })
    }

    pub(crate) fn entry(&self, folder: &str) -> Result<Option<Json>> {
        self.entries.get(folder).map(|text| json::parse(text)).transpose()
    }

    pub(crate) fn set_entry(&mut self, folder: String, text: SharedText) {
        self.entries.insert(folder, text);
    }

    /// Removes the entries of a folder and of all that is in it.
    pub(crate) fn remove_within(&mut self, folder: &str) {
        self.entries.retain(|kept, _| !store::is_within(kept, folder));
    }

    /// Gives the entries of a folder, and of all that is in it, to another folder.
    pub(crate) fn move_within(&mut self, from: &str, to: &str) {
        self.remove_within(to);
        let is_moved = |folder: &String, _: &mut SharedText| store::is_within(folder, from);
        let moved: Vec<_> = self.entries.extract_if(.., is_moved).collect();
        for (folder, text) in moved {
            self.entries.insert(store::moved(&folder, from, to), text);
        }
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut text = format!("{{\"hdmf_record\":{VERSION},\"objects\":").into_bytes();
        json::write_members(self.entries.iter(), &mut text);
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
    match dtype {
        DataType::Text(text @ TextType { length: Some(length), .. }) => {
            let padding = PADDINGS.iter().find(|(padding, _)| *padding == text.padding);
            object! {
                "text": dtype_json(&dtype.with_variable_text()),
                "length": *length,
                "padding": padding.map(|(_, name)| *name),
            }
        }
        DataType::Compound(fields) => {
            let fields: Json =
                fields.iter().map(|field| pair(&field.name, dtype_json(&field.dtype))).collect();
            object! {"fields": fields}
        }
        DataType::Enum { base, members } => {
            let members: Json = members.iter().map(|(name, value)| pair(name, *value)).collect();
            object! {"enum": dtype_json(base), "members": members}
        }
        DataType::Array { element, shape } => {
            object! {"array": dtype_json(element), "shape": shape.as_slice()}
        }
        DataType::Sequence(element) => object! {"sequence": dtype_json(element)},
        DataType::Opaque { size, tag } => object! {"opaque": *size, "tag": tag.as_str()},
        named => named.to_string().into(),
    }
}

fn pair(name: &str, value: impl Into<Json>) -> Json {
    Json::List(vec![name.into(), value.into()])
}

fn read_pair(json: &Json) -> Option<(&str, &Json)> {
    let [name, value, ..] = json.items() else { return None };
    Some((name.text()?, value))
}

pub(crate) fn dtype_from(json: &Json) -> Option<DataType> {
    if let Some(name) = json.text() {
        return type_named(name);
    }
    let dtype = if json.get("text").is_some() {
        fixed_text_from(json)?
    } else if let Some(fields) = json.get("fields") {
        compound_from(fields)?
    } else if json.get("enum").is_some() {
        enum_from(json)?
    } else if let Some(element) = json.get("array") {
        let element = Box::new(dtype_from(element)?);
        DataType::Array { element, shape: json.at("shape").lengths()? }
    } else if let Some(element) = json.get("sequence") {
        DataType::Sequence(Box::new(dtype_from(element)?))
    } else {
        DataType::Opaque { size: json.at("opaque").int()?, tag: json.at("tag").text()?.to_owned() }
    };
    (dtype.size() != Some(0)).then_some(dtype)
}

fn fixed_text_from(json: &Json) -> Option<DataType> {
    let is_ascii = dtype_from(json.at("text"))? == DataType::ASCII;
    let charset = if is_ascii { Charset::Ascii } else { Charset::Utf8 };
    let (padding, _) = PADDINGS.iter().find(|(_, name)| json.at("padding").text() == Some(name))?;
    Some(DataType::Text(TextType::fixed(charset, json.at("length").int()?, *padding)))
}

fn compound_from(pairs: &Json) -> Option<DataType> {
    let mut fields = Vec::new();
    for pair in pairs.list()? {
        let (name, dtype) = read_pair(pair)?;
        fields.push(Field::new(name, dtype_from(dtype)?));
    }
    Some(DataType::Compound(fields))
}

fn enum_from(json: &Json) -> Option<DataType> {
    let base = dtype_from(json.at("enum")).filter(DataType::is_numeric)?;
    let mut members = Vec::new();
    for pair in json.at("members").list()? {
        let (name, value) = read_pair(pair)?;
        members.push((name.to_owned(), value.int()?));
    }
    Some(DataType::Enum { base: Box::new(base), members })
}
