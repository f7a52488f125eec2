//! Allowing for the age of a file that caches no schema, and so is held to today's.

use hdmf_build::schema::StoredType;
use hdmf_build::support::nwb_version;
use hdmf_build::{File, ObjectPath};
use hdmf_spec::Version;

use crate::item::Identity;
use crate::{Finding, FindingKind};

/// A type that took the place of a plainer one.
struct LaterType {
    name: &'static str,
    /// The version of NWB from which it is asked for.
    since: &'static str,
    replaces: &'static str,
}

const LATER_TYPES: [LaterType; 3] = [
    LaterType { name: "TimeSeriesReferenceVectorData", since: "2.5.0", replaces: "VectorData" },
    LaterType { name: "ElectrodesTable", since: "2.9.0", replaces: "DynamicTable" },
    LaterType { name: "FrequencyBandsTable", since: "2.9.0", replaces: "DynamicTable" },
];

/// The version of NWB that a file has, where the schema in use may be of a later one.
#[derive(Default)]
pub(crate) struct Age(Option<Version>);

impl Age {
    /// A version that can't be read has a finding of its own, and excuses nothing.
    pub(crate) fn of(file: &File) -> Self {
        Self(nwb_version(file).ok().flatten())
    }

    fn is_before(&self, version: &str) -> bool {
        self.0.as_ref().is_some_and(|own| *own < Version::from(version))
    }

    /// Whether `found` is what the file's own version had in the place of a `wanted`.
    pub(crate) fn excuses_type(&self, wanted: &str, found: &Identity) -> bool {
        LATER_TYPES.iter().any(|later| {
            later.name == wanted && self.is_before(later.since) && !found.is_no(later.replaces)
        })
    }

    /// Whether the finding is about a rule that a later version brought in.
    pub(crate) fn excuses(&self, finding: &Finding, file: &File) -> bool {
        let path = &finding.path;
        let is_old_index = || self.is_before("2.3.0") && has_type(file, path, "VectorIndex");
        match (finding.kind, finding.attribute.as_deref()) {
            // An index wasn't yet a kind of column, and could have signed integers.
            (FindingKind::Missing, Some("description")) => is_old_index(),
            (FindingKind::Dtype, None) => {
                is_old_index() && file.dataset(path).is_ok_and(|index| index.dtype().is_signed())
            }
            // These were one text, not a list.
            (FindingKind::Shape, None) => {
                self.is_before("2.1.0")
                    && matches!(
                        path.as_str(),
                        "/general/experimenter" | "/general/related_publications"
                    )
                    && file.dataset(path).is_ok_and(|text| text.shape().is_empty())
            }
            // A movie in external files needed no placeholder.
            (FindingKind::Missing, None) => {
                let has_files = |series: ObjectPath| file.get(series.join("external_file")).is_ok();
                self.is_before("2.4.0")
                    && path.name() == "data"
                    && path.parent().is_some_and(has_files)
            }
            _ => false,
        }
    }
}

fn has_type(file: &File, path: &ObjectPath, name: &str) -> bool {
    let stored = file.get(path).and_then(|object| StoredType::of(&object));
    matches!(stored, Ok(Some(stored)) if stored.name == name)
}
