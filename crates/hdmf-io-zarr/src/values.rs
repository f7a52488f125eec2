//! Elements of any type as JSON, for attributes, object arrays, and types that Zarr lacks.

use hdmf_build::backend::{escape, unescape};
use hdmf_build::{DataType, Error, Number, Result, Texts, Values};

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
    let list =
        |values, range: std::ops::Range<usize>| range.map(|index| to_json(values, index)).collect();
    match values {
        Values::Reference(references) => pointers::reference_json(&references[index]),
        Values::Region(regions) => pointers::region_json(&regions[index]),
        Values::Compound(columns) => columns.iter().map(|column| to_json(column, index)).collect(),
        Values::Array { width, items } => list(items, index * width..(index + 1) * width),
        Values::Sequence(lists) => list(&lists[index], 0..lists[index].len()),
        _ => plain_to_json(values, index).unwrap_or_default(),
    }
}

/// The inverse of [`to_json`]; an error if an element isn't exactly of this type.
pub(crate) fn from_json(dtype: &DataType, elements: &[&Json], origin: &Origin) -> Result<Values> {
    fn each<'a, T, C: FromIterator<T>>(
        dtype: &DataType,
        elements: &[&'a Json],
        read: impl Fn(&'a Json) -> Option<T>,
    ) -> Result<C> {
        let unfit = |json: &Json| {
            Error::corrupt(format!("expected {dtype}, found {:.60}", json.to_string()))
        };
        elements.iter().map(|json| read(json).ok_or_else(|| unfit(json))).collect()
    }
    let rows = |width: usize| {
        each::<_, Vec<_>>(dtype, elements, |json| json.list().filter(|row| row.len() == width))
    };
    Ok(match dtype {
        DataType::Bool => Values::Bool(each(dtype, elements, |json| {
            matches!(json, Json::Bool(_)).then(|| json.is_true())
        })?),
        DataType::Text(_) | DataType::Opaque { .. } => {
            Values::Text(each(dtype, elements, |json| match json {
                Json::Bytes(bytes) => Some(bytes.as_slice()),
                _ => json.text().map(str::as_bytes),
            })?)
        }
        DataType::Json => Values::Text(elements.iter().map(|json| json.to_string()).collect()),
        DataType::Reference => {
            Values::Reference(each(dtype, elements, |json| origin.reference(json))?)
        }
        DataType::Region => Values::Region(each(dtype, elements, |json| origin.region(json))?),
        DataType::Enum { base, .. } => from_json(base, elements, origin)?,
        DataType::Compound(fields) => {
            let rows = rows(fields.len())?;
            let column = |nth: usize| rows.iter().map(|row| &row[nth]).collect::<Vec<_>>();
            Values::Compound(
                fields
                    .iter()
                    .enumerate()
                    .map(|(nth, f)| from_json(&f.dtype, &column(nth), origin))
                    .collect::<Result<_>>()?,
            )
        }
        DataType::Array { element, shape } => {
            let width = hdmf_build::Block::whole(shape).count()?;
            Values::Array {
                width,
                items: Box::new(from_json(
                    element,
                    &rows(width)?.into_iter().flatten().collect::<Vec<_>>(),
                    origin,
                )?),
            }
        }
        DataType::Sequence(element) => {
            let lists = each::<_, Vec<_>>(dtype, elements, Json::list)?.into_iter();
            Values::Sequence(
                lists
                    .map(|list| from_json(element, &list.iter().collect::<Vec<_>>(), origin))
                    .collect::<Result<_>>()?,
            )
        }
        _ => {
            let numbers: Vec<_> = each(dtype, elements, |json| match *json {
                Json::Int(int) => Some(Number::Int(int)),
                Json::Float(float) if dtype.is_float() => Some(Number::Float(float)),
                _ => None,
            })?;
            Values::from_numbers(dtype, numbers)?
        }
    })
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
    shape.iter().try_fold(vec![json], |lists, &length| {
        let rows =
            lists.into_iter().map(|list| list.list().filter(|items| items.len() as u64 == length));
        Some(rows.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    })
}

fn map_texts(mut values: Values, change: fn(&[u8]) -> Option<Vec<u8>>) -> Values {
    values.for_each_leaf(&mut |leaf| {
        if let Values::Text(texts) = leaf
            && texts.iter().any(|text| !text.is_ascii())
        {
            *texts = texts
                .iter()
                .map(|text| change(text).unwrap_or_else(|| text.to_vec()))
                .collect::<Texts>();
        }
    });
    values
}

/// The values with every text valid UTF-8, as JSON and Zarr's strings need.
pub(crate) fn escaped(values: Values) -> Values {
    map_texts(values, |text| Some(escape(text).into_owned().into_bytes()))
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
            Values::Compound(
                pairs.map(|(column, field)| except_opaque(column, &field.dtype, change)).collect(),
            )
        }
        (values, _) => change(values),
    }
}

pub(crate) fn unescaped(values: Values) -> Values {
    map_texts(values, |text| Some(unescape(std::str::from_utf8(text).ok()?).into_owned()))
}
