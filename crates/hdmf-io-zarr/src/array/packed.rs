//! Elements of fixed size: their names in both versions of Zarr, and their bytes.

use std::borrow::Cow;

use hdmf_build::{
    Block, ByteOrder, Charset, DataType, Error, Field, Padding, Result, TextType, Texts, Values,
};

use crate::json::{Json, object};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Packed {
    /// A type whose bytes are as [`Values::to_bytes`] packs them. A compound here is a complex number.
    Plain(DataType, ByteOrder),
    /// Text of at most this many characters, four bytes each.
    Utf32(usize, ByteOrder),
    Struct(Vec<(String, Packed)>),
    /// A Python object, which is only found in arrays that aren't packed after all.
    Object,
}

type IsKind = fn(&DataType) -> bool;
const NUMPY_KINDS: [(char, IsKind); 3] =
    [('i', DataType::is_signed), ('u', DataType::is_unsigned), ('f', DataType::is_float)];

fn unknown(json: &Json) -> Error {
    Error::unsupported(format!("the data type {:.100} isn't supported", json.to_string()))
}

pub(super) fn complex(part_size: usize) -> Option<DataType> {
    let part = [DataType::Float32, DataType::Float64]
        .into_iter()
        .find(|part| part.size() == Some(part_size))?;
    Some(DataType::Compound(vec![Field::new("r", part.clone()), Field::new("i", part)]))
}

/// A date or a duration, by NumPy's name without the byte order, such as `M8[ns]`.
fn time(name: &str, order: ByteOrder) -> Option<DataType> {
    let dtype = DataType::Opaque { size: 8, tag: format!("NUMPY:{}{name}", order_mark(order)) };
    dtype.numpy_time().is_some().then_some(dtype)
}

fn time_from_v3(kind: char, settings: &Json, order: ByteOrder) -> Option<DataType> {
    let unit = settings.at("unit").text()?.replace('μ', "u");
    let step = match settings.get("scale_factor").map_or(Some(1_u32), Json::int)? {
        _ if unit == "generic" => String::new(),
        1 => format!("[{unit}]"),
        factor => format!("[{factor}{unit}]"),
    };
    time(&format!("{kind}8{step}"), order)
}

fn time_to_v3(name: &str) -> Json {
    let kind = if name[1..].starts_with('M') { "numpy.datetime64" } else { "numpy.timedelta64" };
    let step = name[3..].trim_matches(['[', ']']);
    let unit = step.trim_start_matches(|character: char| character.is_ascii_digit());
    // NumPy leaves out a factor of one.
    let factor: u64 = step[..step.len() - unit.len()].parse().unwrap_or(1);
    let unit = if unit.is_empty() { "generic" } else { unit };
    object! {"name": kind, "configuration": object! {"unit": unit, "scale_factor": factor}}
}

fn order_mark(order: ByteOrder) -> char {
    if order == ByteOrder::Big { '>' } else { '<' }
}

fn fixed_bytes(size: usize) -> DataType {
    DataType::Text(TextType::fixed(Charset::Ascii, size, Padding::Nul))
}

/// Zarr v3's own name for raw bytes, such as `r16`.
fn raw_bits(name: &str) -> Option<DataType> {
    let bits: usize = name.strip_prefix('r')?.parse().ok()?;
    bits.is_multiple_of(8).then(|| DataType::Opaque { size: bits / 8, tag: String::new() })
}

impl Packed {
    /// Reads a NumPy type string, or a list of fields.
    pub(crate) fn from_v2(json: &Json) -> Result<Self> {
        let field = |field: &Json| match field.items() {
            [Json::Text(name), dtype] => Ok((name.clone(), Self::from_v2(dtype)?)),
            [Json::Text(name), dtype, shape] => match (Self::from_v2(dtype)?, shape.lengths()) {
                (Self::Plain(element, order), Some(shape)) => Ok((
                    name.clone(),
                    Self::Plain(DataType::Array { element: Box::new(element), shape }, order),
                )),
                _ => Err(unknown(json)),
            },
            _ => Err(unknown(json)),
        };
        let packed = match json {
            Json::List(fields) => {
                Some(Self::Struct(fields.iter().map(field).collect::<Result<_>>()?))
            }
            _ => json.text().and_then(Self::from_type_string),
        };
        packed.filter(|packed| packed.size().is_some()).ok_or_else(|| unknown(json))
    }

    fn from_type_string(text: &str) -> Option<Self> {
        let order = if text.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
        let mut characters = text.strip_prefix(['<', '>', '|', '=']).unwrap_or(text).chars();
        let dtype = match (characters.next()?, characters.as_str().parse::<usize>().ok()) {
            ('O', _) => return Some(Self::Object),
            ('M' | 'm', _) => time(&text[text.find(['M', 'm'])?..], order)?,
            ('S', Some(0)) => return Some(Self::Utf32(0, order)),
            ('U', length) => return Some(Self::Utf32(length?, order)),
            ('b', Some(1)) => DataType::Bool,
            ('S', size) => fixed_bytes(size?),
            ('V', size) => DataType::Opaque { size: size?, tag: String::new() },
            ('c', size) => complex(size? / 2)?,
            (kind, size) => {
                let (_, is_kind) = NUMPY_KINDS.iter().find(|(letter, _)| *letter == kind)?;
                DataType::NUMBERS
                    .iter()
                    .find(|dtype| is_kind(dtype) && dtype.size() == size)?
                    .clone()
            }
        };
        Some(Self::Plain(dtype, order))
    }

    /// Reads a `data_type`. In v3 the byte order comes from a codec.
    pub(super) fn from_v3(json: &Json, order: ByteOrder) -> Result<Self> {
        let settings = json.at("configuration");
        let size = settings.at("length_bytes").int::<usize>();
        let plain = |dtype: Option<DataType>| dtype.map(|dtype| Self::Plain(dtype, order));
        let packed = match json.text().or(json.at("name").text()).unwrap_or_default() {
            "string" | "bytes" | "variable_length_bytes" => Some(Self::Object),
            "fixed_length_utf32" => {
                size.filter(|size| size % 4 == 0).map(|size| Self::Utf32(size / 4, order))
            }
            "null_terminated_bytes" if size == Some(0) => Some(Self::Utf32(0, order)),
            "numpy.datetime64" => plain(time_from_v3('M', settings, order)),
            "numpy.timedelta64" => plain(time_from_v3('m', settings, order)),
            "null_terminated_bytes" => plain(size.map(fixed_bytes)),
            "raw_bytes" => plain(size.map(|size| DataType::Opaque { size, tag: String::new() })),
            "complex64" => plain(complex(4)),
            "complex128" => plain(complex(8)),
            "struct" | "structured" => {
                let fields = settings.at("fields").items().iter().map(|field| {
                    match (field.items(), field.at("name")) {
                        ([Json::Text(name), dtype], _) => {
                            Ok((name.clone(), Self::from_v3(dtype, order)?))
                        }
                        (_, Json::Text(name)) => {
                            Ok((name.clone(), Self::from_v3(field.at("data_type"), order)?))
                        }
                        _ => Err(unknown(json)),
                    }
                });
                Some(Self::Struct(fields.collect::<Result<_>>()?))
            }
            name if raw_bits(name).is_some() => plain(raw_bits(name)),
            name => plain(
                DataType::NUMBERS
                    .iter()
                    .chain([&DataType::Bool])
                    .find(|dtype| dtype.to_string() == name)
                    .cloned(),
            ),
        };
        packed.filter(|packed| packed.size().is_some()).ok_or_else(|| unknown(json))
    }

    /// The name in Zarr v2 of a type that we write.
    pub(super) fn to_v2(&self) -> Json {
        match self {
            Self::Plain(dtype @ DataType::Opaque { size, .. }, _) => {
                dtype.numpy_time().map_or(format!("|V{size}"), str::to_owned).into()
            }
            Self::Plain(dtype, order) => {
                let size = dtype.size().unwrap_or_default();
                let kind = NUMPY_KINDS
                    .iter()
                    .find(|(_, is_kind)| is_kind(dtype))
                    .map(|(letter, _)| *letter);
                let kind = kind.unwrap_or(if *dtype == DataType::Bool { 'b' } else { 'c' });
                format!("{}{kind}{size}", if size == 1 { '|' } else { order_mark(*order) }).into()
            }
            Self::Utf32(length, order) => format!("{}U{length}", order_mark(*order)).into(),
            Self::Struct(fields) => fields
                .iter()
                .map(|(name, field)| vec![name.as_str().into(), field.to_v2()])
                .collect(),
            Self::Object => "|O".into(),
        }
    }

    /// The name in Zarr v3 of a type that we write.
    pub(super) fn to_v3(&self) -> Json {
        match self {
            Self::Plain(dtype @ DataType::Compound(_), _) => {
                format!("complex{}", 8 * dtype.size().unwrap_or_default()).into()
            }
            Self::Plain(dtype @ DataType::Opaque { size, .. }, _) => match dtype.numpy_time() {
                Some(name) => time_to_v3(name),
                None => {
                    object! {"name": "raw_bytes", "configuration": object! {"length_bytes": *size}}
                }
            },
            Self::Plain(dtype, _) => dtype.to_string().into(),
            Self::Utf32(length, _) => {
                object! {"name": "fixed_length_utf32", "configuration": object! {"length_bytes": length * 4}}
            }
            Self::Struct(fields) => {
                let fields: Json = fields
                    .iter()
                    .map(
                        |(name, field)| object! {"name": name.as_str(), "data_type": field.to_v3()},
                    )
                    .collect();
                object! {"name": "struct", "configuration": object! {"fields": fields}}
            }
            Self::Object => "string".into(),
        }
    }

    /// The bytes of one element, if that is a usable number. Only text may have none, and an object
    /// counts as a pointer.
    pub(super) fn size(&self) -> Option<usize> {
        match self {
            Self::Plain(dtype, _) => dtype.size().filter(|&size| size > 0),
            Self::Utf32(length, _) => length.checked_mul(4),
            Self::Struct(fields) if fields.is_empty() => None,
            Self::Struct(fields) => {
                fields.iter().try_fold(0_usize, |sum, (_, field)| sum.checked_add(field.size()?))
            }
            Self::Object => Some(8),
        }
    }

    fn width(&self) -> usize {
        self.size().unwrap_or(1)
    }

    /// The bytes of a chunk of this shape.
    pub(super) fn chunk_bytes(&self, shape: &[u64]) -> usize {
        Block::whole(shape).bytes(self.width() as u64).try_into().unwrap_or(usize::MAX)
    }

    /// The type that [`Self::unpack`] gives.
    pub(super) fn dtype(&self) -> DataType {
        match self {
            Self::Plain(dtype, _) => dtype.clone(),
            Self::Struct(fields) => DataType::Compound(
                fields.iter().map(|(name, field)| Field::new(name, field.dtype())).collect(),
            ),
            Self::Utf32(..) | Self::Object => DataType::UTF8,
        }
    }

    pub(crate) fn unpack(&self, bytes: &[u8]) -> Result<Values> {
        if self.width() == 0 {
            return Err(Error::corrupt("its elements have no bytes to read"));
        }
        self.unpack_column(bytes, self.width(), 0)
    }

    /// Reads the element at `offset` in each row of `stride` bytes.
    fn unpack_column(&self, bytes: &[u8], stride: usize, mut offset: usize) -> Result<Values> {
        let cells = bytes.chunks_exact(stride).map(move |row| &row[offset..offset + self.width()]);
        match self {
            Self::Plain(dtype, order) if stride == self.width() => {
                Values::from_bytes(dtype, bytes, *order)
            }
            Self::Plain(dtype, order) => {
                Values::from_bytes(dtype, &cells.flatten().copied().collect::<Vec<_>>(), *order)
            }
            Self::Utf32(_, order) => {
                let code =
                    if *order == ByteOrder::Big { u32::from_be_bytes } else { u32::from_le_bytes };
                let texts = cells.map(|cell| {
                    let codes = cell.as_chunks().0;
                    let used = &codes[..codes
                        .iter()
                        .rposition(|code| *code != [0; 4])
                        .map_or(0, |last| last + 1)];
                    let text = used
                        .iter()
                        .map(|bytes| char::from_u32(code(*bytes)))
                        .collect::<Option<String>>();
                    text.ok_or_else(|| Error::corrupt("its text isn't UTF-32"))
                });
                texts.collect::<Result<Texts>>().map(Values::Text)
            }
            Self::Struct(fields) => {
                let columns = fields.iter().map(|(_, field)| {
                    offset += field.width();
                    field.unpack_column(bytes, stride, offset - field.width())
                });
                columns.collect::<Result<_>>().map(Values::Compound)
            }
            Self::Object => Err(Error::corrupt("it holds objects, but names no codec for them")),
        }
    }

    pub(super) fn pack<'v>(&self, values: &'v Values) -> Result<Cow<'v, [u8]>> {
        if let Self::Plain(dtype, order) = self {
            return values.to_bytes(dtype, *order);
        }
        let mut bytes = vec![0; self.width() * values.len()];
        if self.width() == 0 && values.longest_text() > 0 {
            return Err(Error::invalid("its text has no room for any character"));
        }
        self.pack_column(values, &mut bytes, self.width().max(1), 0)?;
        Ok(bytes.into())
    }

    fn pack_column(
        &self,
        values: &Values,
        bytes: &mut [u8],
        stride: usize,
        mut offset: usize,
    ) -> Result<()> {
        let cells =
            bytes.chunks_exact_mut(stride).map(move |row| &mut row[offset..offset + self.width()]);
        match (self, values) {
            (Self::Plain(..), _) => cells
                .zip(self.pack(values)?.chunks(self.width()))
                .for_each(|(cell, packed)| cell.copy_from_slice(packed)),
            (Self::Utf32(length, order), Values::Text(texts)) => {
                let code =
                    if *order == ByteOrder::Big { u32::to_be_bytes } else { u32::to_le_bytes };
                for (cell, text) in cells.zip(texts.iter().map(String::from_utf8_lossy)) {
                    if text.chars().count() > *length {
                        return Err(Error::invalid(format!(
                            "the text {text:.40}… is longer than its field of {length} characters"
                        )));
                    }
                    cell.as_chunks_mut()
                        .0
                        .iter_mut()
                        .zip(text.chars())
                        .for_each(|(slot, character)| *slot = code(character.into()));
                }
            }
            (Self::Struct(fields), Values::Compound(columns)) => {
                for ((_, field), column) in fields.iter().zip(columns) {
                    field.pack_column(column, bytes, stride, offset)?;
                    offset += field.width();
                }
            }
            _ => return Err(Error::invalid(format!("the values aren't of type {}", self.dtype()))),
        }
        Ok(())
    }
}
