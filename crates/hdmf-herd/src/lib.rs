//! HERD, the HDMF External Resources Data: ties from the terms in files to ontologies and registries.
//!
//! A *key* is text that an *object* uses. An *entity* is what the key means, such as a taxon or an ORCID.
//!
//! Start at [`Annotations`], which holds the ties and stores them in a file or in a zip archive. This
//! crate knows nothing of backends, and never looks an entity up on the network.
//!
//! ```
//! use hdmf_common::{DynamicTable, NewColumn};
//! use hdmf_container::TypedFile;
//! use hdmf_herd::{Annotations, Entity, Target};
//!
//! let animals = DynamicTable::builder("animals", "Animals in the study.")
//!     .column(NewColumn::new("species", "Common name.", vec!["mouse"]));
//! let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
//!
//! let mut herd = Annotations::new();
//! let species = Target::at(&animals, "species")?;
//! let mouse = Entity::new("NCBITaxon:10090", "http://purl.obolibrary.org/obo/NCBITaxon_10090");
//! herd.add(&species, "mouse", &mouse)?;
//!
//! assert_eq!(herd.ties_of(&species).next().map(|tie| tie.entity), Some(&mouse));
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod add;
mod annotations;
mod archive;
mod columns;
mod query;
mod sheet;
mod stored;
mod tables;
mod target;

pub use add::KeyUse;
pub use annotations::Annotations;
pub use query::Tie;
pub use tables::{Entity, Key, Object};
pub use target::Target;
