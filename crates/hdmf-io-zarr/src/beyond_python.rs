//! What a store holds rightly, and hdmf-zarr still can't read, as it can't from its own stores.

use hdmf_build::{DataType, Note, ObjectPath};

use crate::Version;
use crate::tree::Tree;

/// What was written since the last notes were taken.
#[derive(Default)]
pub(crate) struct BeyondPython {
    /// The first unsigned attribute, and their number.
    unsigned: Option<(ObjectPath, String, u64)>,
    /// The datasets that hold references, of which those with an index are ragged columns.
    references: Vec<ObjectPath>,
}

impl BeyondPython {
    pub(crate) fn add_attribute(&mut self, path: &ObjectPath, name: &str, dtype: &DataType) {
        if dtype.is_unsigned() {
            let (.., count) =
                self.unsigned.get_or_insert_with(|| (path.clone(), name.to_owned(), 0));
            *count += 1;
        }
    }

    pub(crate) fn add_dataset(&mut self, path: &ObjectPath, dtype: &DataType) {
        if dtype.has_references() {
            self.references.push(path.clone());
        }
    }

    pub(crate) fn into_notes(self, tree: &Tree) -> Vec<Note> {
        let node = |path: &ObjectPath| tree.node(path).ok().flatten();
        let mut notes = Vec::new();
        // Only a schema makes Python ask for a sign.
        let is_typed = node(&ObjectPath::root())
            .is_some_and(|root| root.attributes.get("namespace").is_some());
        if let Some((path, name, count)) = self.unsigned.filter(|_| is_typed) {
            let others =
                if count > 1 { format!(" and {} more are", count - 1) } else { " is".into() };
            let message = format!(
                "the attribute {name:?}{others} unsigned; hdmf-zarr reads such attributes as signed, \
                 from its own stores too, and PyNWB may then refuse them"
            );
            notes.push(Note::new(&path, message));
        }
        let is_ragged = |path: &&ObjectPath| node(&format!("{path}_index").into()).is_some();
        if tree.version() == Version::V2 {
            let message = "hdmf-zarr 0.14 can't read a ragged column of references from Zarr v2; \
                           0.13 can, and 0.14 reads it from Zarr v3";
            notes.extend(
                self.references.iter().filter(is_ragged).map(|path| Note::new(path, message)),
            );
        }
        notes
    }
}
