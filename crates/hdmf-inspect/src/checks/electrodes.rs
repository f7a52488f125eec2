//! The checks of recordings from electrodes.

use hdmf_build::Result;
use hdmf_build::support::nwb_version;

use crate::object::Object;

checks! {
    Critical ElectricalSeries electrical_series_dims,
    Violation ElectricalSeries electrical_series_reference_electrodes_table,
    Violation ElectricalSeries electrical_series_unscaled_data,
    Violation IntracellularElectrode intracellular_electrode_cell_id_exists,
    Violation SweepTable sweeptable_deprecated,
}

/// A factor this near to 1 scales nothing.
const TOLERANCE: f64 = 1.001e-5;

/// Reports data with this many axes whose second doesn't have one entry for each row of a region.
pub(super) fn report_unlike_region(series: &Object<'_>, region: &str, axes: usize) -> Result<()> {
    let Some((data, rows)) = series.member("data")?.zip(series.member(region)?) else {
        return Ok(());
    };
    let count = crate::object::rows(&rows);
    if let [first, second, ..] = *data.shape()
        && data.shape().len() == axes
        && second != count
    {
        let advice = if first == count {
            "the first would fit, so transpose the data"
        } else {
            "make them agree"
        };
        series.report(format!(
            "the second axis of its data has {second} entries, but `{region}` has {count}; {advice}"
        ));
    }
    Ok(())
}

fn electrical_series_dims(series: &Object<'_>) -> Result<()> {
    report_unlike_region(series, "electrodes", if series.is_a("SpikeEventSeries")? { 3 } else { 2 })
}

fn electrical_series_reference_electrodes_table(series: &Object<'_>) -> Result<()> {
    if let Some(table) = series.table_of("electrodes")?.filter(|table| table.name() != "electrodes")
    {
        series.report(format!(
            "its `electrodes` point into {}; point them into the file's table of electrodes",
            table.path()
        ));
    }
    Ok(())
}

fn electrical_series_unscaled_data(series: &Object<'_>) -> Result<()> {
    let is_of_integers = series
        .member("data")?
        .is_some_and(|data| data.dtype().is_signed() || data.dtype().is_unsigned());
    if !is_of_integers || series.rows_of("data")? == 0 {
        return Ok(());
    }
    let by_channel =
        series.array("channel_conversion")?.and_then(|factors| factors.values().to_f64());
    let is_unscaled = series.number("data/@conversion")?.is_none_or(|factor| factor == 1.0)
        && series.number("data/@offset")?.is_none_or(|offset| offset == 0.0)
        && by_channel.iter().flatten().all(|factor| (factor - 1.0).abs() <= TOLERANCE);
    if is_unscaled {
        let message =
            "its data are integers that would read as whole volts; give the volts of one step";
        series.report_set(message, "data/@conversion", "VOLTS");
    }
    Ok(())
}

fn intracellular_electrode_cell_id_exists(electrode: &Object<'_>) -> Result<()> {
    if electrode.array("cell_id")?.is_none() {
        electrode.report_set(
            "it doesn't say which cell it recorded; add the cell's id",
            "cell_id",
            "ID",
        );
    }
    Ok(())
}

fn sweeptable_deprecated(table: &Object<'_>) -> Result<()> {
    if nwb_version(table.file())?.is_some_and(|version| version > "2.3.0".to_owned().into()) {
        table.report("NWB has replaced this table; list the sweeps in `intracellular_recordings`");
    }
    Ok(())
}
