//! Why an object or a field has no place in the schema.

use hdmf_build::{Error, ErrorKind};
use hdmf_spec::{Kind, Resolved};

#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("a required {0} is missing")]
    Missing(String),
    #[error("the schema requires it")]
    Required,
    #[error("the name is taken")]
    NameTaken,
    #[error("two members are called `{0}`")]
    NamedTwice(String),
    #[error("a name can't hold \":\" or be \"..\", which a folder store couldn't keep")]
    UnportableName,
    #[error("a {type_name} must be called `{fixed}`")]
    FixedName { type_name: String, fixed: String },
    #[error("the schema has no such field; it has {0:?}")]
    UnknownField(Vec<String>),
    #[error("the schema has no attribute `{name}` here; it has {known:?}")]
    UnknownAttribute { name: String, known: Vec<String> },
    #[error("the schema has no place here for {found}; it takes {taken:?}")]
    NoPlace { found: String, taken: Vec<String> },
    #[error("expected {wanted}, found {found}")]
    WrongType { wanted: String, found: String },
    #[error("the schema keeps this name for a field, found {0}")]
    NameOfField(String),
    #[error("expected a link to {0}")]
    NotALink(String),
    #[error("the namespace `{0}` is neither built in nor in the file")]
    UnknownNamespace(String),
    #[error("{namespace} {version} has no type `{type_name}`")]
    UnknownType { namespace: String, version: String, type_name: String },
}

impl Refusal {
    pub(super) fn missing(slot: &Resolved) -> Self {
        Self::Missing(match slot.type_name() {
            Some(name) if slot.kind() == Kind::Link => format!("link to {name}"),
            Some(name) => name.to_owned(),
            None => slot.kind().to_string(),
        })
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let kind = match refusal {
            Refusal::NameTaken | Refusal::NamedTwice(_) => ErrorKind::AlreadyExists,
            Refusal::UnknownNamespace(_) | Refusal::UnknownType { .. } => ErrorKind::NotFound,
            _ => ErrorKind::Invalid,
        };
        Self::wrap(kind, refusal)
    }
}

/// The names of those slots that have one.
pub(super) fn names_of<'a>(slots: impl IntoIterator<Item = &'a Resolved>) -> Vec<String> {
    slots.into_iter().filter_map(Resolved::name).map(str::to_owned).collect()
}
