//! How an element of fixed size is laid out.

use hdmf_build::{Block, ByteOrder, Charset, DataType, Error, Field, Padding, Result, TextType};

use crate::json::Json;

/// The size of a character in UTF-32.
pub(super) const CHARACTER_BYTES: usize = 4;
/// NumPy counts an object as a pointer.
const POINTER_BYTES: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Packed {
    /// A type whose bytes are as `Values::to_bytes` packs them. A compound here is a complex number.
    Plain(DataType, ByteOrder),
    /// Text of at most this many characters, four bytes each.
    Utf32(usize, ByteOrder),
    Struct(Vec<(String, Packed)>),
    /// A Python object, which is only found in arrays that aren't packed after all.
    Object,
}

impl Packed {
    /// The bytes of one element, if that is a usable number. Only text may have none.
    pub(crate) fn size(&self) -> Option<usize> {
        match self {
            Self::Plain(dtype, _) => dtype.size().filter(|&size| size > 0),
            Self::Utf32(length, _) => length.checked_mul(CHARACTER_BYTES),
            Self::Struct(fields) if fields.is_empty() => None,
            Self::Struct(fields) => {
                fields.iter().try_fold(0_usize, |sum, (_, field)| sum.checked_add(field.size()?))
            }
            Self::Object => Some(POINTER_BYTES),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.size().unwrap_or(1)
    }

    /// The bytes of a chunk of this shape.
    pub(crate) fn chunk_bytes(&self, shape: &[u64]) -> usize {
        Block::whole(shape).bytes(self.width() as u64).try_into().unwrap_or(usize::MAX)
    }

    /// The type that [`Self::unpack`] gives.
    pub(crate) fn dtype(&self) -> DataType {
        match self {
            Self::Plain(dtype, _) => dtype.clone(),
            Self::Struct(fields) => {
                let fields = fields.iter().map(|(name, field)| Field::new(name, field.dtype()));
                DataType::Compound(fields.collect())
            }
            Self::Utf32(..) | Self::Object => DataType::UTF8,
        }
    }
}

pub(super) fn unknown_type(json: &Json) -> Error {
    Error::unsupported(format!("the data type {:.100} isn't supported", json.to_string()))
}

/// What was made of the type in `json`, unless that is nothing or has no usable size.
pub(super) fn require_usable(packed: Option<Packed>, json: &Json) -> Result<Packed> {
    packed.filter(|packed| packed.size().is_some()).ok_or_else(|| unknown_type(json))
}

/// A complex number whose parts each take `part_size` bytes.
pub(crate) fn complex(part_size: usize) -> Option<DataType> {
    let part = match part_size {
        4 => DataType::Float32,
        8 => DataType::Float64,
        _ => return None,
    };
    Some(DataType::Compound(vec![Field::new("r", part.clone()), Field::new("i", part)]))
}

/// A date or a duration, by NumPy's name without the byte order, such as `M8[ns]`.
pub(super) fn time(name: &str, order: ByteOrder) -> Option<DataType> {
    let dtype = DataType::Opaque { size: 8, tag: format!("NUMPY:{}{name}", order_mark(order)) };
    dtype.numpy_time().is_some().then_some(dtype)
}

pub(super) fn order_mark(order: ByteOrder) -> char {
    if order == ByteOrder::Big { '>' } else { '<' }
}

pub(super) fn fixed_ascii(size: usize) -> DataType {
    DataType::Text(TextType::fixed(Charset::Ascii, size, Padding::Nul))
}

pub(super) fn raw_bytes(size: usize) -> DataType {
    DataType::Opaque { size, tag: String::new() }
}
