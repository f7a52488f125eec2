//! The checks that a region of a mouse's brain is named as in an atlas.

use std::collections::BTreeSet;

use hdmf_build::Result;

use super::subject::TAXON;
use crate::atlas::Atlas;
use crate::object::Object;

checks! {
    Violation NWBFile electrodes_location_allen_ccf,
    Violation IntracellularElectrode intracellular_electrode_location_allen_ccf,
    Violation ImagingPlane imaging_plane_location_allen_ccf,
}

const LOCATIONS: &str = "general/extracellular_ephys/electrodes/location";

/// The atlas to hold a field to, if the field is there and the subject is a mouse.
fn atlas_for<'a>(object: &Object<'a>, field: &str) -> Result<Option<&'a Atlas>> {
    if object.member(field)?.is_none() {
        return Ok(None);
    }
    let species = object.context.root.array("general/subject/species")?;
    let species = species.as_ref().and_then(|species| species.as_text()).unwrap_or_default();
    let is_mouse = ["Mus musculus", "Mouse", "mouse"].contains(&&*species)
        || species.strip_prefix(TAXON) == Some("10090");
    if is_mouse && object.context.atlas.is_none() {
        object.skip("no atlas was given (--atlas)");
    }
    Ok(object.context.atlas.filter(|_| is_mouse))
}

fn message(location: &str, atlas: &Atlas) -> String {
    match atlas.respelled(location) {
        Some(term) => format!("the location {location:?} isn't in the atlas; write it as {term:?}"),
        None => {
            format!("the location {location:?} isn't in the atlas; give a region's acronym or name")
        }
    }
}

fn electrodes_location_allen_ccf(file: &Object<'_>) -> Result<()> {
    let Some(atlas) = atlas_for(file, LOCATIONS)? else { return Ok(()) };
    for location in BTreeSet::from_iter(file.texts(LOCATIONS)?.unwrap_or_default()) {
        if !atlas.contains(&location) {
            file.report(format!("among the electrodes, {}", message(&location, atlas)));
        }
    }
    Ok(())
}

fn report_own_location(object: &Object<'_>) -> Result<()> {
    if let Some(atlas) = atlas_for(object, "location")?
        && let Some(location) =
            object.text("location")?.filter(|location| !atlas.contains(location))
    {
        object.report_set(
            message(&location, atlas),
            "location",
            atlas.respelled(&location).unwrap_or("REGION"),
        );
    }
    Ok(())
}

fn intracellular_electrode_location_allen_ccf(electrode: &Object<'_>) -> Result<()> {
    report_own_location(electrode)
}

fn imaging_plane_location_allen_ccf(plane: &Object<'_>) -> Result<()> {
    report_own_location(plane)
}
