//! The declaration of a group, dataset, attribute or link.

use std::fmt;
use std::sync::Arc;

use crate::{Axis, DType, Quantity, Shape, Value};

/// What a spec describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// A named value on a group or dataset.
    Attribute,
    /// An array.
    Dataset,
    /// A holder of other objects.
    Group,
    /// A pointer to an object that lives elsewhere.
    Link,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Attribute, Self::Dataset, Self::Group, Self::Link];

    /// The key under which specs of this kind are listed.
    pub(crate) fn list_key(self) -> &'static str {
        match self {
            Self::Attribute => "attributes",
            Self::Dataset => "datasets",
            Self::Group => "groups",
            Self::Link => "links",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.list_key().trim_end_matches('s'))
    }
}

/// Where a declaration and its keys stand in their file. It takes no part in equality.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    pub(crate) start: Option<usize>,
    /// The keys that were given a value, understood or not.
    pub(crate) keys: Vec<(&'static str, Option<usize>)>,
}

impl Lines {
    /// The line of the first key that ends with `suffix`, or else of the declaration.
    pub(crate) fn of(&self, suffix: &str) -> Option<usize> {
        let key = self.keys.iter().find(|(key, _)| !suffix.is_empty() && key.ends_with(suffix));
        key.and_then(|(_, line)| *line).or(self.start)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(given, _)| *given == key)
    }
}

impl PartialEq for Lines {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A group, dataset, attribute or link as it is declared, with nothing inherited.
///
/// Mistakes, such as a `dtype` on a group, are reported when its namespace joins a
/// [`Catalog`](crate::Catalog). [`Resolved`](crate::Resolved) is a spec with what it inherits.
///
/// ```
/// use hdmf_spec::{Axis, DType, Spec};
///
/// let vertices = Spec::dataset("Position of each vertex.")
///     .named("vertices")
///     .dtype(DType::Float32)
///     .shape([Axis::any("vertices"), Axis::fixed("xyz", 3)])
///     .with(Spec::attribute("unit", DType::Text, "Unit of length.").default_value("meters"));
/// let mesh = Spec::group("A surface.").defines("Mesh").includes("Container").with(vertices);
/// assert_eq!(mesh.type_name(), Some("Mesh"));
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// What it describes.
    pub kind: Kind,
    /// What it is for.
    pub doc: String,
    /// The name that the object must have.
    pub name: Option<String>,
    /// The name that the object gets when its writer gives none.
    pub default_name: Option<String>,
    /// The type that it defines: `data_type_def`.
    pub type_def: Option<String>,
    /// The type that it extends or holds: `data_type_inc`, or a link's `target_type`.
    pub type_inc: Option<String>,
    /// How many there are.
    pub quantity: Quantity,
    /// Whether a link may stand in for the object, if that is stated.
    pub linkable: Option<bool>,
    /// The type of the elements.
    pub dtype: Option<DType>,
    /// The allowed shapes.
    pub shapes: Vec<Shape>,
    /// The value that it must have.
    pub value: Option<Value>,
    /// The value that it has when none is given.
    pub default_value: Option<Value>,
    /// Its attributes, datasets, groups and links.
    pub members: Vec<Arc<Spec>>,
    pub(crate) lines: Lines,
}

impl Spec {
    pub(crate) fn new(kind: Kind, doc: impl Into<String>) -> Self {
        Self {
            kind,
            doc: doc.into(),
            name: None,
            default_name: None,
            type_def: None,
            type_inc: None,
            quantity: Quantity::ONE,
            linkable: None,
            dtype: None,
            shapes: Vec::new(),
            value: None,
            default_value: None,
            members: Vec::new(),
            lines: Lines::default(),
        }
    }

    /// A group. Give it a name, a type or both.
    pub fn group(doc: impl Into<String>) -> Self {
        Self::new(Kind::Group, doc)
    }

    /// A dataset. Give it a name, a type or both.
    pub fn dataset(doc: impl Into<String>) -> Self {
        Self::new(Kind::Dataset, doc)
    }

    /// A required attribute.
    pub fn attribute(name: impl Into<String>, dtype: DType, doc: impl Into<String>) -> Self {
        Self::new(Kind::Attribute, doc).named(name).dtype(dtype)
    }

    /// A link to an object of `target_type`.
    pub fn link(target_type: impl Into<String>, doc: impl Into<String>) -> Self {
        Self::new(Kind::Link, doc).includes(target_type)
    }

    /// Fixes the object's name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the name to use when the writer gives none.
    #[must_use]
    pub fn default_name(self, name: impl Into<String>) -> Self {
        Self { default_name: Some(name.into()), ..self }
    }

    /// Makes this the definition of a new type.
    #[must_use]
    pub fn defines(self, type_name: impl Into<String>) -> Self {
        Self { type_def: Some(type_name.into()), ..self }
    }

    /// Makes this an object of an existing type or, with [`Self::defines`], a subtype of it.
    #[must_use]
    pub fn includes(self, type_name: impl Into<String>) -> Self {
        Self { type_inc: Some(type_name.into()), ..self }
    }

    /// Sets how many there are.
    #[must_use]
    pub fn quantity(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    /// Lets it be absent.
    #[must_use]
    pub fn optional(self) -> Self {
        self.quantity(Quantity::Optional)
    }

    /// Sets whether a link may stand in for the object.
    #[must_use]
    pub fn linkable(self, linkable: bool) -> Self {
        Self { linkable: Some(linkable), ..self }
    }

    /// Sets the type of the elements.
    #[must_use]
    pub fn dtype(self, dtype: DType) -> Self {
        Self { dtype: Some(dtype), ..self }
    }

    /// Adds an allowed shape.
    #[must_use]
    pub fn shape(mut self, axes: impl IntoIterator<Item = Axis>) -> Self {
        self.shapes.push(Shape { axes: axes.into_iter().collect() });
        self
    }

    /// Fixes the value.
    #[must_use]
    pub fn value(self, value: impl Into<Value>) -> Self {
        Self { value: Some(value.into()), ..self }
    }

    /// Sets the value to use when none is given. An attribute with one is optional.
    #[must_use]
    pub fn default_value(self, value: impl Into<Value>) -> Self {
        let quantity =
            if self.kind == Kind::Attribute { Quantity::Optional } else { self.quantity };
        Self { default_value: Some(value.into()), quantity, ..self }
    }

    /// Adds an attribute, dataset, group or link. Members are kept in that order.
    #[must_use]
    pub fn with(mut self, member: Self) -> Self {
        let place = self.members.partition_point(|other| other.kind <= member.kind);
        self.members.insert(place, Arc::new(member));
        self
    }

    /// The type that it defines, or else the one that it includes or links to.
    pub fn type_name(&self) -> Option<&str> {
        self.type_def.as_deref().or(self.type_inc.as_deref())
    }

    /// What tells it from its siblings. Attributes have names of their own, apart from objects.
    pub(crate) fn identity(&self) -> Identity<'_> {
        match (&self.name, self.kind) {
            (Some(name), Kind::Attribute) => Identity::Attribute(name),
            (Some(name), _) => Identity::Named(name),
            (None, Kind::Link) => Identity::LinksTo(self.type_name()),
            (None, _) => Identity::OfType(self.type_name()),
        }
    }

    /// How messages call it.
    pub(crate) fn label(&self) -> String {
        match self.type_def.as_deref().or(self.name.as_deref()).or(self.type_inc.as_deref()) {
            Some(name) => format!("{} `{name}`", self.kind),
            None => format!("this {}", self.kind),
        }
    }

    /// The names of all types that it or a member includes, links to or refers to.
    pub(crate) fn types_used(&self) -> Vec<&str> {
        let targets = self.dtype.iter().flat_map(DType::target_types);
        let inner = self
            .members
            .iter()
            .flat_map(|m| m.type_def.as_deref().into_iter().chain(m.types_used()));
        self.type_inc.as_deref().into_iter().chain(targets).chain(inner).collect()
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Identity<'a> {
    Attribute(&'a str),
    Named(&'a str),
    OfType(Option<&'a str>),
    LinksTo(Option<&'a str>),
}
