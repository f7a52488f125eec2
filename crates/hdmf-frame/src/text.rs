//! Single elements as text.

use std::borrow::Cow;

use hdmf_build::{Number, Reference, Values};

/// The element, if it is text or stands as text.
pub(crate) fn text_of(values: &Values, index: usize) -> Option<Cow<'_, str>> {
    match values {
        Values::Text(texts) => texts.text(index),
        Values::Reference(references) => references.get(index).map(text_of_reference),
        Values::Region(regions) => regions.get(index).map(|region| region.to_string().into()),
        _ => None,
    }
}

fn text_of_reference(reference: &Reference) -> Cow<'_, str> {
    match reference {
        Reference::Object(path) => path.as_str().into(),
        Reference::Null => "".into(),
        other => other.to_string().into(),
    }
}

/// A number or a boolean with all its digits. Infinity is spelled as Python's `json` reads it.
pub(crate) fn exact_number(values: &Values, index: usize) -> String {
    let shown = values.show(index).unwrap_or_default();
    match values.number(index) {
        Some(Number::Float(number)) if number.is_infinite() => shown.replace("inf", "Infinity"),
        _ => shown,
    }
}
