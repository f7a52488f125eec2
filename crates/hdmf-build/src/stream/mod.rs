//! Writing datasets that never fit in memory at once.

mod parts;
mod pour;
mod shapes;
mod start;
mod window;

pub use parts::Stream;
pub use pour::Pour;
