//! The readable form of a dtype: a name, a reference, or a list of fields.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::invalid::Invalid;
use crate::model::RefType;
use crate::{DType, FieldSpec};

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum DTypeForm {
    Name(String),
    Reference(ReferenceForm),
    Compound(Vec<FieldSpec>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ReferenceForm {
    target_type: String,
    reftype: Option<String>,
}

impl DTypeForm {
    pub(super) fn of(dtype: &DType) -> Self {
        match dtype {
            DType::Reference(target) => Self::reference(target, RefType::Object),
            DType::Region(target) => Self::reference(target, RefType::Region),
            DType::Compound(fields) => Self::Compound(fields.clone()),
            named => Self::Name(named.to_string()),
        }
    }

    fn reference(target: &str, reftype: RefType) -> Self {
        let reftype = Some(reftype.name().to_owned());
        Self::Reference(ReferenceForm { target_type: target.to_owned(), reftype })
    }

    pub(super) fn into_dtype(self) -> Result<DType, Invalid> {
        match self {
            Self::Name(name) => DType::from_name(&name).ok_or(Invalid::DType(name)),
            Self::Reference(ReferenceForm { target_type, reftype }) => {
                let reftype = match reftype {
                    Some(name) => RefType::parse(&name).ok_or(Invalid::RefType(name))?,
                    None => RefType::Object,
                };
                Ok(reftype.to(target_type))
            }
            Self::Compound(fields) => Ok(DType::Compound(fields)),
        }
    }
}

// A derived `untagged` would hide what is wrong inside a reference or a field.
impl<'de> Deserialize<'de> for DTypeForm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DTypeVisitor)
    }
}

struct DTypeVisitor;

impl<'de> Visitor<'de> for DTypeVisitor {
    type Value = DTypeForm;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a dtype, a reference or a list of fields")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<DTypeForm, E> {
        Ok(DTypeForm::Name(name.to_owned()))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<DTypeForm, A::Error> {
        ReferenceForm::deserialize(MapAccessDeserializer::new(map)).map(DTypeForm::Reference)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, fields: A) -> Result<DTypeForm, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(fields)).map(DTypeForm::Compound)
    }
}
