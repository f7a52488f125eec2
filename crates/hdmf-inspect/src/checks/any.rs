//! The checks of names, descriptions and storage, which apply to most objects.

use hdmf_build::backend::Entry;
use hdmf_build::schema::StoredType;
use hdmf_build::{Codec, Dataset, Result, Values};

use super::GIGABYTE;
use crate::object::{Fault, Object};

checks! {
    Critical _ name_slashes,
    Suggestion _ name_colons,
    Suggestion _ description,
    Violation NWBContainer large_dataset_compression,
    Suggestion NWBContainer small_dataset_compression,
    Suggestion NWBContainer empty_string_for_optional_attribute,
}

const PLACEHOLDERS: [&str; 4] = ["no description", "no desc", "none", "placeholder"];
/// These have a description today, whatever the schema of an old file says.
const DESCRIBED: [&str; 8] = [
    "TimeSeries",
    "DynamicTable",
    "VectorData",
    "Device",
    "ImagingPlane",
    "Subject",
    "Image",
    "Images",
];
const LEAST_WORTH_COMPRESSING: u64 = 50_000_000;
const SEVERE_BYTES: u64 = 10 * GIGABYTE;
const LARGE_BYTES: u64 = 20 * GIGABYTE;

/// The optional fields of text of each type.
const OPTIONAL_TEXTS: [(&str, &str); 10] = [
    (
        "NWBFile",
        "general/experiment_description general/session_id general/institution general/notes \
         general/pharmacology general/protocol general/slices general/source_script \
         general/source_script/@file_name general/data_collection general/surgery general/virus \
         general/stimulus general/lab general/intracellular_ephys/filtering",
    ),
    ("Subject", "description genotype sex species subject_id strain"),
    ("Device", "description manufacturer model_number model_name serial_number"),
    ("DeviceModel", "model_number description"),
    (
        "IntracellularElectrode",
        "slice seal location resistance filtering initial_access_resistance cell_id",
    ),
    ("ImagingPlane", "description indicator location reference_frame"),
    ("ElectricalSeries", "filtering"),
    ("SpatialSeries", "reference_frame"),
    ("ImageSeries", "data/@unit format"),
    ("OpticalSeries", "orientation"),
];

fn report_name(object: &Object<'_>, characters: &[char], message: &str) {
    let path = object.shown_path();
    if let Some(parent) = path.parent().filter(|_| path.name().contains(characters)) {
        let renamed = parent.join(&path.name().replace(characters, "_"));
        object.report_with(message, "mv", vec![path.to_string(), renamed.to_string()]);
    }
}

fn name_slashes(object: &Object<'_>) -> Result<()> {
    report_name(object, &['/', '\\'], "its name has a slash, which reads as a folder; rename it");
    Ok(())
}

fn name_colons(object: &Object<'_>) -> Result<()> {
    report_name(
        object,
        &[':'],
        "its name has a colon, which Zarr can't store on Windows; rename it",
    );
    Ok(())
}

/// The field that describes the object, if its type has one.
fn description_field(object: &Object<'_>) -> Result<Option<&'static str>> {
    if object.is_a("VectorIndex")? {
        return Ok(None);
    }
    if object.is_a("ScratchData")? {
        return Ok(Some("@notes"));
    }
    let spec = object.data_type()?.map(|known| known.spec());
    if spec.is_some_and(|spec| spec.attribute("description").is_some()) {
        return Ok(Some("@description"));
    }
    let mut has_one = spec.is_some_and(|spec| spec.child("description").is_some());
    for name in DESCRIBED {
        has_one = has_one || object.is_a(name)?;
    }
    Ok(has_one.then_some("description"))
}

fn description(object: &Object<'_>) -> Result<()> {
    let Some(field) = description_field(object)? else { return Ok(()) };
    let stored = object.array(field)?;
    let text = match &stored {
        Some(stored) if !stored.shape().is_scalar() => return Ok(()),
        Some(stored) if !matches!(stored.values(), Values::Text(_)) => return Ok(()),
        Some(stored) => stored.as_text().unwrap_or_default(),
        None => "".into(),
    };
    if text.trim_matches(' ').is_empty() {
        object.report_set("it has no description; say what it holds", field, "DESCRIPTION");
    } else if PLACEHOLDERS.contains(&text.to_lowercase().trim_matches('.')) {
        let message = format!("its description is only {text:?}; say what it holds");
        object.report_set(message, field, "DESCRIPTION");
    }
    Ok(())
}

pub(super) fn is_compressed(dataset: &Dataset) -> bool {
    let compresses =
        |codec: &Codec| !codec.is_checksum() && !matches!(codec, Codec::Shuffle | Codec::Delta);
    dataset.info().storage.codecs.iter().any(compresses)
}

/// Reports the first of its own datasets that is uncompressed, and of such a size.
fn report_uncompressed(object: &Object<'_>, has_size: impl Fn(u64) -> bool) -> Result<()> {
    let Some(group) = object.as_group() else { return Ok(()) };
    for (name, entry) in group.children()? {
        let Some(dataset) = (if entry == Entry::Dataset { object.member(&name)? } else { None })
        else {
            continue;
        };
        let bytes = dataset.info().bytes();
        let is_wasteful =
            dataset.dtype().size().is_some() && has_size(bytes) && !is_compressed(&dataset);
        if is_wasteful && StoredType::of(&dataset)?.is_none() {
            let message = format!(
                "`{name}` takes {} MB and isn't compressed; `hdmf convert --preset archive` compresses it",
                bytes / 1_000_000
            );
            object.add(Fault { message, remedy: None, is_severe: bytes > SEVERE_BYTES });
            break;
        }
    }
    Ok(())
}

fn large_dataset_compression(object: &Object<'_>) -> Result<()> {
    report_uncompressed(object, |bytes| bytes > LARGE_BYTES)
}

fn small_dataset_compression(object: &Object<'_>) -> Result<()> {
    report_uncompressed(object, |bytes| bytes > LEAST_WORTH_COMPRESSING && bytes <= LARGE_BYTES)
}

fn empty_string_for_optional_attribute(object: &Object<'_>) -> Result<()> {
    let mut fields = Vec::new();
    for (type_name, names) in OPTIONAL_TEXTS {
        if object.is_a(type_name)? {
            fields.extend(names.split_whitespace());
        }
    }
    if object.stored_type()?.is_some_and(|stored| stored.name == "TimeSeries") {
        fields.push("data/@continuity");
    }
    for field in fields {
        if object.text(field)?.is_some_and(|text| text.is_empty()) {
            let message = format!("the optional `{field}` is empty; fill it in, or leave it out");
            object.report_set(message, field, "TEXT");
        }
    }
    Ok(())
}
