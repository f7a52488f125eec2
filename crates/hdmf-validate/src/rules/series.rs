//! The timing and the electrodes of a time series against its samples.

use super::{child, dataset, is, length};
use crate::FindingKind::{ChannelCount, Timing};
use crate::members::Child;
use crate::run::{Item, Run};

pub(super) fn check(run: &mut Run, series: &Item, children: &[Child]) {
    check_timing(run, series, children);
    if is(series, "ElectricalSeries") {
        check_channels(run, series, children);
    }
}

fn check_channels(run: &mut Run, series: &Item, children: &[Child]) {
    let Some((item, data)) = dataset(children, "data") else { return };
    let electrodes = dataset(children, "electrodes").and_then(|(_, region)| length(region));
    let (Some(electrodes), &[samples, channels] | &[samples, channels, _]) =
        (electrodes, data.shape())
    else {
        return;
    };
    // Snippets of spikes with two axes are events by samples, and have no axis of channels.
    let has_channel_axis = !is(series, "SpikeEventSeries") || data.shape().len() > 2;
    if has_channel_axis && channels != electrodes {
        let hint = if samples == electrodes { ", so the data may be transposed" } else { "" };
        let cause = format!(
            "expected {electrodes} channels on the second axis, one for each electrode; found the shape {}{hint}",
            data.info().shape
        );
        run.report(ChannelCount, &item.path, cause);
    }
}

fn check_timing(run: &mut Run, series: &Item, children: &[Child]) {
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
