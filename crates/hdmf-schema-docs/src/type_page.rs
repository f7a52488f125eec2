//! The page of one type.

use hdmf_spec::{DType, Kind, Origin, Quantity, Resolved, Type};

use crate::line::{Line, Span, joined, one_line, plain};
use crate::page::{Block, Facts, Page, Row};
use crate::site::{Chapter, Site};

const MEMBER_COLUMNS: &[&str] = &["Name", "Kind", "Type", "Shape", "Quantity", "Description"];

pub(crate) fn type_page(site: &Site, chapter: &Chapter, defined: &Type) -> Page {
    let spec = defined.spec();
    let mut blocks = vec![Block::paragraph(spec.doc()), facts(site, chapter, defined)];

    let mut fields = MemberTable::new(site, defined);
    fields.add_compound_fields("", spec);
    blocks.extend(fields.into_section("Fields".to_owned()));

    let own = MemberTable::of_members(site, spec, defined);
    blocks.extend(own.into_section("Members".to_owned()));
    for ancestor in defined.ancestors() {
        let heading = format!("Inherited from {}", one_line(ancestor.name()));
        blocks.extend(MemberTable::of_members(site, spec, ancestor).into_section(heading));
    }
    Page {
        id: site.id_of(defined).cloned().unwrap_or_default(),
        title: one_line(defined.name()),
        depth: 1,
        blocks,
        subpages: Vec::new(),
    }
}

fn facts(site: &Site, chapter: &Chapter, defined: &Type) -> Block {
    let spec = defined.spec();
    let children = site.catalog.children(defined);
    let name_label = if spec.name().is_some() { "Fixed name" } else { "Default name" };

    let mut facts = Facts::default();
    facts.add("Kind", plain(defined.kind().to_string()));
    facts.add_joined("Defined in", [chapter.link(), Span::code(defined.source())], ", ");
    facts.add_joined("Extends", defined.ancestors().map(|ancestor| site.link(ancestor)), " → ");
    facts.add_joined("Extended by", children.into_iter().map(|child| site.link(child)), ", ");
    facts.add(name_label, spec.default_name().map(Span::code));
    if let Some(dtype) = spec.dtype() {
        facts.add("Elements", describe_dtype(site, spec, dtype));
    }
    facts.add("Shape", describe_shapes(spec));
    facts.add("Fixed value", spec.value().map(Span::code));
    facts.add("Default value", spec.default_value().map(Span::code));
    facts.into_block()
}

/// The members that one type declares, as they are in the type of the page.
struct MemberTable<'a> {
    site: &'a Site<'a>,
    declarer: &'a Type,
    rows: Vec<Row>,
}

impl<'a> MemberTable<'a> {
    fn new(site: &'a Site<'a>, declarer: &'a Type) -> Self {
        Self { site, declarer, rows: Vec::new() }
    }

    fn of_members(site: &'a Site<'a>, spec: &Resolved, declarer: &'a Type) -> Self {
        let mut table = Self::new(site, declarer);
        for member in spec.members() {
            if member.declared_in() == *declarer {
                table.add_member("", member);
            }
        }
        table
    }

    /// The table under a heading, or nothing if it is empty.
    fn into_section(self, heading: String) -> Vec<Block> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        vec![Block::Heading(heading), Block::Table { columns: MEMBER_COLUMNS, rows: self.rows }]
    }

    /// Adds a member and what is in it. What it has from its type is left to that type's page.
    fn add_member(&mut self, holder_path: &str, member: &Resolved) {
        let path = path_of(holder_path, member);
        self.rows.push(vec![
            vec![Span::code(&path)],
            plain(member.kind().to_string()),
            self.describe_type(member),
            describe_shapes(member),
            describe_quantity(member.quantity()),
            self.description(member),
        ]);
        self.add_compound_fields(&path, member);
        if member.declaration().type_def.is_some() {
            return;
        }
        for inner in member.members() {
            if member.type_name().is_none() || inner.origin() != Origin::Inherited {
                self.add_member(&path, inner);
            }
        }
    }

    fn add_compound_fields(&mut self, path: &str, spec: &Resolved) {
        let Some(DType::Compound(fields)) = spec.dtype() else { return };
        for field in fields {
            self.rows.push(vec![
                vec![Span::code(format!("{path}.{}", field.name))],
                plain("field"),
                describe_dtype(self.site, spec, &field.dtype),
                Line::new(),
                describe_quantity(Quantity::ONE),
                plain(&field.doc),
            ]);
        }
    }

    /// Its type, its dtype, or both, as in `VectorData of text`.
    fn describe_type(&self, member: &Resolved) -> Line {
        let mut line = Line::new();
        if let Some(name) = member.type_name() {
            line.push(self.site.link_if_known(member.data_type(), name));
        }
        if let Some(dtype) = member.dtype() {
            if !line.is_empty() {
                line.push(Span::text(" of "));
            }
            line.extend(describe_dtype(self.site, member, dtype));
        }
        line
    }

    fn description(&self, member: &Resolved) -> Line {
        let mut line = plain(member.doc().trim());
        if let Some(value) = member.value() {
            line.extend(sentence(" Always ", Span::code(value)));
        }
        if let Some(value) = member.default_value() {
            line.extend(sentence(" By default ", Span::code(value)));
        }
        if let Some(name) = &member.declaration().default_name {
            line.extend(sentence(" Named by default ", Span::code(name)));
        }
        let declarer = member.declared_in();
        if declarer != *self.declarer {
            line.extend(sentence(" Inherited from ", self.site.link(&declarer)));
        }
        if member.origin() == Origin::Overridden {
            line.push(Span::text(" Overrides the inherited member."));
        }
        if !member.is_linkable() {
            line.push(Span::text(" A link can't stand in for it."));
        }
        line
    }
}

fn sentence(start: &str, end: Span) -> [Span; 3] {
    [Span::text(start), end, Span::text(".")]
}

/// A member with no fixed name is shown by its type, as `<TimeSeries>`.
fn path_of(holder_path: &str, member: &Resolved) -> String {
    let separator = match member.kind() {
        Kind::Attribute => "@",
        _ if holder_path.is_empty() => "",
        _ => "/",
    };
    match member.name() {
        Some(name) => format!("{holder_path}{separator}{name}"),
        None => format!("{holder_path}{separator}<{}>", member.type_name().unwrap_or_default()),
    }
}

fn describe_quantity(quantity: Quantity) -> Line {
    match quantity {
        Quantity::ONE => plain("required"),
        Quantity::Optional => plain("optional"),
        other => plain(other.to_string()),
    }
}

/// The dtype of `spec`, or of one of its fields.
fn describe_dtype(site: &Site, spec: &Resolved, dtype: &DType) -> Line {
    let link = |target: &str| site.link_if_known(spec.find_type(target).as_ref(), target);
    match dtype {
        DType::Compound(_) => plain("compound"),
        DType::Reference(target) => vec![Span::text("reference to "), link(target)],
        DType::Region(target) => vec![Span::text("region of "), link(target)],
        _ => plain(dtype.to_string()),
    }
}

fn describe_shapes(spec: &Resolved) -> Line {
    if spec.is_scalar() {
        return plain("scalar");
    }
    joined(spec.shapes().iter().map(Span::code), " or ")
}
