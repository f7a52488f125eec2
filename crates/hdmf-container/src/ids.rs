//! Making object ids, and finding objects by them.

use std::collections::HashMap;

use hdmf_build::backend::Entry;
use hdmf_build::{Error, ObjectPath, Result};

use crate::{Container, TypedFile};

/// A random id for a new object.
pub fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}

impl TypedFile {
    /// The object with this `object_id`. The first search walks the file, and later ones don't.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// let id = speed.object_id()?.unwrap();
    /// assert_eq!(file.find_id(&id)?, Some(speed));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no readable object has the id, and some object can't be read, it gives that one's error.
    pub fn find_id(&self, id: &str) -> Result<Option<Container>> {
        // What was remembered may have been removed or replaced since, which the walk will tell.
        if let Ok(Some(found)) = self.open_remembered(id) {
            return Ok(Some(found));
        }
        let first_failure = self.gather_ids();
        let found = self.open_remembered(id)?;
        if found.is_none()
            && let Some(error) = first_failure
        {
            return Err(error.context(format!("looking for the id {id}")));
        }
        Ok(found)
    }

    fn open_remembered(&self, id: &str) -> Result<Option<Container>> {
        let Some(path) = self.remembered_id(id) else { return Ok(None) };
        let found = self.open(&path)?;
        let has_the_id = found.object_id()?.as_deref() == Some(id);
        Ok(has_the_id.then_some(found))
    }

    /// Remembers the id of every object, and gives the error of the first that can't be read.
    fn gather_ids(&self) -> Option<Error> {
        let mut ids = HashMap::new();
        let mut first_failure = None;
        let root = std::iter::once(Ok((ObjectPath::root(), Entry::Group)));
        for member in root.chain(self.file().root().walk()) {
            if let Err(error) = self.note_id(member, &mut ids) {
                first_failure.get_or_insert(error);
            }
        }
        self.replace_ids(ids);
        first_failure
    }

    fn note_id(
        &self,
        member: Result<(ObjectPath, Entry)>,
        ids: &mut HashMap<String, ObjectPath>,
    ) -> Result<()> {
        let (path, entry) = member?;
        let stored = match entry {
            Entry::Link(_) => return Ok(()),
            Entry::Unreadable(cause) => Err(Error::corrupt(cause)),
            _ => self.file().source().attribute(&path, "object_id"),
        };
        let stored = stored.map_err(|error| error.at(&path).in_file(self.file().location()))?;
        if let Some(id) = stored.as_ref().and_then(|id| id.as_text()) {
            ids.entry(id.into_owned()).or_insert(path);
        }
        Ok(())
    }
}
