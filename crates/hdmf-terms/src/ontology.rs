//! An ontology in the OBO format, and the search through it.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use fastobo::ast::{EntityFrame, TermClause, TermFrame, TypedefClause};
use hdmf_build::{Error, Result};

use crate::text;

const IS_A: &str = "rdfs:subClassOf";

#[derive(Default)]
pub(crate) struct Class {
    pub(crate) label: Option<String>,
    pub(crate) definition: Option<String>,
}

/// For each term, its relations and the terms at their other ends.
type Edges = HashMap<String, Vec<(String, String)>>;

#[derive(Default)]
struct Graph {
    classes: HashMap<String, Class>,
    up: Edges,
    down: Edges,
    /// The ids that a relation such as `part_of` also goes by.
    aliases: HashMap<String, Vec<String>>,
}

/// The terms of an OBO file and their relations, for [`TermSchema::with_ontology`](crate::TermSchema::with_ontology).
#[derive(Clone)]
pub struct Ontology(Arc<Graph>);

impl Ontology {
    /// Reads a local `.obo` file. Its imports aren't followed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), |bytes| Self::from_obo(&text::decode(bytes)?))
    }

    /// Reads OBO text.
    pub fn from_obo(text: &str) -> Result<Self> {
        if text.trim_start().starts_with(['<', '{']) {
            return Err(Error::unsupported("this is OWL or JSON; use the ontology's .obo file"));
        }
        let clean: String = text.lines().flat_map(|line| [line.trim(), "\n"]).collect();
        let document = fastobo::from_reader(clean.as_bytes()).map_err(|error| {
            let cause = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
            Error::invalid(format!("this isn't valid OBO: {cause}"))
        })?;
        let mut graph = Graph::default();
        for entity in document.entities() {
            match entity {
                EntityFrame::Term(frame) => graph.add(frame),
                EntityFrame::Typedef(frame) => {
                    let aliases = frame.iter().filter_map(|line| match line.as_inner() {
                        TypedefClause::Xref(xref) => Some(xref.id().to_string()),
                        _ => None,
                    });
                    graph.aliases.insert(frame.id().as_inner().to_string(), aliases.collect());
                }
                EntityFrame::Instance(_) => {}
            }
        }
        Ok(Self(Arc::new(graph)))
    }

    pub(crate) fn class(&self, id: &str) -> Option<&Class> {
        self.0.classes.get(id)
    }
}

impl fmt::Debug for Ontology {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Ontology({} terms)", self.0.classes.len())
    }
}

impl Graph {
    fn add(&mut self, frame: &TermFrame) {
        let id = frame.id().as_inner().to_string();
        let class = self.classes.entry(id.clone()).or_default();
        let mut relate = |relation: String, parent: String| {
            self.up.entry(id.clone()).or_default().push((relation.clone(), parent.clone()));
            self.down.entry(parent).or_default().push((relation, id.clone()));
        };
        for line in frame.iter() {
            match line.as_inner() {
                TermClause::Name(name) => class.label = Some(name.as_str().to_owned()),
                TermClause::Def(definition) => {
                    class.definition = Some(definition.text().as_str().replace('\n', " "));
                }
                TermClause::IsA(parent) => relate(IS_A.to_owned(), parent.to_string()),
                TermClause::Relationship(relation, parent) => {
                    relate(relation.to_string(), parent.to_string());
                }
                _ => {}
            }
        }
    }
}

/// LinkML's `reachable_from`.
#[derive(Debug, Clone)]
pub(crate) struct Query {
    pub(crate) sources: Vec<String>,
    /// None at all stands for every relation.
    pub(crate) relations: Vec<String>,
    pub(crate) includes_sources: bool,
    pub(crate) is_direct: bool,
    pub(crate) goes_up: bool,
}

impl Query {
    fn follows(&self, relation: &str, graph: &Graph) -> bool {
        let aliases = graph.aliases.get(relation).map_or(&[][..], Vec::as_slice);
        let is_named = |wanted: &String| {
            wanted == relation || aliases.contains(wanted) || wanted == "is_a" && relation == IS_A
        };
        self.relations.is_empty() || self.relations.iter().any(is_named)
    }

    /// The ids that it reaches, in order.
    pub(crate) fn run(&self, ontologies: &[Ontology]) -> Result<BTreeSet<String>> {
        let is_unknown = |id: &&String| ontologies.iter().all(|found| found.class(id).is_none());
        if let Some(id) = self.sources.iter().find(is_unknown) {
            let cause = format!("the source node {id} is in none of the given ontologies");
            return Err(Error::not_found(cause));
        }
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(&self.sources));
        while let Some(id) = pending.pop() {
            for Ontology(graph) in ontologies {
                let edges = if self.goes_up { &graph.up } else { &graph.down };
                for (relation, next) in edges.get(id).into_iter().flatten() {
                    if self.follows(relation, graph)
                        && reached.insert(next.clone())
                        && !self.is_direct
                    {
                        pending.push(next);
                    }
                }
            }
        }
        if self.includes_sources {
            reached.extend(self.sources.iter().cloned());
        }
        Ok(reached)
    }
}
