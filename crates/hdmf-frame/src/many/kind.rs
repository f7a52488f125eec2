//! The type that holds a column of every file, and bringing cells to it without loss.

use std::fmt;

use hdmf_build::{DataType, Error, Number, Result, Values};

use crate::columnar::text_or_shown;
use crate::series::Series;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    /// A boolean, a number, or text.
    Leaf(DataType),
    List(Box<Kind>),
    Fixed(usize, Box<Kind>),
    Struct(Vec<(String, Kind)>),
}

fn leaf_type(values: &Values) -> DataType {
    match values {
        Values::Bool(_) => DataType::Bool,
        Values::Int8(_) => DataType::Int8,
        Values::Int16(_) => DataType::Int16,
        Values::Int32(_) => DataType::Int32,
        Values::Int64(_) => DataType::Int64,
        Values::UInt8(_) => DataType::UInt8,
        Values::UInt16(_) => DataType::UInt16,
        Values::UInt32(_) => DataType::UInt32,
        Values::UInt64(_) => DataType::UInt64,
        Values::Float16(_) => DataType::Float16,
        Values::Float32(_) => DataType::Float32,
        Values::Float64(_) => DataType::Float64,
        _ => DataType::UTF8,
    }
}

/// The narrowest type with every value of both. Where 64 bits aren't enough, each value is checked.
fn wider(one: &DataType, other: &DataType) -> Option<DataType> {
    if one == other || (one.is_numeric() && *other == DataType::Bool) {
        return Some(one.clone());
    }
    if *one == DataType::Bool && other.is_numeric() {
        return Some(other.clone());
    }
    if !one.is_numeric() || !other.is_numeric() {
        return None;
    }
    let family: &[DataType] = if one.is_float() || other.is_float() {
        &[DataType::Float16, DataType::Float32, DataType::Float64]
    } else if one.is_signed() || other.is_signed() {
        &[DataType::Int8, DataType::Int16, DataType::Int32, DataType::Int64]
    } else {
        &[DataType::UInt8, DataType::UInt16, DataType::UInt32, DataType::UInt64]
    };
    // A type of another family needs twice its width.
    let needed =
        |dtype: &DataType| Some(dtype.size()? * if family.contains(dtype) { 1 } else { 2 });
    let size = needed(one).max(needed(other));
    family.iter().find(|dtype| dtype.size() >= size).or(family.last()).cloned()
}

impl Kind {
    pub(super) fn of(series: &Series) -> Self {
        match series {
            Series::Plain(values) => Self::Leaf(leaf_type(values)),
            Series::List { items, .. } => Self::List(Box::new(Self::of(items))),
            Series::Fixed { width, items } => Self::Fixed(*width, Box::new(Self::of(items))),
            Series::Struct(fields) => Self::Struct(
                fields.iter().map(|(name, field)| (name.clone(), Self::of(field))).collect(),
            ),
            Series::Dictionary { elements: blank, .. } | Series::Null { blank, .. } => {
                Self::of(blank)
            }
        }
    }

    /// The kind that holds both, if there is one.
    pub(super) fn with(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Leaf(one), Self::Leaf(other)) => wider(one, other).map(Self::Leaf),
            (Self::Fixed(width, one), Self::Fixed(other_width, other)) if width == other_width => {
                Some(Self::Fixed(*width, Box::new(one.with(other)?)))
            }
            (Self::List(one) | Self::Fixed(_, one), Self::List(other) | Self::Fixed(_, other)) => {
                Some(Self::List(Box::new(one.with(other)?)))
            }
            (Self::Struct(fields), Self::Struct(others)) => {
                let mut fields = fields.clone();
                for (name, other) in others {
                    match fields.iter_mut().find(|(known, _)| known == name) {
                        Some((_, kind)) => *kind = kind.with(other)?,
                        None => fields.push((name.clone(), other.clone())),
                    }
                }
                Some(Self::Struct(fields))
            }
            _ => None,
        }
    }

    /// A column of this kind with no rows.
    pub(super) fn blank(&self) -> Result<Series> {
        Ok(match self {
            Self::Leaf(dtype) => Series::Plain(Values::zeros(dtype, 0)?),
            Self::List(items) => items.blank()?.into_lists(Vec::new()),
            Self::Fixed(width, items) => {
                Series::Fixed { width: *width, items: items.blank()?.into() }
            }
            Self::Struct(fields) => {
                let mut blanks = Vec::new();
                for (name, field) in fields {
                    blanks.push((name.clone(), field.blank()?));
                }
                Series::Struct(blanks)
            }
        })
    }

    pub(super) fn nulls(&self, count: usize) -> Result<Series> {
        Ok(Series::Null { blank: Box::new(self.blank()?), count })
    }

    /// These `count` cells as this kind. It fails if a value would change.
    pub(super) fn adopt(&self, series: Series, count: usize) -> Result<Series> {
        if count == 0 {
            return self.blank();
        }
        match (self, series.spelled_out()?) {
            (Self::Leaf(dtype), Series::Plain(values)) => widened(values, dtype).map(Series::Plain),
            (Self::List(kind), Series::List { ends, items }) => {
                let count = ends.last().map_or(0, |&end| end as usize);
                Ok(kind.adopt(*items, count)?.into_lists(ends))
            }
            (Self::List(kind), Series::Fixed { width, items }) => {
                let ends = (1..=count).map(|row| (row * width) as u64).collect();
                Ok(kind.adopt(*items, count * width)?.into_lists(ends))
            }
            (Self::Fixed(wanted, kind), Series::Fixed { width, items }) if width == *wanted => {
                Ok(Series::Fixed { width, items: Box::new(kind.adopt(*items, count * width)?) })
            }
            (Self::Struct(kinds), Series::Struct(fields)) => {
                let names = kinds.iter().map(|(name, _)| name.clone());
                Ok(Series::Struct(names.zip(adopt_all(kinds, fields, count)?).collect()))
            }
            (_, other) => Err(Error::invalid(format!("{} doesn't fit {self}", Self::of(&other)))),
        }
    }
}

/// A column for each of the `kinds`, which is null where none of that name is `given`.
pub(super) fn adopt_all(
    kinds: &[(String, Kind)],
    mut given: Vec<(String, Series)>,
    count: usize,
) -> Result<Vec<Series>> {
    let mut columns = Vec::new();
    for (name, kind) in kinds {
        let adopted = match given.iter().position(|(known, _)| known == name) {
            Some(position) => kind.adopt(given.swap_remove(position).1, count),
            None => kind.nulls(count),
        };
        let context = || format!("`{name}` can't take the type that it has in all files");
        columns.push(adopted.map_err(|error| error.context(context()))?);
    }
    match given.first() {
        Some((name, _)) => {
            Err(Error::corrupt(format!("`{name}` appeared while it was being read")))
        }
        None => Ok(columns),
    }
}

fn widened(values: Values, dtype: &DataType) -> Result<Values> {
    match values {
        Values::Bool(flags) if *dtype != DataType::Bool => {
            Values::from_numbers(dtype, flags.into_iter().map(|flag| Number::Int(flag.into())))
        }
        Values::Reference(_) | Values::Region(_) => {
            let texts = (0..values.len()).map(|index| text_or_shown(&values, index).into_owned());
            Values::Text(texts.collect()).cast(dtype)
        }
        _ => values.cast(dtype),
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf(DataType::Text(_)) => f.write_str("text"),
            Self::Leaf(dtype) => write!(f, "{dtype}"),
            Self::List(items) | Self::Fixed(_, items) => write!(f, "lists of {items}"),
            Self::Struct(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
                write!(f, "{{{}}}", fields.join(", "))
            }
        }
    }
}

#[test]
fn a_wider_type_holds_every_value_of_both() {
    use DataType::*;

    for (one, other, expected) in [
        (UInt8, UInt32, Some(UInt32)),
        (UInt8, Int8, Some(Int16)),
        (UInt32, Int16, Some(Int64)),
        (UInt64, Int8, Some(Int64)),
        (Int16, Float16, Some(Float32)),
        (Int32, Float32, Some(Float64)),
        (Bool, UInt8, Some(UInt8)),
        (Bool, DataType::UTF8, None),
        (Float64, DataType::UTF8, None),
    ] {
        assert_eq!([wider(&one, &other), wider(&other, &one)], [expected.clone(), expected]);
    }
}
