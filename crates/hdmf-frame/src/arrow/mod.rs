//! Arrow record batches.

mod export;
mod import;

pub use export::frame_to_arrow;
pub use import::Import;

/// The key of the metadata that holds what a table or column is about.
const DESCRIPTION: &str = "description";

fn failure(error: arrow_schema::ArrowError) -> hdmf_build::Error {
    hdmf_build::Error::invalid(error)
}
