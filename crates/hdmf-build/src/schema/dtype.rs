//! Stored types against the dtypes of the schema language.

use hdmf_spec::DType;

use crate::{Array, Charset, DataType, Field, TextType, Values};

/// The narrowest stored type that satisfies `dtype`; `None` for `numeric`, which names no one type.
pub fn storage_type(dtype: &DType) -> Option<DataType> {
    Some(match dtype {
        DType::Float32 => DataType::Float32,
        DType::Float64 => DataType::Float64,
        DType::Int8 => DataType::Int8,
        DType::Int16 => DataType::Int16,
        DType::Int32 => DataType::Int32,
        DType::Int64 => DataType::Int64,
        DType::UInt8 => DataType::UInt8,
        DType::UInt16 => DataType::UInt16,
        DType::UInt32 => DataType::UInt32,
        DType::UInt64 => DataType::UInt64,
        DType::Bool => DataType::Bool,
        DType::Text => DataType::UTF8,
        DType::Ascii | DType::DateTime | DType::Date => DataType::ASCII,
        DType::Reference(_) => DataType::Reference,
        DType::Region(_) => DataType::Region,
        DType::Compound(fields) => {
            let fields = fields.iter().map(|f| Some(Field::new(&f.name, storage_type(&f.dtype)?)));
            DataType::Compound(fields.collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

/// Whether data stored as `stored` satisfies `dtype`, going by its type alone.
///
/// Numbers need the same family and at least the width. Text takes ASCII, and dates take any text.
/// The fields of a compound go by position, and more may follow.
///
/// ```
/// use hdmf_build::DataType;
/// use hdmf_build::schema::accepts;
/// use hdmf_spec::DType;
///
/// assert!(accepts(&DType::Int16, &DataType::Int64));
/// assert!(!accepts(&DType::Int16, &DataType::UInt16));
/// ```
pub fn accepts(dtype: &DType, stored: &DataType) -> bool {
    match (dtype, stored) {
        (_, DataType::Enum { base, .. }) => accepts(dtype, base),
        (DType::Numeric, _) => stored.is_numeric(),
        (DType::Text | DType::DateTime | DType::Date, DataType::Text(_)) => true,
        (DType::Ascii, DataType::Text(text)) => text.charset == Charset::Ascii,
        (DType::Compound(wanted), DataType::Compound(found)) => {
            let mut pairs = wanted.iter().zip(found);
            wanted.len() <= found.len()
                && pairs.all(|(wanted, found)| accepts(&wanted.dtype, &found.dtype))
        }
        _ => storage_type(dtype).is_some_and(|least| *stored == least || widens(stored, &least)),
    }
}

/// Whether both are numbers of one family, and `stored` is at least as wide.
fn widens(stored: &DataType, least: &DataType) -> bool {
    let family = |of: &DataType| (of.is_signed(), of.is_unsigned(), of.is_float());
    least.is_numeric() && family(least) == family(stored) && stored.size() >= least.size()
}

/// A value whose type was only inferred, as the narrowest type that satisfies `dtype` and holds it
/// exactly.
///
/// `None` if there is no such type, or the value has it already.
///
/// ```
/// use hdmf_build::Array;
/// use hdmf_build::schema::with_stated_type;
///
/// let stated = with_stated_type(&Array::from(300_i64), &hdmf_spec::DType::UInt8);
/// assert_eq!(stated, Some(Array::from(300_u16)));
/// ```
pub fn with_stated_type(value: &Array, dtype: &DType) -> Option<Array> {
    let least = storage_type(dtype)?;
    let cast = |dtype: &DataType| value.clone().cast(dtype.clone()).ok();
    let stated = if value.values().is_empty() {
        cast(&least)
    } else if least.is_numeric() {
        // JSON does tell 3.0 from 3, and a boolean from both.
        let is_same_sort =
            value.dtype().is_numeric() && (least.is_float() || !value.dtype().is_float());
        if !is_same_sort {
            return None;
        }
        let mut allowed = DataType::NUMBERS.iter().filter(|to| accepts(dtype, to));
        allowed.find_map(cast)
    } else {
        let stated = with_stated_charsets(value.dtype(), dtype);
        cast(&stated).filter(|_| fits_charsets(value.values(), &stated))
    };
    stated.filter(|stated| stated.dtype() != value.dtype())
}

/// `stored`, with ASCII for each text that `dtype` wants so.
pub(super) fn with_stated_charsets(stored: &DataType, dtype: &DType) -> DataType {
    match (stored, dtype) {
        (DataType::Text(text), DType::Ascii | DType::DateTime | DType::Date) => {
            DataType::Text(TextType { charset: Charset::Ascii, ..*text })
        }
        (DataType::Compound(found), DType::Compound(wanted)) => {
            let stated = |field: &Field| {
                let Some(wanted) = wanted.iter().find(|wanted| wanted.name == field.name) else {
                    return field.clone();
                };
                Field::new(&field.name, with_stated_charsets(&field.dtype, &wanted.dtype))
            };
            DataType::Compound(found.iter().map(stated).collect())
        }
        _ => stored.clone(),
    }
}

/// Whether all text that `dtype` calls ASCII is so.
pub(super) fn fits_charsets(values: &Values, dtype: &DataType) -> bool {
    match (values, dtype) {
        (Values::Text(texts), DataType::Text(TextType { charset: Charset::Ascii, .. })) => {
            texts.iter().all(<[u8]>::is_ascii)
        }
        (Values::Compound(columns), DataType::Compound(fields)) => {
            columns.iter().zip(fields).all(|(column, field)| fits_charsets(column, &field.dtype))
        }
        _ => true,
    }
}
