//! Taking typed values from a mapping, with a diagnostic for each that is wrong.

use crate::Value;
use crate::model::Lines;
use crate::report::{Report, suggestion};
use crate::text::{Data, Node, Pair};

/// The keys that a mapping may have, in sets that several sorts of mapping share.
pub(super) type KeySets<'a> = &'a [&'a [&'static str]];

/// A mapping whose keys were checked against those that the language knows.
pub(super) struct Fields<'a> {
    pairs: &'a [Pair],
    pub(super) lines: Lines,
}

impl<'a> Fields<'a> {
    /// Checks the keys of `node`. Messages call it `what`.
    pub(super) fn new(
        node: &'a Node,
        what: &str,
        key_sets: KeySets,
        report: &mut Report,
    ) -> Option<Self> {
        let Data::Map(pairs) = &node.data else {
            report.error(node.line, format!("{what} must be a mapping, not {}", node.describe()));
            return None;
        };
        let allowed_keys = || key_sets.iter().copied().flatten().copied();
        let mut lines = Lines { start: node.line, keys: Vec::new() };
        for Pair { key, line, value } in pairs {
            match allowed_keys().find(|allowed| allowed == key) {
                Some(_) if value.is_null() => {}
                Some(key) => lines.keys.push((key, *line)),
                None => {
                    let hint = suggestion(key, allowed_keys());
                    report.warn(*line, format!("unknown key `{key}` in {what}{hint}"));
                }
            }
        }
        Some(Self { pairs, lines })
    }

    /// The value of `key`, unless it is absent or null.
    pub(super) fn get(&self, key: &str) -> Option<&'a Node> {
        let pair = self.pairs.iter().find(|pair| pair.key == key)?;
        if pair.value.is_null() { None } else { Some(&pair.value) }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The value of `key` as `convert` takes it. If it doesn't, an error says what is `expected`.
    pub(super) fn read<T>(
        &self,
        key: &str,
        expected: &str,
        report: &mut Report,
        convert: impl FnOnce(&'a Node) -> Option<T>,
    ) -> Option<T> {
        let node = self.get(key)?;
        let value = convert(node);
        if value.is_none() {
            report.error(node.line, format!("`{key}` must be {expected}, not {}", node.describe()));
        }
        value
    }

    pub(super) fn text(&self, key: &str, report: &mut Report) -> Option<String> {
        self.read(key, "text", report, Node::text).map(str::to_owned)
    }

    pub(super) fn flag(&self, key: &str, report: &mut Report) -> Option<bool> {
        self.read(key, "true or false", report, |node| match node.value()? {
            Value::Bool(flag) => Some(flag),
            _ => None,
        })
    }

    pub(super) fn list(&self, key: &str, report: &mut Report) -> &'a [Node] {
        self.read(key, "a list", report, Node::items).unwrap_or_default()
    }

    /// One text or a list of them.
    pub(super) fn texts(&self, key: &str, report: &mut Report) -> Option<Vec<String>> {
        self.read(key, "text or a list of text", report, |node| {
            let items = node.one_or_many().iter().filter(|item| !item.is_null());
            items.map(|item| item.text().map(str::to_owned)).collect()
        })
    }
}
