//! The names that a region of the brain may have.

use std::collections::HashSet;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use hdmf_build::{Error, Result};
use serde_json::Value;

use crate::text_file::load;

/// The keys of JSON, and the heads of columns, that hold terms.
const TERM_KEYS: [&str; 4] = ["acronym", "acronyms", "name", "names"];

/// The acronyms and names of the regions in an atlas of the mouse brain.
///
/// It parses from JSON that has them under the keys `acronym` and `name` or their plurals, at any
/// depth, as the Allen Institute's structure graph does. It also parses from a table with such
/// columns, and from a list with one term on each line.
///
/// ```
/// let atlas: hdmf_inspect::Atlas = "id,acronym,name\n382,CA1,Field CA1".parse()?;
/// assert!(atlas.contains("Field CA1") && !atlas.contains("ca1"));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Atlas(Arc<HashSet<String>>);

impl Atlas {
    /// Reads one from a file.
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](hdmf_build::ErrorKind::NotFound) if there is no such file, and
    /// [`Invalid`](hdmf_build::ErrorKind::Invalid) if it is malformed or has no terms.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), str::parse)
    }

    /// Whether this is one of its terms, with the same capitals.
    pub fn contains(&self, term: &str) -> bool {
        self.0.contains(term)
    }

    /// A term that differs from this one only in its capitals, or in spaces at its ends.
    pub(crate) fn respelled(&self, term: &str) -> Option<&str> {
        self.0
            .iter()
            .map(String::as_str)
            .filter(|known| known.eq_ignore_ascii_case(term.trim()))
            .min()
    }
}

fn gather(value: &Value, holds_terms: bool, terms: &mut HashSet<String>) {
    match value {
        Value::String(term) if holds_terms => {
            terms.insert(term.clone());
        }
        Value::Array(items) => items.iter().for_each(|item| gather(item, holds_terms, terms)),
        Value::Object(members) => {
            for (key, member) in members {
                gather(member, TERM_KEYS.contains(&key.as_str()), terms);
            }
        }
        _ => {}
    }
}

/// `None` if no line is the head of a table with a column of terms.
fn in_table(text: &str) -> Result<Option<HashSet<String>>> {
    let holds_terms = |head: &str| TERM_KEYS.iter().any(|key| key.eq_ignore_ascii_case(head));
    for delimiter in *b",;\t" {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let rows = reader.from_reader(text.as_bytes()).into_records();
        let rows: Vec<_> = rows.collect::<Result<_, _>>().map_err(Error::invalid)?;
        let is_head = |row: &csv::StringRecord| row.len() > 1 && row.iter().any(holds_terms);
        let Some(head) = rows.iter().position(is_head) else { continue };
        let mut terms = HashSet::new();
        for row in &rows[head + 1..] {
            let cells = rows[head].iter().zip(row).filter(|(head, _)| holds_terms(head));
            terms.extend(cells.map(|(_, term)| term.to_owned()));
        }
        return Ok(Some(terms));
    }
    Ok(None)
}

impl FromStr for Atlas {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut terms = HashSet::new();
        // JSON after a comment must fail as JSON, and not pass for a list of odd terms.
        if text.lines().any(|line| line.trim_start().starts_with(['{', '['])) {
            gather(&serde_json::from_str(text).map_err(Error::invalid)?, true, &mut terms);
        } else {
            let lines = || text.split(['\n', '\r']).map(|line| line.trim().to_owned()).collect();
            terms = in_table(text)?.unwrap_or_else(lines);
        }
        terms.remove("");
        if terms.is_empty() {
            return Err(Error::invalid("it has no acronyms or names of regions"));
        }
        Ok(Self(Arc::new(terms)))
    }
}

#[test]
fn every_form_gives_the_same_terms() -> Result<()> {
    for text in [
        r#"{"acronyms": ["CA1"], "names": ["Area, layer 1"]}"#,
        r#"{"msg": [{"color": "FF", "children": [{"acronym": "CA1"}], "name": "Area, layer 1"}]}"#,
        r#"["CA1", "Area, layer 1"]"#,
        "Regions\r\nid;Acronym;Name\r\n1; CA1;Area, layer 1\r\n;;\r\n",
        "CA1\n\nArea, layer 1\n",
    ] {
        assert_eq!(
            *text.parse::<Atlas>()?.0,
            ["CA1".into(), "Area, layer 1".into()].into(),
            "{text}"
        );
    }
    assert!("{}".parse::<Atlas>().is_err());
    assert!("// Regions\n[\"CA1\"]".parse::<Atlas>().is_err());
    Ok(())
}
