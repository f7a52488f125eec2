//! What a check found, and how much it matters.

use std::fmt;
use std::str::FromStr;

use hdmf_build::{Error, ObjectPath, Result};

/// How much a finding matters, from least to most. It parses from the name that it is shown with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// `BEST_PRACTICE_SUGGESTION`: the file could be easier to use.
    Suggestion,
    /// `BEST_PRACTICE_VIOLATION`: others may misread the file.
    Violation,
    /// `CRITICAL`: the data are likely wrong, or lack what reusing them needs.
    Critical,
    /// `PYNWB_VALIDATION`: the file doesn't follow its schema.
    Schema,
    /// `ERROR`: the file, or an object in it, can't be read.
    Error,
}

impl Level {
    /// The levels that a check can have.
    pub(crate) const OF_CHECKS: [Self; 3] = [Self::Critical, Self::Violation, Self::Suggestion];

    /// Its name in nwbinspector, such as `CRITICAL`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Suggestion => "BEST_PRACTICE_SUGGESTION",
            Self::Violation => "BEST_PRACTICE_VIOLATION",
            Self::Critical => "CRITICAL",
            Self::Schema => "PYNWB_VALIDATION",
            Self::Error => "ERROR",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Level {
    type Err = Error;

    /// Only the three levels of checks are accepted.
    fn from_str(text: &str) -> Result<Self> {
        let found =
            Self::OF_CHECKS.into_iter().find(|level| level.name().eq_ignore_ascii_case(text));
        found.ok_or_else(|| {
            Error::invalid(format!("the levels are {}", Self::OF_CHECKS.map(Self::name).join(", ")))
        })
    }
}

/// One thing that is wrong with a file, or could be better.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub level: Level,
    /// Whether it is about so much data that it should be mended before others of its level.
    pub is_severe: bool,
    /// The name of the check. For a schema error it is the place in the schema, such as `TimeSeries/data`.
    pub check: String,
    /// The file, as it was named.
    pub file: String,
    /// The object.
    pub path: ObjectPath,
    /// The object's type, if the finding is of a check on a typed object.
    pub object_type: Option<String>,
    /// What is wrong, and what to change.
    pub message: String,
    pub(crate) remedy: Option<Remedy>,
}

/// A command that would mend a finding, without its file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Remedy {
    pub(crate) command: &'static str,
    pub(crate) arguments: Vec<String>,
}

/// An argument as a POSIX shell must be given it.
fn quoted(argument: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "/_-.=@:,+".contains(letter);
    if argument.chars().all(is_plain) {
        return argument.to_owned();
    }
    format!("'{}'", argument.replace('\'', r"'\''"))
}

impl Finding {
    pub(crate) fn new(
        level: Level,
        check: &str,
        file: &str,
        path: &ObjectPath,
        message: String,
    ) -> Self {
        Self {
            level,
            is_severe: false,
            check: check.to_owned(),
            file: file.to_owned(),
            path: path.clone(),
            object_type: None,
            message,
            remedy: None,
        }
    }

    /// The object's name if it has a type, which for the file itself is `root`.
    pub fn object_name(&self) -> Option<&str> {
        self.object_type.as_ref()?;
        Some(if self.path.is_root() { "root" } else { self.path.name() })
    }

    /// The command that would mend it in `file`, if one would. A word in capitals is for you to replace.
    pub fn command(&self, file: &str) -> Option<String> {
        let Remedy { command, arguments } = self.remedy.as_ref()?;
        let arguments: Vec<_> = arguments.iter().map(|argument| quoted(argument)).collect();
        Some(format!("hdmf {command} {} {}", quoted(file), arguments.join(" ")))
    }

    /// The message, followed by the command that would mend it in its own file.
    pub fn advice(&self) -> String {
        match self.command(&self.file) {
            Some(command) => format!("{}: {command}", self.message),
            None => self.message.clone(),
        }
    }
}

#[test]
fn arguments_are_quoted_for_a_shell() {
    assert_eq!(quoted("/a/b@unit=m"), "/a/b@unit=m");
    assert_eq!(quoted("/a$(x)=O'Neil, Pat"), r"'/a$(x)=O'\''Neil, Pat'");
}
