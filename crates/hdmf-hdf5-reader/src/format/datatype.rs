//! Data types, as a file stores them.

use hdmf_build::backend::escape;
use hdmf_build::{
    Block, ByteOrder, Charset, DataType, Error, Field, Number, Padding, Result, TextType, Values,
    limits,
};

use super::dataspace::MOST_AXES;
use super::failure::Failure;
use super::fields::{Fields, until_nul, width_for};
use super::image::Image;
use crate::shared::enumeration;

/// The bytes beside the address in a pointer into the global heap.
const HEAP_INDEX_BYTES: usize = 4;
const LENGTH_BYTES: usize = 4;

const IS_BIG_ENDIAN: u32 = 0x01;
const IS_SIGNED: u32 = 0x08;

/// IEEE's floats: the type, the bits of the exponent and of the mantissa, and the bias.
const FLOATS: [(DataType, u8, u8, u32); 3] = [
    (DataType::Float16, 5, 10, 15),
    (DataType::Float32, 8, 23, 127),
    (DataType::Float64, 11, 52, 1023),
];
/// The flag that says that the mantissa's first bit is implied.
const IMPLIED_BIT: u32 = 0x20;

#[derive(Debug)]
pub(crate) struct StoredType {
    pub(crate) dtype: DataType,
    /// The bytes of an element in the file, which are never zero.
    pub(crate) size: usize,
    pub(crate) form: Form,
    /// Its bytes are right, but we would write it as another class of type.
    is_foreign: bool,
}

/// How the bytes of an element become a value.
#[derive(Debug)]
pub(crate) enum Form {
    /// They are the value, as [`Values::from_bytes`] takes it.
    Packed(ByteOrder),
    /// They point at text in the global heap.
    Text,
    /// They point at a list of these in the global heap.
    Sequence(Box<StoredType>),
    Reference,
    Region,
    Compound(Vec<Member>),
    Array(Box<StoredType>),
}

#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) offset: usize,
    pub(crate) stored: StoredType,
}

impl StoredType {
    fn new(dtype: DataType, size: usize, form: Form) -> Self {
        Self { dtype, size, form, is_foreign: false }
    }

    pub(crate) fn parse(image: &Image, bytes: &[u8]) -> Result<Self> {
        parse_type(&mut image.fields(bytes, "its data type"), 0)
    }

    /// The byte order that a dataset of this type reports.
    pub(crate) fn byte_order(&self) -> ByteOrder {
        match self.form {
            Form::Packed(order) => order,
            _ => ByteOrder::Little,
        }
    }

    /// Whether elements point at nothing in the file, and are laid out as we would store them.
    pub(crate) fn is_portable(&self) -> bool {
        self.is_packed_in(self.byte_order())
    }

    fn is_packed_in(&self, order: ByteOrder) -> bool {
        if self.is_foreign || self.dtype.size() != Some(self.size) {
            return false;
        }
        match &self.form {
            Form::Packed(own) => *own == order,
            Form::Array(element) => element.is_packed_in(order),
            Form::Compound(members) => {
                members.is_sorted_by_key(|member| member.offset)
                    && members.iter().all(|member| member.stored.is_packed_in(order))
            }
            _ => false,
        }
    }
}

/// What every type starts with.
#[derive(Clone, Copy)]
struct Head {
    version: u8,
    flags: u32,
    size: usize,
    depth: usize,
}

impl Head {
    fn byte_order(self) -> ByteOrder {
        if self.flags & IS_BIG_ENDIAN == 0 { ByteOrder::Little } else { ByteOrder::Big }
    }

    fn member_count(self) -> usize {
        (self.flags & 0xFFFF) as usize
    }

    /// Older versions pad the names of members.
    fn name_alignment(self) -> usize {
        if self.version < 3 { 8 } else { 1 }
    }

    /// The four bits of the flags that start at `shift`.
    fn nibble(self, shift: u32) -> u32 {
        self.flags >> shift & 0xF
    }
}

fn unknown<T>(what: &'static str) -> Result<T> {
    Err(Failure::Unknown(what).into())
}

fn parse_type(fields: &mut Fields<'_>, depth: usize) -> Result<StoredType> {
    if depth > limits::NESTING {
        return Err(Error::limit("the nesting of the data type", limits::NESTING));
    }
    let first = fields.u32()?;
    let size = fields.u32()? as usize;
    let head = Head { version: (first >> 4 & 0xF) as u8, flags: first >> 8, size, depth };
    if !(1..=5).contains(&head.version) {
        return Err(fields.unknown_version());
    }
    if size == 0 {
        return Err(fields.damaged("it has no size"));
    }
    match first & 0xF {
        0 => integer(fields, head, head.flags & IS_SIGNED != 0),
        1 => float(fields, head),
        2 => unknown("HDF5's own type for times"),
        3 => fixed_text(head),
        4 => Ok(StoredType { is_foreign: true, ..integer(fields, head, false)? }),
        5 => opaque(fields, head),
        6 => compound(fields, head),
        7 => reference(fields, head),
        8 => named_integers(fields, head),
        9 => variable_length(fields, head),
        10 => array(fields, head),
        11 => complex(fields, head),
        _ => Err(fields.damaged("HDF5 has no such class of types")),
    }
}

/// Reads where a number lies within its bytes, and tells whether it fills them.
fn uses_all_bits(fields: &mut Fields<'_>, size: usize) -> Result<bool> {
    let offset = usize::from(fields.u16()?);
    let precision = usize::from(fields.u16()?);
    if precision == 0 || (offset + precision).div_ceil(8) > size {
        return Err(fields.damaged("its bits don't fit its size"));
    }
    Ok(precision == 8 * size)
}

fn integer(fields: &mut Fields<'_>, head: Head, is_signed: bool) -> Result<StoredType> {
    let is_whole = uses_all_bits(fields, head.size)?;
    let is_kind = if is_signed { DataType::is_signed } else { DataType::is_unsigned };
    let mut numbers = DataType::NUMBERS.iter();
    match numbers.find(|dtype| is_kind(dtype) && dtype.size() == Some(head.size)) {
        Some(dtype) if is_whole => {
            Ok(StoredType::new(dtype.clone(), head.size, Form::Packed(head.byte_order())))
        }
        _ => unknown("integers that aren't of 8, 16, 32 or 64 bits"),
    }
}

fn float(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let is_whole = uses_all_bits(fields, head.size)?;
    let places = fields.take(4)?;
    let bias = fields.u32()?;
    for (dtype, exponent_bits, mantissa_bits, own_bias) in FLOATS {
        let sign_bit = u32::from(exponent_bits + mantissa_bits);
        let is_ieee = dtype.size() == Some(head.size)
            && places == [mantissa_bits, exponent_bits, 0, mantissa_bits]
            && head.flags & !IS_BIG_ENDIAN == sign_bit << 8 | IMPLIED_BIT
            && bias == own_bias;
        if is_whole && is_ieee {
            return Ok(StoredType::new(dtype, head.size, Form::Packed(head.byte_order())));
        }
    }
    unknown("floats that aren't IEEE's of 16, 32 or 64 bits")
}

fn charset(code: u32) -> Result<Charset> {
    match code {
        0 => Ok(Charset::Ascii),
        1 => Ok(Charset::Utf8),
        _ => unknown("text that is neither ASCII nor UTF-8"),
    }
}

fn fixed_text(head: Head) -> Result<StoredType> {
    let padding = match head.nibble(0) {
        0 => Padding::NulTerminated,
        1 => Padding::Nul,
        2 => Padding::Space,
        _ => return unknown("text with a new kind of padding"),
    };
    let text = TextType::fixed(charset(head.nibble(4))?, head.size, padding);
    Ok(StoredType::new(DataType::Text(text), head.size, Form::Packed(ByteOrder::Little)))
}

fn opaque(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let tag = escape(until_nul(fields.take((head.flags & 0xFF) as usize)?)).into_owned();
    let dtype = DataType::Opaque { size: head.size, tag };
    Ok(StoredType::new(dtype, head.size, Form::Packed(ByteOrder::Little)))
}

/// A type that points into the file, whose size must be that of such a pointer.
fn pointer(head: Head, size: usize, dtype: DataType, form: Form) -> Result<StoredType> {
    if head.size != size {
        return unknown("a type whose pointers differ in size from the file's");
    }
    Ok(StoredType::new(dtype, size, form))
}

fn reference(fields: &Fields<'_>, head: Head) -> Result<StoredType> {
    let address = usize::from(fields.widths.address);
    match head.nibble(0) {
        0 => pointer(head, address, DataType::Reference, Form::Reference),
        1 => pointer(head, address + HEAP_INDEX_BYTES, DataType::Region, Form::Region),
        _ => unknown("the references of HDF5 1.12"),
    }
}

fn variable_length(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let size = LENGTH_BYTES + usize::from(fields.widths.address) + HEAP_INDEX_BYTES;
    let element = parse_type(fields, head.depth + 1)?;
    match head.nibble(0) {
        0 => {
            let dtype = DataType::Sequence(Box::new(element.dtype.clone()));
            pointer(head, size, dtype, Form::Sequence(Box::new(element)))
        }
        1 if element.size == 1 => {
            let text = TextType::variable(charset(head.nibble(8))?);
            pointer(head, size, DataType::Text(text), Form::Text)
        }
        _ => Err(fields.damaged("it is neither text nor a sequence")),
    }
}

fn named_integers(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let base = parse_type(fields, head.depth + 1)?;
    if base.size != head.size || !base.dtype.is_numeric() {
        return Err(Error::corrupt("an enumeration doesn't match its integer type"));
    }
    let mut names = Vec::new();
    for _ in 0..head.member_count() {
        names.push(escape(fields.text(head.name_alignment())?).into_owned());
    }
    let bytes = fields.take(names.len() * head.size)?;
    let values = Values::from_bytes(&base.dtype, bytes, base.byte_order())?;
    let mut members = Vec::with_capacity(names.len());
    for (nth, name) in names.into_iter().enumerate() {
        let value = values.number(nth).and_then(Number::to_i128);
        let value = value.ok_or_else(|| Error::corrupt("an enumeration isn't of integers"))?;
        members.push((name, value));
    }
    let is_unsigned = base.dtype.is_unsigned();
    let dtype = enumeration(base.dtype, members);
    let is_foreign = base.is_foreign || (dtype == DataType::Bool && is_unsigned);
    Ok(StoredType { dtype, is_foreign, ..base })
}

fn repeated(fields: &Fields<'_>, element: StoredType, shape: Vec<u64>) -> Result<StoredType> {
    let size = Block::whole(&shape).bytes(element.size as u64);
    if !(1..=MOST_AXES).contains(&shape.len()) || !(1..=u32::MAX.into()).contains(&size) {
        return Err(fields.damaged("an array in it has an impossible shape"));
    }
    let dtype = DataType::Array { element: Box::new(element.dtype.clone()), shape };
    Ok(StoredType::new(dtype, size as usize, Form::Array(Box::new(element))))
}

fn array(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let rank = usize::from(fields.u8()?);
    let is_old = head.version < 3;
    if is_old {
        fields.skip(3)?;
    }
    let shape = fields.numbers(rank, 4)?;
    if is_old {
        // A permutation of the axes, which HDF5 never put to use.
        fields.skip(4 * rank)?;
    }
    let element = parse_type(fields, head.depth + 1)?;
    let array = repeated(fields, element, shape)?;
    if array.size != head.size {
        return Err(fields.damaged("an array's elements don't fill it"));
    }
    Ok(array)
}

fn member(fields: &mut Fields<'_>, head: Head) -> Result<(Field, Member)> {
    const MOST_OLD_AXES: usize = 4;
    let name = escape(fields.text(head.name_alignment())?).into_owned();
    let offset_width = if head.version < 3 { 4 } else { width_for(head.size as u64) };
    let offset = fields.number(offset_width)? as usize;
    let mut shape = Vec::new();
    // The first version has no arrays, but lets a member have axes.
    if head.version == 1 {
        let rank = usize::from(fields.u8()?);
        if rank > MOST_OLD_AXES {
            return Err(fields.damaged("a field has too many axes"));
        }
        fields.skip(11)?;
        shape = fields.numbers(MOST_OLD_AXES, 4)?;
        shape.truncate(rank);
    }
    let mut stored = parse_type(fields, head.depth + 1)?;
    if !shape.is_empty() {
        stored = repeated(fields, stored, shape)?;
    }
    Ok((Field::new(name, stored.dtype.clone()), Member { offset, stored }))
}

fn compound(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    let mut parts = Vec::new();
    for _ in 0..head.member_count() {
        parts.push(member(fields, head)?);
    }
    check_members(fields, &parts, head.size)?;
    // libhdf5, and so h5py, gives the fields of such a type in the order of their places.
    if parts.iter().any(|(field, _)| field.dtype.size().is_none()) {
        parts.sort_by_key(|(_, member)| member.offset);
    }
    let (named, members) = parts.into_iter().unzip();
    Ok(StoredType::new(DataType::Compound(named), head.size, Form::Compound(members)))
}

fn check_members(fields: &Fields<'_>, parts: &[(Field, Member)], size: usize) -> Result<()> {
    let mut places: Vec<_> =
        parts.iter().map(|(_, part)| (part.offset, part.stored.size)).collect();
    places.sort_unstable();
    let mut end = 0_usize;
    for (offset, length) in places {
        if offset < end {
            return Err(fields.damaged("its fields overlap"));
        }
        end = offset.saturating_add(length);
    }
    if parts.is_empty() || end > size {
        return Err(fields.damaged("its fields don't fit its size"));
    }
    let mut names: Vec<_> = parts.iter().map(|(field, _)| &field.name).collect();
    names.sort_unstable();
    if names.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(fields.damaged("two of its fields have one name"));
    }
    Ok(())
}

fn complex(fields: &mut Fields<'_>, head: Head) -> Result<StoredType> {
    const IS_A_PAIR_OF_ONE_TYPE: u32 = 0x01;
    if head.flags != IS_A_PAIR_OF_ONE_TYPE {
        return unknown("complex numbers that aren't a real and an imaginary part");
    }
    let part = parse_type(fields, head.depth + 1)?;
    if !part.dtype.is_float() || 2 * part.size != head.size {
        return Err(fields.damaged("a complex number isn't two floats"));
    }
    let named = ["r", "i"].map(|name| Field::new(name, part.dtype.clone()));
    let members = [0, part.size].map(|offset| Member {
        offset,
        stored: StoredType::new(part.dtype.clone(), part.size, Form::Packed(part.byte_order())),
    });
    let dtype = DataType::Compound(named.into());
    Ok(StoredType {
        dtype,
        size: head.size,
        form: Form::Compound(members.into()),
        is_foreign: true,
    })
}
