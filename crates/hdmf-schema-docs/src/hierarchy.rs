//! The tree of a namespace's types.

use std::collections::HashSet;

use hdmf_spec::{Catalog, Kind, Namespace, Type};

use crate::line::one_line;

/// A namespace's types, with their ancestors from other namespaces.
pub(crate) struct Hierarchy {
    /// Each type is followed by its descendants.
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Entry {
    /// The type's name, and its namespace if it is foreign.
    pub(crate) label: String,
    pub(crate) kind: Kind,
    /// Whether it is an ancestor from another namespace.
    pub(crate) is_foreign: bool,
    /// The position of its parent's entry.
    pub(crate) parent: Option<usize>,
    pub(crate) depth: usize,
    /// The lines that lead to it, drawn in characters.
    branches: String,
}

impl Hierarchy {
    pub(crate) fn new(catalog: &Catalog, namespace: &Namespace) -> Self {
        let ancestors = namespace.types().iter().flat_map(Type::ancestors);
        let shown = namespace.types().iter().chain(ancestors);
        let mut walk = Walk {
            catalog,
            namespace: namespace.name(),
            shown: shown.collect(),
            entries: Vec::new(),
        };
        walk.add_siblings(catalog.roots(), None, "");
        Self { entries: walk.entries }
    }

    /// The tree drawn in characters.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        self.entries.iter().map(|entry| format!("{}{}", entry.branches, entry.label))
    }
}

/// A walk down the catalog's types, which lists those that are shown.
struct Walk<'a> {
    catalog: &'a Catalog,
    namespace: &'a str,
    shown: HashSet<&'a Type>,
    entries: Vec<Entry>,
}

impl Walk<'_> {
    fn add_siblings(&mut self, mut siblings: Vec<&Type>, parent: Option<usize>, indent: &str) {
        siblings.retain(|sibling| self.shown.contains(sibling));
        for (nth, sibling) in siblings.iter().enumerate() {
            let (branch, below_branch) = match parent {
                None => ("", ""),
                Some(_) if nth + 1 == siblings.len() => ("└── ", "    "),
                Some(_) => ("├── ", "│   "),
            };
            let position = self.entries.len();
            self.entries.push(self.entry(sibling, parent, format!("{indent}{branch}")));

            let children = self.catalog.children(sibling);
            self.add_siblings(children, Some(position), &format!("{indent}{below_branch}"));
        }
    }

    fn entry(&self, data_type: &Type, parent: Option<usize>, branches: String) -> Entry {
        let home = &data_type.namespace().name;
        let is_foreign = home != self.namespace;
        let mut label = one_line(data_type.name());
        if is_foreign {
            label += &format!(" ({})", one_line(home));
        }
        let depth = parent.map_or(0, |parent| self.entries[parent].depth + 1);
        Entry { label, kind: data_type.kind(), is_foreign, parent, depth, branches }
    }
}
