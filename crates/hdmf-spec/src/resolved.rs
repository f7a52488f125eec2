//! Specs with everything that they inherit and include.
//!
//! A resolved spec is a stack of declarations, most specific first, and the first to state a
//! property decides it. Members resolve on demand, which lets a type contain itself.

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use crate::namespace::Scope;
use crate::{DType, Kind, Quantity, Shape, Spec, Type, Value};

/// One declaration, with the namespace that gives its type names their meaning.
#[derive(Clone)]
pub(crate) struct Layer {
    pub(crate) scope: Arc<Scope>,
    pub(crate) spec: Arc<Spec>,
    /// The scope's definition that it stands in.
    pub(crate) owner: usize,
}

impl Layer {
    fn data_type(&self) -> Option<Type> {
        self.scope.find(self.spec.type_name()?)
    }
}

/// Where a member comes from, seen from the spec that holds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The holder declares it, and no ancestor does.
    Own,
    /// An ancestor or included type declares it, and the holder leaves it alone.
    Inherited,
    /// The holder declares again what it would have inherited.
    Overridden,
}

/// A type, or a member of one, with all that it inherits. Clones share it.
///
/// A member of some type has that type's members too, so a walk that follows
/// [`Self::members`] into typed members may never end.
#[derive(Clone)]
pub struct Resolved(Arc<Inner>);

struct Inner {
    /// The member's declaration and those that it overrides. Never empty.
    declarations: Vec<Layer>,
    /// The declarations, with the definitions of their types among them.
    layers: Vec<Layer>,
    origin: Origin,
    data_type: Option<Type>,
    dtype: Option<DType>,
    members: OnceLock<Vec<Resolved>>,
}

impl Resolved {
    pub(crate) fn of_type(definition: Layer) -> Self {
        Self::new(vec![definition], Origin::Own, None)
    }

    fn new(declarations: Vec<Layer>, origin: Origin, actual: Option<&Type>) -> Self {
        let (mut data_type, mut layers) = (None, Vec::new());
        for declaration in &declarations {
            layers.push(declaration.clone());
            if let Some(found) = declaration.data_type() {
                if found.kind() == declaration.spec.kind && actual.is_none() {
                    layers.extend(found.layers());
                }
                data_type.get_or_insert(found);
            }
        }
        layers.extend(actual.into_iter().flat_map(Type::layers));
        // Of an ancestor that several declarations share, the last copy stays, below them all.
        let mut seen = HashSet::new();
        layers.reverse();
        layers.retain(|layer| seen.insert(Arc::as_ptr(&layer.spec)));
        let stated = layers.iter().filter_map(|layer| layer.spec.dtype.as_ref());
        let dtype = stated.fold(None, |inherited, own| Some(own.over(inherited)));
        layers.reverse();
        let (data_type, members) = (actual.cloned().or(data_type), OnceLock::new());
        Self(Arc::new(Inner { declarations, layers, origin, data_type, dtype, members }))
    }

    fn stated<'a, T>(&'a self, property: impl Fn(&'a Spec) -> Option<T>) -> Option<T> {
        self.0.layers.iter().find_map(|layer| property(&layer.spec))
    }

    /// Its most specific declaration, as written.
    pub fn declaration(&self) -> &Spec {
        &self.0.declarations[0].spec
    }

    /// The type in whose definition [`Self::declaration`] stands.
    pub fn declared_in(&self) -> Type {
        let Layer { scope, owner, .. } = &self.0.declarations[0];
        Type::new(scope.clone(), *owner)
    }

    /// Whether its holder declares, inherits or overrides it.
    pub fn origin(&self) -> Origin {
        self.0.origin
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
        match self.declaration() {
            Spec { kind: Kind::Attribute, value: Some(_), .. } => Quantity::ONE,
            Spec { name: Some(_), quantity, .. } if quantity.least() == 0 => Quantity::Optional,
            Spec { name: Some(_), .. } => Quantity::ONE,
            Spec { quantity, .. } => *quantity,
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
        let declared = || self.0.declarations.iter().find_map(|layer| layer.spec.type_name());
        self.data_type().map(Type::name).or_else(declared)
    }

    /// The type that [`Self::type_name`] names, unless no namespace defines it.
    pub fn data_type(&self) -> Option<&Type> {
        self.0.data_type.as_ref()
    }

    /// The type that `name` means where this is declared, such as the target of a reference.
    pub fn find_type(&self, name: &str) -> Option<Type> {
        let mut stating = self.0.layers.iter().filter(|layer| layer.spec.dtype.is_some());
        stating.next().unwrap_or(&self.0.declarations[0]).scope.find(name)
    }

    /// The type of the elements; `None` allows any.
    pub fn dtype(&self) -> Option<&DType> {
        self.0.dtype.as_ref()
    }

    /// The allowed shapes. With none, see [`Self::is_scalar`].
    pub fn shapes(&self) -> &[Shape] {
        self.stated(|spec| Some(&spec.shapes[..]).filter(|shapes| !shapes.is_empty()))
            .unwrap_or(&[])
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
        self.stated(|spec| spec.default_value.as_ref()).filter(|_| self.value().is_none())
    }

    /// Its attributes, datasets, groups and links, with those of its most distant ancestor first.
    pub fn members(&self) -> &[Self] {
        self.0.members.get_or_init(|| {
            let mut found = IndexMap::<_, (Vec<Layer>, Origin)>::new();
            for Layer { scope, spec: holder, owner } in self.0.layers.iter().rev() {
                let is_own = std::ptr::eq(&**holder, self.declaration());
                for spec in &holder.members {
                    let (stack, origin) =
                        found.entry(spec.identity()).or_insert((Vec::new(), Origin::Inherited));
                    if is_own {
                        *origin = if stack.is_empty() { Origin::Own } else { Origin::Overridden };
                    }
                    stack.retain(|below| below.spec.kind == spec.kind);
                    stack.insert(
                        0,
                        Layer { scope: scope.clone(), spec: spec.clone(), owner: *owner },
                    );
                }
            }
            found.into_values().map(|(stack, origin)| Self::new(stack, origin, None)).collect()
        })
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
    pub fn attribute(&self, name: &str) -> Option<&Self> {
        self.attributes().find(|member| member.name() == Some(name))
    }

    /// The dataset, group or link called `name`.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|member| member.name() == Some(name))
    }

    /// The children of exactly this type, named or not, links included.
    pub fn children_of_type(&self, type_name: &str) -> impl Iterator<Item = &Self> {
        self.children().filter(move |member| member.type_name() == Some(type_name))
    }

    /// Whether this member asks more of an object than its type does: a dtype, a shape, a value or members.
    pub fn refines_its_type(&self) -> bool {
        self.0.declarations.iter().any(|Layer { spec, .. }| {
            let states_values =
                spec.dtype.is_some() || spec.value.is_some() || spec.default_value.is_some();
            spec.type_def.is_none()
                && (states_values || !spec.shapes.is_empty() || !spec.members.is_empty())
        })
    }

    /// This member as an object of type `actual` fills it: what the member states, on top of that type.
    #[must_use]
    pub fn filled_by(&self, actual: &Type) -> Self {
        Self::new(self.0.declarations.clone(), self.0.origin, Some(actual))
    }

    /// A number that only this spec and its clones have while they live, as a key for caches.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// What it would be without its most specific declaration.
    pub(crate) fn inherited(&self) -> Option<Self> {
        let below = self.0.layers.get(1..).filter(|below| !below.is_empty())?;
        Some(Self::new(below.to_vec(), Origin::Inherited, None))
    }
}

impl fmt::Debug for Resolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Resolved({})", self.declaration().label())
    }
}
