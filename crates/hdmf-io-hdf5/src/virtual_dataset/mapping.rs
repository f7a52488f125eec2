//! One part of a virtual dataset, and the part of a source that it shows.

use hdmf_build::RegionSelection;

use super::pattern::Pattern;
use super::sources::SourceName;

/// A mapping whose selections have an end.
pub(super) struct Mapping {
    pub(super) name: SourceName,
    pub(super) source: SourcePattern,
    pub(super) target: Pattern,
}

pub(super) enum SourcePattern {
    Resolved(Pattern),
    /// It depends on the shape of the source, which isn't opened until it is read.
    Pending(RegionSelection),
}
