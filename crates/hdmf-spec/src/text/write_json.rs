//! Writing the tree as JSON.
//!
//! `serde_json` can't write the bare `NaN` and `Infinity` that Python caches, so it only quotes text.

use super::node::{Data, Node, Pair, json_spelling};

/// One line of JSON, as HDMF caches it.
pub(crate) fn to_json(node: &Node) -> String {
    match &node.data {
        Data::Bare(word) => json_spelling(word).to_owned(),
        Data::Quoted(text) => quote(text),
        Data::List(items) => {
            let items: Vec<String> = items.iter().map(to_json).collect();
            format!("[{}]", items.join(","))
        }
        Data::Map(pairs) => {
            let pairs: Vec<String> = pairs.iter().map(pair_to_json).collect();
            format!("{{{}}}", pairs.join(","))
        }
    }
}

fn pair_to_json(pair: &Pair) -> String {
    format!("{}:{}", quote(&pair.key), to_json(&pair.value))
}

/// A string that JSON and YAML read alike.
fn quote(text: &str) -> String {
    let mut quoted = String::new();
    for character in serde_json::Value::from(text).to_string().chars() {
        if is_barred_in_yaml(character) {
            quoted.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            quoted.push(character);
        }
    }
    quoted
}

fn is_barred_in_yaml(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}
