//! Giving an object another path.

use super::claims::Claim;
use super::history::Event;
use crate::{Error, File, Group, ObjectPath, Result};

impl File {
    /// Moves an object or a link to another path in this file, without copying its values.
    ///
    /// This is the bare operation, as [`Group::remove`] is: links and references that lead to the
    /// object aren't updated. The crate `hdmf-edit` does that too.
    ///
    /// ```
    /// let file = hdmf_build::File::in_memory();
    /// file.root().put("speed", 0.4)?;
    /// file.root().create_group("behavior")?;
    /// file.rename("speed", "behavior/velocity")?;
    /// assert_eq!(file.dataset("behavior/velocity")?.scalar::<f64>()?, 0.4);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](crate::ErrorKind::NotFound) if `from` or the group that is to hold
    /// `to` is absent, and [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if `to` is taken. It
    /// is [`Invalid`](crate::ErrorKind::Invalid) for the root, for a move into the object itself,
    /// and for a path that leads into another file.
    pub fn rename(&self, from: impl Into<ObjectPath>, to: impl Into<ObjectPath>) -> Result<()> {
        let sink = self.sink()?;
        let from = from.into();
        let to = to.into();
        let old_parent = self.own_parent_of(&from)?;
        let new_parent = self.own_parent_of(&to)?;
        let old = old_parent.member(from.name())?;
        let paths = [old.path().clone(), new_parent.member(to.name())?.path().clone()];
        let _claim = Claim::to_change(self, &paths)?;
        if old_parent.entry(from.name())?.is_none() {
            return Err(old.error(Error::not_found("no such object")));
        }
        let new = new_parent.new_member(to.name())?;
        if new.path().starts_with(old.path()) {
            return Err(old.error(Error::invalid("it can't be moved into itself")));
        }
        old.locate(sink.rename(old.path(), new.path()))?;
        self.history().note(Event::Moved { from: old.path().clone(), to: new.path().clone() });
        Ok(())
    }

    /// The group that holds `path`, by whichever links that is reached within this file.
    fn own_parent_of(&self, path: &ObjectPath) -> Result<Group> {
        let refuse = |cause| Error::invalid(cause).at(path).in_file(self.location());
        let parent = self.group(path.parent().ok_or_else(|| refuse("the root can't be moved"))?)?;
        if !parent.file().is_same(self) {
            return Err(refuse("it lies in another file, and nothing moves between files"));
        }
        Ok(parent)
    }
}
