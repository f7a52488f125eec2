//! The formats of schema files, and the names that files get in each.

use std::path::{Component, Path};

use crate::text::{Node, to_json, to_yaml};

/// The text format of schema files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `<name>.namespace.yaml` and its sources.
    Yaml,
    /// `<name>.namespace.json` and its sources.
    Json,
    /// The JSON that a data file holds under `/specifications/<name>/<version>`: `namespace`, and
    /// each source without its ending. Filters are left out, as Python leaves them out.
    Cached,
}

impl Format {
    pub(super) fn render(self, document: &Node) -> String {
        match self {
            Self::Yaml => to_yaml(document),
            Self::Json | Self::Cached => to_json(document),
        }
    }

    pub(super) fn namespace_file_name(self, namespace: &str) -> String {
        match self {
            Self::Cached => "namespace".to_owned(),
            Self::Yaml | Self::Json => self.file_name(&format!("{namespace}.namespace")),
        }
    }

    /// A name that stays inside the folder, or the group, that it is written to.
    pub(super) fn file_name(self, stem: &str) -> String {
        let last_part = stem.rsplit(['/', '\\']).next().unwrap_or(stem);
        let is_inside = Path::new(stem).components().all(|c| matches!(c, Component::Normal(_)));
        let path = if is_inside { stem } else { last_part };
        match self {
            Self::Yaml => format!("{path}.yaml"),
            Self::Json => format!("{path}.json"),
            Self::Cached => last_part.to_owned(),
        }
    }
}
