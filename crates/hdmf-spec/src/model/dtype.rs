//! The element types that a spec can ask for.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of the elements of a dataset or attribute. A number's width is a minimum.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the numeric variants name themselves")]
pub enum DType {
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
    /// Any integer or floating-point type.
    Numeric,
    Bool,
    /// UTF-8 text.
    Text,
    /// ASCII text.
    Ascii,
    /// An ISO 8601 date and time with a time zone, stored as ASCII.
    DateTime,
    /// An ISO 8601 date, with or without a time, stored as ASCII.
    Date,
    /// A reference to an object of the named type or a subtype.
    Reference(String),
    /// A reference to part of a dataset of the named type. Only old schemas have these.
    Region(String),
    /// Named fields.
    Compound(Vec<FieldSpec>),
}

/// One field of a compound type.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FieldSpec {
    /// The field's name.
    pub name: String,
    /// The field's type.
    pub dtype: DType,
    /// What the field holds.
    pub doc: String,
}

impl FieldSpec {
    /// A field called `name`.
    ///
    /// ```
    /// use hdmf_spec::{DType, FieldSpec};
    ///
    /// let event = DType::Compound(vec![
    ///     FieldSpec::new("time", DType::Float64, "When it happened."),
    ///     FieldSpec::new("device", DType::reference("Device"), "What sensed it."),
    /// ]);
    /// assert_eq!(event.to_string(), "{time: float64, device: reference to Device}");
    /// ```
    pub fn new(name: impl Into<String>, dtype: DType, doc: impl Into<String>) -> Self {
        Self { name: name.into(), dtype, doc: doc.into() }
    }

    /// Whether one of `fields` has its name, and a type that may stand for its own.
    fn is_among(&self, fields: &[Self]) -> bool {
        fields.iter().any(|field| field.name == self.name && self.dtype.accepts(&field.dtype))
    }
}

/// The `reftype` of a reference.
#[derive(Clone, Copy)]
pub(crate) enum RefType {
    Object,
    Region,
}

impl RefType {
    pub(crate) fn parse(name: &str) -> Option<Self> {
        match name {
            "object" | "ref" | "reference" => Some(Self::Object),
            "region" => Some(Self::Region),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::Region => "region",
        }
    }

    /// The dtype of such a reference to the type `target`.
    pub(crate) fn to(self, target: String) -> DType {
        match self {
            Self::Object => DType::Reference(target),
            Self::Region => DType::Region(target),
        }
    }
}

#[derive(PartialEq, Eq)]
enum NumberFamily {
    Float,
    Signed,
    Unsigned,
}

struct Number {
    family: NumberFamily,
    bits: u8,
}

/// Every spelling. The first of each type is the one that we write.
static SPELLINGS: [(&str, DType); 27] = [
    ("float32", DType::Float32),
    ("float", DType::Float32),
    ("float64", DType::Float64),
    ("double", DType::Float64),
    ("int8", DType::Int8),
    ("int16", DType::Int16),
    ("short", DType::Int16),
    ("int32", DType::Int32),
    ("int", DType::Int32),
    ("int64", DType::Int64),
    ("long", DType::Int64),
    ("uint8", DType::UInt8),
    ("uint16", DType::UInt16),
    ("uint32", DType::UInt32),
    ("uint", DType::UInt32),
    ("uint64", DType::UInt64),
    ("numeric", DType::Numeric),
    ("bool", DType::Bool),
    ("text", DType::Text),
    ("utf", DType::Text),
    ("utf8", DType::Text),
    ("utf-8", DType::Text),
    ("ascii", DType::Ascii),
    ("bytes", DType::Ascii),
    ("isodatetime", DType::DateTime),
    ("datetime", DType::DateTime),
    ("date", DType::Date),
];

impl DType {
    /// The type that the language spells `name`, such as `float` or `isodatetime`.
    ///
    /// ```
    /// use hdmf_spec::DType;
    ///
    /// assert_eq!(DType::from_name("double"), Some(DType::Float64));
    /// assert_eq!(DType::from_name("string"), None);
    /// ```
    pub fn from_name(name: &str) -> Option<Self> {
        let (_, dtype) = SPELLINGS.iter().find(|(spelling, _)| *spelling == name)?;
        Some(dtype.clone())
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        SPELLINGS.iter().map(|(spelling, _)| *spelling)
    }

    /// A reference to an object of type `target`.
    pub fn reference(target: impl Into<String>) -> Self {
        Self::Reference(target.into())
    }

    /// The type that a reference or region must point at.
    pub fn target_type(&self) -> Option<&str> {
        match self {
            Self::Reference(target) | Self::Region(target) => Some(target),
            _ => None,
        }
    }

    /// The types that it, or any of its fields, points at.
    pub(crate) fn target_types(&self) -> Vec<&str> {
        match self {
            Self::Compound(fields) => fields.iter().flat_map(|f| f.dtype.target_types()).collect(),
            _ => self.target_type().into_iter().collect(),
        }
    }

    fn number(&self) -> Option<Number> {
        let (family, bits) = match self {
            Self::Float32 => (NumberFamily::Float, 32),
            Self::Float64 => (NumberFamily::Float, 64),
            Self::Int8 => (NumberFamily::Signed, 8),
            Self::Int16 => (NumberFamily::Signed, 16),
            Self::Int32 => (NumberFamily::Signed, 32),
            Self::Int64 => (NumberFamily::Signed, 64),
            Self::UInt8 => (NumberFamily::Unsigned, 8),
            Self::UInt16 => (NumberFamily::Unsigned, 16),
            Self::UInt32 => (NumberFamily::Unsigned, 32),
            Self::UInt64 => (NumberFamily::Unsigned, 64),
            _ => return None,
        };
        Some(Number { family, bits })
    }

    pub(crate) fn is_unsigned(&self) -> bool {
        self.number().is_some_and(|number| number.family == NumberFamily::Unsigned)
    }

    /// Whether this is `numeric` or one of the number types.
    pub fn is_numeric(&self) -> bool {
        *self == Self::Numeric || self.number().is_some()
    }

    /// Whether data of type `other` may stand where this is asked for: the same family, and no narrower.
    ///
    /// The targets of references aren't compared, as that takes a namespace.
    ///
    /// ```
    /// use hdmf_spec::DType;
    ///
    /// assert!(DType::Int16.accepts(&DType::Int64));
    /// assert!(!DType::Float64.accepts(&DType::Float32));
    /// ```
    pub fn accepts(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Numeric, _) => other.is_numeric(),
            (Self::Text, Self::Ascii)
            | (Self::DateTime | Self::Date, Self::DateTime | Self::Date)
            | (Self::Reference(_), Self::Reference(_))
            | (Self::Region(_), Self::Region(_)) => true,
            (Self::Compound(wanted), Self::Compound(found)) => {
                wanted.iter().all(|field| field.is_among(found))
            }
            _ => match (self.number(), other.number()) {
                (Some(wanted), Some(found)) => {
                    wanted.family == found.family && found.bits >= wanted.bits
                }
                _ => self == other,
            },
        }
    }

    /// This type on top of an inherited one: a compound keeps the fields that it doesn't restate.
    pub(crate) fn over(&self, inherited: Option<Self>) -> Self {
        let Self::Compound(own) = self else { return self.clone() };
        let Some(Self::Compound(mut fields)) = inherited else { return self.clone() };
        for field in own {
            match fields.iter_mut().find(|old| old.name == field.name) {
                Some(old) => *old = field.clone(),
                None => fields.push(field.clone()),
            }
        }
        Self::Compound(fields)
    }
}

impl fmt::Display for DType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reference(target) => write!(f, "reference to {target}"),
            Self::Region(target) => write!(f, "region of {target}"),
            Self::Compound(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|field| format!("{}: {}", field.name, field.dtype)).collect();
                write!(f, "{{{}}}", fields.join(", "))
            }
            _ => {
                let spelling = SPELLINGS.iter().find(|(_, dtype)| dtype == self);
                f.write_str(spelling.map_or("", |(name, _)| name))
            }
        }
    }
}
