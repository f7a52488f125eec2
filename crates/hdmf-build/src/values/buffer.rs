//! The buffer of elements, and the macros that treat its variants alike.

use half::f16;

use crate::{Reference, Region, Texts};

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

/// Matches the listed variants of a `Values`, binding their vector and constructor, then the other
/// arms.
macro_rules! match_variants {
    ([$($variant:ident)*] $values:expr, |$vec:ident, $wrap:pat_param| $body:expr, $($rest:tt)*) => {
        match $values {
            $(Values::$variant($vec) => { let $wrap = Values::$variant; $body })*
            $($rest)*
        }
    };
}

/// Matches the variants that hold numbers.
macro_rules! match_numbers {
    ($($tokens:tt)*) => {
        $crate::values::buffer::match_variants!(
            [Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64]
            $($tokens)*
        )
    };
}

/// Matches the variants that hold one vector.
macro_rules! match_vectors {
    ($($tokens:tt)*) => {
        $crate::values::buffer::match_variants!(
            [Bool Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64
              Reference Region Sequence]
            $($tokens)*
        )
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
        match_pairs!(
            @[Bool Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64 Float16 Float32 Float64
              Reference Region Sequence]
            $($tokens)*
        )
    };
}

pub(super) use {match_numbers, match_pairs, match_variants, match_vectors};

impl Values {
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

    /// Calls `visit` on each buffer in these values that holds no others.
    pub fn for_each_leaf(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Compound(parts) | Self::Sequence(parts) => {
                for part in parts {
                    part.for_each_leaf(visit);
                }
            }
            Self::Array { items, .. } => items.for_each_leaf(visit),
            leaf => visit(leaf),
        }
    }

    /// Calls `visit` on every reference, including those in regions and compounds.
    pub fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut Reference)) {
        self.for_each_leaf(&mut |leaf| match leaf {
            Self::Reference(references) => {
                for reference in references {
                    visit(reference);
                }
            }
            Self::Region(regions) => {
                for region in regions {
                    visit(&mut region.target);
                }
            }
            _ => {}
        });
    }

    /// The bytes of the longest text or reference path, for
    /// [`DatasetInfo::longest_text`](crate::DatasetInfo).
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
}
