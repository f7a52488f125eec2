//! Reading LinkML YAML.

use std::collections::{HashSet, VecDeque};
use std::path::Path;

use hdmf_build::Result;
use hdmf_spec::text::Node;

use crate::expression::Expression;
use crate::ontology::Query;
use crate::text::{self, flag_at, items_at, member, pairs, text_at, text_of, texts_at};
use crate::{Term, TermSchema};

pub(crate) fn load(path: &Path) -> Result<TermSchema> {
    let (mut schema, mut seen) = (TermSchema::default(), HashSet::new());
    let mut pending = VecDeque::from([path.to_owned()]);
    while let Some(path) = pending.pop_front() {
        if seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            let imports = text::load(&path, |bytes| add(&mut schema, bytes))?;
            // An import with a prefix, such as `linkml:types`, is on the web.
            let local = imports.iter().filter(|name| !name.contains(':'));
            pending.extend(local.map(|name| path.with_file_name(format!("{name}.yaml"))));
        }
    }
    Ok(schema)
}

/// Adds the prefixes and enumerations that the schema lacks, and gives the document's imports.
pub(crate) fn add(schema: &mut TermSchema, bytes: &[u8]) -> Result<Vec<String>> {
    let document = text::yaml(bytes)?;
    pairs(Some(&document))?;
    for pair in pairs(member(&document, "prefixes"))? {
        let start = text_of(member(&pair.value, "prefix_reference").unwrap_or(&pair.value))?;
        schema.prefixes.entry(pair.key.trim().to_owned()).or_insert(start);
    }
    for pair in pairs(member(&document, "enums"))? {
        let expression = expression(&pair.value)?;
        schema.enumerations.entry(pair.key.trim().to_owned()).or_insert(expression);
    }
    texts_at(&document, "imports")
}

fn expression(node: &Node) -> Result<Expression> {
    pairs(Some(node))?;
    let parts = |key| items_at(node, key).iter().map(expression).collect::<Result<_>>();
    let listed = listed(member(node, "permissible_values"))?;
    Ok(Expression {
        listed: listed.into_iter().map(|term| (term.text.clone(), term)).collect(),
        reachable: member(node, "reachable_from").map(query).transpose()?,
        concepts: texts_at(node, "concepts")?,
        inherits: texts_at(node, "inherits")?,
        include: parts("include")?,
        minus: parts("minus")?,
        has_pattern: member(node, "matches").is_some(),
        formula: text_at(node, "pv_formula")?,
    })
}

fn listed(values: Option<&Node>) -> Result<Vec<Term>> {
    match values.and_then(Node::items) {
        Some(items) => items
            .iter()
            .map(|item| term(&text_of(member(item, "text").unwrap_or(item))?, item))
            .collect(),
        None => pairs(values)?.iter().map(|pair| term(pair.key.trim(), &pair.value)).collect(),
    }
}

fn term(text: &str, node: &Node) -> Result<Term> {
    // LinkML takes a lone text after a value as its description.
    let lone = node.text().filter(|lone| lone.trim() != text).map(str::to_owned);
    Ok(Term {
        text: text.to_owned(),
        id: text_at(node, "meaning")?,
        uri: None,
        title: text_at(node, "title")?,
        description: text_at(node, "description")?.or(lone),
    })
}

fn query(node: &Node) -> Result<Query> {
    let sources = texts_at(node, "source_nodes")?;
    if sources.is_empty() {
        return Err(text::fault((node.line, "`reachable_from` has no `source_nodes`".to_owned())));
    }
    Ok(Query {
        sources,
        relations: texts_at(node, "relationship_types")?,
        includes_sources: flag_at(node, "include_self")?,
        is_direct: flag_at(node, "is_direct")?,
        goes_up: flag_at(node, "traverse_up")?,
    })
}
