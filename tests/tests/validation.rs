//! The sample that PyNWB wrote, given one fault at a time. Every backend must give the same findings.

use std::sync::LazyLock;

use hdmf::ndarray::Array;
use hdmf::spec::{Axis, Catalog, DType, NamespaceSpec, Quantity, Spec};
use hdmf::validation::{Report, Validator};
use hdmf::{
    ConvertOptions, CopyOptions, DataType, DatasetInfo, File, Format, Group, Link, Node,
    ObjectPath, Reference, Result, Storage, schema,
};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, sample};

const PROBE: &str = "/acquisition/probe";
const SPEED: &str = "/processing/behavior/speed";
const TRIALS: &str = "/intervals/trials";
const ELECTRODES: &str = "/general/extracellular_ephys/electrodes";
const SHANK: &str = "/general/extracellular_ephys/shank";

fn session() -> Result<File> {
    let file = File::in_memory();
    hdmf::copy(&hdmf::open(sample())?, &file, &CopyOptions::default())?;
    Ok(file)
}

fn summary(report: &Report) -> Vec<String> {
    report
        .findings
        .iter()
        .map(|found| format!("{} {}", found.kind.name(), found.location()))
        .collect()
}

/// Checks the findings of the edited sample in memory and in each format, and gives their messages.
#[track_caller]
fn finds(edit: impl FnOnce(&File) -> Result<()>, expected: &[&str]) -> Result<String> {
    let (file, folder) = (session()?, tempfile::tempdir()?);
    edit(&file)?;
    let report = hdmf::validate(&file)?;
    assert_eq!(summary(&report), expected, "{:#?}", report.findings);
    for (nth, format) in FORMATS.into_iter().enumerate() {
        let path = folder.path().join(nth.to_string());
        hdmf::convert(&file, &path, format, &ConvertOptions::default())?;
        assert_eq!(summary(&hdmf::validate(&hdmf::open(path)?)?), expected, "{format:?}");
    }
    Ok(report.findings.iter().map(|found| found.message.as_str()).collect::<Vec<_>>().join("\n"))
}

fn holder(file: &File, path: &str) -> Result<(Group, String)> {
    let path = ObjectPath::from(path);
    Ok((file.group(path.parent().unwrap_or_else(ObjectPath::root))?, path.name().to_owned()))
}

fn remove(file: &File, path: &str) -> Result<()> {
    holder(file, path).and_then(|(group, name)| group.remove(&name))
}

/// Gives a dataset other values, and keeps its attributes.
fn replace(file: &File, path: &str, data: impl Into<hdmf::Array>) -> Result<()> {
    let (attributes, (group, name)) = (file.dataset(path)?.attributes()?, holder(file, path)?);
    group.remove(&name)?;
    let dataset = group.put(&name, data)?;
    attributes
        .into_iter()
        .try_for_each(|(name, attribute)| dataset.set_attribute(&name, attribute.value))
}

fn relink(file: &File, path: &str, link: Link) -> Result<()> {
    remove(file, path)?;
    holder(file, path).and_then(|(group, name)| group.link(&name, link))
}

fn set_type(node: &Node, namespace: &str, name: &str) -> Result<()> {
    node.set_attribute("neurodata_type", name)?;
    node.set_attribute("namespace", namespace)
}

fn typed_group(holder: &Group, name: &str, namespace: &str, data_type: &str) -> Result<Group> {
    holder
        .create_group(name)
        .and_then(|group| set_type(&group, namespace, data_type).map(|()| group))
}

fn column(
    table: &Group,
    name: &str,
    data_type: &str,
    data: impl Into<hdmf::Array>,
) -> Result<hdmf::Dataset> {
    let column = table.put(name, data)?;
    set_type(
        &column,
        if data_type == "EnumData" { "hdmf-experimental" } else { "hdmf-common" },
        data_type,
    )?;
    column.set_attribute("description", "a column").map(|()| column)
}

fn table(
    holder: &Group,
    name: &str,
    data_type: &str,
    rows: i32,
    columns: Vec<&str>,
) -> Result<Group> {
    let table = typed_group(holder, name, "hdmf-common", data_type)?;
    table.set_attribute("description", "a table")?;
    table.set_attribute("colnames", columns)?;
    set_type(&*table.put("id", Vec::from_iter(0..rows))?, "hdmf-common", "ElementIdentifiers")?;
    Ok(table)
}

#[test]
fn the_sample_is_clean() -> Result<()> {
    finds(|_| Ok(()), &[]).map(drop)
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
    assert!(
        finds(edit, &expected)?
            .contains("a required dataset of type DynamicTableRegion is missing")
    );
    Ok(())
}

#[test]
fn dtypes_shapes_and_dates() -> Result<()> {
    let edit = |file: &File| {
        replace(file, "/acquisition/probe/data", Array::<f32, _>::zeros((2, 2, 2, 2)))?;
        replace(file, "/acquisition/probe/starting_time", 0.0_f32)?;
        replace(file, "/file_create_date", vec!["2026-03-02T09:30:00Z", "last Tuesday"])?;
        replace(file, "/general/keywords", "one")?;
        replace(file, "/identifier", vec!["a", "b"])?;
        // Only the slot in TimeIntervals asks for numbers; VectorData takes anything.
        replace(file, "/intervals/trials/start_time", vec!["a", "b", "c", "d"])?;
        replace(file, "/session_start_time", "2026-03-02T09:30:00")
    };
    let messages = finds(
        edit,
        &[
            "shape /acquisition/probe/data",
            "dtype /acquisition/probe/starting_time",
            "datetime /file_create_date",
            "shape /general/keywords",
            "shape /identifier",
            "dtype /intervals/trials/start_time",
            "datetime /session_start_time",
        ],
    )?;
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
    finds(|file| remove(file, "/general/devices/probe"), &[&format!("dangling-link {device}")])?;
    let message = finds(
        |file| relink(file, &device, Link::Soft(SPEED.into())),
        &[&format!("wrong-type {device}")],
    )?;
    assert_eq!(
        message,
        format!("expected a link to Device, found a link to {SPEED}, a group of type TimeSeries")
    );
    // The target is sound where it is, but not as timestamps.
    let times = format!("{SPEED}/timestamps");
    let expected = [
        format!("dtype {times}"),
        format!("shape {times}"),
        format!("missing {times}@interval"),
        format!("missing {times}@unit"),
    ];
    finds(
        |file| relink(file, &times, Link::Soft("/identifier".into())),
        &expected.each_ref().map(String::as_str),
    )?;
    finds(|file| file.group("/analysis")?.link("loop", Link::Soft("/".into())), &[]).map(drop)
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
        file.dataset(format!("{TRIALS}/timeseries"))?.write(&[3], hdmf::Array::compound(row)?)?;
        file.get("/units/electrodes")?.set_attribute("table", Reference::to(PROBE))
    };
    let expected = [
        &format!("dangling-reference {ELECTRODES}/group"),
        &format!("wrong-type {ELECTRODES}/group"),
        "wrong-type /intervals/trials/timeseries",
        "wrong-type /units/electrodes@table",
    ];
    let message = "element [2]: expected a reference to ElectrodeGroup, found one to /acquisition/probe, a group of type ElectricalSeries (and 1 more)";
    assert!(finds(edit, &expected)?.contains(message));
    Ok(())
}

#[test]
fn regions_end_one_before_the_number_of_rows() -> Result<()> {
    for (rows, positions, is_valid) in [
        (10, vec![0, 9], true),
        (10, vec![10], false),
        (3, vec![0, 5], false),
        (3, vec![-1], false),
    ] {
        let edit = |file: &File| {
            let target = table(&file.group("/analysis")?, "rows", "DynamicTable", rows, vec![])?;
            replace(file, "/acquisition/probe/data", Array::<i16, _>::zeros((5, positions.len())))?;
            replace(file, "/acquisition/probe/electrodes", positions)?;
            file.get("/acquisition/probe/electrodes")?
                .set_attribute("table", Reference::to(target.path()))
        };
        finds(edit, if is_valid { &[] } else { &["out-of-range /acquisition/probe/electrodes"] })?;
    }
    Ok(())
}

#[test]
fn a_long_region_is_read_in_a_few_bounded_blocks() -> Result<()> {
    let (file, mut positions) = (session()?, vec![3_i64; 2_400_000]);
    let (watched, counter) = Counter::watch(&file);

    replace(&file, "/acquisition/probe/electrodes", positions.clone())?;
    assert!(hdmf::validate(&watched)?.is_valid());
    let reads = counter
        .take()
        .blocks
        .into_iter()
        .filter(|(path, _)| path.as_str() == "/acquisition/probe/electrodes");
    let sizes: Vec<_> = reads.map(|(_, block)| block.bytes(8)).collect();
    assert!(sizes.len() <= 4 && sizes.iter().all(|&bytes| bytes <= 8 << 20), "{sizes:?}");
    assert_eq!(sizes.iter().sum::<u64>(), 2_400_000 * 8);

    positions[2_399_999] = 4;
    replace(&file, "/acquisition/probe/electrodes", positions)?;
    let report = hdmf::validate(&file)?;
    let error = report.errors().next().expect("the last position is outside");
    assert!(error.message.starts_with("element [2399999]: expected one of the 4 rows"));
    Ok(())
}

#[test]
fn a_vast_declared_dataset_is_not_read() -> Result<()> {
    let file = session()?;
    let info = DatasetInfo::new(DataType::Reference, [1_u64 << 50])
        .with_storage(Storage::default().chunks([1000]));
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.nwb");
    hdmf::convert(&file, &path, Format::Hdf5, &ConvertOptions::default())?;
    let file = hdmf::OpenOptions::new(hdmf::Mode::Append).open(path)?;
    file.group(PROBE)?.create_group("sync")?.create_dataset("vast", &info)?;
    assert_eq!(summary(&hdmf::validate(&file)?), ["unchecked /acquisition/probe/sync/vast"]);
    Ok(())
}

#[test]
fn tables_must_hold_together() -> Result<()> {
    let edit = |file: &File| {
        replace(file, "/intervals/trials/stop_time", vec![1.0])?;
        remove(file, "/intervals/trials/rewarded")?;
        file.dataset("/intervals/trials/tags_index")?.write(&[1], vec![0_u8])?;
        file.dataset("/units/electrodes_index")?.write(&[5], vec![7_u8])
    };
    let messages = finds(
        edit,
        &[
            "missing-column /intervals/trials@colnames",
            "column-length /intervals/trials/stop_time",
            "ragged-index /intervals/trials/tags_index",
            "ragged-index /units/electrodes_index",
        ],
    )?;
    assert!(
        messages.contains("found 0 after 1") && messages.contains("expected at most 6"),
        "{messages}"
    );
    Ok(())
}

#[test]
fn categories_and_codes_must_match_their_table() -> Result<()> {
    let edit = |file: &File| {
        let aligned =
            table(&file.group("/analysis")?, "t", "AlignedDynamicTable", 2, vec!["kind"])?;
        aligned.set_attribute("categories", vec!["short", "absent"])?;
        table(&aligned, "short", "DynamicTable", 1, vec![])?;
        let elements = column(&aligned, "kind_elements", "VectorData", vec!["a", "b", "c"])?;
        column(&aligned, "kind", "EnumData", vec![2_u8, 3])?
            .set_attribute("elements", Reference::to(elements.path()))
    };
    finds(
        edit,
        &[
            "missing-column /analysis/t@categories",
            "out-of-range /analysis/t/kind",
            "column-length /analysis/t/short",
        ],
    )
    .map(drop)
}

#[test]
fn a_sparse_matrix_must_hold_together() -> Result<()> {
    let cases: [(&[u32], &[u32], &[&str]); 7] = [
        (&[0, 2, 1], &[0, 2, 3], &[]),
        (&[0, 3, 1], &[0, 2, 3], &["sparse-matrix /analysis/m/indices"]),
        (&[0, 2], &[0, 2, 3], &["sparse-matrix /analysis/m/indices"]),
        (&[0, 2, 1], &[0, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[1, 2, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[0, 4, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[0, 1, 2], &["sparse-matrix /analysis/m/indptr"]),
    ];
    for (indices, starts, expected) in cases {
        let file = File::in_memory();
        set_type(&file.root(), "hdmf-common", "SimpleMultiContainer")?;
        let holder = typed_group(&file.root(), "analysis", "hdmf-common", "SimpleMultiContainer")?;
        let matrix = typed_group(&holder, "m", "hdmf-common", "CSRMatrix")?;
        matrix.set_attribute("shape", vec![2_u32, 3])?;
        matrix.put("data", vec![1.0, 2.0, 3.0])?;
        matrix.put("indices", indices.to_vec())?;
        matrix.put("indptr", starts.to_vec())?;
        assert_eq!(summary(&Validator::new().ignoring_cache().validate(&file)?), expected);
    }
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
    let messages = finds(
        edit,
        &[
            "timing /acquisition/probe",
            "unknown-member /acquisition/probe@color",
            "fixed-value /acquisition/probe/data@unit",
            "unknown-member /acquisition/probe/extra",
            "scalar-as-array /identifier",
            "duplicate-id /intervals/trials/id",
            "unused-data /intervals/trials/unlisted",
            "timing /processing/behavior/speed/timestamps",
        ],
    )?;
    assert!(messages.contains(r#"expected "volts", found "microvolts""#), "{messages}");
    Ok(())
}

/// An extension whose `Rig` holds exactly one `Device` of any kind, and any number of `Camera`s.
static RIGS: LazyLock<NamespaceSpec> = LazyLock::new(|| {
    let rig = Spec::group("A rig.")
        .defines("Rig")
        .includes("NWBContainer")
        .with(
            Spec::attribute("views", DType::reference("TimeSeries"), "Views.")
                .shape([Axis::any("views")])
                .optional(),
        )
        .with(
            Spec::dataset("Its name.").named("label").dtype(DType::Text).linkable(false).optional(),
        )
        .with(Spec::group("The main device.").includes("Device"))
        .with(Spec::group("Cameras.").includes("Camera").quantity(Quantity::Any));
    let camera = Spec::group("A camera.").defines("Camera").includes("Device");
    NamespaceSpec::new("ndx-rigs", "0.1.0", "Rigs.").include("core").with(rig).with(camera)
});

fn add_rig(file: &File, devices: &[(&str, &str)]) -> Result<Group> {
    let mut catalog = schema::load_cached(file)?.catalog;
    catalog.add(RIGS.clone()).map_err(hdmf::Error::invalid)?;
    schema::write_cached(file, &catalog)?;
    let rig = typed_group(&file.group("/analysis")?, "rig", "ndx-rigs", "Rig")?;
    devices.iter().try_for_each(|(name, data_type)| {
        typed_group(&rig, name, "ndx-rigs", data_type).map(drop)
    })?;
    Ok(rig)
}

#[test]
fn members_go_to_whichever_slots_make_the_group_valid() -> Result<()> {
    finds(|file| add_rig(file, &[("a", "Camera"), ("b", "Device")]).map(drop), &[])?;
    finds(|file| add_rig(file, &[("a", "Camera"), ("b", "Camera")]).map(drop), &[])?;
    finds(
        |file| add_rig(file, &[("a", "Device"), ("b", "Device")]).map(drop),
        &["quantity /analysis/rig"],
    )?;
    let edit = |file: &File| {
        let rig = add_rig(file, &[("a", "Telescope")])?;
        rig.set_attribute("views", vec![Reference::to(PROBE), Reference::to(SHANK)])?;
        rig.link("label", Link::Soft("/identifier".into()))
    };
    finds(
        edit,
        &[
            "missing /analysis/rig",
            "wrong-type /analysis/rig@views",
            "unknown-type /analysis/rig/a",
            "illegal-link /analysis/rig/label",
        ],
    )
    .map(drop)
}

#[test]
fn the_schema_can_be_chosen() -> Result<()> {
    let file = session()?;
    add_rig(&file, &[])?;
    let found = |validator: Validator| validator.validate(&file).map(|report| summary(&report));
    assert_eq!(found(Validator::new())?, ["missing /analysis/rig"]);
    assert_eq!(found(Validator::new().only_namespace("core"))?, [""; 0]);
    assert_eq!(found(Validator::new().ignoring_cache())?, ["unknown-type /analysis/rig"]);
    let rigs = Catalog::new().add(RIGS.clone()).unwrap();
    assert_eq!(
        found(Validator::new().ignoring_cache().with_namespace(&rigs))?,
        ["missing /analysis/rig"]
    );
    assert!(found(Validator::new().only_namespace("ndx-absent")).is_err());

    let message = finds(
        |file| {
            remove(file, "/specifications").and_then(|()| file.root().remove_attribute(".specloc"))
        },
        &["schema /"],
    )?;
    assert!(message.contains("caches no schema") && message.contains("core 2.11.0"), "{message}");
    Ok(())
}
