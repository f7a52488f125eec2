//! Holding a text once where many objects have the same one, as the metadata of scalars mostly is.

use std::collections::HashSet;
use std::sync::Arc;

/// With this many texts remembered we start afresh, so that unique ones don't pile up.
const MOST_REMEMBERED: usize = 4096;
/// A longer text is unlikely to come again.
const LONGEST_REMEMBERED: usize = 1024;

pub(crate) type SharedText = Arc<[u8]>;

#[derive(Debug, Default)]
pub(crate) struct SharedTexts {
    recent: HashSet<SharedText>,
}

impl SharedTexts {
    pub(crate) fn share(&mut self, text: &[u8]) -> SharedText {
        if text.len() > LONGEST_REMEMBERED {
            return text.into();
        }
        if let Some(known) = self.recent.get(text) {
            return known.clone();
        }
        if self.recent.len() >= MOST_REMEMBERED {
            self.recent.clear();
        }
        let text = SharedText::from(text);
        self.recent.insert(text.clone());
        text
    }
}
