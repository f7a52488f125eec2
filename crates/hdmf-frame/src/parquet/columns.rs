//! Encoding the cells of a column, as one column of Parquet for each of its leaves.

use std::borrow::Cow;
use std::ops::Range;
use std::slice::IterMut;

use hdmf_build::{Error, Result, Values, f16};
use parquet::column::writer::{ColumnWriter, get_typed_column_writer_mut};
use parquet::data_type::{
    AsBytes, BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArray,
    FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
};

use super::error::failure;
use super::levels::Levels;
use crate::columnar::{text_or_shown, to_i32};
use crate::series::{Series, list_span};

/// Refuses a column that Arrow couldn't read back, as its offsets count with an `i32`.
pub(super) fn check_size(series: &Series) -> Result<()> {
    match series {
        Series::Plain(Values::Text(texts)) => {
            to_i32(texts.iter().map(<[u8]>::len).sum::<usize>())?;
        }
        Series::Plain(_) | Series::Null { .. } => {}
        Series::List { ends, items } => {
            to_i32(ends.last().copied().unwrap_or(0))?;
            check_size(items)?;
        }
        Series::Fixed { items, .. } | Series::Dictionary { elements: items, .. } => {
            check_size(items)?;
        }
        Series::Struct(parts) => {
            for (_, part) in parts {
                check_size(part)?;
            }
        }
    }
    Ok(())
}

/// Hands the columns of one batch to the writers of their leaves, in the order of the schema.
pub(super) struct BatchWriter<'a, 'b> {
    leaves: IterMut<'a, ColumnWriter<'b>>,
    /// The size of what was written, before it was encoded and compressed.
    pub(super) plain_bytes: usize,
}

impl<'a, 'b> BatchWriter<'a, 'b> {
    pub(super) fn new(leaves: &'a mut [ColumnWriter<'b>]) -> Self {
        Self { leaves: leaves.iter_mut(), plain_bytes: 0 }
    }

    pub(super) fn write(&mut self, series: Series, levels: &Levels) -> Result<()> {
        match series {
            Series::Plain(values) => self.write_values(&values, levels),
            Series::Dictionary { codes, elements } => match *elements {
                // The cells share the bytes of their element.
                Series::Plain(elements @ Values::Text(_)) => {
                    let elements = texts(&elements);
                    self.converted_leaf::<ByteArrayType, _>(&codes, levels, |code| {
                        elements[code].clone()
                    })
                }
                elements => self.write(elements.gather(&codes)?, levels),
            },
            Series::List { ends, items } => {
                self.write(*items, &levels.of_items(|cell| list_span(&ends, cell).len()))
            }
            Series::Fixed { width, items } => self.write(*items, &levels.of_items(|_| width)),
            Series::Null { blank, .. } => self.write(*blank, &levels.of_nulls()),
            Series::Struct(parts) => {
                let levels = levels.of_fields();
                for (_, part) in parts {
                    self.write(part, &levels)?;
                }
                Ok(())
            }
        }
    }

    fn write_values(&mut self, values: &Values, levels: &Levels) -> Result<()> {
        match values {
            Values::Bool(all) => self.leaf::<BoolType>(all, levels),
            Values::Int8(all) => self.converted_leaf::<Int32Type, _>(all, levels, i32::from),
            Values::Int16(all) => self.converted_leaf::<Int32Type, _>(all, levels, i32::from),
            Values::Int32(all) => self.leaf::<Int32Type>(all, levels),
            Values::Int64(all) => self.leaf::<Int64Type>(all, levels),
            Values::UInt8(all) => self.converted_leaf::<Int32Type, _>(all, levels, i32::from),
            Values::UInt16(all) => self.converted_leaf::<Int32Type, _>(all, levels, i32::from),
            // Parquet stores the bits of an unsigned integer in a signed one.
            Values::UInt32(all) => {
                self.converted_leaf::<Int32Type, _>(all, levels, u32::cast_signed)
            }
            Values::UInt64(all) => {
                self.converted_leaf::<Int64Type, _>(all, levels, u64::cast_signed)
            }
            Values::Float16(all) => {
                self.converted_leaf::<FixedLenByteArrayType, _>(all, levels, half_bytes)
            }
            Values::Float32(all) => self.leaf::<FloatType>(all, levels),
            Values::Float64(all) => self.leaf::<DoubleType>(all, levels),
            other => self.leaf::<ByteArrayType>(&texts(other), levels),
        }
    }

    fn leaf<D: DataType>(&mut self, all: &[D::T], levels: &Levels) -> Result<()> {
        self.leaf_by_pieces::<D>(levels, &|piece| all[piece].into())
    }

    fn converted_leaf<D: DataType, T: Copy>(
        &mut self,
        all: &[T],
        levels: &Levels,
        convert: impl Fn(T) -> D::T,
    ) -> Result<()> {
        self.leaf_by_pieces::<D>(levels, &|piece| {
            all[piece].iter().map(|&one| convert(one)).collect()
        })
    }

    /// Writes the next leaf. `values_in` is asked for a few values at a time, which stay in the cache.
    fn leaf_by_pieces<'v, D: DataType>(
        &mut self,
        levels: &Levels,
        values_in: &dyn Fn(Range<usize>) -> Cow<'v, [D::T]>,
    ) -> Result<()> {
        let Some(leaf) = self.leaves.next() else {
            return Err(Error::invalid("a batch has more columns than the first one"));
        };
        let leaf = get_typed_column_writer_mut::<D>(leaf);
        for piece in levels.pieces() {
            let values = values_in(piece.values);
            leaf.write_batch(&values, Some(piece.definition), Some(piece.repetition))
                .map_err(failure)?;
            let value_bytes: usize = values.iter().map(|value| value.as_bytes().len()).sum();
            // An empty list or text takes some room too.
            self.plain_bytes += value_bytes.max(piece.definition.len());
        }
        Ok(())
    }
}

fn half_bytes(number: f16) -> FixedLenByteArray {
    ByteArray::from(number).into()
}

/// The values as text, in slices of one buffer.
fn texts(values: &Values) -> Vec<ByteArray> {
    let mut joined = Vec::new();
    let mut ends = Vec::with_capacity(values.len());
    for index in 0..values.len() {
        joined.extend_from_slice(text_or_shown(values, index).as_bytes());
        ends.push(joined.len() as u64);
    }
    let joined = ByteArray::from(joined);
    let spans = (0..ends.len()).map(|index| list_span(&ends, index));
    spans.map(|span| joined.slice(span.start, span.len())).collect()
}
