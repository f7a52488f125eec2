//! The checks of positions and directions.

use std::f64::consts::TAU;

use hdmf_build::Result;
use hdmf_container::Container;

use crate::object::Object;

checks! {
    Critical SpatialSeries spatial_series_dims,
    Violation SpatialSeries spatial_series_unit,
    Violation CompassDirection compass_direction_unit,
    Violation SpatialSeries spatial_series_radians_magnitude,
    Violation SpatialSeries spatial_series_degrees_magnitude,
}

const UNIT: &str = "data/@unit";
const UNITS: [&str; 8] =
    ["meters", "centimeters", "millimeters", "micrometers", "degrees", "radians", "pixels", "n.a."];

fn spatial_series_dims(series: &Object<'_>) -> Result<()> {
    if let Some(data) = series.member("data")?
        && let [_, columns, ..] = *data.shape()
        && columns > 3
    {
        series.report(format!(
            "it has {columns} columns, where only x, y and z belong; \
             put the others in series of their own"
        ));
    }
    Ok(())
}

fn is_below_compass(series: &Container) -> Result<bool> {
    let mut next = series.parent()?;
    while let Some(holder) = next {
        if holder.is_a("CompassDirection")? {
            return Ok(true);
        }
        next = holder.parent()?;
    }
    Ok(false)
}

fn spatial_series_unit(series: &Object<'_>) -> Result<()> {
    if let Some(unit) = series.text(UNIT)?.filter(|unit| !UNITS.contains(&unit.as_str()))
        && !is_below_compass(series)?
    {
        series.report_set(
            format!("its unit is {unit:?}; give one of {}", UNITS.join(", ")),
            UNIT,
            "UNIT",
        );
    }
    Ok(())
}

fn compass_direction_unit(compass: &Object<'_>) -> Result<()> {
    let Some(group) = compass.as_group() else { return Ok(()) };
    for (name, _) in group.children()? {
        let field = format!("{name}/{UNIT}");
        if compass.get::<Container>(&name)?.is_a("SpatialSeries")?
            && let Some(unit) =
                compass.text(&field)?.filter(|unit| unit != "degrees" && unit != "radians")
        {
            compass.report_set(
                format!("the unit of `{name}` is {unit:?}; give degrees or radians"),
                &field,
                "UNIT",
            );
        }
    }
    Ok(())
}

fn report_beyond_a_turn(series: &Object<'_>, singular: &str, turn: f64) -> Result<()> {
    let unit = series.text(UNIT)?.unwrap_or_default();
    if unit.strip_suffix('s').unwrap_or(&unit) == singular
        && let Some(angle) = series.head("data")?.into_iter().find(|angle| angle.abs() > turn)
    {
        series.report(format!(
            "it has the angle {angle}, which is more than a turn in {unit}; \
             wrap the angles, or mend the unit"
        ));
    }
    Ok(())
}

fn spatial_series_radians_magnitude(series: &Object<'_>) -> Result<()> {
    // A whole turn in 32 bits is a little more than in 64.
    report_beyond_a_turn(series, "radian", TAU.max(std::f32::consts::TAU.into()))
}

fn spatial_series_degrees_magnitude(series: &Object<'_>) -> Result<()> {
    report_beyond_a_turn(series, "degree", 360.0)
}
