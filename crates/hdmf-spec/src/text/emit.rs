//! Writing the tree as YAML or JSON.
//!
//! General emitters leave `2024-01-02` and `no` unquoted, which Python's parsers read as a date
//! and a boolean, and they have no bare `NaN` for JSON.

use super::{Data, Node};

/// One line of JSON, as HDMF caches it.
pub(crate) fn to_json(node: &Node) -> String {
    let join = |items: Vec<String>| items.join(",");
    match &node.data {
        Data::Bare(text) => String::from(match text.as_str() {
            ".nan" => "NaN",
            ".inf" => "Infinity",
            "-.inf" => "-Infinity",
            other => other,
        }),
        Data::Quoted(text) => quote(text),
        Data::List(items) => format!("[{}]", join(items.iter().map(to_json).collect())),
        Data::Map(pairs) => {
            let pairs = pairs.iter().map(|p| format!("{}:{}", quote(&p.key), to_json(&p.value)));
            format!("{{{}}}", join(pairs.collect()))
        }
    }
}

/// A mapping in block style, with lists of scalars on one line.
pub(crate) fn to_yaml(node: &Node) -> String {
    let mut text = String::new();
    block(node, "", "", &mut text);
    text
}

/// `lead` starts the first line, and `indent` the others.
fn block(node: &Node, lead: &str, indent: &str, out: &mut String) {
    let Data::Map(pairs) = &node.data else { return };
    for (nth, pair) in pairs.iter().enumerate() {
        out.push_str(&format!("{}{}:", if nth == 0 { lead } else { indent }, pair.key));
        let deeper = format!("{indent}  ");
        match &pair.value.data {
            Data::Map(_) => {
                out.push('\n');
                block(&pair.value, &deeper, &deeper, out);
            }
            Data::List(items) if items.iter().any(|item| matches!(item.data, Data::Map(_))) => {
                out.push('\n');
                items.iter().for_each(|item| block(item, &format!("{indent}- "), &deeper, out));
            }
            _ => out.push_str(&format!(" {}\n", flow(&pair.value, false))),
        }
    }
}

fn flow(node: &Node, in_list: bool) -> String {
    match &node.data {
        Data::Bare(text) => text.clone(),
        Data::Quoted(text) if can_be_bare(text, in_list) => text.clone(),
        Data::List(items) => {
            format!(
                "[{}]",
                items.iter().map(|item| flow(item, true)).collect::<Vec<_>>().join(", ")
            )
        }
        _ => to_json(node),
    }
}

fn can_be_bare(text: &str, in_list: bool) -> bool {
    const KEYWORDS: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    let is_safe =
        |c: char| c.is_alphanumeric() || " _-./()';=+".contains(c) || (c == ',' && !in_list);
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text.chars().all(is_safe)
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text))
}

/// A string that JSON and YAML read alike: YAML also bars some characters that JSON lets through.
fn quote(text: &str) -> String {
    let is_barred =
        |c: char| c.is_control() || "\u{2028}\u{2029}\u{FEFF}\u{FFFE}\u{FFFF}".contains(c);
    let mut quoted = String::new();
    for c in serde_json::Value::from(text).to_string().chars() {
        if is_barred(c) {
            quoted.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            quoted.push(c);
        }
    }
    quoted
}
