//! Elements of any type as JSON, for attributes, object arrays, and types that Zarr lacks.

use std::ops::Range;

use hdmf_build::backend::{escape, unescape};
use hdmf_build::{Block, DataType, Error, Field, Number, Result, Values};

use crate::json::Json;
use crate::pointers::{self, Origin};

/// One number, boolean or text.
pub(crate) fn plain_to_json(values: &Values, index: usize) -> Option<Json> {
    Some(match values {
        Values::Bool(flags) => Json::Bool(*flags.get(index)?),
        Values::Text(texts) => texts.text(index)?.into_owned().into(),
        _ => match values.number(index)? {
            Number::Int(int) => Json::Int(int),
            Number::Float(float) => Json::Float(float),
        },
    })
}

/// One element. A compound is the list of its fields, and an array type a flat list.
pub(crate) fn to_json(values: &Values, index: usize) -> Json {
    match values {
        Values::Reference(references) => pointers::reference_json(&references[index]),
        Values::Region(regions) => pointers::region_json(&regions[index]),
        Values::Compound(columns) => columns.iter().map(|column| to_json(column, index)).collect(),
        Values::Array { width, items } => to_list(items, index * width..(index + 1) * width),
        Values::Sequence(lists) => to_list(&lists[index], 0..lists[index].len()),
        _ => plain_to_json(values, index).unwrap_or_default(),
    }
}

fn to_list(values: &Values, range: Range<usize>) -> Json {
    range.map(|index| to_json(values, index)).collect()
}

/// The inverse of [`to_json`]; an error if an element isn't exactly of this type.
pub(crate) fn from_json(dtype: &DataType, elements: &[&Json], origin: &Origin) -> Result<Values> {
    Ok(match dtype {
        DataType::Bool => Values::Bool(read_each(dtype, elements, read_bool)?),
        DataType::Text(_) | DataType::Opaque { .. } => {
            Values::Text(read_each(dtype, elements, read_bytes)?)
        }
        DataType::Json => Values::Text(elements.iter().map(|json| json.to_string()).collect()),
        DataType::Reference => {
            Values::Reference(read_each(dtype, elements, |json| origin.reference(json))?)
        }
        DataType::Region => Values::Region(read_each(dtype, elements, |json| origin.region(json))?),
        DataType::Enum { base, .. } => from_json(base, elements, origin)?,
        DataType::Compound(fields) => {
            let rows = read_rows(dtype, elements, fields.len())?;
            Values::Compound(read_columns(fields, &rows, origin)?)
        }
        DataType::Array { element, shape } => {
            let width = Block::whole(shape).count()?;
            let items: Vec<_> = read_rows(dtype, elements, width)?.into_iter().flatten().collect();
            Values::Array { width, items: Box::new(from_json(element, &items, origin)?) }
        }
        DataType::Sequence(element) => {
            let lists: Vec<_> = read_each(dtype, elements, Json::list)?;
            let mut sequences = Vec::with_capacity(lists.len());
            for list in lists {
                let items: Vec<_> = list.iter().collect();
                sequences.push(from_json(element, &items, origin)?);
            }
            Values::Sequence(sequences)
        }
        _ => {
            let numbers: Vec<_> = read_each(dtype, elements, |json| read_number(json, dtype))?;
            Values::from_numbers(dtype, numbers)?
        }
    })
}

/// Collects what `read` makes of each element; an error for the first of which it makes nothing.
fn read_each<'a, T, C: FromIterator<T>>(
    dtype: &DataType,
    elements: &[&'a Json],
    read: impl Fn(&'a Json) -> Option<T>,
) -> Result<C> {
    let unfit =
        |json: &Json| Error::corrupt(format!("expected {dtype}, found {:.60}", json.to_string()));
    elements.iter().map(|json| read(json).ok_or_else(|| unfit(json))).collect()
}

fn read_rows<'a>(dtype: &DataType, elements: &[&'a Json], width: usize) -> Result<Vec<&'a [Json]>> {
    read_each(dtype, elements, |json| json.list().filter(|row| row.len() == width))
}

fn read_columns(fields: &[Field], rows: &[&[Json]], origin: &Origin) -> Result<Vec<Values>> {
    let mut columns = Vec::with_capacity(fields.len());
    for (nth, field) in fields.iter().enumerate() {
        let cells: Vec<_> = rows.iter().map(|row| &row[nth]).collect();
        columns.push(from_json(&field.dtype, &cells, origin)?);
    }
    Ok(columns)
}

fn read_bool(json: &Json) -> Option<bool> {
    if let Json::Bool(flag) = json { Some(*flag) } else { None }
}

fn read_bytes(json: &Json) -> Option<&[u8]> {
    match json {
        Json::Bytes(bytes) => Some(bytes),
        _ => json.text().map(str::as_bytes),
    }
}

fn read_number(json: &Json, dtype: &DataType) -> Option<Number> {
    match *json {
        Json::Int(int) => Some(Number::Int(int)),
        Json::Float(float) if dtype.is_float() => Some(Number::Float(float)),
        _ => None,
    }
}

/// Puts elements into lists within lists of this shape.
pub(crate) fn nest(elements: &mut dyn Iterator<Item = Json>, shape: &[u64]) -> Json {
    match shape.split_first() {
        Some((&length, inner)) => (0..length).map(|_| nest(elements, inner)).collect(),
        None => elements.next().unwrap_or_default(),
    }
}

/// The elements of lists within lists, if they have this shape.
pub(crate) fn flatten<'a>(json: &'a Json, shape: &[u64]) -> Option<Vec<&'a Json>> {
    let mut level = vec![json];
    for &length in shape {
        let mut next_level = Vec::new();
        for list in level {
            next_level.extend(list.list().filter(|items| items.len() as u64 == length)?);
        }
        level = next_level;
    }
    Some(level)
}

/// Applies `change`, which leaves ASCII as it is, to every text.
fn map_texts(mut values: Values, change: fn(&[u8]) -> Vec<u8>) -> Values {
    values.for_each_leaf(&mut |leaf| {
        if let Values::Text(texts) = leaf
            && texts.iter().any(|text| !text.is_ascii())
        {
            *texts = texts.iter().map(change).collect();
        }
    });
    values
}

/// The values with every text valid UTF-8, as JSON and Zarr's strings need.
pub(crate) fn escaped(values: Values) -> Values {
    map_texts(values, |text| escape(text).into_owned().into_bytes())
}

/// Applies `change` to the values, but for opaque ones that Zarr stores as bytes: alone or as a field.
pub(crate) fn except_opaque(
    values: Values,
    dtype: &DataType,
    change: fn(Values) -> Values,
) -> Values {
    match (values, dtype) {
        (values, DataType::Opaque { .. }) => values,
        (Values::Compound(columns), DataType::Compound(fields)) => {
            let pairs = columns.into_iter().zip(fields);
            let columns = pairs.map(|(column, field)| except_opaque(column, &field.dtype, change));
            Values::Compound(columns.collect())
        }
        (values, _) => change(values),
    }
}

pub(crate) fn unescaped(values: Values) -> Values {
    map_texts(values, |text| match std::str::from_utf8(text) {
        Ok(text) => unescape(text).into_owned(),
        Err(_) => text.to_vec(),
    })
}
