//! The XML documents that S3 answers with.

use quick_xml::events::Event;
use serde::de::DeserializeOwned;

/// The document, if it is whole and its outermost element is `root`.
///
/// The name matters, as S3 may send an `Error` with the status 200.
pub(crate) fn parse<T: DeserializeOwned>(body: &[u8], root: &str) -> Option<T> {
    let text = str::from_utf8(body).ok()?;
    let mut reader = quick_xml::Reader::from_str(text);
    let outermost = loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => break element,
            Event::Eof => return None,
            _ => {}
        }
    };
    if outermost.local_name().as_ref() != root.as_bytes() {
        return None;
    }
    quick_xml::de::from_str(text).ok()
}
