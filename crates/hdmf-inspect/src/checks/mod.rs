//! The checks of one object. Each is a function whose name, after `check_`, is that of the check.

/// The checks of a module, from their levels, the types that they apply to, and their functions.
macro_rules! checks {
    ($($level:ident $applies_to:tt $run:ident,)*) => {
        pub(super) const CHECKS: &[super::Check] = &[$(super::Check {
            name: concat!("check_", stringify!($run)),
            level: crate::Level::$level,
            applies_to: checks!(@type $applies_to),
            run: $run,
        }),*];
    };
    (@type _) => { None };
    (@type $name:ident) => { Some(stringify!($name)) };
}

mod any;
mod electrodes;
mod imaging;
mod intervals;
mod regions;
mod series;
mod session;
mod spatial;
mod subject;
mod tables;
mod units;

use hdmf_build::Result;
pub(crate) use subject::OF_LIVING_SUBJECTS;
pub(crate) use units::SpikeFacts;

use crate::finding::Level;
use crate::object::Object;

/// In seconds. Anything that lasts longer was likely timed in another unit.
const YEAR: f64 = 31_557_600.0;
const GIGABYTE: u64 = 1_000_000_000;

pub(crate) struct Check {
    pub(crate) name: &'static str,
    pub(crate) level: Level,
    /// It runs on objects of this type and its subtypes, or with `None` on all.
    pub(crate) applies_to: Option<&'static str>,
    pub(crate) run: fn(&Object<'_>) -> Result<()>,
}

pub(crate) fn all() -> impl Iterator<Item = &'static Check> {
    [
        any::CHECKS,
        session::CHECKS,
        subject::CHECKS,
        series::CHECKS,
        spatial::CHECKS,
        tables::CHECKS,
        intervals::CHECKS,
        units::CHECKS,
        electrodes::CHECKS,
        regions::CHECKS,
        imaging::CHECKS,
    ]
    .into_iter()
    .flatten()
}

/// Reports a span of seconds that is longer than a year.
fn report_if_over_a_year(object: &Object<'_>, what: &str, seconds: f64) {
    if seconds > YEAR {
        let years = seconds / YEAR;
        object.report(format!(
            "{what} span {years:.1} years; times must be in seconds from the session's start"
        ));
    }
}

/// The texts as the list that `hdmf set` takes.
fn as_list(texts: impl IntoIterator<Item = String>) -> String {
    serde_json::Value::from_iter(texts).to_string()
}

#[test]
fn there_are_85_with_names_of_their_own() {
    let names: std::collections::HashSet<_> = all().map(|check| check.name).collect();
    assert_eq!((all().count(), names.len()), (85, 85));
}
