//! What an enumeration says about its terms, and the terms that follow from it.

use std::collections::HashMap;

use hdmf_build::limits::NESTING;
use hdmf_build::{Error, Result};

use crate::ontology::Query;
use crate::term_set::Terms;
use crate::{Term, TermSchema};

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

pub(crate) struct Expansion<'a> {
    schema: &'a TermSchema,
    open: Vec<String>,
    done: HashMap<String, Terms>,
    pub(crate) needs_ontology: bool,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(schema: &'a TermSchema) -> Self {
        Self { schema, open: Vec::new(), done: HashMap::new(), needs_ontology: false }
    }

    pub(crate) fn named(&mut self, name: &str) -> Result<Terms> {
        if let Some(terms) = self.done.get(name) {
            return Ok(terms.clone());
        }
        let Some(expression) = self.schema.enumerations.get(name) else {
            let known = self.schema.names().collect::<Vec<_>>().join(", ");
            return Err(Error::not_found(format!("no enumeration `{name}`; there are: {known}")));
        };
        if self.open.iter().any(|open| open == name) {
            return Err(Error::invalid(format!("the enumeration `{name}` inherits from itself")));
        }
        if self.open.len() >= NESTING {
            return Err(Error::limit("the depth of inherited enumerations", NESTING));
        }
        self.open.push(name.to_owned());
        let terms = self.terms(expression, expression.formula.as_deref())?;
        self.open.pop();
        self.done.insert(name.to_owned(), terms.clone());
        Ok(terms)
    }

    fn terms(&mut self, expression: &Expression, formula: Option<&str>) -> Result<Terms> {
        let (ontologies, mut terms) = (&self.schema.ontologies, expression.listed.clone());
        let mut ids = expression.concepts.clone();
        // A schema that another tool expanded keeps its queries beside their results.
        let is_expanded = !terms.is_empty();
        if expression.has_pattern && !is_expanded {
            let cause = "`matches` can't be expanded; use `reachable_from`, or list the values";
            return Err(Error::unsupported(cause));
        }
        match &expression.reachable {
            Some(_) if ontologies.is_empty() => self.needs_ontology |= !is_expanded,
            Some(query) => ids.extend(query.run(ontologies)?),
            None => {}
        }
        let mut found: Vec<_> = ids.iter().map(|id| self.term(id, formula)).collect();
        for name in &expression.inherits {
            found.extend(self.named(name)?.into_values());
        }
        for part in &expression.include {
            found.extend(self.terms(part, formula)?.into_values());
        }
        for term in found {
            terms.entry(term.text.clone()).or_insert(term);
        }
        for part in &expression.minus {
            let unwanted = self.terms(part, formula)?;
            terms.retain(|text, _| !unwanted.contains_key(text));
        }
        Ok(terms)
    }

    fn term(&self, id: &str, formula: Option<&str>) -> Term {
        let known = self.schema.ontologies.iter().find_map(|ontology| ontology.class(id));
        let title = known.and_then(|class| class.label.clone());
        let text = match formula {
            Some("LABEL") => title.as_deref(),
            Some("CODE") => id.split_once(':').map(|(_, code)| code),
            _ => None,
        };
        Term {
            text: text.unwrap_or(id).to_owned(),
            id: Some(id.to_owned()),
            uri: None,
            description: known.and_then(|class| class.definition.clone()),
            title,
        }
    }
}
