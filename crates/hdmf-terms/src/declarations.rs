//! What a schema declares, whether it was written as LinkML or as sheets.

use std::collections::HashMap;

use indexmap::IndexMap;

use crate::query::Query;
use crate::term_set::Terms;

#[derive(Debug, Clone, Default)]
pub(crate) struct Declarations {
    /// The start of a URI that each prefix stands for.
    pub(crate) prefixes: HashMap<String, String>,
    pub(crate) enumerations: IndexMap<String, Expression>,
}

impl Declarations {
    /// The URI of a compact id whose prefix is declared, or of an id that is a URI already.
    pub(crate) fn uri(&self, id: &str) -> Option<String> {
        let (prefix, local) = id.split_once(':')?;
        match self.prefixes.get(prefix) {
            Some(start) => Some(format!("{start}{local}")),
            None if local.starts_with("//") => Some(id.to_owned()),
            None => None,
        }
    }
}

/// What an enumeration says about its terms.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expression {
    pub(crate) listed: Terms,
    pub(crate) reachable: Option<Query>,
    pub(crate) concepts: Vec<String>,
    pub(crate) inherits: Vec<String>,
    pub(crate) include: Vec<Expression>,
    pub(crate) minus: Vec<Expression>,
    pub(crate) has_pattern: bool,
    /// LinkML's `pv_formula`: how a term of an ontology is spelt.
    pub(crate) formula: Option<String>,
}
