//! The types of the values that are left when lists and records are taken apart.

use hdmf_build::Values;

#[derive(Clone, Copy)]
pub(super) enum LeafType {
    Bool,
    Integer { bits: i8, is_signed: bool },
    Float16,
    Float32,
    Float64,
    Text,
}

impl LeafType {
    pub(super) fn of(values: &Values) -> Self {
        let signed = |bits| Self::Integer { bits, is_signed: true };
        let unsigned = |bits| Self::Integer { bits, is_signed: false };
        match values {
            Values::Bool(_) => Self::Bool,
            Values::Int8(_) => signed(8),
            Values::Int16(_) => signed(16),
            Values::Int32(_) => signed(32),
            Values::Int64(_) => signed(64),
            Values::UInt8(_) => unsigned(8),
            Values::UInt16(_) => unsigned(16),
            Values::UInt32(_) => unsigned(32),
            Values::UInt64(_) => unsigned(64),
            Values::Float16(_) => Self::Float16,
            Values::Float32(_) => Self::Float32,
            Values::Float64(_) => Self::Float64,
            _ => Self::Text,
        }
    }
}
