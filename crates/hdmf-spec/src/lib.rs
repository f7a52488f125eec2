//! The HDMF schema language: specs, namespaces and catalogs.
//!
//! This crate says what a file should hold. It knows nothing of arrays or storage, and depends on
//! no other crate of HDMF.
//!
//! A [`Spec`] declares a group, dataset, attribute or link, and a [`NamespaceSpec`] gathers the
//! specs that define types. A [`Catalog`] loads namespaces from YAML, JSON or code, and gives each
//! [`Type`] as a [`Resolved`] spec, with all that it inherits. Start at [`Catalog::nwb`] to look a
//! type up, at [`Catalog::load`] to read an extension, or as below to write one.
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
//!
//! # Storing specs with serde
//!
//! [`NamespaceSpec`], [`Spec`] and all that they are made of implement `Serialize` and
//! `Deserialize`. What is loaded equals what was stored.
//!
//! ```
//! use hdmf_spec::{Axis, Catalog, DType, NamespaceSpec, Spec};
//!
//! let times = Spec::dataset("Seconds.").defines("Times").dtype(DType::Float64);
//! let times = times.shape([Axis::any("events")]);
//! let expected = serde_json::json!({
//!     "kind": "dataset",
//!     "data_type_def": "Times",
//!     "doc": "Seconds.",
//!     "dtype": "float64",
//!     "dims": ["events"],
//!     "shape": [null],
//! });
//! assert_eq!(serde_json::to_value(&times)?, expected);
//!
//! let stored = serde_yaml::to_string(&NamespaceSpec::new("lab", "1.10", "Ours.").with(times))?;
//! let namespace = Catalog::new().add(serde_yaml::from_str(&stored)?)?;
//! assert_eq!(namespace.types()[0].name(), "Times");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A human-readable format, such as JSON or YAML, gets the keys of the schema language, and needs a
//! null for an axis of any length. The type keys are stored as `data_type…`, and `neurodata_type…`
//! loads too. These additions hold what the language leaves to its files or can't say:
//!
//! | Addition | Where |
//! |---|---|
//! | `kind` | On a spec that doesn't stand in a list such as `groups` |
//! | `members` | In place of such lists, if the specs aren't in the order of their kinds |
//! | `datasets`, `groups` | On a source, which holds its definitions itself |
//! | `dialect` | On a namespace: `hdmf`, which is the default, or `nwb` |
//! | `file` | On a namespace or source that was read from one, for diagnostics |
//! | `quantity` | On an attribute, where `required` can't say it |
//! | `{float: "NaN"}`, `{int: "…"}` | For a value that isn't finite, or has more than 64 bits |
//!
//! Any other format, such as postcard or bincode, gets every field in a fixed order, and need not
//! describe itself.
//!
//! An unknown key, a malformed value and nesting past [`limits::NESTING`] are errors. The rules of
//! the language are checked when the namespace joins a catalog, as for one that was built in code,
//! since line numbers aren't stored. For the schema files that Python reads and writes, use
//! [`Namespace::documents`] and a [`Loader`].

mod catalog;
mod check;
mod diagnostic;
pub mod limits;
mod linked;
mod load;
mod model;
mod report;
mod serial;
#[doc(hidden)]
pub mod text;
mod write;

pub use catalog::Catalog;
pub use diagnostic::{Diagnostic, Error, Severity};
pub use linked::{Namespace, Origin, Resolved, Type};
pub use load::{Loaded, Loader, Reader};
pub use model::{
    Axis, DType, Dialect, FieldSpec, Include, Kind, NamespaceSpec, Quantity, SchemaEntry, Shape,
    SourceSpec, Spec, Value, Version,
};
pub use write::Format;
