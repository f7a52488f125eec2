//! What PyNWB demands of a file that it reads, beyond what the schema states.

use hdmf_build::{Array, Error, Object, ObjectPath, Result};

use crate::rehearsal::Rehearsal;

/// Each type, and members of which it needs one.
const NEEDED_MEMBERS: [(&str, &[&str]); 4] = [
    ("AbstractFeatureSeries", &["feature_units"]),
    ("DecompositionSeries", &["bands"]),
    ("IndexSeries", &["indexed_images", "indexed_timeseries"]),
    ("PlaneSegmentation", &["image_mask", "pixel_mask", "voxel_mask"]),
];

/// An attribute that takes only some texts.
struct Choice {
    type_name: &'static str,
    /// The dataset of that type that has the attribute, unless the typed object itself has.
    member: Option<&'static str>,
    attribute: &'static str,
    texts: &'static [&'static str],
}

const CHOICES: [Choice; 3] = [
    Choice {
        type_name: "Subject",
        member: Some("age"),
        attribute: "reference",
        texts: &["birth", "gestational"],
    },
    Choice {
        type_name: "TimeSeries",
        member: Some("data"),
        attribute: "continuity",
        texts: &["continuous", "instantaneous", "step"],
    },
    Choice {
        type_name: "ExternalImage",
        member: None,
        attribute: "image_format",
        texts: &["PNG", "JPEG", "GIF"],
    },
];

impl Rehearsal<'_> {
    /// Refuses to have taken a member from a group that needs it.
    pub(crate) fn check_not_needed(&self, gone: &ObjectPath) -> Result<()> {
        let holder = self.after.group(gone.parent().unwrap_or_else(ObjectPath::root))?;
        for (type_name, names) in NEEDED_MEMBERS {
            if !names.contains(&gone.name()) || !self.is_a(holder.path(), type_name)? {
                continue;
            }
            if !holder.children()?.iter().any(|(name, _)| names.contains(&name.as_str())) {
                let cause = format!("PyNWB can't read the {type_name} without it");
                return Err(Error::invalid(cause).at(gone));
            }
        }
        Ok(())
    }

    /// Refuses a text that this attribute doesn't take.
    pub(crate) fn check_choice(
        &self,
        holder: &Object,
        attribute: &str,
        value: &Array,
    ) -> Result<()> {
        for choice in CHOICES.iter().filter(|choice| choice.attribute == attribute) {
            let owner = match choice.member {
                Some(member) => holder.path().parent().filter(|_| holder.name() == member),
                None => Some(holder.path().clone()),
            };
            let is_known = value.as_text().is_some_and(|text| choice.texts.contains(&&*text));
            if let Some(owner) = owner
                && !is_known
                && self.is_a(&owner, choice.type_name)?
            {
                let texts = choice.texts.join(", ");
                return Err(Error::invalid(format!("PyNWB reads only these values here: {texts}")));
            }
        }
        Ok(())
    }

    fn is_a(&self, path: &ObjectPath, type_name: &str) -> Result<bool> {
        let object = self.after.get(path)?;
        Ok(self.schema.type_of(&object)?.is_some_and(|found| found.is_a(type_name)))
    }
}
