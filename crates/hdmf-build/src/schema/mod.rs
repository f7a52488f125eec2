//! Where a file meets its schema: cached specs, stored types, and the slot that each object fills.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_build::schema::{self, FileSchema};
//! use hdmf_spec::Catalog;
//!
//! let file = File::in_memory();
//! file.root().set_attribute("data_type", "DynamicTable")?;
//! file.root().set_attribute("namespace", "hdmf-common")?;
//! let ids = file.root().put("id", vec![0, 1, 2])?;
//! schema::write_cached(&file, &Catalog::common())?;
//!
//! let schema = FileSchema::of(&file)?;
//! assert!(schema.is_cached());
//! assert_eq!(schema.spec_of(&ids)?.unwrap().type_name(), Some("ElementIdentifiers"));
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod cache;
mod dtype;
mod file_schema;
mod matching;
mod typed_source;

pub use cache::{CachedNamespace, cache_path, cached_namespaces, load_cached, write_cached};
pub use dtype::{accepts, storage_type, with_stated_type};
pub use file_schema::{FileSchema, StoredType};
pub use matching::{Member, assign_slots, find_slot, spec_in_slot};
pub use typed_source::with_schema_types;
