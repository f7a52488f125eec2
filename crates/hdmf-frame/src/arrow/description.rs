//! What a table or a column is about, as the metadata of Arrow holds it.

use std::collections::HashMap;

use arrow_schema::Field;
use hdmf_build::Result;

const KEY: &str = "description";

pub(super) fn to_metadata(description: Result<String>) -> HashMap<String, String> {
    match description {
        Ok(text) if !text.is_empty() => HashMap::from([(KEY.to_owned(), text)]),
        // The values are of use even where a description is damaged.
        _ => HashMap::new(),
    }
}

pub(super) fn of_field(field: &Field) -> Option<&String> {
    field.metadata().get(KEY)
}
