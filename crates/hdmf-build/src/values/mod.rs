//! Typed buffers of elements, and moving elements between them.

mod allocation;
mod blank;
mod buffer;
mod bytes;
mod cast;
mod check;
mod compare;
mod element;
mod failure;
mod moving;
mod number;
mod show;
mod texts;
mod time;

pub use buffer::Values;
pub use element::Element;
pub use number::Number;
pub use texts::Texts;
