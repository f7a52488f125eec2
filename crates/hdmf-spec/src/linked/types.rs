//! A named type and its ancestry.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::handles::{Definition, Layer, Resolved, Scope, Type, TypeData};
use crate::{Kind, NamespaceSpec, Spec};

impl Scope {
    /// Its own types come first, so an extension keeps a name that its base later took.
    pub(super) fn find(self: &Arc<Self>, name: &str) -> Option<Type> {
        match self.definitions.get_index_of(name) {
            Some(index) => Some(Type::new(self.clone(), index)),
            None => self.imports.get(name).map(|import| import.data_type.clone()),
        }
    }
}

impl Type {
    pub(super) fn new(scope: Arc<Scope>, index: usize) -> Self {
        let data = TypeData { scope, index, parent: OnceLock::new(), resolved: OnceLock::new() };
        Self { data: Arc::new(data) }
    }

    fn definition(&self) -> &Definition {
        &self.data.scope.definitions[self.data.index]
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
        &self.data.scope.spec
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
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// let units = catalog.find("Units").unwrap();
    /// assert!(units.spec().attribute("colnames").is_some());
    /// ```
    pub fn spec(&self) -> &Resolved {
        self.data.resolved.get_or_init(|| Resolved::of_type(self.layer()))
    }

    /// The type that it extends.
    pub fn parent(&self) -> Option<&Self> {
        let find_parent = || self.data.scope.find(self.definition().parent.as_ref()?);
        self.data.parent.get_or_init(find_parent).as_ref()
    }

    /// Its parent, that type's parent, and so on.
    pub fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(self.parent(), |ancestor| ancestor.parent())
    }

    /// This type, and then its ancestors.
    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.ancestors())
    }

    /// How many steps up its ancestry the type called `name` is; 0 if that is its own name.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::common();
    /// let index = catalog.find("VectorIndex").unwrap();
    /// assert_eq!(index.distance_to("Data"), Some(2));
    /// assert_eq!(index.distance_to("Container"), None);
    /// ```
    pub fn distance_to(&self, name: &str) -> Option<usize> {
        self.lineage().position(|found| found.name() == name)
    }

    /// Whether it or an ancestor is called `name`.
    pub fn is_a(&self, name: &str) -> bool {
        self.distance_to(name).is_some()
    }

    fn layer(&self) -> Layer {
        let spec = self.definition().spec.clone();
        Layer { scope: self.data.scope.clone(), spec, owner: self.data.index }
    }

    /// Its definition and those of its ancestors, nearest first.
    pub(super) fn layers(&self) -> impl Iterator<Item = Layer> {
        self.lineage().take_while(|ancestor| ancestor.kind() == self.kind()).map(Self::layer)
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data.scope, &other.data.scope) && self.data.index == other.data.index
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.data.scope).hash(state);
        self.data.index.hash(state);
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Type({}::{})", self.namespace().name, self.name())
    }
}
