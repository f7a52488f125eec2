//! The data of namespaces, types and resolved specs, which all point at each other.
//!
//! The methods of each are in a file of their own.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use crate::{DType, NamespaceSpec, Spec};

/// A namespace in a [`Catalog`](crate::Catalog). Clones share it.
#[derive(Clone)]
pub struct Namespace {
    pub(super) scope: Arc<Scope>,
    /// They are kept outside the scope, which they point to, so that no cycle of `Arc`s forms.
    pub(super) own_types: Arc<[Type]>,
}

/// What the names of types mean inside one namespace.
pub(super) struct Scope {
    pub(super) spec: NamespaceSpec,
    pub(super) dependencies: Vec<Namespace>,
    pub(super) definitions: IndexMap<String, Definition>,
    pub(super) imports: IndexMap<String, Import>,
}

/// A type that the scope's own namespace defines.
pub(super) struct Definition {
    pub(super) spec: Arc<Spec>,
    pub(super) source: String,
    /// It is `None` also where following it would never end.
    pub(super) parent: Option<String>,
}

/// A type of a namespace that the scope builds on.
pub(super) struct Import {
    pub(super) data_type: Type,
    /// Whether the filters on the way to it let it in.
    pub(super) is_taken: bool,
}

/// A type that a namespace defines. Clones share it, and its members resolve on first use.
///
/// Two types are equal if they are one definition, not merely of one name.
///
/// ```
/// use hdmf_spec::{Catalog, Origin};
///
/// let catalog = Catalog::nwb();
/// let series = catalog.find("ElectricalSeries").unwrap();
/// assert!(series.is_a("TimeSeries"));
/// assert_eq!(series.source(), "nwb.ecephys.yaml");
///
/// let data = series.spec().child("data").unwrap();
/// assert_eq!(data.origin(), Origin::Overridden);
/// assert_eq!(data.attribute("unit").unwrap().value(), Some(&"volts".into()));
/// assert_eq!(data.attribute("conversion").unwrap().origin(), Origin::Inherited);
/// ```
#[derive(Clone)]
pub struct Type {
    pub(super) data: Arc<TypeData>,
}

pub(super) struct TypeData {
    pub(super) scope: Arc<Scope>,
    /// Its position among the scope's definitions.
    pub(super) index: usize,
    pub(super) parent: OnceLock<Option<Type>>,
    pub(super) resolved: OnceLock<Resolved>,
}

/// A type, or a member of one, with all that it inherits. Clones share it.
///
/// A member of some type has that type's members too, so a walk that follows
/// [`Self::members`] into typed members may never end.
#[derive(Clone)]
pub struct Resolved {
    pub(super) data: Arc<ResolvedData>,
}

pub(super) struct ResolvedData {
    /// The member's declaration and those that it overrides. There is at least one.
    pub(super) declarations: Vec<Layer>,
    /// The declarations, with the definitions of their types among them.
    pub(super) layers: Vec<Layer>,
    pub(super) origin: Origin,
    pub(super) data_type: Option<Type>,
    pub(super) dtype: Option<DType>,
    pub(super) members: OnceLock<Vec<Resolved>>,
}

/// One declaration, with the namespace that gives its type names their meaning.
#[derive(Clone)]
pub(super) struct Layer {
    pub(super) scope: Arc<Scope>,
    pub(super) spec: Arc<Spec>,
    /// The position of the scope's definition that it stands in.
    pub(super) owner: usize,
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
