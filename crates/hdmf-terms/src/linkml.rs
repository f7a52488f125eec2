//! Reading LinkML YAML.

use std::collections::{HashSet, VecDeque};
use std::path::Path;

use hdmf_build::Result;
use hdmf_spec::text::Node;

use crate::declarations::{Declarations, Expression};
use crate::error::TermError;
use crate::ontology::Direction;
use crate::query::Query;
use crate::term_set::Terms;
use crate::yaml::{flag_at, items_at, member, pairs_at, text_at, text_of, texts_at};
use crate::{Term, file, yaml};

/// Reads a file and the local files that it imports, each once.
pub(crate) fn load(path: &Path) -> Result<Declarations> {
    let mut declarations = Declarations::default();
    let mut seen = HashSet::new();
    let mut pending = VecDeque::from([path.to_owned()]);
    while let Some(path) = pending.pop_front() {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !seen.insert(canonical) {
            continue;
        }
        let imports = file::load(&path, |bytes| add_document(&mut declarations, bytes))?;
        // An import with a prefix, such as `linkml:types`, is on the web.
        for name in imports.iter().filter(|name| !name.contains(':')) {
            pending.push_back(path.with_file_name(format!("{name}.yaml")));
        }
    }
    Ok(declarations)
}

/// Adds the prefixes and enumerations that aren't declared yet, and gives the document's imports.
pub(crate) fn add_document(declarations: &mut Declarations, bytes: &[u8]) -> Result<Vec<String>> {
    let document = yaml::parse(bytes)?;
    yaml::check_is_mapping(&document)?;
    for pair in pairs_at(&document, "prefixes")? {
        let start = text_or_member(&pair.value, "prefix_reference")?;
        declarations.prefixes.entry(pair.key.trim().to_owned()).or_insert(start);
    }
    for pair in pairs_at(&document, "enums")? {
        let expression = read_expression(&pair.value)?;
        declarations.enumerations.entry(pair.key.trim().to_owned()).or_insert(expression);
    }
    texts_at(&document, "imports")
}

/// LinkML lets a lone text stand for a mapping that has it under `key`.
fn text_or_member(node: &Node, key: &str) -> Result<String> {
    text_of(member(node, key).unwrap_or(node))
}

fn read_expression(node: &Node) -> Result<Expression> {
    yaml::check_is_mapping(node)?;
    Ok(Expression {
        listed: read_listed_terms(node)?,
        reachable: member(node, "reachable_from").map(read_query).transpose()?,
        concepts: texts_at(node, "concepts")?,
        inherits: texts_at(node, "inherits")?,
        include: read_parts(node, "include")?,
        minus: read_parts(node, "minus")?,
        has_pattern: member(node, "matches").is_some(),
        formula: text_at(node, "pv_formula")?,
    })
}

fn read_parts(expression: &Node, key: &str) -> Result<Vec<Expression>> {
    items_at(expression, key).iter().map(read_expression).collect()
}

/// Reads `permissible_values`, which is a list, or a mapping from each text.
fn read_listed_terms(expression: &Node) -> Result<Terms> {
    let mut terms = Terms::new();
    let Some(values) = member(expression, "permissible_values") else { return Ok(terms) };
    if let Some(items) = values.items() {
        for item in items {
            let text = text_or_member(item, "text")?;
            let term = read_term(&text, item)?;
            terms.insert(text, term);
        }
    } else {
        for pair in yaml::pairs_of(values)? {
            let text = pair.key.trim();
            terms.insert(text.to_owned(), read_term(text, &pair.value)?);
        }
    }
    Ok(terms)
}

fn read_term(text: &str, node: &Node) -> Result<Term> {
    // LinkML takes a lone text after a value as its description.
    let lone_description = node.text().filter(|lone| lone.trim() != text).map(str::to_owned);
    Ok(Term {
        text: text.to_owned(),
        id: text_at(node, "meaning")?,
        uri: None,
        title: text_at(node, "title")?,
        description: text_at(node, "description")?.or(lone_description),
    })
}

fn read_query(node: &Node) -> Result<Query> {
    let sources = texts_at(node, "source_nodes")?;
    if sources.is_empty() {
        return Err(TermError::NoSourceNodes.on_line(node.line));
    }
    let relations = texts_at(node, "relationship_types")?;
    let includes_sources = flag_at(node, "include_self")?;
    let is_direct = flag_at(node, "is_direct")?;
    let goes_up = flag_at(node, "traverse_up")?;
    let direction = if goes_up { Direction::ToParents } else { Direction::ToChildren };
    Ok(Query { sources, relations, includes_sources, is_direct, direction })
}
