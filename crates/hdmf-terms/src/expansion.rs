//! The terms that follow from an enumeration.

use std::collections::HashMap;

use hdmf_build::limits::NESTING;
use hdmf_build::{Error, Result};

use crate::declarations::{Declarations, Expression};
use crate::error::TermError;
use crate::term_set::Terms;
use crate::{Ontology, Term, TermSet};

/// The term set of the enumeration called `name`.
pub(crate) fn expand(
    name: &str,
    declarations: &Declarations,
    ontologies: &[Ontology],
) -> Result<TermSet> {
    let mut expansion = Expansion::new(declarations, ontologies);
    let mut terms = expansion.terms_of_enumeration(name)?;
    for term in terms.values_mut() {
        term.uri = term.id.as_deref().and_then(|id| declarations.uri(id));
    }
    Ok(TermSet::new(name, terms, expansion.needs_ontology))
}

struct Expansion<'a> {
    declarations: &'a Declarations,
    ontologies: &'a [Ontology],
    /// The enumerations that are being expanded, of which each inherits from the next.
    in_progress: Vec<String>,
    finished: HashMap<String, Terms>,
    needs_ontology: bool,
}

impl<'a> Expansion<'a> {
    fn new(declarations: &'a Declarations, ontologies: &'a [Ontology]) -> Self {
        Self {
            declarations,
            ontologies,
            in_progress: Vec::new(),
            finished: HashMap::new(),
            needs_ontology: false,
        }
    }

    fn terms_of_enumeration(&mut self, name: &str) -> Result<Terms> {
        if let Some(terms) = self.finished.get(name) {
            return Ok(terms.clone());
        }
        let enumerations = &self.declarations.enumerations;
        let Some(expression) = enumerations.get(name) else {
            let names = enumerations.keys().cloned().collect();
            return Err(TermError::UnknownEnumeration { name: name.to_owned(), names }.into());
        };
        if self.in_progress.iter().any(|heir| heir == name) {
            return Err(TermError::InheritsFromItself(name.to_owned()).into());
        }
        if self.in_progress.len() >= NESTING {
            return Err(Error::limit("the depth of inherited enumerations", NESTING));
        }
        self.in_progress.push(name.to_owned());
        let terms = self.terms_of(expression, expression.formula.as_deref())?;
        self.in_progress.pop();
        self.finished.insert(name.to_owned(), terms.clone());
        Ok(terms)
    }

    fn terms_of(&mut self, expression: &Expression, formula: Option<&str>) -> Result<Terms> {
        let ids = self.ids_of(expression)?;
        let mut added: Vec<Term> = ids.iter().map(|id| self.term_for(id, formula)).collect();
        for name in &expression.inherits {
            added.extend(self.terms_of_enumeration(name)?.into_values());
        }
        for part in &expression.include {
            added.extend(self.terms_of(part, formula)?.into_values());
        }

        let mut terms = expression.listed.clone();
        for term in added {
            terms.entry(term.text.clone()).or_insert(term);
        }
        for part in &expression.minus {
            let unwanted = self.terms_of(part, formula)?;
            terms.retain(|text, _| !unwanted.contains_key(text));
        }
        Ok(terms)
    }

    /// The ids that an expression names, and those that its query reaches.
    fn ids_of(&mut self, expression: &Expression) -> Result<Vec<String>> {
        // A schema that another tool expanded keeps its queries beside their results.
        let is_expanded = !expression.listed.is_empty();
        if expression.has_pattern && !is_expanded {
            return Err(TermError::Pattern.into());
        }
        let mut ids = expression.concepts.clone();
        if let Some(query) = &expression.reachable {
            if !self.ontologies.is_empty() {
                ids.extend(query.run(self.ontologies)?);
            } else if !is_expanded {
                self.needs_ontology = true;
            }
        }
        Ok(ids)
    }

    fn term_for(&self, id: &str, formula: Option<&str>) -> Term {
        let class = self.ontologies.iter().find_map(|ontology| ontology.class(id));
        let title = class.and_then(|class| class.label.clone());
        let text = match formula {
            Some("LABEL") => title.as_deref(),
            Some("CODE") => id.split_once(':').map(|(_, code)| code),
            _ => None,
        };
        Term {
            text: text.unwrap_or(id).to_owned(),
            id: Some(id.to_owned()),
            uri: None,
            description: class.and_then(|class| class.definition.clone()),
            title,
        }
    }
}
