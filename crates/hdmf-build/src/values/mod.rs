//! Typed buffers of elements, and moving elements between them.

mod bytes;
mod compare;
mod element;
mod number;
mod texts;
mod time;

use std::ops::Range;

pub use element::Element;
use half::f16;
pub use number::Number;
pub use texts::Texts;

use crate::{Block, DataType, Error, ErrorKind, Reference, Region, Result};

/// Elements in row-major order, without a shape. A compound is one buffer a field.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants mirror those of DataType")]
pub enum Values {
    Bool(Vec<bool>),
    Int8(Vec<i8>),
    Int16(Vec<i16>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    UInt8(Vec<u8>),
    UInt16(Vec<u16>),
    UInt32(Vec<u32>),
    UInt64(Vec<u64>),
    Float16(Vec<f16>),
    Float32(Vec<f32>),
    Float64(Vec<f64>),
    Text(Texts),
    Reference(Vec<Reference>),
    Region(Vec<Region>),
    /// One buffer a field, all of one length.
    Compound(Vec<Values>),
    /// Each element is `width` consecutive `items`.
    Array {
        width: usize,
        items: Box<Values>,
    },
    Sequence(Vec<Values>),
}

/// Matches the listed variants of a `Values`, binding their vector and constructor, then the other arms.
macro_rules! match_variants {
    ([$($variant:ident)*] $values:expr, |$vec:ident, $wrap:pat_param| $body:expr, $($rest:tt)*) => {
        match $values {
            $(Values::$variant($vec) => { let $wrap = Values::$variant; $body })*
            $($rest)*
        }
    };
}

macro_rules! match_numbers {
    ($($tokens:tt)*) => {
        $crate::values::match_variants!([Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64] $($tokens)*)
    };
}

macro_rules! match_vectors {
    ($($tokens:tt)*) => {
        match_variants!([Bool Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64 Reference Region Sequence] $($tokens)*)
    };
}

/// Matches two `Values` that are the same vector variant, then the other arms.
macro_rules! match_pairs {
    (@[$($variant:ident)*] $pair:expr, |$a:ident, $b:ident| $body:expr, $($rest:tt)*) => {
        match $pair {
            $((Values::$variant($a), Values::$variant($b)) => $body,)*
            $($rest)*
        }
    };
    ($($tokens:tt)*) => {
        match_pairs!(@[Bool Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64 Reference Region Sequence] $($tokens)*)
    };
}

use {match_numbers, match_variants};

fn out_of_memory(len: usize) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("{len} elements don't fit in memory; read a part at a time"),
    )
}

/// Zeroed memory is untouched until it is written, so a wrong declared shape costs nothing.
fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| out_of_memory(len))
}

fn repeated<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut all = Vec::new();
    all.try_reserve_exact(len).map_err(|_| out_of_memory(len))?;
    all.resize(len, value);
    Ok(all)
}

fn mismatch() -> Error {
    Error::invalid("the values are of different types")
}

impl Values {
    /// `len` zeros, empty texts or null references of this type.
    pub fn zeros(dtype: &DataType, len: usize) -> Result<Self> {
        Ok(match dtype {
            DataType::Bool => Self::Bool(zeroed(len)?),
            DataType::Int8 => Self::Int8(zeroed(len)?),
            DataType::Int16 => Self::Int16(zeroed(len)?),
            DataType::Int32 => Self::Int32(zeroed(len)?),
            DataType::Int64 => Self::Int64(zeroed(len)?),
            DataType::UInt8 => Self::UInt8(zeroed(len)?),
            DataType::UInt16 => Self::UInt16(zeroed(len)?),
            DataType::UInt32 => Self::UInt32(zeroed(len)?),
            DataType::UInt64 => Self::UInt64(zeroed(len)?),
            DataType::Float16 => Self::Float16(zeroed(len)?),
            DataType::Float32 => Self::Float32(zeroed(len)?),
            DataType::Float64 => Self::Float64(zeroed(len)?),
            DataType::Text(_) | DataType::Json => Self::Text(Texts::blank(len)?),
            DataType::Opaque { size, .. } => {
                let bytes = zeroed::<u8>(size.saturating_mul(len))?;
                Self::Text(bytes.chunks((*size).max(1)).collect())
            }
            DataType::Reference => Self::Reference(repeated(Reference::Null, len)?),
            DataType::Region => Self::Region(repeated(Region::default(), len)?),
            DataType::Enum { base, .. } => Self::zeros(base, len)?,
            DataType::Compound(fields) => Self::Compound(
                fields.iter().map(|field| Self::zeros(&field.dtype, len)).collect::<Result<_>>()?,
            ),
            DataType::Array { element, shape } => {
                let width = crate::block::count(shape)?;
                Self::Array {
                    width,
                    items: Box::new(Self::zeros(element, width.saturating_mul(len))?),
                }
            }
            DataType::Sequence(element) => Self::Sequence(repeated(Self::zeros(element, 0)?, len)?),
        })
    }

    /// `len` copies of the one element of `fill`, or zeros without it.
    pub fn filled(dtype: &DataType, fill: Option<&Self>, len: usize) -> Result<Self> {
        let mut values = Self::zeros(dtype, len)?;
        if let Some(fill) = fill {
            fill.check(dtype, 1)?;
            if !fill.is_identical(&Self::zeros(dtype, 1)?) {
                let run = fill.gather(&vec![0; len.min(4096)])?;
                for start in (0..len).step_by(4096) {
                    values.copy_run(start, &run, 0, (len - start).min(4096));
                }
            }
        }
        Ok(values)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        match_vectors!(self, |vec, _| vec.len(),
            Self::Text(texts) => texts.len(),
            Self::Compound(columns) => columns.first().map_or(0, Self::len),
            Self::Array { width, items } => items.len().checked_div(*width).unwrap_or(0),
        )
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// An error unless these are exactly `len` elements that `dtype` can hold.
    pub fn check(&self, dtype: &DataType, len: usize) -> Result<()> {
        if self.len() != len {
            return Err(Error::invalid(format!("expected {len} elements, got {}", self.len())));
        }
        match (self, dtype) {
            (_, DataType::Enum { base, .. }) => self.check(base, len),
            (Self::Compound(columns), DataType::Compound(fields))
                if columns.len() == fields.len() =>
            {
                columns.iter().zip(fields).try_for_each(|(column, field)| {
                    column
                        .check(&field.dtype, len)
                        .map_err(|e| e.context(format!("field {:?}", field.name)))
                })
            }
            (Self::Array { width, items }, DataType::Array { element, shape })
                if *width == crate::block::count(shape)? =>
            {
                items.check(element, len * width)
            }
            (Self::Sequence(lists), DataType::Sequence(element)) => {
                lists.iter().try_for_each(|list| list.check(element, list.len()))
            }
            (Self::Text(texts), DataType::Text(_) | DataType::Opaque { .. } | DataType::Json) => {
                match dtype.size().and_then(|size| texts.iter().find(|text| text.len() > size)) {
                    Some(text) => Err(Error::invalid(format!(
                        "text of {} bytes doesn't fit {dtype}",
                        text.len()
                    ))),
                    None => Ok(()),
                }
            }
            _ if self.simple_type().as_ref() == Some(dtype) => Ok(()),
            _ => Err(Error::invalid(format!("the values aren't of type {dtype}"))),
        }
    }

    /// The type of these values, where the buffer alone tells it.
    pub(crate) fn simple_type(&self) -> Option<DataType> {
        fn of<T: Element>(_: &[T]) -> Option<DataType> {
            Some(T::dtype())
        }
        match_numbers!(self, |vec, _| of(vec),
            Self::Bool(vec) => of(vec),
            Self::Reference(vec) => of(vec),
            Self::Region(vec) => of(vec),
            Self::Text(_) => Some(DataType::UTF8),
            _ => None,
        )
    }

    /// The elements at these positions, in their order.
    pub fn gather(&self, positions: &[usize]) -> Result<Self> {
        let len = self.len();
        if let Some(position) = positions.iter().find(|&&position| position >= len) {
            return Err(Error::invalid(format!("position {position} is outside {len} elements")));
        }
        Ok(self.take(&positions.iter().copied()))
    }

    /// A copy of a stretch of the elements.
    pub fn slice(&self, range: Range<usize>) -> Result<Self> {
        if range.start > range.end || range.end > self.len() {
            return Err(Error::invalid(format!(
                "the range {range:?} is outside {} elements",
                self.len()
            )));
        }
        Ok(self.take(&range))
    }

    #[allow(clippy::clone_on_copy, reason = "one body serves every element type")]
    fn take(&self, positions: &(impl Iterator<Item = usize> + Clone)) -> Self {
        match_vectors!(self, |vec, wrap| wrap(positions.clone().map(|at| vec[at].clone()).collect()),
            Self::Text(texts) => Self::Text(positions.clone().filter_map(|at| texts.get(at)).collect()),
            Self::Compound(columns) => Self::Compound(columns.iter().map(|column| column.take(positions)).collect()),
            Self::Array { width, items } => {
                let inner: Vec<_> = positions.clone().flat_map(|at| at * width..(at + 1) * width).collect();
                Self::Array { width: *width, items: Box::new(items.take(&inner.iter().copied())) }
            }
        )
    }

    fn has_layout_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compound(a), Self::Compound(b)) => {
                let is_even = |columns: &[Self]| {
                    columns.iter().all(|column| column.len() == columns[0].len())
                };
                a.len() == b.len()
                    && is_even(a)
                    && is_even(b)
                    && a.iter().zip(b).all(|(a, b)| a.has_layout_of(b))
            }
            (Self::Array { width: m, items: a }, Self::Array { width: n, items: b }) => {
                m == n && a.has_layout_of(b)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// Adds the elements of `other`, which must be of the same type, at the end.
    pub fn extend(&mut self, other: &Self) -> Result<()> {
        if !self.has_layout_of(other) {
            return Err(mismatch());
        }
        match_pairs!((self, other), |a, b| a.extend_from_slice(b),
            (Self::Text(a), Self::Text(b)) => a.extend(b.iter()),
            (Self::Compound(a), Self::Compound(b)) => a.iter_mut().zip(b).try_for_each(|(a, b)| a.extend(b))?,
            (Self::Array { items: a, .. }, Self::Array { items: b, .. }) => a.extend(b)?,
            _ => return Err(mismatch()),
        );
        Ok(())
    }

    /// Where the blocks overlap, copies from `source`, the elements of `from`, into these, the elements of `to`.
    pub fn copy_block(&mut self, to: &Block, source: &Self, from: &Block) -> Result<()> {
        if !self.has_layout_of(source) {
            return Err(mismatch());
        }
        if self.len() != to.count()?
            || source.len() != from.count()?
            || to.shape().len() != from.shape().len()
        {
            return Err(Error::invalid("the values don't fill their block"));
        }
        Block::shared_runs(from, to, |from, to, len| self.copy_run(to, source, from, len));
        Ok(())
    }

    /// Callers have checked the layouts and the bounds.
    pub(crate) fn copy_run(&mut self, to: usize, source: &Self, from: usize, len: usize) {
        match_pairs!((self, source), |a, b| a[to..to + len].clone_from_slice(&b[from..from + len]),
            (Self::Text(a), Self::Text(b)) => a.copy_from(to, b, from, len),
            (Self::Compound(a), Self::Compound(b)) => a.iter_mut().zip(b).for_each(|(a, b)| a.copy_run(to, b, from, len)),
            (Self::Array { width, items: a }, Self::Array { items: b, .. }) => {
                a.copy_run(to * *width, b, from * *width, len * *width);
            }
            _ => debug_assert!(false, "layouts differ"),
        );
    }

    /// Calls `visit` on each buffer in these values that holds no others.
    pub fn for_each_leaf(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Compound(parts) | Self::Sequence(parts) => {
                parts.iter_mut().for_each(|part| part.for_each_leaf(visit))
            }
            Self::Array { items, .. } => items.for_each_leaf(visit),
            leaf => visit(leaf),
        }
    }

    /// Calls `visit` on every reference, including those in regions and compounds.
    pub fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut Reference)) {
        self.for_each_leaf(&mut |leaf| match leaf {
            Self::Reference(references) => references.iter_mut().for_each(&mut *visit),
            Self::Region(regions) => {
                regions.iter_mut().for_each(|region| visit(&mut region.target))
            }
            _ => {}
        });
    }

    /// The bytes of the longest text or reference path, for [`DatasetInfo::longest_text`](crate::DatasetInfo).
    pub fn longest_text(&self) -> usize {
        let longest = match self {
            Self::Text(texts) => texts.iter().map(<[u8]>::len).max(),
            Self::Reference(references) => {
                references.iter().filter_map(|to| Some(to.path()?.as_str().len())).max()
            }
            Self::Compound(columns) => columns.iter().map(Self::longest_text).max(),
            _ => None,
        };
        longest.unwrap_or(0)
    }

    /// One element as a person would write it, with text in quotes.
    pub fn show(&self, index: usize) -> Option<String> {
        let list = |items: Option<Vec<String>>| Some(items?.join(", "));
        match_numbers!(self, |vec, _| vec.get(index).map(|number| format!("{number:?}")),
            Self::Bool(vec) => vec.get(index).map(bool::to_string),
            Self::Text(texts) => texts.get(index).map(|bytes| match std::str::from_utf8(bytes) {
                Ok(text) => format!("{text:?}"),
                Err(_) => format!("\"{}\"", bytes.escape_ascii()),
            }),
            Self::Reference(vec) => vec.get(index).map(Reference::to_string),
            Self::Region(vec) => vec.get(index).map(Region::to_string),
            Self::Compound(columns) => Some(format!("({})", list(columns.iter().map(|c| c.show(index)).collect())?)),
            Self::Array { width, items } => {
                Some(format!("[{}]", list((0..*width).map(|at| items.show(index * width + at)).collect())?))
            }
            Self::Sequence(lists) => {
                let items = lists.get(index)?;
                Some(format!("[{}]", list((0..items.len()).map(|at| items.show(at)).collect())?))
            }
        )
    }
}

impl<T: Element> From<Vec<T>> for Values {
    fn from(elements: Vec<T>) -> Self {
        T::into_values(elements)
    }
}
