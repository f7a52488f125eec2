//! The rules that validation reports and that authoring refuses to break, each stated once.
//!
//! They read no file. This module is for our own crates, and is no part of the API.

mod members;
mod standard;
mod text;
mod values;
mod violation;

pub use members::{check_quantity, count_in_slots, is_free_form};
pub use standard::{
    EXTERNAL_FRAMES, Pointer, RowCount, check_column, check_end_rises, check_last_end,
    check_one_timing, check_position, is_standard, unpadded,
};
pub use text::TextRule;
pub use values::{check_shape, field_dtype, is_fixed_value};
pub use violation::Violation;
