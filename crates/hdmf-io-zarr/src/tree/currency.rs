//! Checking that an open array is still the one in the store.
//!
//! Chunks that were moved, cut off or replaced would otherwise pass for unwritten, or be decoded
//! as something that they aren't.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering;

use hdmf_build::{Error, ErrorKind, ObjectPath, Result};

use super::node::Node;
use super::state::Tree;
use crate::json::Json;
use crate::{names, store};

/// What an array was when it was opened.
pub(crate) struct Opened {
    rollback_count: u64,
    /// A hash of its layout, if other programs may commit changes to it.
    layout: Option<u64>,
}

impl Tree {
    pub(crate) fn opened(&self, node: &Node) -> Opened {
        let is_checked = self.committed.is_some() && !node.lacks_own_metadata();
        Opened {
            rollback_count: self.rollback_count.load(Ordering::SeqCst),
            layout: is_checked.then(|| layout_hash(&node.document)),
        }
    }

    /// A number that is 0 until another program is found to have committed, and then grows.
    pub(crate) fn generation(&self) -> Result<u64> {
        self.committed.as_ref().map_or(Ok(0), |committed| committed.generation())
    }

    /// An error if we have undone, moved or removed what an open array stands for.
    pub(crate) fn check_not_undone(&self, path: &ObjectPath, opened: &Opened) -> Result<()> {
        if self.writable.is_none() {
            return Ok(());
        }
        if self.rollback_count.load(Ordering::SeqCst) != opened.rollback_count {
            return Err(Error::invalid("changes were undone since it was opened; open it again"));
        }
        if self.is_array(path)? != Some(true) {
            return Err(Error::not_found("it was moved or removed since it was opened"));
        }
        Ok(())
    }

    /// Reads from an open array of this `shape`, and fails if it is no longer that array.
    pub(crate) fn read_array<T>(
        &self,
        path: &ObjectPath,
        opened: &Opened,
        shape: &[u64],
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        // This has a commit that was cut off since the last read be seen as undone.
        self.generation()?;
        let outcome = read();
        self.check_not_undone(path, opened)?;
        if let Some(layout) = opened.layout
            && self.generation()? > 0
            && !self.has_array(path, layout, shape)?
        {
            let cause = "another program has changed or removed it; open the file again";
            return Err(Error::new(ErrorKind::Io, cause));
        }
        outcome
    }

    /// Whether the store now has an array of this layout, and of this shape or a larger one.
    fn has_array(&self, path: &ObjectPath, layout: u64, shape: &[u64]) -> Result<bool> {
        let folder = names::folder(path);
        let get = |name: &str| self.store.get(&store::key(&folder, name));
        let Some(node) = Node::load(self.version, &get)? else { return Ok(false) };
        let Some(lengths) = node.document.at("shape").lengths() else { return Ok(false) };
        let is_as_large = lengths.iter().zip(shape).all(|(now, then)| now >= then);
        Ok(is_as_large && layout_hash(&node.document) == layout)
    }
}

/// A hash of all in an array's metadata that says what its chunks mean.
fn layout_hash(document: &Json) -> u64 {
    let mut hasher = DefaultHasher::new();
    for (key, value) in document.entries() {
        // We change the fill value of text in Zarr v2 between 0 and the empty text as it is written.
        let is_blank_fill =
            key == "fill_value" && (*value == Json::Int(0) || value.text() == Some(""));
        if key != "shape" && !is_blank_fill {
            key.hash(&mut hasher);
            value.to_text().hash(&mut hasher);
        }
    }
    hasher.finish()
}
