//! Taking typed values from a mapping, with a diagnostic for each that is wrong.

use crate::Value;
use crate::diagnostic::{Report, suggestion};
use crate::model::Lines;
use crate::text::{Data, Node, Pair};

/// A mapping whose keys were checked against those that the language knows.
pub(super) struct Fields<'a> {
    pairs: &'a [Pair],
    pub(super) lines: Lines,
}

impl<'a> Fields<'a> {
    /// `what` is how messages call the mapping.
    pub(super) fn new(
        node: &'a Node,
        what: &str,
        known: &[&[&'static str]],
        report: &mut Report,
    ) -> Option<Self> {
        let Data::Map(pairs) = &node.data else {
            report.error(node.line, format!("{what} must be a mapping, not {}", node.describe()));
            return None;
        };
        let known = || known.iter().copied().flatten().copied();
        let mut lines = Lines { start: node.line, keys: Vec::new() };
        for Pair { key, line, value } in pairs {
            match known().find(|known| known == key) {
                Some(_) if value.is_null() => {}
                Some(key) => lines.keys.push((key, *line)),
                None => {
                    let near = suggestion(key, known());
                    report.warn(*line, format!("unknown key `{key}` in {what}{near}"));
                }
            }
        }
        Some(Self { pairs, lines })
    }

    /// The value of `key`, unless it is absent or null.
    pub(super) fn get(&self, key: &str) -> Option<&'a Node> {
        let pair = self.pairs.iter().find(|pair| pair.key == key)?;
        Some(&pair.value).filter(|value| !value.is_null())
    }

    /// The value of `key` as `read` takes it; if it doesn't, an error that says what is `expected`.
    pub(super) fn read<T>(
        &self,
        key: &str,
        expected: &str,
        report: &mut Report,
        read: impl FnOnce(&'a Node) -> Option<T>,
    ) -> Option<T> {
        let node = self.get(key)?;
        let value = read(node);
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
            let items = node.items().unwrap_or(std::slice::from_ref(node));
            let given = items.iter().filter(|item| !item.is_null());
            given.map(|item| item.text().map(str::to_owned)).collect()
        })
    }
}
