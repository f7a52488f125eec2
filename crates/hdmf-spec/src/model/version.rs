//! Versions of namespaces, ordered by number.

use std::cmp::Ordering;
use std::fmt;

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
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Version(String);

impl Version {
    /// What a namespace with no version is given.
    pub(crate) const UNVERSIONED: &str = "unversioned";

    /// The version as written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn rank(&self) -> impl Ord {
        let numbers = |text: &str| -> Vec<u128> {
            let runs = text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
            runs.map(|run| run.parse().unwrap_or(u128::MAX)).collect()
        };
        let text = self.0.trim_start_matches('v').split('+').next().unwrap_or_default();
        let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let (mut release, suffix) = (numbers(&text[..end]), &text[end..]);
        while release.len() > 1 && release.last() == Some(&0) {
            release.pop();
        }
        let stage: String = suffix.chars().filter(char::is_ascii_alphabetic).collect();
        (release, suffix.is_empty(), stage, numbers(suffix), self.0.as_str())
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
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
