//! Where a stored container departs from its schema.

use hdmf_build::{Array, Note, Result};
use hdmf_spec::{Kind, Resolved};
use hdmf_validate::rules::is_fixed_value;

use crate::Container;

impl Container {
    /// What its schema would have otherwise: required fields that are absent, and fixed values that
    /// differ. None of that keeps the rest from being read.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// speed.remove_attribute("description")?;
    /// assert!(speed.diagnostics()?.is_empty());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if a field or the schema can't be read.
    pub fn diagnostics(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        if let Some(stored) = self.stored_type()?
            && self.data_type()?.is_none()
        {
            notes.push(Note::new(self.path(), format!("the schema has no type {}", stored.name)));
        }
        if let Some(spec) = self.spec()? {
            self.diagnose(spec, &mut notes)?;
        }
        Ok(notes)
    }

    fn diagnose(&self, spec: &Resolved, notes: &mut Vec<Note>) -> Result<()> {
        for slot in spec.members() {
            let Some(name) = slot.name() else { continue };
            let message = match slot.kind() {
                Kind::Attribute => match self.attribute(name)? {
                    Some(stored) => wrong_value(slot, name, &stored.value),
                    None => absence(slot, name),
                },
                _ => self.diagnose_member(slot, name, notes)?,
            };
            notes.extend(message.map(|message| Note::new(self.path(), message)));
        }
        Ok(())
    }

    /// Notes what is wrong inside a plain member, and gives what is wrong with the member itself.
    fn diagnose_member(
        &self,
        slot: &Resolved,
        name: &str,
        notes: &mut Vec<Note>,
    ) -> Result<Option<String>> {
        let Some(member) = self.find(name)? else { return Ok(absence(slot, name)) };
        if slot.type_name().is_none() {
            member.diagnose(slot, notes)?;
        }
        if slot.value().is_none() {
            return Ok(None);
        }
        Ok(self.array(name)?.and_then(|stored| wrong_value(slot, name, &stored)))
    }
}

fn absence(slot: &Resolved, name: &str) -> Option<String> {
    slot.is_required().then(|| format!("the required {} `{name}` is missing", slot.kind()))
}

fn wrong_value(slot: &Resolved, name: &str, stored: &Array) -> Option<String> {
    let fixed = slot.value()?;
    if is_fixed_value(stored.values(), fixed) {
        return None;
    }
    let found = stored.values().show(0).unwrap_or_default();
    Some(format!("`{name}` is {found}, where the schema fixes it as {fixed}"))
}
