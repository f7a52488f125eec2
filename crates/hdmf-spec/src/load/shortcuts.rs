//! The methods of a catalog that load into it.

use std::path::Path;

use super::loader::{Loaded, Loader};
use crate::{Catalog, Error, Namespace, NamespaceSpec};

impl Catalog {
    /// Adds the namespaces in a YAML or JSON file.
    ///
    /// Built-in namespaces join the catalog where the new ones need them.
    ///
    /// ```
    /// use hdmf_spec::{Catalog, Format};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let path = Catalog::nwb().namespace("core").unwrap().write(&folder, Format::Yaml)?;
    ///
    /// let mut catalog = Catalog::new();
    /// catalog.load(path)?;
    /// assert!(catalog.get("core", "TimeSeries").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if the file or one of its sources can't be read, or breaks a rule of the language.
    /// The error lists every problem, and the catalog is then unchanged.
    pub fn load(&mut self, namespace_file: impl AsRef<Path>) -> Result<Loaded, Error> {
        let loader = Loader::onto(self).with_built_ins().file(namespace_file);
        let loaded = loader.finish().checked()?;
        *self = loaded.catalog.clone();
        Ok(loaded)
    }

    /// Adds a namespace that was built in code, as [`Self::load`] does.
    ///
    /// Use a [`Loader`] to see warnings.
    ///
    /// ```
    /// use hdmf_spec::{Catalog, NamespaceSpec, Spec};
    ///
    /// let licks = Spec::group("Licks.").defines("Licks").includes("TimeSeries");
    /// let mut catalog = Catalog::new();
    /// catalog.add(NamespaceSpec::new("lab", "0.1.0", "Ours.").include("core").with(licks))?;
    /// assert!(catalog.find("Licks").unwrap().is_a("NWBDataInterface"));
    /// # Ok::<(), hdmf_spec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if the namespace breaks a rule of the language, or uses a type or a namespace that
    /// is unknown. The error lists every problem, and the catalog is then unchanged.
    pub fn add(&mut self, spec: NamespaceSpec) -> Result<Namespace, Error> {
        let loader = Loader::onto(self).with_built_ins().namespace(spec);
        let mut loaded = loader.finish().checked()?;
        *self = loaded.catalog;
        Ok(loaded.namespaces.swap_remove(0))
    }
}
