//! The search through ontologies.

use std::collections::BTreeSet;

use hdmf_build::Result;

use crate::error::TermError;
use crate::ontology::{Direction, Ontology};

/// LinkML's `reachable_from`.
#[derive(Debug, Clone)]
pub(crate) struct Query {
    pub(crate) sources: Vec<String>,
    /// None at all stands for every relation.
    pub(crate) relations: Vec<String>,
    pub(crate) includes_sources: bool,
    /// Whether it takes one step only.
    pub(crate) is_direct: bool,
    pub(crate) direction: Direction,
}

impl Query {
    /// The ids that it reaches, in order.
    pub(crate) fn run(&self, ontologies: &[Ontology]) -> Result<BTreeSet<String>> {
        for id in &self.sources {
            if ontologies.iter().all(|ontology| ontology.class(id).is_none()) {
                return Err(TermError::UnknownSourceNode(id.clone()).into());
            }
        }
        let mut reached = BTreeSet::new();
        let mut pending: Vec<&String> = self.sources.iter().collect();
        while let Some(id) = pending.pop() {
            for next in ontologies.iter().flat_map(|ontology| self.step(ontology, id)) {
                let is_new = reached.insert(next.clone());
                if is_new && !self.is_direct {
                    pending.push(next);
                }
            }
        }
        if self.includes_sources {
            reached.extend(self.sources.iter().cloned());
        }
        Ok(reached)
    }

    /// The ids that are one step from `id`.
    fn step<'a>(&'a self, ontology: &'a Ontology, id: &str) -> impl Iterator<Item = &'a String> {
        let edges = ontology.edges(id, self.direction).iter();
        edges.filter(|edge| self.follows(&edge.relation, ontology)).map(|edge| &edge.end)
    }

    fn follows(&self, relation: &str, ontology: &Ontology) -> bool {
        self.relations.is_empty()
            || self.relations.iter().any(|name| ontology.goes_by(relation, name))
    }
}
