//! Making the root of an empty file.

use hdmf_build::{Error, ErrorKind, Result};

use super::planner::Planner;
use super::refusal::Refusal;
use super::store::Store;
use crate::{Builder, Draft, TypedFile, View};

impl TypedFile {
    /// Makes the root of an empty file, and caches the namespaces that it uses.
    ///
    /// ```
    /// use hdmf_container::{Draft, TypedFile};
    ///
    /// let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// assert!(root.is_a("Container")?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if the root has a type already, or a member has a name that is taken.
    /// `Invalid` if the draft would not validate, `NotFound` if its type is unknown, and `ReadOnly`
    /// if the file can't be changed. Nothing is written then.
    pub fn create<B: Builder>(&self, root: B) -> Result<B::View> {
        create_root(self, root.into_draft())?;
        Ok(B::View::wrap(self.root()))
    }
}

fn create_root(file: &TypedFile, draft: Draft) -> Result<()> {
    let root = file.root();
    file.file().sink()?;
    if root.stored_type()?.is_some() {
        return root
            .locate(Err(Error::new(ErrorKind::AlreadyExists, "the file has a root already")));
    }

    let mut planner = Planner::new(file)?;
    let planned = root.locate(planner.root(draft))?;
    root.locate(planner.verify())?;
    for member in &planned.children {
        if root.group()?.entry(member.path.name())?.is_some() {
            return root.locate(Err(Error::from(Refusal::NameTaken).at(&member.path)));
        }
    }
    root.locate(Store::transact(&planner, |store| store.add(vec![planned])))
}
