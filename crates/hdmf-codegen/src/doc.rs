//! Doc comments from the text of a schema.

/// The indentation of a method.
pub(crate) const INDENT: &str = "    ";

/// One line of documentation, in which nothing is markup.
pub(crate) fn doc_comment(indent: &str, text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut line = String::new();
    for character in words.join(" ").chars() {
        match character {
            '\\' | '`' | '[' | ']' | '<' | '*' | '~' | '#' => line.extend(['\\', character]),
            // The compiler refuses marks that change the direction of text.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {}
            _ if character.is_control() => {}
            _ => line.push(character),
        }
    }
    if line.is_empty() {
        line.push_str("The schema doesn't describe this.");
    }
    format!("{indent}/// {line}\n")
}
