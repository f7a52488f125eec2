//! HDF5's data types, made from ours.

use std::ffi::c_uint;
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5t::H5T_class_t::{H5T_BITFIELD, H5T_COMPLEX, H5T_COMPOUND, H5T_OPAQUE};
use hdf5_sys::h5t::*;
use hdmf_build::{
    ByteOrder, Charset, DataType, Error, Field, Number, Padding, Result, TextType, Values,
};
use hdmf_hdf5_reader::shared::BOOL_MEMBERS;

use super::cell::cell_size;
use super::handle::Handle;
use super::library::{ask, locked, predefined, run};
use super::text::c_name;

pub(super) struct Type(Handle);

impl Type {
    /// Owns the type that `open` gives.
    pub(super) fn open(open: impl FnOnce() -> hid_t) -> Result<Self> {
        Handle::new(open).map(Self)
    }

    /// The type with its elements laid out as cells, and numbers in this byte order.
    pub(super) fn new(dtype: &DataType, order: ByteOrder) -> Result<Self> {
        match dtype {
            DataType::Bool => {
                let members = BOOL_MEMBERS.map(|(name, value)| (name.to_owned(), value));
                Self::enumeration(&DataType::Int8, &members, order)
            }
            DataType::Text(text) => Self::text(text),
            DataType::Json => Self::new(&DataType::UTF8, order),
            DataType::Reference => Self::copy_of(H5T_STD_REF_OBJ),
            DataType::Region => Self::copy_of(H5T_STD_REF_DSETREG),
            DataType::Compound(fields) => {
                Self::compound(fields, |_, field| Self::new(field, order))
            }
            DataType::Enum { base, members } => Self::enumeration(base, members, order),
            DataType::Array { element, shape } => Self::new(element, order)?.repeated(shape),
            DataType::Sequence(element) => Self::new(element, order)?.sequence(),
            DataType::Opaque { size, tag } => Self::opaque(*size, tag),
            _ => Self::number(dtype, order),
        }
    }

    /// As [`Self::new`], for a caller that won't change it.
    pub(super) fn shared(dtype: &DataType, order: ByteOrder) -> Result<Arc<Self>> {
        if order == ByteOrder::NATIVE {
            return Self::in_memory(dtype);
        }
        Self::new(dtype, order).map(Arc::new)
    }

    /// The type for values in memory.
    ///
    /// The common ones are made once, as making one costs more than a small read.
    pub(super) fn in_memory(dtype: &DataType) -> Result<Arc<Self>> {
        static MADE: Mutex<Vec<(DataType, Arc<Type>)>> = Mutex::new(Vec::new());
        let make = || Self::new(dtype, ByteOrder::NATIVE).map(Arc::new);
        let is_common = dtype.is_numeric()
            || [DataType::UTF8, DataType::ASCII, DataType::Reference].contains(dtype);
        if !is_common {
            return make();
        }
        locked(|| {
            let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some((_, found)) = made.iter().find(|(other, _)| other == dtype) {
                return Ok(found.clone());
            }
            let new = make()?;
            made.push((dtype.clone(), new.clone()));
            Ok(new)
        })
    }

    /// The type in memory for values that are stored as this type, and that we call `dtype`.
    ///
    /// libhdf5 converts bit fields and complex numbers only to their own kind, whose bytes are
    /// those of our integers and pairs.
    pub(super) fn read_as(&self, dtype: &DataType) -> Result<Arc<Self>> {
        if self.needs_own_kind(dtype)? {
            return self.mirrored(dtype).map(Arc::new);
        }
        Self::in_memory(dtype)
    }

    fn needs_own_kind(&self, dtype: &DataType) -> Result<bool> {
        let may_stand_in =
            |part: &DataType| part.is_unsigned() || matches!(part, DataType::Compound(_));
        if !dtype.contains(&may_stand_in) {
            return Ok(false);
        }
        // SAFETY: no pointers.
        let contains = |class| ask(|| unsafe { H5Tdetect_class(self.id(), class) });
        Ok(contains(H5T_BITFIELD)? || contains(H5T_COMPLEX)?)
    }

    /// `dtype` in memory, with bit fields and complex numbers wherever this type has them.
    fn mirrored(&self, dtype: &DataType) -> Result<Self> {
        match (self.class(), dtype) {
            (H5T_BITFIELD, _) => Self::copy_of(match dtype.size() {
                Some(1) => H5T_NATIVE_B8,
                Some(2) => H5T_NATIVE_B16,
                Some(4) => H5T_NATIVE_B32,
                _ => H5T_NATIVE_B64,
            }),
            (H5T_COMPLEX, DataType::Compound(parts)) if !parts.is_empty() => {
                let part = Self::new(&parts[0].dtype, ByteOrder::NATIVE)?;
                // SAFETY: no pointers.
                Self::open(|| unsafe { H5Tcomplex_create(part.id()) })
            }
            (_, DataType::Compound(fields)) => {
                Self::compound(fields, |nth, field| self.member_type(nth)?.mirrored(field))
            }
            (_, DataType::Array { element, shape }) => {
                self.base_type()?.mirrored(element)?.repeated(shape)
            }
            (_, DataType::Sequence(element)) => self.base_type()?.mirrored(element)?.sequence(),
            _ => Self::new(dtype, ByteOrder::NATIVE),
        }
    }

    fn copy_of(original: &'static hid_t) -> Result<Self> {
        // SAFETY: no pointers.
        Self::open(|| unsafe { H5Tcopy(predefined(original)) })
    }

    fn number(dtype: &DataType, order: ByteOrder) -> Result<Self> {
        let number = match dtype {
            DataType::Int8 => Self::copy_of(H5T_STD_I8LE),
            DataType::Int16 => Self::copy_of(H5T_STD_I16LE),
            DataType::Int32 => Self::copy_of(H5T_STD_I32LE),
            DataType::Int64 => Self::copy_of(H5T_STD_I64LE),
            DataType::UInt8 => Self::copy_of(H5T_STD_U8LE),
            DataType::UInt16 => Self::copy_of(H5T_STD_U16LE),
            DataType::UInt32 => Self::copy_of(H5T_STD_U32LE),
            DataType::UInt64 => Self::copy_of(H5T_STD_U64LE),
            DataType::Float16 => Self::float16(),
            DataType::Float32 => Self::copy_of(H5T_IEEE_F32LE),
            DataType::Float64 => Self::copy_of(H5T_IEEE_F64LE),
            _ => Err(Error::unsupported(format!("HDF5 can't store {dtype}"))),
        }?;
        if order == ByteOrder::Big {
            // SAFETY: no pointers.
            run(|| unsafe { H5Tset_order(number.id(), H5T_order_t::H5T_ORDER_BE) })?;
        }
        Ok(number)
    }

    fn float16() -> Result<Self> {
        const MANTISSA_BITS: usize = 10;
        const EXPONENT_BITS: usize = 5;
        const SIGN_BIT: usize = 15;
        const EXPONENT_BIAS: usize = 15;
        let float = Self::copy_of(H5T_IEEE_F32LE)?;
        let id = float.id();
        // SAFETY: no pointers.
        unsafe {
            run(|| H5Tset_fields(id, SIGN_BIT, MANTISSA_BITS, EXPONENT_BITS, 0, MANTISSA_BITS))?;
            run(|| H5Tset_size(id, 2))?;
            run(|| H5Tset_ebias(id, EXPONENT_BIAS))?;
        }
        Ok(float)
    }

    fn text(text: &TextType) -> Result<Self> {
        let string = Self::copy_of(H5T_C_S1)?;
        let charset = match text.charset {
            Charset::Utf8 => H5T_cset_t::H5T_CSET_UTF8,
            _ => H5T_cset_t::H5T_CSET_ASCII,
        };
        let padding = match text.padding {
            Padding::Nul if text.length.is_some() => H5T_str_t::H5T_STR_NULLPAD,
            Padding::Space => H5T_str_t::H5T_STR_SPACEPAD,
            _ => H5T_str_t::H5T_STR_NULLTERM,
        };
        // SAFETY: no pointers.
        unsafe {
            run(|| H5Tset_size(string.id(), text.length.unwrap_or(H5T_VARIABLE)))?;
            run(|| H5Tset_cset(string.id(), charset))?;
            run(|| H5Tset_strpad(string.id(), padding))?;
        }
        Ok(string)
    }

    fn enumeration(base: &DataType, members: &[(String, i128)], order: ByteOrder) -> Result<Self> {
        let integers = Self::new(base, order)?;
        // SAFETY: no pointers.
        let enumeration = Self::open(|| unsafe { H5Tenum_create(integers.id()) })?;
        for (name, value) in members {
            let name = c_name(name)?;
            let value = Values::from_numbers(base, [Number::Int(*value)])?;
            let bytes = value.to_bytes(base, order)?;
            // SAFETY: both outlive the call, and the value has the size of the base type.
            run(|| unsafe {
                H5Tenum_insert(enumeration.id(), name.as_ptr(), bytes.as_ptr().cast())
            })?;
        }
        Ok(enumeration)
    }

    fn opaque(size: usize, tag: &str) -> Result<Self> {
        // SAFETY: no pointers.
        let opaque = Self::open(|| unsafe { H5Tcreate(H5T_OPAQUE, size) })?;
        let tag = c_name(tag)?;
        // SAFETY: the tag outlives the call.
        run(|| unsafe { H5Tset_tag(opaque.id(), tag.as_ptr()) })?;
        Ok(opaque)
    }

    /// Fields packed without gaps, each of the type that `member` gives for its position and dtype.
    fn compound(
        fields: &[Field],
        member: impl Fn(c_uint, &DataType) -> Result<Self>,
    ) -> Result<Self> {
        let size = cell_size(&DataType::Compound(fields.to_vec()))?;
        // SAFETY: no pointers.
        let compound = Self::open(|| unsafe { H5Tcreate(H5T_COMPOUND, size) })?;
        let mut offset = 0;
        for (field, nth) in fields.iter().zip(0..) {
            let name = c_name(&field.name)?;
            let member = member(nth, &field.dtype)?;
            // SAFETY: the name outlives the call.
            run(|| unsafe { H5Tinsert(compound.id(), name.as_ptr(), offset, member.id()) })?;
            offset += cell_size(&field.dtype)?;
        }
        Ok(compound)
    }

    fn repeated(&self, shape: &[u64]) -> Result<Self> {
        // SAFETY: the axes are passed with their number.
        Self::open(|| unsafe { H5Tarray_create2(self.id(), shape.len() as c_uint, shape.as_ptr()) })
    }

    fn sequence(&self) -> Result<Self> {
        // SAFETY: no pointers.
        Self::open(|| unsafe { H5Tvlen_create(self.id()) })
    }

    pub(super) fn id(&self) -> hid_t {
        self.0.id()
    }

    pub(super) fn class(&self) -> H5T_class_t {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Tget_class(self.id()) })
    }

    /// The bytes of one element.
    pub(super) fn size(&self) -> usize {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Tget_size(self.id()) })
    }

    /// The byte order of a number or an enumeration.
    pub(super) fn order(&self) -> ByteOrder {
        // SAFETY: no pointers.
        match locked(|| unsafe { H5Tget_order(self.id()) }) {
            H5T_order_t::H5T_ORDER_BE => ByteOrder::Big,
            _ => ByteOrder::Little,
        }
    }

    /// What an array, a sequence, an enumeration or a complex number is made of.
    pub(super) fn base_type(&self) -> Result<Self> {
        // SAFETY: no pointers.
        Self::open(|| unsafe { H5Tget_super(self.id()) })
    }

    /// The type of a compound's field.
    pub(super) fn member_type(&self, nth: c_uint) -> Result<Self> {
        // SAFETY: no pointers.
        Self::open(|| unsafe { H5Tget_member_type(self.id(), nth) })
    }

    pub(super) fn equals(&self, other: hid_t) -> Result<bool> {
        // SAFETY: no pointers.
        ask(|| unsafe { H5Tequal(self.id(), other) })
    }
}
