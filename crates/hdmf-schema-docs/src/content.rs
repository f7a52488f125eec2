//! What the pages say.

use std::collections::{HashMap, HashSet};

use hdmf_spec::{Catalog, DType, Kind, Namespace, Origin, Quantity, Resolved, Type};

use crate::hierarchy;
use crate::page::{Block, Line, Page, Span, one_line};

const MEMBER_COLUMNS: &[&str] = &["Name", "Kind", "Type", "Shape", "Quantity", "Description"];

/// The namespaces being documented, with the id of each page.
pub(crate) struct Site<'a> {
    namespaces: Vec<(&'a Namespace, String)>,
    types: HashMap<&'a Type, String>,
    catalog: Catalog,
}

impl<'a> Site<'a> {
    pub(crate) fn new(namespaces: &'a [Namespace]) -> Self {
        // Names come from a schema. Ids must be safe as file names, even where case doesn't count.
        let mut taken = HashSet::from(["index".to_owned()]);
        let mut id = |name: &str| {
            let mut id = name.replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "-");
            id = format!("{}{id}", if id.starts_with(char::is_alphanumeric) { "" } else { "x" });
            while !taken.insert(id.to_lowercase()) {
                id.push('2');
            }
            id
        };
        let mut site =
            Self { namespaces: Vec::new(), types: HashMap::new(), catalog: Catalog::new() };
        for namespace in namespaces {
            site.catalog.insert(namespace);
            site.namespaces.push((namespace, id(namespace.name())));
            for defined in namespace.types() {
                site.types.insert(defined, id(&format!("{}.{}", namespace.name(), defined.name())));
            }
        }
        site
    }

    pub(crate) fn index(&self) -> Page {
        let row = |(namespace, id): &(&Namespace, String)| {
            let link = Span::Link { text: one_line(namespace.name()), page: id.clone() };
            let texts = [namespace.version().as_str(), &namespace.spec().doc]
                .map(|text| vec![Span::text(text)]);
            std::iter::once(vec![link]).chain(texts).collect()
        };
        let rows = self.namespaces.iter().map(row).collect();
        Page {
            id: "index".to_owned(),
            title: "Schema reference".to_owned(),
            depth: 0,
            blocks: vec![Block::Table(&["Namespace", "Version", "Description"], rows)],
            subpages: self.namespaces.iter().map(|(_, id)| id.clone()).collect(),
        }
    }

    /// Each namespace's page, followed by those of its types.
    pub(crate) fn pages(&self) -> Vec<Page> {
        let mut pages = Vec::new();
        for (namespace, id) in &self.namespaces {
            pages.push(self.namespace_page(namespace, id));
            pages.extend(namespace.types().iter().map(|defined| self.type_page(defined, id)));
        }
        pages
    }

    fn namespace_page(&self, namespace: &Namespace, id: &str) -> Page {
        let spec = namespace.spec();
        let includes = namespace.dependencies().iter().map(|other| {
            let text = one_line(other.name());
            match self.namespaces.iter().find(|(known, _)| known.name() == other.name()) {
                Some((_, page)) => Span::Link { text, page: page.clone() },
                None => Span::code(text),
            }
        });
        let facts = [
            fact("Full name", spec.full_name.iter().map(Span::text), ""),
            fact("Date", spec.date.iter().map(Span::text), ""),
            fact("Authors", spec.authors.iter().map(Span::text), ", "),
            fact("Contacts", spec.contacts.iter().map(Span::text), ", "),
            fact("Builds on", includes, ", "),
        ];
        let mut blocks =
            vec![paragraph(&spec.doc), Block::List(facts.into_iter().flatten().collect())];
        for source in spec.sources() {
            let types = namespace.types().iter().filter(|defined| defined.source() == source.name);
            let row = |defined: &Type| {
                let parent = defined.parent().map(|parent| self.link(parent)).into_iter().collect();
                vec![
                    vec![self.link(defined)],
                    parent,
                    vec![Span::text(summary(defined.spec().doc()))],
                ]
            };
            blocks.push(Block::Heading(one_line(source.title.as_ref().unwrap_or(&source.name))));
            blocks.extend(source.doc.as_deref().map(paragraph));
            blocks
                .push(Block::Table(&["Type", "Extends", "Description"], types.map(row).collect()));
        }
        if !namespace.types().is_empty() {
            blocks.push(Block::Heading("Type hierarchy".to_owned()));
            blocks.push(Block::Hierarchy(hierarchy::rows(&self.catalog, namespace)));
        }
        Page {
            id: id.to_owned(),
            title: one_line(&format!("{} {}", spec.name, spec.version)),
            depth: 0,
            blocks,
            subpages: namespace.types().iter().filter_map(|t| self.types.get(t).cloned()).collect(),
        }
    }

    fn type_page(&self, defined: &Type, namespace_id: &str) -> Page {
        let spec = defined.spec();
        let home =
            Span::Link { text: one_line(&defined.namespace().name), page: namespace_id.to_owned() };
        let name_label = if spec.name().is_some() { "Fixed name" } else { "Default name" };
        let dtype = spec.dtype().map(|dtype| self.dtype(spec, dtype)).unwrap_or_default();
        let facts = [
            fact("Kind", [Span::text(defined.kind().to_string())], ""),
            fact("Defined in", [home, Span::code(defined.source())], ", "),
            fact("Extends", defined.ancestors().map(|ancestor| self.link(ancestor)), " → "),
            fact(
                "Extended by",
                self.catalog.children(defined).into_iter().map(|c| self.link(c)),
                ", ",
            ),
            fact(name_label, spec.default_name().map(Span::code), ""),
            fact("Elements", dtype, ""),
            fact("Shape", shapes(spec), ""),
            fact("Fixed value", spec.value().map(|value| Span::code(value.to_string())), ""),
            fact(
                "Default value",
                spec.default_value().map(|value| Span::code(value.to_string())),
                "",
            ),
        ];
        let mut blocks =
            vec![paragraph(spec.doc()), Block::List(facts.into_iter().flatten().collect())];
        let mut section = |heading: String, rows: Vec<Vec<Line>>| {
            if !rows.is_empty() {
                blocks.extend([Block::Heading(heading), Block::Table(MEMBER_COLUMNS, rows)]);
            }
        };
        section("Fields".to_owned(), self.field_rows("", spec));
        for holder in std::iter::once(defined).chain(defined.ancestors()) {
            let members = spec.members().iter().filter(|member| member.declared_in() == *holder);
            let rows = members.flat_map(|member| self.member_rows("", member, holder)).collect();
            let inherited = format!("Inherited from {}", one_line(holder.name()));
            section(if holder == defined { "Members".to_owned() } else { inherited }, rows);
        }
        Page {
            id: self.types.get(defined).cloned().unwrap_or_default(),
            title: one_line(defined.name()),
            depth: 1,
            blocks,
            subpages: Vec::new(),
        }
    }

    /// A member and what is in it. What it has from its type is left to that type's page.
    fn member_rows(&self, holder_path: &str, member: &Resolved, section: &Type) -> Vec<Vec<Line>> {
        let unnamed = format!("<{}>", member.type_name().unwrap_or_default());
        let separator = match member.kind() {
            Kind::Attribute => "@",
            _ if holder_path.is_empty() => "",
            _ => "/",
        };
        let path = format!("{holder_path}{separator}{}", member.name().unwrap_or(&unnamed));
        let mut types: Line = member
            .type_name()
            .map(|name| self.named(member.data_type(), name))
            .into_iter()
            .collect();
        if let Some(dtype) = member.dtype() {
            types.extend((!types.is_empty()).then(|| Span::text(" of ")));
            types.extend(self.dtype(member, dtype));
        }
        let quantity = match member.quantity() {
            Quantity::ONE => "required".to_owned(),
            Quantity::Optional => "optional".to_owned(),
            other => other.to_string(),
        };
        let [kind, quantity] =
            [member.kind().to_string(), quantity].map(|text| vec![Span::text(text)]);
        let description = self.description(member, section);
        let mut rows =
            vec![vec![vec![Span::code(&path)], kind, types, shapes(member), quantity, description]];
        rows.extend(self.field_rows(&path, member));
        if member.declaration().type_def.is_none() {
            let is_shown = |inner: &&Resolved| {
                member.type_name().is_none() || inner.origin() != Origin::Inherited
            };
            let inner = member.members().iter().filter(is_shown);
            rows.extend(inner.flat_map(|inner| self.member_rows(&path, inner, section)));
        }
        rows
    }

    fn description(&self, member: &Resolved, section: &Type) -> Line {
        let mut line = vec![Span::text(member.doc().trim())];
        let mut remark = |label: &str, subject: Option<Span>| {
            line.extend(
                subject
                    .into_iter()
                    .flat_map(|subject| [Span::text(label), subject, Span::text(".")]),
            );
        };
        remark(" Always ", member.value().map(|value| Span::code(value.to_string())));
        remark(" By default ", member.default_value().map(|value| Span::code(value.to_string())));
        remark(" Named by default ", member.declaration().default_name.as_ref().map(Span::code));
        let holder = member.declared_in();
        remark(" Inherited from ", (holder != *section).then(|| self.link(&holder)));
        if member.origin() == Origin::Overridden {
            line.push(Span::text(" Overrides the inherited member."));
        }
        if !member.is_linkable() {
            line.push(Span::text(" A link can't stand in for it."));
        }
        line
    }

    fn field_rows(&self, path: &str, spec: &Resolved) -> Vec<Vec<Line>> {
        let Some(DType::Compound(fields)) = spec.dtype() else { return Vec::new() };
        let rows = fields.iter().map(|field| {
            let [kind, quantity, doc] =
                ["field", "required", &field.doc].map(|text| vec![Span::text(text)]);
            let name = vec![Span::code(format!("{path}.{}", field.name))];
            vec![name, kind, self.dtype(spec, &field.dtype), Vec::new(), quantity, doc]
        });
        rows.collect()
    }

    fn dtype(&self, spec: &Resolved, dtype: &DType) -> Line {
        match (dtype, dtype.target_type()) {
            (DType::Compound(_), _) => vec![Span::text("compound")],
            (_, Some(target)) => {
                let label =
                    if matches!(dtype, DType::Region(_)) { "region of " } else { "reference to " };
                vec![Span::text(label), self.named(spec.find_type(target).as_ref(), target)]
            }
            _ => vec![Span::text(dtype.to_string())],
        }
    }

    fn link(&self, to: &Type) -> Span {
        self.named(Some(to), to.name())
    }

    fn named(&self, found: Option<&Type>, name: &str) -> Span {
        match found.and_then(|found| self.types.get(found)) {
            Some(page) => Span::Link { text: one_line(name), page: page.clone() },
            None => Span::code(name),
        }
    }
}

fn paragraph(text: &str) -> Block {
    Block::Paragraph(vec![Span::text(text.trim())])
}

/// The first sentence.
fn summary(doc: &str) -> &str {
    let mut ends = doc.match_indices(". ").map(|(at, _)| at);
    let end = ends.find(|&at| doc[at + 2..].starts_with(char::is_uppercase) && at > 20);
    end.map_or(doc, |end| &doc[..=end]).trim()
}

fn joined(spans: impl IntoIterator<Item = Span>, separator: &str) -> Line {
    spans.into_iter().flat_map(|span| [Span::text(separator), span]).skip(1).collect()
}

/// `label: spans`, unless there are none.
fn fact(label: &str, spans: impl IntoIterator<Item = Span>, separator: &str) -> Option<Line> {
    let mut line = joined(spans, separator);
    (!line.is_empty()).then(|| {
        line.insert(0, Span::text(format!("{label}: ")));
        line
    })
}

fn shapes(spec: &Resolved) -> Line {
    if spec.is_scalar() {
        return vec![Span::text("scalar")];
    }
    joined(spec.shapes().iter().map(|shape| Span::code(shape.to_string())), " or ")
}
