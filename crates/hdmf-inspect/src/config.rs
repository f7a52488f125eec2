//! Other levels for some checks, as nwbinspector's files of configuration state them.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use hdmf_build::{Error, Result};
use hdmf_spec::text::{Data, Node, parse};

use crate::finding::Level;
use crate::text_file::{load, syntax_error};

const SKIP: &str = "SKIP";
const CRITICAL_FOR_DANDI: [&str; 5] = [
    "check_session_id_no_slashes",
    "check_subject_id_no_slashes",
    "check_subject_proper_age_range",
    "check_subject_species_exists",
    "check_subject_species_form",
];

/// Checks that get another level, or are skipped. It parses from nwbinspector's YAML.
///
/// ```
/// let config: hdmf_inspect::Config = "CRITICAL: [check_keywords]\nSKIP: [check_description]".parse()?;
/// let inspector = hdmf_inspect::Inspector::new().config(config);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Config {
    /// `None` for a check that is skipped.
    pub(crate) levels: BTreeMap<String, Option<Level>>,
    pub(crate) is_for_dandi: bool,
}

impl Config {
    /// The levels of the DANDI archive, with its own rules for names, folders and stores.
    pub fn dandi() -> Self {
        let mut levels: BTreeMap<_, _> =
            CRITICAL_FOR_DANDI.iter().map(|&check| (check.into(), Some(Level::Critical))).collect();
        levels.insert("check_data_orientation".into(), Some(Level::Violation));
        Self { levels, is_for_dandi: true }
    }

    /// What a person means by `name`, which is `dandi` or the path of a file.
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](hdmf_build::ErrorKind::NotFound) if there is no such file, and
    /// [`Invalid`](hdmf_build::ErrorKind::Invalid) if it isn't a list of names for each of some levels.
    pub fn named(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        if name == Path::new("dandi") { Ok(Self::dandi()) } else { load(name, str::parse) }
    }
}

fn on_line(line: Option<usize>, cause: &str) -> Error {
    Error::invalid(line.map_or(cause.to_owned(), |line| format!("line {line}: {cause}")))
}

fn names_in(list: Node) -> Result<Vec<String>> {
    let expected = |line| on_line(line, "expected a list of the names of checks");
    let Data::List(items) = list.data else { return Err(expected(list.line)) };
    let name = |item: Node| match item.data {
        Data::Bare(name) | Data::Quoted(name) => Ok(name),
        _ => Err(expected(item.line)),
    };
    items.into_iter().map(name).collect()
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let keys = format!("{} or {SKIP}", Level::OF_CHECKS.map(Level::name).join(", "));
        let Data::Map(pairs) = parse(text.as_bytes()).map_err(syntax_error)?.data else {
            return Err(Error::invalid(format!("expected a mapping with the keys {keys}")));
        };
        let mut config = Self::default();
        for pair in pairs {
            let level = Level::OF_CHECKS.into_iter().find(|level| level.name() == pair.key);
            if level.is_none() && pair.key != SKIP {
                return Err(on_line(pair.line, &format!("expected {keys}, found `{}`", pair.key)));
            }
            for name in names_in(pair.value)? {
                // Skipping outranks any level that the same check is given.
                let known = config.levels.entry(name).or_insert(level);
                *known = known.and(level);
            }
        }
        Ok(config)
    }
}

#[test]
fn skipping_wins_and_other_keys_are_errors() -> Result<()> {
    let config: Config = "SKIP: [a]\nCRITICAL:\n  - a\n  - 'b'\n".parse()?;
    assert_eq!(config.levels, [("a".into(), None), ("b".into(), Some(Level::Critical))].into());
    for wrong in ["CRITICAL: a", "ERROR: [a]", "[a]", "SKIP: [[a]]"] {
        assert!(wrong.parse::<Config>().is_err(), "{wrong}");
    }
    Ok(())
}
