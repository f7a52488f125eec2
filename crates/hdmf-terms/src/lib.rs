//! Term sets: the values that a field may have, each tied to a term of an ontology.
//!
//! Start at [`TermSet`] to hold one field to its terms, or at [`TypeConfig`] for the fields of whole
//! types. This crate knows nothing of backends or of the network: everything is read from local
//! files, and nothing is fetched.
//!
//! ```
//! use hdmf_common::{DynamicTable, NewColumn, row};
//! use hdmf_container::TypedFile;
//! use hdmf_terms::TermSet;
//!
//! let species = TermSet::from_yaml(
//!     "
//!     prefixes: {NCBITaxon: 'http://purl.obolibrary.org/obo/NCBITaxon_'}
//!     enums:
//!       Species:
//!         permissible_values:
//!           Mus musculus: {meaning: 'NCBITaxon:10090'}
//!     ",
//! )?;
//! let column = NewColumn::new("species", "Latin name.", species.wrap(vec!["Mus musculus"]));
//! let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
//! let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
//!
//! let error = animals.add_row(row! { species: "mus musculis" }).unwrap_err();
//! assert!(error.to_string().contains(r#"did you mean "Mus musculus"?"#));
//! assert_eq!(animals.len()?, 1);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod check;
mod config;
mod declarations;
mod error;
mod expansion;
mod file;
mod linkml;
mod ontology;
mod query;
mod schema;
mod schemasheets;
mod sheet;
mod term_set;
mod yaml;

pub use check::{WrappedField, wrapped_fields};
pub use config::{AppliedConfig, TypeConfig};
pub use ontology::Ontology;
pub use schema::TermSchema;
pub use term_set::{Term, TermSet};

/// What `hdmf-herd` shares with this crate. It is no part of the API.
#[doc(hidden)]
pub mod support {
    pub use crate::file::read_limited;
    pub use crate::sheet::{SheetRow, sheet_rows};
}
