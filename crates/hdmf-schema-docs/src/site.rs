//! Which pages there are, and how they link to each other.

use std::collections::{HashMap, HashSet};

use hdmf_spec::{Catalog, Namespace, Type};

use crate::line::Span;

pub(crate) const INDEX_ID: &str = "index";

/// A namespace that has a page.
pub(crate) struct Chapter<'a> {
    pub(crate) namespace: &'a Namespace,
    pub(crate) id: String,
}

impl Chapter<'_> {
    pub(crate) fn link(&self) -> Span {
        Span::link(self.namespace.name(), &self.id)
    }
}

/// The namespaces being documented, with the id of each page.
pub(crate) struct Site<'a> {
    pub(crate) chapters: Vec<Chapter<'a>>,
    /// The namespaces, and those that they build on.
    pub(crate) catalog: Catalog,
    type_ids: HashMap<&'a Type, String>,
}

impl<'a> Site<'a> {
    pub(crate) fn new(namespaces: &'a [Namespace]) -> Self {
        let mut site =
            Self { chapters: Vec::new(), catalog: Catalog::new(), type_ids: HashMap::new() };
        let mut taken_ids = HashSet::from([INDEX_ID.to_owned()]);
        for namespace in namespaces {
            site.catalog.insert(namespace);
            let id = claim_id(namespace.name(), &mut taken_ids);
            site.chapters.push(Chapter { namespace, id });
            for defined in namespace.types() {
                let name = format!("{}.{}", namespace.name(), defined.name());
                site.type_ids.insert(defined, claim_id(&name, &mut taken_ids));
            }
        }
        site
    }

    pub(crate) fn id_of(&self, data_type: &Type) -> Option<&String> {
        self.type_ids.get(data_type)
    }

    /// A namespace's name, as a link if it has a page.
    pub(crate) fn link_to_namespace(&self, name: &str) -> Span {
        match self.chapters.iter().find(|chapter| chapter.namespace.name() == name) {
            Some(chapter) => chapter.link(),
            None => Span::code(name),
        }
    }

    /// A type's name, as a link if it has a page.
    pub(crate) fn link(&self, data_type: &Type) -> Span {
        self.link_if_known(Some(data_type), data_type.name())
    }

    /// As [`Self::link`], for a name that may mean no type at all.
    pub(crate) fn link_if_known(&self, data_type: Option<&Type>, name: &str) -> Span {
        match data_type.and_then(|data_type| self.id_of(data_type)) {
            Some(id) => Span::link(name, id),
            None => Span::code(name),
        }
    }
}

/// Names come from a schema. Ids must be safe as file names, even where case doesn't count.
fn claim_id(name: &str, taken: &mut HashSet<String>) -> String {
    let mut id = name.replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "-");
    if !id.starts_with(char::is_alphanumeric) {
        id.insert(0, 'x');
    }
    while !taken.insert(id.to_lowercase()) {
        id.push('2');
    }
    id
}
