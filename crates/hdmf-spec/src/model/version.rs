//! Versions of namespaces, ordered by number.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

/// A namespace's version, as its author wrote it.
///
/// Versions order by their numbers. A pre-release comes before its release, and text with no
/// number, such as `unversioned`, before everything.
///
/// ```
/// use hdmf_spec::Version;
///
/// let order = ["unversioned", "1.9.0", "1.10.0-alpha", "1.10.0"].map(Version::from);
/// assert!(order.is_sorted());
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Version(String);

impl Version {
    /// What a namespace with no version is given.
    pub(crate) const UNVERSIONED: &str = "unversioned";

    /// The version as written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn sort_key(&self) -> SortKey<'_> {
        // What follows a `+` describes a build, and has no order.
        let text = self.0.trim_start_matches('v').split('+').next().unwrap_or_default();
        let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let (release, suffix) = text.split_at(end);

        let mut release = numbers_in(release);
        while release.len() > 1 && release.last() == Some(&0) {
            release.pop();
        }
        SortKey {
            release,
            is_final: suffix.is_empty(),
            stage: suffix.chars().filter(char::is_ascii_alphabetic).collect(),
            stage_numbers: numbers_in(suffix),
            as_written: &self.0,
        }
    }
}

/// The parts of a version, in the order in which they are compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SortKey<'a> {
    /// The leading numbers, without zeros at the end.
    release: Vec<u128>,
    is_final: bool,
    /// The letters of a pre-release, such as `rc`.
    stage: String,
    stage_numbers: Vec<u128>,
    /// This keeps the order in step with equality, for which `1.0` and `1` differ.
    as_written: &'a str,
}

fn numbers_in(text: &str) -> Vec<u128> {
    let runs = text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    runs.map(|run| run.parse().unwrap_or(u128::MAX)).collect()
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Version {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<String> for Version {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
