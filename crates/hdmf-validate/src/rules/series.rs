//! The timing of a time series against its samples.

use super::{child, dataset, length};
use crate::FindingKind::Timing;
use crate::members::Child;
use crate::run::{Item, Run};

pub(super) fn check(run: &mut Run, series: &Item, children: &[Child]) {
    let has = |name| child(children, name).is_some();
    if has("timestamps") == has("starting_time") {
        let found = if has("timestamps") { "both" } else { "neither" };
        run.report(
            Timing,
            &series.path,
            format!("expected `timestamps` or `starting_time`, found {found}"),
        );
    }
    let samples = dataset(children, "data").and_then(|(_, data)| length(data));
    // A movie in external files has only a placeholder for its frames.
    if let Some(samples) = samples.filter(|_| !has("external_file"))
        && let Some((item, timestamps)) = dataset(children, "timestamps")
        && let Some(found) = length(timestamps).filter(|&found| found != samples)
    {
        let cause = format!("expected {samples} timestamps, one for each sample; found {found}");
        run.report(Timing, &item.path, cause);
    }
}
