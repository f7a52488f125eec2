//! The Rust types of the elements of datasets and attributes.

use hdmf_spec::{DType, Value};

/// The type of an argument that takes any array.
pub(crate) const ANY_DATA: &str = "impl Into<hc::Data>";

/// The Rust type that a builder takes one element as.
pub(crate) fn argument_type(dtype: &DType) -> &'static str {
    match dtype {
        DType::Float32 | DType::Float64 => "f64",
        DType::Int8 | DType::Int16 | DType::Int32 => "i32",
        DType::Int64 => "i64",
        DType::UInt8 | DType::UInt16 | DType::UInt32 => "u32",
        DType::UInt64 => "u64",
        DType::Bool => "bool",
        DType::Text | DType::Ascii => "&str",
        DType::DateTime | DType::Date => "hc::DateTime",
        _ => ANY_DATA,
    }
}

/// The Rust type that a view reads one element as. A file may store wider numbers than its schema asks for.
#[derive(Clone, Copy)]
pub(crate) enum ReadType {
    Float,
    Signed,
    Unsigned,
    Bool,
    Text,
    DateTime,
}

impl ReadType {
    /// It is `None` for references and compounds.
    pub(crate) fn of(dtype: &DType) -> Option<Self> {
        match dtype {
            DType::Float32 | DType::Float64 | DType::Numeric => Some(Self::Float),
            DType::Int8 | DType::Int16 | DType::Int32 | DType::Int64 => Some(Self::Signed),
            DType::UInt8 | DType::UInt16 | DType::UInt32 | DType::UInt64 => Some(Self::Unsigned),
            DType::Bool => Some(Self::Bool),
            DType::Text | DType::Ascii => Some(Self::Text),
            DType::DateTime | DType::Date => Some(Self::DateTime),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Float => "f64",
            Self::Signed => "i64",
            Self::Unsigned => "u64",
            Self::Bool => "bool",
            Self::Text => "String",
            Self::DateTime => "hc::DateTime",
        }
    }

    /// An expression of this type for `value`, if there is one.
    pub(crate) fn literal(self, value: &Value) -> Option<String> {
        match (self, value) {
            (Self::Text, Value::Text(text)) => Some(format!("{text:?}.to_owned()")),
            (Self::Bool, Value::Bool(flag)) => Some(flag.to_string()),
            (Self::Signed, Value::Int(int)) if i64::try_from(*int).is_ok() => Some(int.to_string()),
            (Self::Unsigned, Value::Int(int)) if u64::try_from(*int).is_ok() => {
                Some(int.to_string())
            }
            (Self::Float, _) => {
                let float = value.as_f64()?;
                float.is_finite().then(|| format!("{float:?}"))
            }
            _ => None,
        }
    }
}
