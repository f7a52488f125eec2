//! What can be wrong with term sets and their files.

use hdmf_build::{Error, ErrorKind};
use hdmf_spec::text::Fault;

#[derive(Debug, thiserror::Error)]
pub(crate) enum TermError {
    #[error(transparent)]
    Syntax(Fault),
    #[error("expected {wanted}, found {found}")]
    Unexpected { wanted: &'static str, found: String },
    #[error("`reachable_from` has no `source_nodes`")]
    NoSourceNodes,

    #[error("the folder has no .tsv file")]
    NoSheets,
    #[error(
        "no row starts with `>` to say what the columns are, as in `> enum`, `permissible_value`, `meaning`"
    )]
    NoDescriptorRow,
    #[error("the columns aren't separated by tabs; save the sheet as TSV")]
    NotTabSeparated,
    #[error("the value {0:?} has no enumeration")]
    ValueWithoutEnumeration(String),
    #[error("the value {0:?} is defined twice, in different ways")]
    ValueDefinedTwice(String),
    #[error("the enumeration {name:?} is also spelt {other:?}")]
    TwoSpellings { name: String, other: String },
    #[error("the enumeration {0:?} has no permissible value")]
    EmptyEnumeration(String),

    #[error("the schema has no enumeration under `enums`")]
    NoEnumerations,
    #[error("no enumeration `{name}`; there are: {}", names.join(", "))]
    UnknownEnumeration { name: String, names: Vec<String> },
    #[error("the enumeration `{0}` inherits from itself")]
    InheritsFromItself(String),
    #[error("`matches` can't be expanded; use `reachable_from`, or list the values")]
    Pattern,

    #[error("this is OWL or JSON; use the ontology's .obo file")]
    OtherOntologyFormat,
    #[error("the source node {0} is in none of the given ontologies")]
    UnknownSourceNode(String),
}

impl TermError {
    /// The public error, with the line in front of its cause if that is known.
    pub(crate) fn on_line(self, line: Option<usize>) -> Error {
        let error = Error::from(self);
        match line {
            Some(line) => error.context(format!("line {line}")),
            None => error,
        }
    }
}

impl From<TermError> for Error {
    fn from(error: TermError) -> Self {
        let kind = match error {
            TermError::NoSheets
            | TermError::UnknownEnumeration { .. }
            | TermError::UnknownSourceNode(_) => ErrorKind::NotFound,
            TermError::Pattern | TermError::OtherOntologyFormat => ErrorKind::Unsupported,
            _ => ErrorKind::Invalid,
        };
        Self::wrap(kind, error)
    }
}

pub(crate) fn syntax_error(fault: Fault) -> Error {
    let line = fault.line;
    TermError::Syntax(fault).on_line(line)
}
