//! Files with an extension, and the choice of the schema.

use hdmf::spec::{Axis, Catalog, DType, NamespaceSpec, Quantity, Spec};
use hdmf::validation::Validator;
use hdmf::{Error, File, Group, Link, Reference, Result, schema};

use crate::support::{
    PROBE, SHANK, assert_findings, editable_sample, remove, summary, typed_group,
};

/// An extension whose `Rig` holds exactly one `Device` of any kind, and any number of `Camera`s.
fn rigs() -> NamespaceSpec {
    let views = Spec::attribute("views", DType::reference("TimeSeries"), "Views.")
        .shape([Axis::any("views")])
        .optional();
    let label =
        Spec::dataset("Its name.").named("label").dtype(DType::Text).linkable(false).optional();
    let rig = Spec::group("A rig.")
        .defines("Rig")
        .includes("NWBContainer")
        .with(views)
        .with(label)
        .with(Spec::group("The main device.").includes("Device"))
        .with(Spec::group("Cameras.").includes("Camera").quantity(Quantity::Any));
    let camera = Spec::group("A camera.").defines("Camera").includes("Device");
    NamespaceSpec::new("ndx-rigs", "0.1.0", "Rigs.").include("core").with(rig).with(camera)
}

fn add_rig(file: &File, devices: &[(&str, &str)]) -> Result<Group> {
    let mut catalog = schema::load_cached(file)?.catalog;
    catalog.add(rigs()).map_err(Error::invalid)?;
    schema::write_cached(file, &catalog)?;
    let rig = typed_group(&file.group("/analysis")?, "rig", "ndx-rigs", "Rig")?;
    for (name, data_type) in devices {
        typed_group(&rig, name, "ndx-rigs", data_type)?;
    }
    Ok(rig)
}

#[test]
fn members_go_to_whichever_slots_make_the_group_valid() -> Result<()> {
    let rig_with = |first, second| {
        move |file: &File| {
            add_rig(file, &[("a", first), ("b", second)])?;
            Ok(())
        }
    };
    assert_findings(rig_with("Camera", "Device"), &[])?;
    assert_findings(rig_with("Camera", "Camera"), &[])?;
    assert_findings(rig_with("Device", "Device"), &["quantity /analysis/rig"])?;

    let edit = |file: &File| {
        let rig = add_rig(file, &[("a", "Telescope")])?;
        rig.set_attribute("views", vec![Reference::to(PROBE), Reference::to(SHANK)])?;
        rig.link("label", Link::Soft("/identifier".into()))
    };
    let expected = [
        "missing /analysis/rig",
        "wrong-type /analysis/rig@views",
        "unknown-type /analysis/rig/a",
        "illegal-link /analysis/rig/label",
    ];
    assert_findings(edit, &expected)?;
    Ok(())
}

#[test]
fn the_schema_can_be_chosen() -> Result<()> {
    let file = editable_sample()?;
    add_rig(&file, &[])?;
    let found = |validator: Validator| validator.validate(&file).map(|report| summary(&report));
    assert_eq!(found(Validator::new())?, ["missing /analysis/rig"]);
    assert_eq!(found(Validator::new().only_namespace("core"))?, [""; 0]);
    assert_eq!(found(Validator::new().ignoring_cache())?, ["unknown-type /analysis/rig"]);
    let rigs = Catalog::new().add(rigs()).unwrap();
    assert_eq!(
        found(Validator::new().ignoring_cache().with_namespace(&rigs))?,
        ["missing /analysis/rig"]
    );
    assert!(found(Validator::new().only_namespace("ndx-absent")).is_err());

    let drop_cache = |file: &File| {
        remove(file, "/specifications")?;
        file.root().remove_attribute(".specloc")
    };
    let message = assert_findings(drop_cache, &["schema /"])?;
    assert!(message.contains("caches no schema"), "{message}");
    assert!(message.contains("core 2.11.0"), "{message}");
    Ok(())
}
