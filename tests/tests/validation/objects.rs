//! Members, types, shapes, links and references.

use hdmf::ndarray::Array4;
use hdmf::{
    Array, ConvertOptions, DataType, DatasetInfo, File, Format, Link, Mode, OpenOptions, Reference,
    Result, Storage,
};

use crate::support::{
    ELECTRODES, PROBE, SHANK, SPEED, TRIALS, assert_findings, column, editable_sample, relink,
    remove, replace, summary,
};

#[test]
fn the_sample_is_clean() -> Result<()> {
    assert_findings(|_| Ok(()), &[])?;
    Ok(())
}

#[test]
fn each_object_is_held_to_its_own_type() -> Result<()> {
    let edit = |file: &File| {
        remove(file, "/acquisition/probe/electrodes")?;
        file.get("/acquisition/probe/data")?.remove_attribute("unit")?;
        remove(file, "/identifier")
    };
    let expected = [
        "missing /acquisition/probe/data@unit",
        "missing /acquisition/probe/electrodes",
        "missing /identifier",
    ];
    let messages = assert_findings(edit, &expected)?;
    assert!(messages.contains("a required dataset of type DynamicTableRegion is missing"));
    Ok(())
}

#[test]
fn dtypes_shapes_and_dates() -> Result<()> {
    let edit = |file: &File| {
        replace(file, "/acquisition/probe/data", Array4::<f32>::zeros((2, 2, 2, 2)))?;
        replace(file, "/acquisition/probe/starting_time", 0.0_f32)?;
        replace(file, "/file_create_date", vec!["2026-03-02T09:30:00Z", "last Tuesday"])?;
        replace(file, "/general/keywords", "one")?;
        replace(file, "/identifier", vec!["a", "b"])?;
        // Only the slot in TimeIntervals asks for numbers; VectorData takes anything.
        replace(file, "/intervals/trials/start_time", vec!["a", "b", "c", "d"])?;
        replace(file, "/session_start_time", "2026-03-02T09:30:00")
    };
    let expected = [
        "shape /acquisition/probe/data",
        "dtype /acquisition/probe/starting_time",
        "datetime /file_create_date",
        "shape /general/keywords",
        "shape /identifier",
        "dtype /intervals/trials/start_time",
        "datetime /session_start_time",
    ];
    let messages = assert_findings(edit, &expected)?;
    for part in [
        "expected float64 or wider, found float32",
        "element [1]: expected an ISO",
        "with a time zone",
        "expected a scalar, found the shape [2]",
    ] {
        assert!(messages.contains(part), "{part}\n{messages}");
    }
    Ok(())
}

#[test]
fn links_must_lead_to_the_right_type() -> Result<()> {
    let device = format!("{SHANK}/device");
    let lose_device = |file: &File| remove(file, "/general/devices/probe");
    assert_findings(lose_device, &[&format!("dangling-link {device}")])?;

    let link_to_series = |file: &File| relink(file, &device, SPEED);
    let message = assert_findings(link_to_series, &[&format!("wrong-type {device}")])?;
    assert_eq!(
        message,
        format!("expected a link to Device, found a link to {SPEED}, a group of type TimeSeries")
    );

    // The target is sound where it is, but not as timestamps.
    let times = format!("{SPEED}/timestamps");
    let link_to_text = |file: &File| relink(file, &times, "/identifier");
    let expected = [
        format!("dtype {times}"),
        format!("shape {times}"),
        format!("missing {times}@interval"),
        format!("missing {times}@unit"),
    ];
    assert_findings(link_to_text, &expected.each_ref().map(String::as_str))?;

    let link_to_root = |file: &File| file.group("/analysis")?.link("loop", Link::Soft("/".into()));
    assert_findings(link_to_root, &[])?;
    Ok(())
}

#[test]
fn every_reference_is_checked() -> Result<()> {
    let edit = |file: &File| {
        file.dataset(format!("{ELECTRODES}/group"))?
            .write(&[1], vec![Reference::Null, Reference::to(PROBE), Reference::to(PROBE)])?;
        let row = [
            ("idx_start", vec![0].into()),
            ("count", vec![1].into()),
            ("timeseries", vec![Reference::to(SHANK)].into()),
        ];
        file.dataset(format!("{TRIALS}/timeseries"))?.write(&[3], Array::compound(row)?)?;
        file.get("/units/electrodes")?.set_attribute("table", Reference::to(PROBE))
    };
    let expected = [
        &format!("dangling-reference {ELECTRODES}/group"),
        &format!("wrong-type {ELECTRODES}/group"),
        "wrong-type /intervals/trials/timeseries",
        "wrong-type /units/electrodes@table",
    ];
    let message = "element [2]: expected a reference to ElectrodeGroup, found one to /acquisition/probe, a group of type ElectricalSeries (and 1 more)";
    assert!(assert_findings(edit, &expected)?.contains(message));
    Ok(())
}

#[test]
fn a_vast_declared_dataset_is_not_read() -> Result<()> {
    let file = editable_sample()?;
    let info = DatasetInfo::new(DataType::Reference, [1_u64 << 50])
        .with_storage(Storage::default().chunks([1000]));
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.nwb");
    hdmf::convert(&file, &path, Format::Hdf5, &ConvertOptions::default())?;
    let file = OpenOptions::new(Mode::Append).open(path)?;
    file.group(PROBE)?.create_group("sync")?.create_dataset("vast", &info)?;
    assert_eq!(summary(&hdmf::validate(&file)?), ["unchecked /acquisition/probe/sync/vast"]);
    Ok(())
}

#[test]
fn oddities_are_warnings() -> Result<()> {
    let edit = |file: &File| {
        file.group(PROBE)?.create_group("extra")?.put("inside", 1)?;
        file.group(PROBE)?.set_attribute("color", "red")?;
        file.get("/acquisition/probe/data")?.set_attribute("unit", "microvolts")?;
        remove(file, "/acquisition/probe/starting_time")?;
        replace(file, "/identifier", vec!["one"])?;
        replace(file, "/intervals/trials/id", vec![7, 1, 7, 2])?;
        column(&file.group(TRIALS)?, "unlisted", "VectorData", vec![0; 4])?;
        replace(file, "/processing/behavior/speed/timestamps", vec![0.0])?;
        assert!(hdmf::validate(file)?.is_valid());
        // Reading gives the stored value, whatever the schema fixes.
        assert_eq!(
            file.get("/acquisition/probe/data")?.attribute("unit")?.unwrap().value,
            "microvolts".into()
        );
        Ok(())
    };
    let expected = [
        "timing /acquisition/probe",
        "unknown-member /acquisition/probe@color",
        "fixed-value /acquisition/probe/data@unit",
        "unknown-member /acquisition/probe/extra",
        "scalar-as-array /identifier",
        "duplicate-id /intervals/trials/id",
        "unused-data /intervals/trials/unlisted",
        "timing /processing/behavior/speed/timestamps",
    ];
    let messages = assert_findings(edit, &expected)?;
    assert!(messages.contains(r#"expected "volts", found "microvolts""#), "{messages}");
    Ok(())
}
