//! Our description of a data type that a file holds.

use std::cmp::Ordering;
use std::ffi::c_uint;
use std::ptr::null_mut;

use hdf5_sys::h5t::H5T_class_t::{
    H5T_ARRAY, H5T_BITFIELD, H5T_COMPLEX, H5T_COMPOUND, H5T_ENUM, H5T_FLOAT, H5T_INTEGER,
    H5T_OPAQUE, H5T_REFERENCE, H5T_STRING, H5T_VLEN,
};
use hdf5_sys::h5t::*;
use hdmf_build::{
    Charset, DataType, Error, Field, Number, Padding, Result, TextType, Values, limits,
};
use hdmf_hdf5_reader::shared::enumeration;

use super::cell::cell_size;
use super::datatype::Type;
use super::library::{ask, call, locked, predefined, run, take_text};
use super::object::Object;

/// How a floating-point type spends its bits.
struct FloatFormat {
    exponent_bits: usize,
    mantissa_bits: usize,
    bias: usize,
}

const FLOATS: [(DataType, FloatFormat); 3] = [
    (DataType::Float16, FloatFormat { exponent_bits: 5, mantissa_bits: 10, bias: 15 }),
    (DataType::Float32, FloatFormat { exponent_bits: 8, mantissa_bits: 23, bias: 127 }),
    (DataType::Float64, FloatFormat { exponent_bits: 11, mantissa_bits: 52, bias: 1023 }),
];

impl FloatFormat {
    /// Whether it holds every value of `other` exactly.
    fn holds(&self, other: &Self) -> bool {
        let has_range = match other.exponent_bits.cmp(&self.exponent_bits) {
            Ordering::Less => other.bias <= self.bias,
            Ordering::Equal => other.bias == self.bias,
            Ordering::Greater => false,
        };
        has_range && other.mantissa_bits <= self.mantissa_bits
    }
}

/// The narrowest integer type of this kind that has `size` bytes or more.
fn integer_type(size: usize, is_kind: fn(&DataType) -> bool) -> Result<DataType> {
    let found = DataType::NUMBERS.iter().find(|dtype| is_kind(dtype) && dtype.size() >= Some(size));
    let too_wide = || Error::unsupported(format!("integers of {size} bytes aren't supported"));
    found.cloned().ok_or_else(too_wide)
}

impl Object {
    /// The type that this named type stands for.
    pub(crate) fn named_type(&self) -> Result<DataType> {
        // SAFETY: no pointers.
        Type::open(|| unsafe { H5Tcopy(self.id()) })?.describe()
    }
}

impl Type {
    /// Our description of this type; an error if its elements can't be held in memory.
    pub(super) fn describe(&self) -> Result<DataType> {
        let dtype = locked(|| self.describe_at(0))?;
        cell_size(&dtype)?;
        Ok(dtype)
    }

    fn describe_at(&self, depth: usize) -> Result<DataType> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the data type", limits::NESTING));
        }
        let base = || self.base_type()?.describe_at(depth + 1);
        let dtype = match self.class() {
            H5T_INTEGER if self.is_signed() => integer_type(self.size(), DataType::is_signed)?,
            H5T_INTEGER | H5T_BITFIELD => integer_type(self.size(), DataType::is_unsigned)?,
            H5T_FLOAT => self.describe_float()?,
            H5T_COMPLEX => {
                let part = base()?;
                DataType::Compound(vec![Field::new("r", part.clone()), Field::new("i", part)])
            }
            H5T_STRING => DataType::Text(self.describe_text()?),
            H5T_REFERENCE if self.equals(predefined(H5T_STD_REF_OBJ))? => DataType::Reference,
            H5T_REFERENCE if self.equals(predefined(H5T_STD_REF_DSETREG))? => DataType::Region,
            H5T_COMPOUND => DataType::Compound(self.describe_fields(depth)?),
            H5T_ENUM => self.describe_enum(base()?)?,
            H5T_ARRAY => DataType::Array { shape: self.array_shape()?, element: Box::new(base()?) },
            H5T_VLEN => DataType::Sequence(Box::new(base()?)),
            H5T_OPAQUE => DataType::Opaque { size: self.size(), tag: self.opaque_tag() },
            class => {
                return Err(Error::unsupported(format!("this kind of {class:?} isn't supported")));
            }
        };
        Ok(dtype)
    }

    fn is_signed(&self) -> bool {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Tget_sign(self.id()) }) == H5T_sign_t::H5T_SGN_2
    }

    fn opaque_tag(&self) -> String {
        // SAFETY: the library allocates the tag for us.
        unsafe { take_text(|| H5Tget_tag(self.id())) }
    }

    fn array_shape(&self) -> Result<Vec<u64>> {
        // SAFETY: no pointers.
        let rank = call(|| unsafe { H5Tget_array_ndims(self.id()) })?;
        let mut shape = vec![0; rank as usize];
        // SAFETY: `shape` has the type's rank.
        run(|| unsafe { H5Tget_array_dims2(self.id(), shape.as_mut_ptr()) })?;
        Ok(shape)
    }

    fn member_count(&self) -> Result<c_uint> {
        // SAFETY: no pointers.
        let count = call(|| unsafe { H5Tget_nmembers(self.id()) })?;
        Ok(count as c_uint)
    }

    fn member_name(&self, nth: c_uint) -> String {
        // SAFETY: the library allocates the name for us.
        unsafe { take_text(|| H5Tget_member_name(self.id(), nth)) }
    }

    fn describe_fields(&self, depth: usize) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        for nth in 0..self.member_count()? {
            let dtype = self.member_type(nth)?.describe_at(depth + 1)?;
            fields.push(Field::new(self.member_name(nth), dtype));
        }
        Ok(fields)
    }

    fn float_format(&self) -> Result<FloatFormat> {
        let id = self.id();
        let mut exponent_bits = 0;
        let mut mantissa_bits = 0;
        let exponent = &raw mut exponent_bits;
        let mantissa = &raw mut mantissa_bits;
        // SAFETY: both outputs outlive the call, and the library passes over those that are null.
        run(|| unsafe {
            H5Tget_fields(id, null_mut(), null_mut(), exponent, null_mut(), mantissa)
        })?;
        // SAFETY: no pointers.
        let bias = locked(|| unsafe { H5Tget_ebias(id) });
        Ok(FloatFormat { exponent_bits, mantissa_bits, bias })
    }

    /// The narrowest type that holds every value exactly, as a float32 does those of a bfloat16.
    fn describe_float(&self) -> Result<DataType> {
        let size = self.size();
        let stored = self.float_format()?;
        for (dtype, format) in FLOATS {
            if format.holds(&stored) && dtype.size() >= Some(size.min(size_of::<f64>())) {
                return Ok(dtype);
            }
        }
        Err(Error::unsupported(format!("floats of {size} bytes aren't supported")))
    }

    fn describe_text(&self) -> Result<TextType> {
        // SAFETY: no pointers. A file holds four bits for this, and the enum covers all sixteen values.
        let charset = match locked(|| unsafe { H5Tget_cset(self.id()) }) {
            H5T_cset_t::H5T_CSET_UTF8 => Charset::Utf8,
            _ => Charset::Ascii,
        };
        // SAFETY: no pointers.
        if ask(|| unsafe { H5Tis_variable_str(self.id()) })? {
            return Ok(TextType::variable(charset));
        }
        // SAFETY: no pointers, and this enum covers its four bits too.
        let padding = match locked(|| unsafe { H5Tget_strpad(self.id()) }) {
            H5T_str_t::H5T_STR_NULLTERM => Padding::NulTerminated,
            H5T_str_t::H5T_STR_SPACEPAD => Padding::Space,
            _ => Padding::Nul,
        };
        Ok(TextType::fixed(charset, self.size(), padding))
    }

    fn describe_enum(&self, base: DataType) -> Result<DataType> {
        let size = self.size();
        if base.size() != Some(size) || !base.is_numeric() {
            return Err(Error::corrupt("an enumeration doesn't match its integer type"));
        }
        let mut members = Vec::new();
        for nth in 0..self.member_count()? {
            let value = self.member_value(nth, &base)?;
            members.push((self.member_name(nth), value));
        }
        Ok(enumeration(base, members))
    }

    fn member_value(&self, nth: c_uint, base: &DataType) -> Result<i128> {
        let mut bytes = vec![0_u8; self.size()];
        // SAFETY: `bytes` has the type's size.
        run(|| unsafe { H5Tget_member_value(self.id(), nth, bytes.as_mut_ptr().cast()) })?;
        let value = Values::from_bytes(base, &bytes, self.order())?;
        let integer = value.number(0).and_then(Number::to_i128);
        integer.ok_or_else(|| Error::corrupt("an enumeration isn't of integers"))
    }
}
