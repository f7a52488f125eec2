//! An ontology in the OBO format.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use fastobo::ast::{EntityFrame, TermClause, TermFrame, TypedefClause, TypedefFrame};
use hdmf_build::{Error, Result};

use crate::error::TermError;
use crate::file;

const IS_A: &str = "rdfs:subClassOf";

/// The terms of an OBO file and their relations, for [`TermSchema::with_ontology`](crate::TermSchema::with_ontology).
#[derive(Clone)]
pub struct Ontology {
    graph: Arc<Graph>,
}

impl Ontology {
    /// Reads a local `.obo` file. Its imports aren't followed.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` or `Io` if the file can't be read, and `Limit` if it is larger than
    /// 1 GiB. Its text fails as in [`Self::from_obo`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        file::load(path.as_ref(), |bytes| Self::from_obo(&file::decode(bytes)?))
    }

    /// Reads OBO text.
    ///
    /// ```
    /// use hdmf_terms::{Ontology, TermSchema};
    ///
    /// let cells = Ontology::from_obo("[Term]\nid: CL:0000540\nname: neuron\n")?;
    /// let yaml = "enums: {Cell: {concepts: ['CL:0000540'], pv_formula: LABEL}}";
    /// assert!(TermSchema::from_yaml(yaml)?.with_ontology(&cells).first()?.contains("neuron"));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Unsupported` for OWL or JSON, and `Invalid` for any other text that isn't OBO.
    pub fn from_obo(text: &str) -> Result<Self> {
        if text.trim_start().starts_with(['<', '{']) {
            return Err(TermError::OtherOntologyFormat.into());
        }
        let trimmed: String = text.lines().flat_map(|line| [line.trim(), "\n"]).collect();
        let document = fastobo::from_reader(trimmed.as_bytes()).map_err(invalid_obo)?;
        let mut graph = Graph::default();
        for entity in document.entities() {
            match entity {
                EntityFrame::Term(frame) => graph.add_term(frame),
                EntityFrame::Typedef(frame) => graph.add_relation(frame),
                EntityFrame::Instance(_) => {}
            }
        }
        Ok(Self { graph: Arc::new(graph) })
    }

    pub(crate) fn class(&self, id: &str) -> Option<&Class> {
        self.graph.classes.get(id)
    }

    pub(crate) fn edges(&self, id: &str, direction: Direction) -> &[Edge] {
        let edges = match direction {
            Direction::ToParents => &self.graph.parents,
            Direction::ToChildren => &self.graph.children,
        };
        edges.get(id).map_or(&[], Vec::as_slice)
    }

    /// Whether `name` is one of the names of `relation`.
    pub(crate) fn goes_by(&self, relation: &str, name: &str) -> bool {
        let mut aliases = self.graph.aliases.get(relation).into_iter().flatten();
        name == relation
            || (name == "is_a" && relation == IS_A)
            || aliases.any(|alias| alias == name)
    }
}

impl fmt::Debug for Ontology {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Ontology({} terms)", self.graph.classes.len())
    }
}

/// The parser's message takes several lines, and ours take one.
fn invalid_obo(error: fastobo::error::Error) -> Error {
    let message = error.to_string();
    let words: Vec<&str> = message.split_whitespace().collect();
    let invalid = Error::invalid(format!("this isn't valid OBO: {}", words.join(" ")));
    // The parser's error as a whole can't be sent between threads, so it can't be a source.
    match error {
        fastobo::error::Error::SyntaxError { error } => invalid.caused_by(error),
        _ => invalid,
    }
}

#[derive(Default)]
pub(crate) struct Class {
    pub(crate) label: Option<String>,
    pub(crate) definition: Option<String>,
}

/// A relation of a term, and the term at its other end.
pub(crate) struct Edge {
    pub(crate) relation: String,
    pub(crate) end: String,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Direction {
    ToParents,
    ToChildren,
}

#[derive(Default)]
struct Graph {
    classes: HashMap<String, Class>,
    parents: HashMap<String, Vec<Edge>>,
    children: HashMap<String, Vec<Edge>>,
    /// The ids that a relation such as `part_of` also goes by.
    aliases: HashMap<String, Vec<String>>,
}

impl Graph {
    fn add_term(&mut self, frame: &TermFrame) {
        let id = frame.id().as_inner().to_string();
        // A term may have several frames, which add up.
        let mut class = self.classes.remove(&id).unwrap_or_default();
        for line in frame.iter() {
            match line.as_inner() {
                TermClause::Name(name) => class.label = Some(name.as_str().to_owned()),
                TermClause::Def(definition) => {
                    class.definition = Some(definition.text().as_str().replace('\n', " "));
                }
                TermClause::IsA(parent) => self.relate(&id, IS_A.to_owned(), parent.to_string()),
                TermClause::Relationship(relation, parent) => {
                    self.relate(&id, relation.to_string(), parent.to_string());
                }
                _ => {}
            }
        }
        self.classes.insert(id, class);
    }

    fn relate(&mut self, child: &str, relation: String, parent: String) {
        let up = Edge { relation: relation.clone(), end: parent.clone() };
        let down = Edge { relation, end: child.to_owned() };
        self.parents.entry(child.to_owned()).or_default().push(up);
        self.children.entry(parent).or_default().push(down);
    }

    fn add_relation(&mut self, frame: &TypedefFrame) {
        let mut aliases = Vec::new();
        for line in frame.iter() {
            if let TypedefClause::Xref(xref) = line.as_inner() {
                aliases.push(xref.id().to_string());
            }
        }
        self.aliases.insert(frame.id().as_inner().to_string(), aliases);
    }
}
