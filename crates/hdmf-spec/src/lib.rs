//! The HDMF schema language: specs, namespaces and catalogs. It holds no arrays and no storage.
//!
//! A [`Spec`] declares a group, dataset, attribute or link, and a [`NamespaceSpec`] gathers the
//! specs that define types. A [`Catalog`] loads namespaces from YAML, JSON or code, and gives each
//! [`Type`] as a [`Resolved`] spec, with all that it inherits.
//!
//! ```
//! use hdmf_spec::{Axis, Catalog, DType, Format, NamespaceSpec, Spec};
//!
//! let vertices = Spec::dataset("Position of each vertex.")
//!     .named("vertices")
//!     .dtype(DType::Float32)
//!     .shape([Axis::any("vertices"), Axis::fixed("xyz", 3)]);
//! let mesh = Spec::group("A surface.").defines("Mesh").includes("NWBDataInterface").with(vertices);
//!
//! let mut catalog = Catalog::nwb();
//! let namespace =
//!     catalog.add(NamespaceSpec::new("ndx-mesh", "0.1.0", "Surfaces.").include("core").with(mesh))?;
//! assert!(namespace.types()[0].is_a("Container"));
//!
//! let files = namespace.documents(Format::Yaml);
//! assert_eq!(files[1].0, "ndx-mesh.extensions.yaml");
//! assert!(files[1].1.starts_with("groups:\n- neurodata_type_def: Mesh\n"));
//! # Ok::<(), hdmf_spec::Error>(())
//! ```

mod built_in;
mod catalog;
mod check;
mod diagnostic;
pub mod limits;
mod load;
mod model;
mod namespace;
mod resolved;
#[doc(hidden)]
pub mod text;
mod types;
mod write;

pub use catalog::Catalog;
pub use diagnostic::{Diagnostic, Error, Severity};
pub use load::{Loaded, Loader, Reader};
pub use model::{
    Axis, DType, Dialect, FieldSpec, Include, Kind, NamespaceSpec, Quantity, SchemaEntry, Shape,
    SourceSpec, Spec, Value, Version,
};
pub use namespace::Namespace;
pub use resolved::{Origin, Resolved};
pub use types::Type;
pub use write::Format;
