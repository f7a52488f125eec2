//! What a store holds rightly, and hdmf-zarr still can't read, as it can't from its own stores.

use hdmf_build::{DataType, Note, ObjectPath};

use crate::Version;
use crate::tree::Tree;

const RAGGED_REFERENCES: &str = "hdmf-zarr 0.14 can't read a ragged column of references from \
                                 Zarr v2; 0.13 can, and 0.14 reads it from Zarr v3";

/// What was written since the last notes were taken.
#[derive(Default)]
pub(crate) struct BeyondPython {
    unsigned: Option<UnsignedAttributes>,
    /// The datasets that hold references, of which those with an index are ragged columns.
    references: Vec<ObjectPath>,
}

/// The first unsigned attribute, and how many more there are.
struct UnsignedAttributes {
    path: ObjectPath,
    name: String,
    others: u64,
}

impl UnsignedAttributes {
    fn note(&self) -> Note {
        let name = &self.name;
        let subject = match self.others {
            0 => format!("the attribute {name:?} is"),
            others => format!("the attribute {name:?} and {others} more are"),
        };
        let message = format!(
            "{subject} unsigned; hdmf-zarr reads such attributes as signed, from its own stores \
             too, and PyNWB may then refuse them"
        );
        Note::new(&self.path, message)
    }
}

impl BeyondPython {
    pub(crate) fn add_attribute(&mut self, path: &ObjectPath, name: &str, dtype: &DataType) {
        if !dtype.is_unsigned() {
            return;
        }
        if let Some(unsigned) = &mut self.unsigned {
            unsigned.others += 1;
        } else {
            self.unsigned =
                Some(UnsignedAttributes { path: path.clone(), name: name.to_owned(), others: 0 });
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
        if is_typed && let Some(unsigned) = &self.unsigned {
            notes.push(unsigned.note());
        }
        for path in &self.references {
            if tree.version() == Version::V2 && node(&format!("{path}_index").into()).is_some() {
                notes.push(Note::new(path, RAGGED_REFERENCES));
            }
        }
        notes
    }
}
