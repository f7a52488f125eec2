//! The compact forms, each with the fields or variants of the type that it stands for.
//!
//! Formats may store a field or a variant by its position, so the order here must stay.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::Lines;
use crate::{
    DType, Dialect, FieldSpec, Include, Kind, NamespaceSpec, Quantity, SchemaEntry, Shape,
    SourceSpec, Spec, Value, Version,
};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Quantity", rename = "Quantity")]
pub(super) enum CompactQuantity {
    Exactly(u64),
    Optional,
    Any,
    AtLeastOne,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Value", rename = "Value")]
pub(super) enum CompactValue {
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(String),
    List(Vec<Value>),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "DType", rename = "DType")]
pub(super) enum CompactDType {
    Float32,
    Float64,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Numeric,
    Bool,
    Text,
    Ascii,
    DateTime,
    Date,
    Reference(String),
    Region(String),
    Compound(Vec<FieldSpec>),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Spec", rename = "Spec")]
pub(super) struct CompactSpec {
    kind: Kind,
    doc: String,
    name: Option<String>,
    default_name: Option<String>,
    type_def: Option<String>,
    type_inc: Option<String>,
    quantity: Quantity,
    linkable: Option<bool>,
    dtype: Option<DType>,
    shapes: Vec<Shape>,
    value: Option<Value>,
    default_value: Option<Value>,
    #[serde(with = "shared_specs")]
    members: Vec<Arc<Spec>>,
    #[serde(skip)]
    lines: Lines,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Include", rename = "Include")]
pub(super) struct CompactInclude {
    namespace: String,
    types: Option<Vec<String>>,
    #[serde(skip)]
    lines: Lines,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SourceSpec", rename = "SourceSpec")]
pub(super) struct CompactSource {
    name: String,
    title: Option<String>,
    doc: Option<String>,
    types: Option<Vec<String>>,
    #[serde(with = "shared_specs")]
    specs: Vec<Arc<Spec>>,
    file: Option<String>,
    #[serde(skip)]
    lines: Lines,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SchemaEntry", rename = "SchemaEntry")]
pub(super) enum CompactEntry {
    Include(Include),
    Source(SourceSpec),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "NamespaceSpec", rename = "NamespaceSpec")]
pub(super) struct CompactNamespace {
    name: String,
    version: Version,
    doc: String,
    full_name: Option<String>,
    date: Option<String>,
    authors: Vec<String>,
    contacts: Vec<String>,
    schema: Vec<SchemaEntry>,
    dialect: Dialect,
    file: Option<String>,
    #[serde(skip)]
    lines: Lines,
}

/// Specs behind `Arc`s, without serde's feature `rc`, which every user would then get.
mod shared_specs {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serializer};

    use crate::Spec;

    pub(super) fn serialize<S: Serializer>(
        specs: &[Arc<Spec>],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(specs.iter().map(Arc::as_ref))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<Arc<Spec>>, D::Error> {
        let specs = Vec::<Spec>::deserialize(deserializer)?;
        Ok(specs.into_iter().map(Arc::new).collect())
    }
}
