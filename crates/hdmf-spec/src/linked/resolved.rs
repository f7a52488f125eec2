//! Specs with everything that they inherit and include.
//!
//! A resolved spec is a stack of declarations, most specific first, and the first to state a
//! property decides it. Members resolve on demand, which lets a type contain itself.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use super::handles::{Layer, Origin, Resolved, ResolvedData, Type};
use crate::{DType, Kind, Quantity, Shape, Spec, Value};

impl Resolved {
    pub(super) fn of_type(definition: Layer) -> Self {
        Self::new(vec![definition], Origin::Own, None)
    }

    /// The type of the object that fills it, if that is given as `actual`, replaces the declared ones.
    fn new(declarations: Vec<Layer>, origin: Origin, actual: Option<&Type>) -> Self {
        let mut data_type = actual.cloned();
        let mut layers = Vec::new();
        for declaration in &declarations {
            layers.push(declaration.clone());
            if actual.is_none()
                && let Some(declared) = declaration.data_type()
            {
                if declared.kind() == declaration.spec.kind {
                    layers.extend(declared.layers());
                }
                data_type.get_or_insert(declared);
            }
        }
        if let Some(actual) = actual {
            layers.extend(actual.layers());
        }
        remove_repeats(&mut layers);

        let dtype = merged_dtype(&layers);
        let members = OnceLock::new();
        let data = ResolvedData { declarations, layers, origin, data_type, dtype, members };
        Self { data: Arc::new(data) }
    }

    /// A property as the most specific layer to have it states it.
    fn stated<'a, T>(&'a self, property: impl Fn(&'a Spec) -> Option<T>) -> Option<T> {
        self.data.layers.iter().find_map(|layer| property(&layer.spec))
    }

    /// Its most specific declaration, as written.
    pub fn declaration(&self) -> &Spec {
        &self.data.declarations[0].spec
    }

    /// The type in whose definition [`Self::declaration`] stands.
    pub fn declared_in(&self) -> Type {
        let Layer { scope, owner, .. } = &self.data.declarations[0];
        Type::new(scope.clone(), *owner)
    }

    /// Whether its holder declares, inherits or overrides it.
    pub fn origin(&self) -> Origin {
        self.data.origin
    }

    /// What it describes.
    pub fn kind(&self) -> Kind {
        self.declaration().kind
    }

    /// What it is for.
    pub fn doc(&self) -> &str {
        &self.declaration().doc
    }

    /// The name that the object must have.
    pub fn name(&self) -> Option<&str> {
        self.declaration().name.as_deref()
    }

    /// The name to use when the writer gives none: the nearest fixed or default name.
    pub fn default_name(&self) -> Option<&str> {
        self.stated(|spec| spec.name.as_deref().or(spec.default_name.as_deref()))
    }

    /// How many there are. A named member is at most one, and a fixed attribute is always there.
    pub fn quantity(&self) -> Quantity {
        let spec = self.declaration();
        if spec.kind == Kind::Attribute && spec.value.is_some() {
            Quantity::ONE
        } else if spec.name.is_none() {
            spec.quantity
        } else if spec.quantity.least() == 0 {
            Quantity::Optional
        } else {
            Quantity::ONE
        }
    }

    /// Whether there must be at least one.
    pub fn is_required(&self) -> bool {
        self.quantity().least() > 0
    }

    /// Whether a link may stand in for the object.
    pub fn is_linkable(&self) -> bool {
        self.declaration().linkable.unwrap_or(true)
    }

    /// The name of its type, or of the type that a link points at.
    pub fn type_name(&self) -> Option<&str> {
        let declared = || self.data.declarations.iter().find_map(|layer| layer.spec.type_name());
        self.data_type().map(Type::name).or_else(declared)
    }

    /// The type that [`Self::type_name`] names, unless no namespace defines it.
    pub fn data_type(&self) -> Option<&Type> {
        self.data.data_type.as_ref()
    }

    /// The type that `name` means where this is declared, such as the target of a reference.
    pub fn find_type(&self, name: &str) -> Option<Type> {
        let with_dtype = self.data.layers.iter().find(|layer| layer.spec.dtype.is_some());
        with_dtype.unwrap_or(&self.data.declarations[0]).scope.find(name)
    }

    /// The type of the elements; `None` allows any.
    pub fn dtype(&self) -> Option<&DType> {
        self.data.dtype.as_ref()
    }

    /// The allowed shapes. With none, see [`Self::is_scalar`].
    pub fn shapes(&self) -> &[Shape] {
        let with_shapes = self.data.layers.iter().find(|layer| !layer.spec.shapes.is_empty());
        with_shapes.map_or(&[], |layer| &layer.spec.shapes)
    }

    /// Whether it holds one value: it has a dtype and no shape, and is no type of its own.
    ///
    /// Anything else that states no shape, such as `Data`, may have any.
    pub fn is_scalar(&self) -> bool {
        self.shapes().is_empty() && self.dtype().is_some() && self.type_name().is_none()
    }

    /// The value that it must have.
    pub fn value(&self) -> Option<&Value> {
        self.stated(|spec| spec.value.as_ref())
    }

    /// The value that it has when none is given, unless its value is fixed.
    pub fn default_value(&self) -> Option<&Value> {
        if self.value().is_some() {
            return None;
        }
        self.stated(|spec| spec.default_value.as_ref())
    }

    /// Its attributes, datasets, groups and links, with those of its most distant ancestor first.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::common();
    /// let index = catalog.find("VectorIndex").unwrap().spec();
    /// let names: Vec<_> = index.members().iter().filter_map(|member| member.name()).collect();
    /// assert_eq!(names, ["description", "target"]);
    /// ```
    pub fn members(&self) -> &[Self] {
        self.data.members.get_or_init(|| self.resolve_members())
    }

    fn resolve_members(&self) -> Vec<Self> {
        let mut stacks = IndexMap::new();
        for holder in self.data.layers.iter().rev() {
            let is_own = std::ptr::eq(holder.spec.as_ref(), self.declaration());
            for member in &holder.spec.members {
                let stack = stacks.entry(member.identity()).or_insert_with(MemberStack::new);
                stack.declare(holder.of_member(member), is_own);
            }
        }
        stacks
            .into_values()
            .map(|stack| Self::new(stack.declarations, stack.origin, None))
            .collect()
    }

    /// Its attributes.
    pub fn attributes(&self) -> impl Iterator<Item = &Self> {
        self.members().iter().filter(|member| member.kind() == Kind::Attribute)
    }

    /// Its datasets, groups and links.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.members().iter().filter(|member| member.kind() != Kind::Attribute)
    }

    /// The attribute called `name`.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let series = catalog.find("TimeSeries").unwrap().spec();
    /// let comments = series.attribute("comments").unwrap();
    /// assert_eq!(comments.default_value(), Some(&"no comments".into()));
    /// ```
    pub fn attribute(&self, name: &str) -> Option<&Self> {
        self.attributes().find(|member| member.name() == Some(name))
    }

    /// The dataset, group or link called `name`.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let series = catalog.find("TimeSeries").unwrap().spec();
    /// assert!(series.child("data").unwrap().is_required());
    /// assert!(!series.child("timestamps").unwrap().is_required());
    /// ```
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|member| member.name() == Some(name))
    }

    /// The children of exactly this type, named or not, links included.
    pub fn children_of_type(&self, type_name: &str) -> impl Iterator<Item = &Self> {
        self.children().filter(move |member| member.type_name() == Some(type_name))
    }

    /// Whether this member asks more of an object than its type does: a dtype, a shape, a value or members.
    pub fn refines_its_type(&self) -> bool {
        let refines = |spec: &Spec| {
            spec.type_def.is_none() && (spec.states_values() || !spec.members.is_empty())
        };
        self.data.declarations.iter().any(|layer| refines(&layer.spec))
    }

    /// This member as an object of type `actual` fills it: what the member states, on top of that type.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let slot = catalog.find("TimeIntervals").unwrap().spec().child("start_time").unwrap();
    /// let filled = slot.filled_by(catalog.find("TimestampVectorData").unwrap());
    /// assert_eq!(filled.name(), Some("start_time"));
    /// assert!(filled.attribute("unit").is_some());
    /// ```
    #[must_use]
    pub fn filled_by(&self, actual: &Type) -> Self {
        Self::new(self.data.declarations.clone(), self.data.origin, Some(actual))
    }

    /// A number that only this spec and its clones have while they live, as a key for caches.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.data).addr()
    }

    /// What it would be without its most specific declaration.
    pub(crate) fn inherited(&self) -> Option<Self> {
        match self.data.layers.as_slice() {
            [] | [_] => None,
            [_, below @ ..] => Some(Self::new(below.to_vec(), Origin::Inherited, None)),
        }
    }
}

impl fmt::Debug for Resolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Resolved({})", self.declaration().label())
    }
}

impl Layer {
    fn data_type(&self) -> Option<Type> {
        self.scope.find(self.spec.type_name()?)
    }

    fn of_member(&self, member: &Arc<Spec>) -> Self {
        Self { scope: self.scope.clone(), spec: member.clone(), owner: self.owner }
    }
}

/// The declarations of one member, most specific first.
struct MemberStack {
    declarations: Vec<Layer>,
    origin: Origin,
}

impl MemberStack {
    fn new() -> Self {
        Self { declarations: Vec::new(), origin: Origin::Inherited }
    }

    /// Puts a declaration on top. One of another kind replaces those below it.
    fn declare(&mut self, declaration: Layer, is_own: bool) {
        if is_own {
            let is_first = self.declarations.is_empty();
            self.origin = if is_first { Origin::Own } else { Origin::Overridden };
        }
        self.declarations.retain(|below| below.spec.kind == declaration.spec.kind);
        self.declarations.insert(0, declaration);
    }
}

/// Of an ancestor that several declarations share, the last copy stays, below them all.
fn remove_repeats(layers: &mut Vec<Layer>) {
    let mut seen = HashSet::new();
    layers.reverse();
    layers.retain(|layer| seen.insert(Arc::as_ptr(&layer.spec)));
    layers.reverse();
}

/// The dtype of each layer on top of those below it.
fn merged_dtype(layers: &[Layer]) -> Option<DType> {
    let mut merged = None;
    for layer in layers.iter().rev() {
        if let Some(own) = &layer.spec.dtype {
            merged = Some(own.over(merged));
        }
    }
    merged
}
