//! The filters of numcodecs that compute with numbers. They round as NumPy does, to give its bits.

use half::f16;
use hdmf_build::{ByteOrder, DataType, Error, Result};

use crate::cursor::Cursor;
use crate::error::{Damage, damaged};
use crate::size::Size;

/// An integer or floating-point type with its byte order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NumberType {
    kind: Kind,
    size: usize,
    order: ByteOrder,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Debug, Clone, Copy)]
enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    /// The nearest float of `size` bytes.
    fn rounded(self, size: usize) -> f64 {
        match (self, size) {
            (Self::Integer(integer), 2) => f16::from_f64(integer as f64).into(),
            (Self::Integer(integer), 4) => (integer as f32).into(),
            (Self::Integer(integer), _) => integer as f64,
            (Self::Float(float), _) => round(float, size),
        }
    }

    fn truncated(self) -> i128 {
        match self {
            Self::Integer(integer) => integer,
            Self::Float(float) => float as i128,
        }
    }
}

/// The nearest float of `size` bytes.
fn round(float: f64, size: usize) -> f64 {
    match size {
        2 => f16::from_f64(float).into(),
        4 => (float as f32).into(),
        _ => float,
    }
}

impl NumberType {
    /// The type of such numbers; `None` unless `dtype` is an integer or a float.
    ///
    /// ```
    /// use hdmf_build::{ByteOrder, DataType};
    /// use hdmf_codec::NumberType;
    ///
    /// assert!(NumberType::new(&DataType::Int16, ByteOrder::Big).is_some());
    /// assert!(NumberType::new(&DataType::UTF8, ByteOrder::Big).is_none());
    /// ```
    pub fn new(dtype: &DataType, order: ByteOrder) -> Option<Self> {
        let kind = match dtype {
            _ if dtype.is_signed() => Kind::Signed,
            _ if dtype.is_unsigned() => Kind::Unsigned,
            _ if dtype.is_float() => Kind::Float,
            _ => return None,
        };
        Some(Self { kind, size: dtype.size()?, order })
    }

    pub(crate) fn float(size: usize) -> Self {
        Self { kind: Kind::Float, size: size.max(1), order: ByteOrder::Little }
    }

    pub(crate) fn size(self) -> usize {
        self.size
    }

    /// The size of the float that NumPy takes to hold this type.
    fn float_size(self) -> usize {
        if self.kind == Kind::Float { self.size } else { (2 * self.size).min(8) }
    }

    fn read(self, bytes: &[u8]) -> Number {
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = match self.order {
            ByteOrder::Big => bytes.iter().fold(0, shift_in),
            ByteOrder::Little => bytes.iter().rev().fold(0, shift_in),
        };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Unsigned, _) => Number::Integer(bits.into()),
            (Kind::Signed, _) => Number::Integer(((bits << unused) as i64 >> unused).into()),
            (Kind::Float, 2) => Number::Float(f16::from_bits(bits as u16).into()),
            (Kind::Float, 4) => Number::Float(f32::from_bits(bits as u32).into()),
            (Kind::Float, _) => Number::Float(f64::from_bits(bits)),
        }
    }

    /// Integers wrap around, as in NumPy.
    fn write(self, number: Number, output: &mut Vec<u8>) {
        let bits = match (self.kind, self.size) {
            (Kind::Float, 2) => f16::from_f64(number.rounded(2)).to_bits().into(),
            (Kind::Float, 4) => (number.rounded(4) as f32).to_bits().into(),
            (Kind::Float, _) => number.rounded(8).to_bits(),
            _ => number.truncated() as u64,
        };
        match self.order {
            ByteOrder::Big => output.extend(&bits.to_be_bytes()[8 - self.size..]),
            ByteOrder::Little => output.extend(&bits.to_le_bytes()[..self.size]),
        }
    }
}

/// Replaces each stored number, in order, with what `decode` makes of it.
fn convert(
    bytes: &[u8],
    stored: NumberType,
    decoded: NumberType,
    size: Size,
    mut decode: impl FnMut(Number) -> Number,
) -> Result<Vec<u8>> {
    if stored.kind == Kind::Float && ![2, 4, 8].contains(&stored.size) {
        return Err(Error::unsupported(format!("there are no floats of {} bytes", stored.size)));
    }
    if !bytes.len().is_multiple_of(stored.size) {
        return Err(Damage::PartialNumber { length: bytes.len(), size: stored.size }.into());
    }
    let length = (bytes.len() / stored.size).saturating_mul(decoded.size);
    let mut output = Vec::with_capacity(size.allow(length)?);
    for number in bytes.chunks_exact(stored.size) {
        decoded.write(decode(stored.read(number)), &mut output);
    }
    Ok(output)
}

pub(super) fn cast(
    bytes: &[u8],
    stored: NumberType,
    decoded: NumberType,
    size: Size,
) -> Result<Vec<u8>> {
    convert(bytes, stored, decoded, size, |number| number)
}

pub(super) fn sum(
    bytes: &[u8],
    stored: NumberType,
    decoded: NumberType,
    size: Size,
) -> Result<Vec<u8>> {
    let has_floats = stored.kind == Kind::Float || decoded.kind == Kind::Float;
    let precision = stored.float_size().max(decoded.float_size());
    let add = |sum: Number, difference: Number| {
        if has_floats {
            Number::Float(round(sum.rounded(precision) + difference.rounded(precision), precision))
        } else {
            Number::Integer(sum.truncated().wrapping_add(difference.truncated()))
        }
    };
    // The first number isn't added to zero, which would lose the sign of -0.0.
    let mut previous = None;
    convert(bytes, stored, decoded, size, |difference| {
        let sum = previous.map_or(difference, |previous| add(previous, difference));
        previous = Some(sum);
        sum
    })
}

pub(super) fn unscale(
    bytes: &[u8],
    stored: NumberType,
    decoded: NumberType,
    scale: f64,
    offset: f64,
    size: Size,
) -> Result<Vec<u8>> {
    let precision = if stored.kind == Kind::Float { stored.size } else { 8 };
    let scale = round(scale, precision);
    let offset = round(offset, precision);
    convert(bytes, stored, decoded, size, |number| {
        let quotient = round(number.rounded(precision) / scale, precision);
        Number::Float(round(quotient + offset, precision))
    })
}

/// The first byte counts the unused bits at the end. Each other holds eight booleans, from the top.
pub(super) fn unpack_bits(bytes: &[u8], size: Size) -> Result<Vec<u8>> {
    let mut bits = Cursor::new(bytes);
    let unused = bits.byte()?;
    let count = bits.rest.len().saturating_mul(8).checked_sub(unused.into()).ok_or_else(damaged)?;
    Ok((0..size.allow(count)?).map(|nth| bits.rest[nth / 8] >> (7 - nth % 8) & 1).collect())
}
