//! The tree of a namespace's types, drawn in SVG or in characters.

use std::collections::HashSet;

use hdmf_spec::{Catalog, Kind, Namespace, Type};

use crate::page::one_line;

/// One type, in the order in which the tree lists them.
pub(crate) struct Row {
    name: String,
    kind: Kind,
    /// The namespace of an ancestor that isn't the figure's own.
    foreign: Option<String>,
    /// The row of its parent.
    parent: Option<usize>,
    depth: usize,
    /// The lines that lead to it in characters.
    branches: String,
}

impl Row {
    fn label(&self) -> String {
        self.foreign.as_ref().map_or(self.name.clone(), |other| format!("{} ({other})", self.name))
    }
}

/// The namespace's types, with their ancestors from other namespaces.
pub(crate) fn rows(catalog: &Catalog, namespace: &Namespace) -> Vec<Row> {
    let lineages =
        namespace.types().iter().flat_map(|own| std::iter::once(own).chain(own.ancestors()));
    let tree = Tree { catalog, namespace: namespace.name(), shown: lineages.collect() };
    let mut rows = Vec::new();
    tree.add(catalog.roots(), None, "", &mut rows);
    rows
}

struct Tree<'a> {
    catalog: &'a Catalog,
    namespace: &'a str,
    shown: HashSet<&'a Type>,
}

impl Tree<'_> {
    fn add(
        &self,
        mut siblings: Vec<&Type>,
        parent: Option<usize>,
        indent: &str,
        rows: &mut Vec<Row>,
    ) {
        siblings.retain(|sibling| self.shown.contains(sibling));
        for (nth, sibling) in siblings.iter().enumerate() {
            let (branch, below) = match parent {
                None => ("", ""),
                Some(_) if nth + 1 == siblings.len() => ("└── ", "    "),
                Some(_) => ("├── ", "│   "),
            };
            let home = &sibling.namespace().name;
            rows.push(Row {
                name: one_line(sibling.name()),
                kind: sibling.kind(),
                foreign: (home != self.namespace).then(|| one_line(home)),
                parent,
                depth: parent.map_or(0, |parent| rows[parent].depth + 1),
                branches: format!("{indent}{branch}"),
            });
            self.add(
                self.catalog.children(sibling),
                Some(rows.len() - 1),
                &format!("{indent}{below}"),
                rows,
            );
        }
    }
}

pub(crate) fn lines(rows: &[Row]) -> impl Iterator<Item = String> {
    rows.iter().map(|row| format!("{}{}", row.branches, row.label()))
}

const ROW_HEIGHT: usize = 28;
const INDENT: usize = 32;
const MARGIN: usize = 12;
/// The advance of a 13-pixel monospaced font, rounded up.
const CHARACTER: usize = 8;

/// Boxes joined by lines: blue for groups, green for datasets, and gray for other namespaces.
pub(crate) fn svg(rows: &[Row]) -> String {
    let corner = |nth: usize| (MARGIN + rows[nth].depth * INDENT, MARGIN + nth * ROW_HEIGHT);
    let (mut body, mut width) = (String::new(), 0);
    for (nth, row) in rows.iter().enumerate() {
        let ((x, y), label) = (corner(nth), row.label());
        let box_width = label.chars().count() * CHARACTER + 14;
        width = width.max(x + box_width + MARGIN);
        if let Some((from_x, from_y)) = row.parent.map(corner) {
            let (from_x, from_y, to_y) = (from_x + INDENT / 2, from_y + 22, y + 11);
            body += &format!(
                "<path d=\"M{from_x} {from_y}V{to_y}H{x}\" fill=\"none\" stroke=\"#889\"/>\n"
            );
        }
        let fill = match row.kind {
            _ if row.foreign.is_some() => "#eee",
            Kind::Group => "#dbeafe",
            _ => "#dcfce7",
        };
        let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        body += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{box_width}\" height=\"22\" rx=\"4\" fill=\"{fill}\" stroke=\"#889\"/>\n\
             <text x=\"{}\" y=\"{}\">{label}</text>\n",
            x + 7,
            y + 15,
        );
    }
    let height = rows.len() * ROW_HEIGHT + 2 * MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         font-family=\"monospace\" font-size=\"13\">\n\
         <title>Type hierarchy: groups in blue, datasets in green, other namespaces in gray</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}
