//! The timing and the electrodes of a time series against its samples.

use super::parts::{child, dataset, length, length_of};
use crate::item::{Child, Item};
use crate::rules::RowCount;
use crate::run::Run;
use crate::{FindingKind, rules};

pub(super) fn check(run: &mut Run, series: &Item, children: &[Child]) {
    check_timing(run, series, children);
    if series.is("ElectricalSeries") {
        check_channels(run, series, children);
    }
}

fn check_timing(run: &mut Run, series: &Item, children: &[Child]) {
    let has = |name| child(children, name).is_some();
    if let Err(found) = rules::check_one_timing(has("timestamps"), has("starting_time")) {
        let cause = format!("expected `timestamps` or `starting_time`, found {found}");
        run.report(FindingKind::Timing, &series.path, cause);
    }
    if has(rules::EXTERNAL_FRAMES) {
        return;
    }
    let Some(samples) = length_of(children, "data") else { return };
    let Some((item, timestamps)) = dataset(children, "timestamps") else { return };
    if let Some(found) = length(timestamps)
        && !RowCount::PerSample.holds(samples, found)
    {
        let cause = format!("expected {samples} timestamps, one for each sample; found {found}");
        run.report(FindingKind::Timing, &item.path, cause);
    }
}

fn check_channels(run: &mut Run, series: &Item, children: &[Child]) {
    let Some((item, data)) = dataset(children, "data") else { return };
    let Some(electrodes) = length_of(children, "electrodes") else { return };
    let (&[samples, channels] | &[samples, channels, _]) = data.shape() else { return };
    // Snippets of spikes with two axes are events by samples, and have no axis of channels.
    let has_channel_axis = !series.is("SpikeEventSeries") || data.shape().len() > 2;
    if has_channel_axis && channels != electrodes {
        let hint = if samples == electrodes { ", so the data may be transposed" } else { "" };
        let cause = format!(
            "expected {electrodes} channels on the second axis, one for each electrode; found the shape {}{hint}",
            data.info().shape
        );
        run.report(FindingKind::ChannelCount, &item.path, cause);
    }
}
