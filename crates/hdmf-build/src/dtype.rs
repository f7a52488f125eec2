//! The types of stored values.

use std::fmt;

/// The bytes that an element of no fixed size is taken to have.
const TYPICAL_VARIABLE_BYTES: u64 = 128;

/// The type of each element of a dataset or attribute.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the numeric variants name themselves")]
pub enum DataType {
    Bool,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Float16,
    Float32,
    Float64,
    /// Text, held as [`Values::Text`](crate::Values::Text).
    Text(TextType),
    /// A reference to a group or dataset.
    Reference,
    /// A reference to part of a dataset.
    Region,
    /// Named fields. Complex numbers are a compound of `r` and `i`, as in h5py.
    Compound(Vec<Field>),
    /// Integers of type `base`, some of them named. Held as the integers.
    Enum {
        base: Box<DataType>,
        members: Vec<(String, i128)>,
    },
    /// A small array of fixed shape in each element.
    Array {
        element: Box<DataType>,
        shape: Vec<u64>,
    },
    /// A list of any length in each element.
    Sequence(Box<DataType>),
    /// Uninterpreted bytes, held as [`Values::Text`](crate::Values::Text). NumPy's dates and
    /// durations are of this type, as in h5py; see [`DataType::numpy_time`].
    Opaque {
        size: usize,
        tag: String,
    },
    /// Any JSON value, such as an object in a Zarr attribute or array. Held as its JSON text.
    Json,
}

/// How text is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextType {
    /// The declared character set. Real files hold other bytes too, and those are kept.
    pub charset: Charset,
    /// The bytes that each element takes, or `None` if each takes what it needs.
    pub length: Option<usize>,
    /// What fills the rest of a fixed length.
    pub padding: Padding,
}

/// The declared character set of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Charset {
    /// Python reads this as `str`.
    Utf8,
    /// Python reads this as `bytes`.
    Ascii,
}

/// What fills the rest of fixed-length text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Padding {
    /// Zero bytes, as NumPy does.
    Nul,
    /// A zero byte ends the text, as in C.
    NulTerminated,
    /// Spaces, as in Fortran.
    Space,
}

/// One field of a compound type.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// The field's name.
    pub name: String,
    /// The field's type.
    pub dtype: DataType,
}

impl Field {
    /// A field called `name`.
    pub fn new(name: impl Into<String>, dtype: DataType) -> Self {
        Self { name: name.into(), dtype }
    }
}

impl TextType {
    /// Text of any length.
    pub const fn variable(charset: Charset) -> Self {
        Self { charset, length: None, padding: Padding::Nul }
    }

    /// Text of at most `length` bytes.
    ///
    /// ```
    /// use hdmf_build::{Charset, DataType, Padding, TextType};
    ///
    /// let label = DataType::Text(TextType::fixed(Charset::Ascii, 8, Padding::Nul));
    /// assert_eq!(label.to_string(), "ascii(8)");
    /// assert_eq!(label.with_variable_text(), DataType::ASCII);
    /// ```
    pub const fn fixed(charset: Charset, length: usize, padding: Padding) -> Self {
        Self { charset, length: Some(length), padding }
    }
}

impl DataType {
    /// UTF-8 text of any length.
    pub const UTF8: Self = Self::Text(TextType::variable(Charset::Utf8));
    /// ASCII text of any length.
    pub const ASCII: Self = Self::Text(TextType::variable(Charset::Ascii));

    /// Every integer and floating-point type.
    pub const NUMBERS: &[Self] = &[
        Self::Int8,
        Self::Int16,
        Self::Int32,
        Self::Int64,
        Self::UInt8,
        Self::UInt16,
        Self::UInt32,
        Self::UInt64,
        Self::Float16,
        Self::Float32,
        Self::Float64,
    ];

    /// Whether this is a signed integer type.
    pub fn is_signed(&self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64)
    }

    /// Whether this is an unsigned integer type.
    pub fn is_unsigned(&self) -> bool {
        matches!(self, Self::UInt8 | Self::UInt16 | Self::UInt32 | Self::UInt64)
    }

    /// Whether this is a floating-point type.
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float16 | Self::Float32 | Self::Float64)
    }

    /// Whether this is an integer or floating-point type.
    pub fn is_numeric(&self) -> bool {
        self.is_signed() || self.is_unsigned() || self.is_float()
    }

    /// NumPy's name for the type, if it is a `datetime64` or a `timedelta64`.
    ///
    /// Each element is then the eight bytes of a count, in the byte order that starts the name.
    ///
    /// ```
    /// let dates = hdmf_build::DataType::Opaque { size: 8, tag: "NUMPY:<M8[ns]".into() };
    /// assert_eq!(dates.numpy_time(), Some("<M8[ns]"));
    /// assert_eq!(dates.to_string(), "datetime64[ns]");
    /// ```
    pub fn numpy_time(&self) -> Option<&str> {
        let Self::Opaque { size: 8, tag } = self else { return None };
        let name = tag.strip_prefix("NUMPY:")?;
        let unit = name.strip_prefix(['<', '>'])?.strip_prefix(['M', 'm'])?.strip_prefix('8')?;
        let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let bracketed = unit.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        (unit.is_empty() || bracketed.is_some_and(is_word)).then_some(name)
    }

    /// Whether every format lays this type out alike, so that chunks can move as bytes.
    pub fn is_plain(&self) -> bool {
        self.is_numeric() || matches!(self, Self::Bool | Self::Enum { .. })
    }

    /// The bytes of one element packed without gaps, for types where that is fixed.
    ///
    /// ```
    /// use hdmf_build::{DataType, Field};
    ///
    /// let x = Field::new("x", DataType::Float32);
    /// let point = DataType::Compound(vec![x, Field::new("n", DataType::Int8)]);
    /// assert_eq!(point.size(), Some(5));
    /// assert_eq!(DataType::UTF8.size(), None);
    /// ```
    pub fn size(&self) -> Option<usize> {
        match self {
            Self::Bool | Self::Int8 | Self::UInt8 => Some(1),
            Self::Int16 | Self::UInt16 | Self::Float16 => Some(2),
            Self::Int32 | Self::UInt32 | Self::Float32 => Some(4),
            Self::Int64 | Self::UInt64 | Self::Float64 => Some(8),
            Self::Text(text) => text.length,
            Self::Opaque { size, .. } => Some(*size),
            Self::Enum { base, .. } => base.size(),
            Self::Array { element, shape } => {
                element.size()?.checked_mul(crate::block::count(shape).ok()?)
            }
            Self::Compound(fields) => {
                fields.iter().try_fold(0_usize, |sum, field| sum.checked_add(field.dtype.size()?))
            }
            Self::Reference | Self::Region | Self::Sequence(_) | Self::Json => None,
        }
    }

    /// Roughly the bytes that one element takes in memory, for sizing blocks and chunks.
    pub fn typical_size(&self) -> u64 {
        let bytes = match self {
            Self::Compound(fields) => {
                fields.iter().map(|field| field.dtype.typical_size()).fold(0, u64::saturating_add)
            }
            _ => self.size().map_or(TYPICAL_VARIABLE_BYTES, |size| size as u64),
        };
        bytes.max(1)
    }

    /// Whether `test` holds for this type or any type inside it.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        if test(self) {
            return true;
        }
        match self {
            Self::Compound(fields) => fields.iter().any(|field| field.dtype.contains(test)),
            Self::Array { element, .. } | Self::Sequence(element) => element.contains(test),
            _ => false,
        }
    }

    /// Whether elements hold object or region references.
    pub fn has_references(&self) -> bool {
        self.contains(&|dtype| matches!(dtype, Self::Reference | Self::Region))
    }

    /// This type with no fixed length on any text in it.
    #[must_use]
    pub fn with_variable_text(&self) -> Self {
        self.map_leaves(&|leaf| match leaf {
            Self::Text(text) => Self::Text(TextType::variable(text.charset)),
            other => other.clone(),
        })
    }

    /// This type with `change` applied to each type in it that holds no others.
    #[must_use]
    pub fn map_leaves(&self, change: &dyn Fn(&Self) -> Self) -> Self {
        match self {
            Self::Compound(fields) => {
                let changed =
                    |field: &Field| Field::new(&field.name, field.dtype.map_leaves(change));
                Self::Compound(fields.iter().map(changed).collect())
            }
            Self::Array { element, shape } => {
                Self::Array { element: Box::new(element.map_leaves(change)), shape: shape.clone() }
            }
            Self::Sequence(element) => Self::Sequence(Box::new(element.map_leaves(change))),
            leaf => change(leaf),
        }
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Bool => "bool",
            Self::Int8 => "int8",
            Self::Int16 => "int16",
            Self::Int32 => "int32",
            Self::Int64 => "int64",
            Self::UInt8 => "uint8",
            Self::UInt16 => "uint16",
            Self::UInt32 => "uint32",
            Self::UInt64 => "uint64",
            Self::Float16 => "float16",
            Self::Float32 => "float32",
            Self::Float64 => "float64",
            Self::Reference => "reference",
            Self::Region => "region",
            Self::Json => "json",
            Self::Text(text) => {
                f.write_str(if text.charset == Charset::Utf8 { "utf8" } else { "ascii" })?;
                if let Some(length) = text.length {
                    write!(f, "({length})")?;
                }
                return Ok(());
            }
            Self::Compound(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|field| format!("{}: {}", field.name, field.dtype)).collect();
                return write!(f, "{{{}}}", fields.join(", "));
            }
            Self::Enum { base, .. } => return write!(f, "enum({base})"),
            Self::Array { element, shape } => return write!(f, "{element}{shape:?}"),
            Self::Sequence(element) => return write!(f, "sequence({element})"),
            Self::Opaque { size, .. } => {
                return match self.numpy_time().map(|name| name.split_at(3)) {
                    Some(("<M8" | ">M8", unit)) => write!(f, "datetime64{unit}"),
                    Some((_, unit)) => write!(f, "timedelta64{unit}"),
                    None => write!(f, "opaque({size})"),
                };
            }
        };
        f.write_str(name)
    }
}
