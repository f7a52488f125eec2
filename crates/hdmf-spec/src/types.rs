//! A named type and its ancestry.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use crate::namespace::{Definition, Scope};
use crate::resolved::Layer;
use crate::{Kind, NamespaceSpec, Resolved, Spec};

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
pub struct Type(Arc<Inner>);

struct Inner {
    scope: Arc<Scope>,
    index: usize,
    parent: OnceLock<Option<Type>>,
    resolved: OnceLock<Resolved>,
}

impl Type {
    pub(crate) fn new(scope: Arc<Scope>, index: usize) -> Self {
        Self(Arc::new(Inner { scope, index, parent: OnceLock::new(), resolved: OnceLock::new() }))
    }

    fn definition(&self) -> &Definition {
        &self.0.scope.definitions[self.0.index]
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.declaration().type_def.as_deref().unwrap_or_default()
    }

    /// Whether it is a type of group or of dataset.
    pub fn kind(&self) -> Kind {
        self.declaration().kind
    }

    /// The namespace that defines it.
    pub fn namespace(&self) -> &NamespaceSpec {
        &self.0.scope.spec
    }

    /// The source file that defines it, as its namespace lists it.
    pub fn source(&self) -> &str {
        &self.definition().source
    }

    /// Its definition as written, with nothing inherited.
    pub fn declaration(&self) -> &Spec {
        &self.definition().spec
    }

    /// Its definition with all that it inherits.
    pub fn spec(&self) -> &Resolved {
        self.0.resolved.get_or_init(|| Resolved::of_type(self.layer()))
    }

    /// The type that it extends.
    pub fn parent(&self) -> Option<&Self> {
        self.0.parent.get_or_init(|| self.0.scope.find(self.definition().parent.as_ref()?)).as_ref()
    }

    /// Its parent, that type's parent, and so on.
    pub fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(self.parent(), |ancestor| ancestor.parent())
    }

    /// How many steps up its ancestry the type called `name` is; 0 if that is its own name.
    pub fn distance_to(&self, name: &str) -> Option<usize> {
        std::iter::once(self).chain(self.ancestors()).position(|found| found.name() == name)
    }

    /// Whether it or an ancestor is called `name`.
    pub fn is_a(&self, name: &str) -> bool {
        self.distance_to(name).is_some()
    }

    fn layer(&self) -> Layer {
        let spec = self.definition().spec.clone();
        Layer { scope: self.0.scope.clone(), spec, owner: self.0.index }
    }

    /// Its definition and those of its ancestors, nearest first.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Layer> {
        let lineage = std::iter::once(self).chain(self.ancestors());
        lineage.take_while(|ancestor| ancestor.kind() == self.kind()).map(Self::layer)
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.scope, &other.0.scope) && self.0.index == other.0.index
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (Arc::as_ptr(&self.0.scope), self.0.index).hash(state);
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Type({}::{})", self.namespace().name, self.name())
    }
}
