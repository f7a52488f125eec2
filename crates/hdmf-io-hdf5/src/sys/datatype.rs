//! HDF5's data types, to and from ours.

use std::cmp::Ordering;
use std::ffi::c_uint;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5t::*;
use hdmf_build::{
    ByteOrder, Charset, DataType, Error, Field, Number, Padding, Result, TextType, Values, limits,
};

use super::{Handle, buffer, c_name, call, locked, predefined, take_text};

pub(super) struct Type(pub(super) Handle);

const BOOL_MEMBERS: [(&str, i128); 2] = [("FALSE", 0), ("TRUE", 1)];

/// The narrowest integer type of this kind that has `size` bytes or more.
fn integer_type(size: usize, is_kind: fn(&DataType) -> bool) -> Result<DataType> {
    let found = DataType::NUMBERS.iter().find(|dtype| is_kind(dtype) && dtype.size() >= Some(size));
    let too_wide = || Error::unsupported(format!("integers of {size} bytes aren't supported"));
    found.cloned().ok_or_else(too_wide)
}

/// Each floating-point type with the bits of its exponent and of its mantissa.
const FLOATS: [(DataType, usize, usize); 3] =
    [(DataType::Float16, 5, 10), (DataType::Float32, 8, 23), (DataType::Float64, 11, 52)];

impl Type {
    fn from(open: impl FnOnce() -> hid_t) -> Result<Self> {
        Handle::new(open).map(Self)
    }

    fn copy(original: &'static hid_t) -> Result<Self> {
        // SAFETY: no pointers.
        Self::from(|| unsafe { H5Tcopy(predefined(original)) })
    }

    /// The type laid out as [`buffer`] packs it, with numbers in this byte order.
    pub(super) fn new(dtype: &DataType, order: ByteOrder) -> Result<Self> {
        // SAFETY: each name, member value and list of axes outlives its call and has the size that
        // the type implies.
        unsafe {
            match dtype {
                DataType::Bool => {
                    let members = BOOL_MEMBERS.map(|(name, value)| (name.to_owned(), value)).into();
                    Self::new(&DataType::Enum { base: Box::new(DataType::Int8), members }, order)
                }
                DataType::Text(text) => Self::text(text),
                DataType::Json => Self::new(&DataType::UTF8, order),
                DataType::Reference => Self::copy(H5T_STD_REF_OBJ),
                DataType::Region => Self::copy(H5T_STD_REF_DSETREG),
                DataType::Compound(fields) => {
                    Self::compound(fields, |_, field| Self::new(field, order))
                }
                DataType::Enum { base, members } => {
                    let integers = Self::new(base, order)?;
                    let named = Self::from(|| H5Tenum_create(integers.0.0))?;
                    for (name, value) in members {
                        let (name, value) =
                            (c_name(name)?, Values::from_numbers(base, [Number::Int(*value)])?);
                        let value = value.to_bytes(base, order)?;
                        call(|| H5Tenum_insert(named.0.0, name.as_ptr(), value.as_ptr().cast()))?;
                    }
                    Ok(named)
                }
                DataType::Array { element, shape } => Self::new(element, order)?.repeated(shape),
                DataType::Sequence(element) => Self::new(element, order)?.sequence(),
                DataType::Opaque { size, tag } => {
                    let (opaque, tag) =
                        (Self::from(|| H5Tcreate(H5T_class_t::H5T_OPAQUE, *size))?, c_name(tag)?);
                    call(|| H5Tset_tag(opaque.0.0, tag.as_ptr())).map(|_| opaque)
                }
                _ => Self::number(dtype, order),
            }
        }
    }

    /// The type for values in memory. The common ones are made once, as that costs more than a small read.
    pub(super) fn in_memory(dtype: &DataType) -> Result<Arc<Self>> {
        static COMMON: Mutex<Vec<(DataType, Arc<Type>)>> = Mutex::new(Vec::new());
        if !(dtype.is_numeric()
            || [DataType::UTF8, DataType::ASCII, DataType::Reference].contains(dtype))
        {
            return Self::new(dtype, ByteOrder::NATIVE).map(Arc::new);
        }
        locked(|| {
            let mut common = COMMON.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some((_, known)) = common.iter().find(|(known, _)| known == dtype) {
                return Ok(known.clone());
            }
            let new = Arc::new(Self::new(dtype, ByteOrder::NATIVE)?);
            common.push((dtype.clone(), new.clone()));
            Ok(new)
        })
    }

    /// The type in memory for values that are stored as this type, and that we call `dtype`.
    ///
    /// libhdf5 converts bit fields and complex numbers only to their own kind, whose bytes are
    /// those of our integers and pairs.
    pub(super) fn read_as(&self, dtype: &DataType) -> Result<Arc<Self>> {
        if self.needs_own_kind(dtype)? {
            self.mirrored(dtype).map(Arc::new)
        } else {
            Self::in_memory(dtype)
        }
    }

    fn needs_own_kind(&self, dtype: &DataType) -> Result<bool> {
        let may_stand_in =
            |part: &DataType| part.is_unsigned() || matches!(part, DataType::Compound(_));
        // SAFETY: no pointers.
        let has = |class| call(|| unsafe { H5Tdetect_class(self.0.0, class) }).map(|has| has > 0);
        Ok(dtype.contains(&may_stand_in)
            && (has(H5T_class_t::H5T_BITFIELD)? || has(H5T_class_t::H5T_COMPLEX)?))
    }

    fn mirrored(&self, dtype: &DataType) -> Result<Self> {
        let id = self.0.0;
        // SAFETY: each name and list of axes outlives its call, and the list is passed with its length.
        unsafe {
            let inner = |element| Self::from(|| H5Tget_super(id))?.mirrored(element);
            match (locked(|| H5Tget_class(id)), dtype) {
                (H5T_class_t::H5T_BITFIELD, _) => Self::copy(match dtype.size() {
                    Some(1) => H5T_NATIVE_B8,
                    Some(2) => H5T_NATIVE_B16,
                    Some(4) => H5T_NATIVE_B32,
                    _ => H5T_NATIVE_B64,
                }),
                (H5T_class_t::H5T_COMPLEX, DataType::Compound(parts)) if !parts.is_empty() => {
                    let part = Self::new(&parts[0].dtype, ByteOrder::NATIVE)?;
                    Self::from(|| H5Tcomplex_create(part.0.0))
                }
                (_, DataType::Compound(fields)) => Self::compound(fields, |nth, field| {
                    Self::from(|| H5Tget_member_type(id, nth))?.mirrored(field)
                }),
                (_, DataType::Array { element, shape }) => inner(element)?.repeated(shape),
                (_, DataType::Sequence(element)) => inner(element)?.sequence(),
                _ => Self::new(dtype, ByteOrder::NATIVE),
            }
        }
    }

    /// Fields packed without gaps, each of the type that `member` gives for its position and dtype.
    fn compound(
        fields: &[Field],
        member: impl Fn(c_uint, &DataType) -> Result<Self>,
    ) -> Result<Self> {
        let size = buffer::cell_size(&DataType::Compound(fields.to_vec()))?;
        // SAFETY: no pointers.
        let compound = Self::from(|| unsafe { H5Tcreate(H5T_class_t::H5T_COMPOUND, size) })?;
        let mut offset = 0;
        for (field, nth) in fields.iter().zip(0..) {
            let name = c_name(&field.name)?;
            let member = member(nth, &field.dtype)?;
            // SAFETY: the name outlives the call.
            call(|| unsafe { H5Tinsert(compound.0.0, name.as_ptr(), offset, member.0.0) })?;
            offset += buffer::cell_size(&field.dtype)?;
        }
        Ok(compound)
    }

    fn repeated(&self, shape: &[u64]) -> Result<Self> {
        // SAFETY: the axes are passed with their number.
        Self::from(|| unsafe { H5Tarray_create2(self.0.0, shape.len() as c_uint, shape.as_ptr()) })
    }

    fn sequence(&self) -> Result<Self> {
        // SAFETY: no pointers.
        Self::from(|| unsafe { H5Tvlen_create(self.0.0) })
    }

    /// The bytes of one element.
    pub(super) fn size(&self) -> usize {
        // SAFETY: no pointers.
        locked(|| unsafe { H5Tget_size(self.0.0) })
    }

    fn number(dtype: &DataType, order: ByteOrder) -> Result<Self> {
        let number = Self::copy(match dtype {
            DataType::Int8 => H5T_STD_I8LE,
            DataType::Int16 => H5T_STD_I16LE,
            DataType::Int32 => H5T_STD_I32LE,
            DataType::Int64 => H5T_STD_I64LE,
            DataType::UInt8 => H5T_STD_U8LE,
            DataType::UInt16 => H5T_STD_U16LE,
            DataType::UInt32 => H5T_STD_U32LE,
            DataType::UInt64 => H5T_STD_U64LE,
            DataType::Float16 | DataType::Float32 => H5T_IEEE_F32LE,
            DataType::Float64 => H5T_IEEE_F64LE,
            _ => return Err(Error::unsupported(format!("HDF5 can't store {dtype}"))),
        })?;
        // SAFETY: no pointers.
        unsafe {
            if *dtype == DataType::Float16 {
                call(|| H5Tset_fields(number.0.0, 15, 10, 5, 0, 10))?;
                call(|| H5Tset_size(number.0.0, 2))?;
                call(|| H5Tset_ebias(number.0.0, 15))?;
            }
            if order == ByteOrder::Big {
                call(|| H5Tset_order(number.0.0, H5T_order_t::H5T_ORDER_BE))?;
            }
        }
        Ok(number)
    }

    fn text(text: &TextType) -> Result<Self> {
        let string = Self::copy(H5T_C_S1)?;
        let charset = if text.charset == Charset::Utf8 {
            H5T_cset_t::H5T_CSET_UTF8
        } else {
            H5T_cset_t::H5T_CSET_ASCII
        };
        let padding = match text.padding {
            Padding::Nul if text.length.is_some() => H5T_str_t::H5T_STR_NULLPAD,
            Padding::Space => H5T_str_t::H5T_STR_SPACEPAD,
            _ => H5T_str_t::H5T_STR_NULLTERM,
        };
        // SAFETY: no pointers.
        unsafe {
            call(|| H5Tset_size(string.0.0, text.length.unwrap_or(H5T_VARIABLE)))?;
            call(|| H5Tset_cset(string.0.0, charset))?;
            call(|| H5Tset_strpad(string.0.0, padding))?;
        }
        Ok(string)
    }

    pub(super) fn equals(&self, other: &Self) -> Result<bool> {
        // SAFETY: no pointers.
        call(|| unsafe { H5Tequal(self.0.0, other.0.0) }).map(|equal| equal > 0)
    }

    /// The byte order of a number or an enumeration.
    pub(super) fn order(&self) -> ByteOrder {
        // SAFETY: no pointers.
        let order = locked(|| unsafe { H5Tget_order(self.0.0) });
        if order == H5T_order_t::H5T_ORDER_BE { ByteOrder::Big } else { ByteOrder::Little }
    }

    /// Our description of this type.
    pub(super) fn describe(&self) -> Result<DataType> {
        let dtype = locked(|| self.describe_at(0))?;
        buffer::cell_size(&dtype).map(|_| dtype)
    }

    fn describe_at(&self, depth: usize) -> Result<DataType> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the data type", limits::NESTING));
        }
        let id = self.0.0;
        // SAFETY: the caller holds the lock; the list of axes has the type's rank; names and tags are
        // strings that the library allocates for us.
        unsafe {
            let inner = || Self::from(|| H5Tget_super(id))?.describe_at(depth + 1).map(Box::new);
            let size = H5Tget_size(id);
            Ok(match H5Tget_class(id) {
                H5T_class_t::H5T_INTEGER if H5Tget_sign(id) == H5T_sign_t::H5T_SGN_2 => {
                    integer_type(size, DataType::is_signed)?
                }
                H5T_class_t::H5T_INTEGER | H5T_class_t::H5T_BITFIELD => {
                    integer_type(size, DataType::is_unsigned)?
                }
                H5T_class_t::H5T_FLOAT => self.describe_float(size)?,
                H5T_class_t::H5T_COMPLEX => {
                    let part = *inner()?;
                    DataType::Compound(vec![Field::new("r", part.clone()), Field::new("i", part)])
                }
                H5T_class_t::H5T_STRING => DataType::Text(self.describe_text(size)?),
                H5T_class_t::H5T_REFERENCE
                    if call(|| H5Tequal(id, predefined(H5T_STD_REF_OBJ)))? > 0 =>
                {
                    DataType::Reference
                }
                H5T_class_t::H5T_REFERENCE
                    if call(|| H5Tequal(id, predefined(H5T_STD_REF_DSETREG)))? > 0 =>
                {
                    DataType::Region
                }
                H5T_class_t::H5T_COMPOUND => {
                    let field = |nth| {
                        let dtype =
                            Self::from(|| H5Tget_member_type(id, nth))?.describe_at(depth + 1)?;
                        Ok(Field::new(take_text(|| H5Tget_member_name(id, nth)), dtype))
                    };
                    DataType::Compound(
                        (0..call(|| H5Tget_nmembers(id))? as c_uint)
                            .map(field)
                            .collect::<Result<_>>()?,
                    )
                }
                H5T_class_t::H5T_ENUM => self.describe_enum(*inner()?, size)?,
                H5T_class_t::H5T_ARRAY => {
                    let mut shape = vec![0; call(|| H5Tget_array_ndims(id))? as usize];
                    call(|| H5Tget_array_dims2(id, shape.as_mut_ptr()))?;
                    DataType::Array { element: inner()?, shape }
                }
                H5T_class_t::H5T_VLEN => DataType::Sequence(inner()?),
                H5T_class_t::H5T_OPAQUE => {
                    DataType::Opaque { size, tag: take_text(|| H5Tget_tag(id)) }
                }
                class => {
                    return Err(Error::unsupported(format!(
                        "this kind of {class:?} isn't supported"
                    )));
                }
            })
        }
    }

    /// The narrowest type that holds every value exactly, as a float32 does those of a bfloat16.
    fn describe_float(&self, size: usize) -> Result<DataType> {
        let id = self.0.0;
        let mut exponent_bits = 0;
        let mut mantissa_bits = 0;
        // SAFETY: both outputs outlive the call, and the library passes over those that are null.
        let bias = unsafe {
            let exponent = &raw mut exponent_bits;
            let mantissa = &raw mut mantissa_bits;
            call(|| H5Tget_fields(id, null_mut(), null_mut(), exponent, null_mut(), mantissa))?;
            locked(|| H5Tget_ebias(id))
        };
        let holds_it = |(dtype, exponent, mantissa): &&(DataType, usize, usize)| {
            let own_bias = (1 << (exponent - 1)) - 1;
            let has_range = match exponent_bits.cmp(exponent) {
                Ordering::Less => bias <= own_bias,
                Ordering::Equal => bias == own_bias,
                Ordering::Greater => false,
            };
            has_range && mantissa_bits <= *mantissa && dtype.size() >= Some(size.min(8))
        };
        let too_wide = || Error::unsupported(format!("floats of {size} bytes aren't supported"));
        FLOATS.iter().find(holds_it).map(|(dtype, ..)| dtype.clone()).ok_or_else(too_wide)
    }

    fn describe_text(&self, size: usize) -> Result<TextType> {
        let id = self.0.0;
        // SAFETY: no pointers. A file holds four bits for each setting, and the enums cover all sixteen values.
        let (charset, padding) = locked(|| unsafe { (H5Tget_cset(id), H5Tget_strpad(id)) });
        let charset =
            if charset == H5T_cset_t::H5T_CSET_UTF8 { Charset::Utf8 } else { Charset::Ascii };
        // SAFETY: no pointers.
        if call(|| unsafe { H5Tis_variable_str(id) })? > 0 {
            return Ok(TextType::variable(charset));
        }
        let padding = match padding {
            H5T_str_t::H5T_STR_NULLTERM => Padding::NulTerminated,
            H5T_str_t::H5T_STR_SPACEPAD => Padding::Space,
            _ => Padding::Nul,
        };
        Ok(TextType::fixed(charset, size, padding))
    }

    fn describe_enum(&self, base: DataType, size: usize) -> Result<DataType> {
        if base.size() != Some(size) || !base.is_numeric() {
            return Err(Error::corrupt("an enumeration doesn't match its integer type"));
        }
        let (id, mut members) = (self.0.0, Vec::new());
        // SAFETY: `value` has the type's size, and names are strings that the library allocates for us.
        unsafe {
            for nth in 0..call(|| H5Tget_nmembers(id))? as c_uint {
                let mut value = vec![0_u8; size];
                call(|| H5Tget_member_value(id, nth, value.as_mut_ptr().cast()))?;
                let value = Values::from_bytes(&base, &value, self.order())?
                    .number(0)
                    .and_then(Number::to_i128);
                let value =
                    value.ok_or_else(|| Error::corrupt("an enumeration isn't of integers"))?;
                members.push((take_text(|| H5Tget_member_name(id, nth)), value));
            }
        }
        members.sort_by_key(|member| member.1);
        let is_bool = size == 1
            && members.iter().map(|(name, value)| (name.as_str(), *value)).eq(BOOL_MEMBERS);
        Ok(if is_bool { DataType::Bool } else { DataType::Enum { base: Box::new(base), members } })
    }
}
