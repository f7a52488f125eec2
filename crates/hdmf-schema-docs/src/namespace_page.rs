//! The index of namespaces, and the page of each.

use hdmf_spec::{Namespace, SourceSpec, Type};

use crate::hierarchy::Hierarchy;
use crate::line::{Span, one_line, plain};
use crate::page::{Block, Facts, Page, Row};
use crate::site::{Chapter, INDEX_ID, Site};

/// A full stop this early in a text is taken for that of an abbreviation.
const SHORTEST_SENTENCE: usize = 20;

pub(crate) fn index_page(site: &Site) -> Page {
    let columns = &["Namespace", "Version", "Description"];
    let rows = site.chapters.iter().map(namespace_row).collect();
    Page {
        id: INDEX_ID.to_owned(),
        title: "Schema reference".to_owned(),
        depth: 0,
        blocks: vec![Block::Table { columns, rows }],
        subpages: site.chapters.iter().map(|chapter| chapter.id.clone()).collect(),
    }
}

fn namespace_row(chapter: &Chapter) -> Row {
    let spec = chapter.namespace.spec();
    vec![vec![chapter.link()], plain(spec.version.as_str()), plain(&spec.doc)]
}

pub(crate) fn namespace_page(site: &Site, chapter: &Chapter) -> Page {
    let namespace = chapter.namespace;
    let spec = namespace.spec();
    let mut blocks = vec![Block::paragraph(&spec.doc), facts(site, namespace)];
    for source in spec.sources() {
        blocks.push(Block::Heading(one_line(source.title.as_ref().unwrap_or(&source.name))));
        blocks.extend(source.doc.as_deref().map(Block::paragraph));
        blocks.push(type_table(site, namespace, source));
    }
    if !namespace.types().is_empty() {
        blocks.push(Block::Heading("Type hierarchy".to_owned()));
        blocks.push(Block::Hierarchy(Hierarchy::new(&site.catalog, namespace)));
    }
    let subpages = namespace.types().iter().filter_map(|defined| site.id_of(defined));
    Page {
        id: chapter.id.clone(),
        title: one_line(&format!("{} {}", spec.name, spec.version)),
        depth: 0,
        blocks,
        subpages: subpages.cloned().collect(),
    }
}

fn facts(site: &Site, namespace: &Namespace) -> Block {
    let spec = namespace.spec();
    let bases = namespace.dependencies().iter().map(|base| site.link_to_namespace(base.name()));
    let mut facts = Facts::default();
    facts.add("Full name", spec.full_name.iter().map(Span::text));
    facts.add("Date", spec.date.iter().map(Span::text));
    facts.add_joined("Authors", spec.authors.iter().map(Span::text), ", ");
    facts.add_joined("Contacts", spec.contacts.iter().map(Span::text), ", ");
    facts.add_joined("Builds on", bases, ", ");
    facts.into_block()
}

fn type_table(site: &Site, namespace: &Namespace, source: &SourceSpec) -> Block {
    let types = namespace.types().iter().filter(|defined| defined.source() == source.name);
    let rows = types.map(|defined| type_row(site, defined)).collect();
    Block::Table { columns: &["Type", "Extends", "Description"], rows }
}

fn type_row(site: &Site, defined: &Type) -> Row {
    let parent = Vec::from_iter(defined.parent().map(|parent| site.link(parent)));
    vec![vec![site.link(defined)], parent, plain(first_sentence(defined.spec().doc()))]
}

fn first_sentence(doc: &str) -> &str {
    for (stop, separator) in doc.match_indices(". ") {
        let rest = &doc[stop + separator.len()..];
        if stop > SHORTEST_SENTENCE && rest.starts_with(char::is_uppercase) {
            return doc[..=stop].trim();
        }
    }
    doc.trim()
}
