//! Arrow record batches.

mod batches;
mod error;
mod export;
mod from_arrow;
mod import;
mod to_arrow;

pub use batches::Batches;
pub use export::frame_to_arrow;
pub use import::Import;
