//! The declaration of a group, dataset, attribute or link.

use std::sync::Arc;

use super::{Axis, DType, Kind, Lines, Quantity, Shape, Value};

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
    ///
    /// ```
    /// use hdmf_spec::{Quantity, Spec};
    ///
    /// let signals = Spec::group("The signals.").includes("TimeSeries").quantity(Quantity::Any);
    /// assert_eq!(signals.type_name(), Some("TimeSeries"));
    /// ```
    pub fn group(doc: impl Into<String>) -> Self {
        Self::new(Kind::Group, doc)
    }

    /// A dataset. Give it a name, a type or both.
    ///
    /// ```
    /// use hdmf_spec::{Axis, DType, Spec};
    ///
    /// let times = Spec::dataset("Seconds.").named("times").dtype(DType::Float64).shape([Axis::any("n")]);
    /// assert!(times.shapes[0].fits(&[12]));
    /// ```
    pub fn dataset(doc: impl Into<String>) -> Self {
        Self::new(Kind::Dataset, doc)
    }

    /// A required attribute.
    ///
    /// ```
    /// use hdmf_spec::{DType, Quantity, Spec};
    ///
    /// let unit = Spec::attribute("unit", DType::Text, "Unit of length.");
    /// assert_eq!(unit.quantity, Quantity::ONE);
    /// assert_eq!(unit.default_value("meters").quantity, Quantity::Optional);
    /// ```
    pub fn attribute(name: impl Into<String>, dtype: DType, doc: impl Into<String>) -> Self {
        Self::new(Kind::Attribute, doc).named(name).dtype(dtype)
    }

    /// A link to an object of `target_type`.
    ///
    /// ```
    /// let device = hdmf_spec::Spec::link("Device", "What recorded it.").named("device");
    /// assert_eq!(device.type_name(), Some("Device"));
    /// ```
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
    pub fn default_value(mut self, value: impl Into<Value>) -> Self {
        self.default_value = Some(value.into());
        if self.is_attribute_with_default() {
            self.quantity = Quantity::Optional;
        }
        self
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

    /// Such an attribute is optional without saying so.
    pub(crate) fn is_attribute_with_default(&self) -> bool {
        self.kind == Kind::Attribute && self.default_value.is_some()
    }

    /// Whether it has a dtype, a shape, a value or a default value.
    pub(crate) fn states_values(&self) -> bool {
        self.dtype.is_some()
            || !self.shapes.is_empty()
            || self.value.is_some()
            || self.default_value.is_some()
    }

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
        let mut names = Vec::new();
        names.extend(self.type_inc.as_deref());
        names.extend(self.dtype.iter().flat_map(DType::target_types));
        for member in &self.members {
            names.extend(member.type_def.as_deref());
            names.extend(member.types_used());
        }
        names
    }
}

/// What tells a member from its siblings. Attributes have names of their own, apart from objects.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Identity<'a> {
    Attribute(&'a str),
    Named(&'a str),
    OfType(Option<&'a str>),
    LinksTo(Option<&'a str>),
}
