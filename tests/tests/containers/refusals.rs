//! What the schema or a check forbids is refused, and nothing is written.

use std::sync::Arc;

use hdmf::container::{Draft, TypedFile};
use hdmf::ndarray::array;
use hdmf::nwb::prelude::*;
use hdmf::nwb::{
    Container, Device, GrayscaleImage, ImageReferences, Images, NwbFile, SpatialSeries, Subject,
    TimeSeries,
};
use hdmf::{CopyOptions, Error, File, Reference, Result, Values};
use hdmf_tests::{assert_identical, assert_refused};

use crate::support::recorded;

/// Asserts that `attempts` leave a [`recorded`] session exactly as it was.
fn nothing_is_written_by(attempts: impl FnOnce(&NwbFile) -> Result<()>) -> Result<()> {
    let file = File::in_memory();
    let nwb = recorded(&file)?;
    let before = File::in_memory();
    hdmf::copy(&file, &before, &CopyOptions::default())?;
    attempts(&nwb)?;
    assert_identical(&file, &before)
}

#[test]
fn a_series_that_would_not_validate_is_refused_before_anything_is_written() -> Result<()> {
    let series = |name| TimeSeries::builder(name, vec![1, 2], "m");
    let cases = [
        (series("Name: name").rate(1.0), "/acquisition/Name: name: a name can't hold"),
        (series("a/b").rate(1.0), "is not a name"),
        (series("raw").rate(1.0), "/acquisition/raw: the name is taken"),
        (series("s"), "found neither"),
        (series("s").rate(1.0).timestamps(vec![0.0, 1.0]), "found both"),
        (series("s").timestamps(vec![0.0]), "/acquisition/s/timestamps: expected 2 rows"),
        (series("s").rate(1.0).control(vec![0.5, 1.0]), "can't hold the value 0.5"),
        (
            series("s").rate(1.0).set("colour", 1),
            "/acquisition/s/colour: the schema has no such field",
        ),
    ];
    nothing_is_written_by(|nwb| {
        for (series, cause) in cases {
            assert_refused(nwb.acquisition().add(series), cause);
        }
        Ok(())
    })
}

#[test]
fn a_draft_that_would_not_validate_is_refused_before_anything_is_written() -> Result<()> {
    nothing_is_written_by(|nwb| {
        let bare =
            || Draft::new("core", "ElectricalSeries").named("e").set("data", vec![1]).rate(1.0);
        let whole =
            || -> Result<Draft> { Ok(bare().set("electrodes", nwb.electrode_region(.., "")?)) };
        for (draft, cause) in [
            (bare(), "/acquisition/e/electrodes: a required DynamicTableRegion is missing"),
            (whole()?.set("data/unit", "mV"), "/acquisition/e/data@unit: the schema fixes it"),
            (whole()?.set("data", vec!["text"]), "expected numeric"),
            (Draft::new("core", "Position"), "expected at least 1 SpatialSeries"),
        ] {
            assert_refused(nwb.acquisition().add(draft), cause);
        }
        Ok(())
    })
}

#[test]
fn a_wrong_shape_place_or_target_is_refused_before_anything_is_written() -> Result<()> {
    nothing_is_written_by(|nwb| {
        let acquisition = nwb.acquisition();
        let too_wide = SpatialSeries::builder("p", array![[1, 2, 3, 4]]).rate(1.0);
        assert_refused(acquisition.add(too_wide), "/acquisition/p/data: expected the shape");
        assert_refused(acquisition.add(Device::builder("d")), "no place here for Device");

        let images = Images::builder("", GrayscaleImage::builder("g", array![[1]]));
        let order = ImageReferences::builder("order", vec![Reference::to("/units")]);
        let cause = "it must point at BaseImage, but /units is Units";
        assert_refused(acquisition.add(images.order_of_images(order)), cause);
        Ok(())
    })
}

#[test]
fn an_edit_that_would_not_validate_is_refused_before_anything_is_written() -> Result<()> {
    nothing_is_written_by(|nwb| {
        let units: Container = nwb.get("units")?;
        let device = "general/extracellular_ephys/shank/device";
        assert_refused(nwb.set(device, &units), "expected Device, found Units");
        let no_zone = "2024-01-02T03:04:05";
        assert_refused(nwb.set("session_start_time", no_zone), "needs a time and a time zone");
        assert_refused(nwb.remove("identifier"), "the schema requires it");
        assert_refused(nwb.set("acquisition/raw/data", array![[1, 2]]), "expected 1 rows");
        Ok(())
    })
}

fn not_blank(values: &Values) -> Result<()> {
    if values.show(0).as_deref() == Some("\"\"") {
        return Err(Error::invalid("blank"));
    }
    Ok(())
}

#[test]
fn a_check_on_a_type_holds_for_creation_edits_and_rows() -> Result<()> {
    let file = TypedFile::new(&File::in_memory());
    file.add_check("core", "Subject", "species", Arc::new(not_blank));
    file.add_check("core", "TimeSeries", "data/unit", Arc::new(not_blank));
    file.add_check("core", "TimeIntervals", "tags", Arc::new(not_blank));

    let create_with = |species| {
        let subject = Subject::builder().species(species);
        file.create(NwbFile::session("id", "", "2024-01-02T03:04:05Z".parse()?).subject(subject))
    };
    assert_refused(create_with(""), "/general/subject/species: blank");
    let nwb = create_with("Mus musculus")?;
    assert_refused(nwb.set("general/subject/species", ""), "blank");

    let series = SpatialSeries::builder("s", vec![1]).unit("").rate(1.0);
    assert_refused(nwb.acquisition().add(series), "/acquisition/s/data@unit: blank");

    let trial = row! { start_time: 0, stop_time: 1, tags: "" };
    assert_refused(nwb.trials_or_new()?.add_row(trial), "blank");
    assert_eq!(nwb.trials_or_new()?.column_names()?, ["start_time", "stop_time"]);

    let (first_checked, ..) = &file.checked_values()[0];
    assert_eq!(first_checked.as_str(), "/general/subject/species");
    Ok(())
}
