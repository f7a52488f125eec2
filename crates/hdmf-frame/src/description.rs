//! What a table or a column is about, as the metadata of Arrow holds it.

use hdmf_build::Result;

pub(crate) const KEY: &str = "description";

/// The description, if there is one to pass on.
pub(crate) fn usable(description: Result<String>) -> Option<String> {
    // The values are of use even where a description is damaged.
    description.ok().filter(|text| !text.is_empty())
}
