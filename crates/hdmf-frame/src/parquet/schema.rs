//! The types of the columns, as Parquet states them.

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::{Type, TypePtr};

use super::leaf::LeafType;
use crate::columnar::ITEM;
use crate::series::Series;

/// The schema of a file with these columns, by their names.
pub(super) fn of_columns<'a>(
    columns: impl Iterator<Item = (&'a str, &'a Series)>,
) -> Result<TypePtr> {
    let fields = columns.map(|(name, series)| field(name, series)).collect::<Result<_>>()?;
    Ok(Type::group_type_builder("arrow_schema").with_fields(fields).build()?.into())
}

fn field(name: &str, series: &Series) -> Result<TypePtr> {
    let group = Type::group_type_builder(name).with_repetition(Repetition::OPTIONAL);
    let field = match series {
        Series::Plain(values) => leaf(name, LeafType::of(values))?,
        Series::Dictionary { elements, .. } | Series::Null { blank: elements, .. } => {
            return field(name, elements);
        }
        Series::List { items, .. } | Series::Fixed { items, .. } => {
            let repeated = Type::group_type_builder("list")
                .with_repetition(Repetition::REPEATED)
                .with_fields(vec![field(ITEM, items)?])
                .build()?;
            let list = group.with_logical_type(Some(LogicalType::List));
            list.with_fields(vec![repeated.into()]).build()?
        }
        Series::Struct(parts) => {
            let fields = parts.iter().map(|(name, part)| field(name, part));
            group.with_fields(fields.collect::<Result<_>>()?).build()?
        }
    };
    Ok(field.into())
}

fn leaf(name: &str, leaf_type: LeafType) -> Result<Type> {
    let stored_as = |physical| Type::primitive_type_builder(name, physical);
    let builder = match leaf_type {
        LeafType::Bool => stored_as(Physical::BOOLEAN),
        LeafType::Integer { bits: 32, is_signed: true } => stored_as(Physical::INT32),
        LeafType::Integer { bits: 64, is_signed: true } => stored_as(Physical::INT64),
        LeafType::Integer { bits, is_signed } => {
            let physical = if bits == 64 { Physical::INT64 } else { Physical::INT32 };
            stored_as(physical).with_logical_type(Some(LogicalType::integer(bits, is_signed)))
        }
        LeafType::Float16 => stored_as(Physical::FIXED_LEN_BYTE_ARRAY)
            .with_length(2)
            .with_logical_type(Some(LogicalType::Float16)),
        LeafType::Float32 => stored_as(Physical::FLOAT),
        LeafType::Float64 => stored_as(Physical::DOUBLE),
        LeafType::Text => {
            stored_as(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String))
        }
    };
    builder.with_repetition(Repetition::OPTIONAL).build()
}
