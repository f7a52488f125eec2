//! The checks of movies, images, optical physiology and optogenetics.

use std::collections::HashSet;

use hdmf_build::{Reference, Result};
use hdmf_container::Container;

use super::GIGABYTE;
use super::any::is_compressed;
use super::electrodes::report_unlike_region;
use crate::object::Object;

checks! {
    Critical ImageSeries image_series_external_file_valid,
    Violation ImageSeries image_series_external_file_relative,
    Violation ImageSeries image_series_data_size,
    Violation ImageSeries image_series_starting_frame_without_external_file,
    Violation Images order_of_images_unique,
    Violation Images order_of_images_len,
    Violation IndexSeries index_series_points_to_image,
    Critical RoiResponseSeries roi_response_series_dims,
    Violation RoiResponseSeries roi_response_series_link_to_plane_segmentation,
    Violation OpticalChannel emission_lambda_in_nm,
    Violation ImagingPlane excitation_lambda_in_nm,
    Violation PlaneSegmentation plane_segmentation_image_mask_shape_against_ref_images,
    Violation OptogeneticStimulusSite optogenetic_stimulus_site_has_optogenetic_series,
}

const LARGEST_MOVIE: u64 = 20 * GIGABYTE;
const LEAST_NANOMETERS: f64 = 10.0;
const ORDER: &str = "order_of_images";

/// By the rules of POSIX or of Windows, whichever this machine has.
fn is_absolute(path: &str) -> bool {
    let has_drive =
        matches!(path.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic());
    has_drive || path.starts_with('/') || path.starts_with(r"\\")
}

fn image_series_external_file_valid(series: &Object<'_>) -> Result<()> {
    for path in series.texts("external_file")?.iter().flatten().filter(|path| !is_absolute(path)) {
        match series.context.surroundings.has_neighbour(path)? {
            Some(true) => {}
            Some(false) => series.report(format!(
                "there is no {path:?}, counted from the folder of this file; \
                 put it there, or mend the path"
            )),
            None => series.skip("the folder of a file can't be searched"),
        }
    }
    Ok(())
}

fn image_series_external_file_relative(series: &Object<'_>) -> Result<()> {
    let paths = series.texts("external_file")?.unwrap_or_default();
    let mended =
        paths.iter().map(|path| if is_absolute(path) { "PATH".to_owned() } else { path.clone() });
    let mended = super::as_list(mended);
    for path in paths.iter().filter(|path| is_absolute(path)) {
        let message = format!(
            "the path {path:?} works on one machine only; count it from the folder of this file"
        );
        series.report_set(message, "external_file", &mended);
    }
    Ok(())
}

fn image_series_data_size(series: &Object<'_>) -> Result<()> {
    let Some(data) = series.member("data")?.filter(|data| data.info().bytes() > LARGEST_MOVIE)
    else {
        return Ok(());
    };
    if series.is_a("TwoPhotonSeries")? {
        return Ok(());
    }
    let stored =
        if is_compressed(&data) { data.locate(data.reader().stored_bytes())? } else { None };
    let bytes = stored.unwrap_or(data.info().bytes());
    if bytes > LARGEST_MOVIE {
        series.report(format!(
            "its frames take {} GB; keep such a movie in a video file, named in `external_file`",
            bytes / GIGABYTE
        ));
    }
    Ok(())
}

fn image_series_starting_frame_without_external_file(series: &Object<'_>) -> Result<()> {
    let has_entries = |field| -> Result<bool> {
        Ok(series.array(field)?.is_some_and(|all| !all.values().is_empty()))
    };
    let has_frames =
        has_entries("external_file/@starting_frame")? || has_entries("starting_frame")?;
    if has_frames && series.rows_of("external_file")? == 0 {
        series.report("it has a `starting_frame` but no external file; leave that out");
    }
    Ok(())
}

fn order_of_images_unique(images: &Object<'_>) -> Result<()> {
    let Some(order) = images.optional_values::<Reference>(ORDER)? else { return Ok(()) };
    let mut seen = HashSet::new();
    if let Some(image) = order.iter().find(|image| !seen.insert(*image)) {
        images.report(format!("`{ORDER}` has {image} twice; list each image once"));
    }
    Ok(())
}

fn order_of_images_len(images: &Object<'_>) -> Result<()> {
    let Some(group) = images.member(ORDER)?.and(images.as_group()) else { return Ok(()) };
    let mut count = 0;
    for (name, _) in group.children()? {
        let member: Container = images.get(&name)?;
        count += u64::from(member.is_a("Image")? || member.is_a("BaseImage")?);
    }
    let listed = images.rows_of(ORDER)?;
    if listed != count {
        images.report(format!(
            "`{ORDER}` has {listed} entries for {count} images; list each image once"
        ));
    }
    Ok(())
}

fn index_series_points_to_image(series: &Object<'_>) -> Result<()> {
    if series.find("indexed_timeseries")?.is_some() {
        series.report(
            "NWB has replaced `indexed_timeseries`; \
             keep the frames in an Images, linked as `indexed_images`",
        );
    }
    Ok(())
}

fn roi_response_series_dims(series: &Object<'_>) -> Result<()> {
    report_unlike_region(series, "rois", 2)
}

fn roi_response_series_link_to_plane_segmentation(series: &Object<'_>) -> Result<()> {
    if let Some(table) = series.table_of("rois")?
        && !table.is_a("PlaneSegmentation")?
    {
        series.report(format!(
            "its `rois` point into {}; point them into a PlaneSegmentation",
            table.path()
        ));
    }
    Ok(())
}

fn report_if_not_nanometers(object: &Object<'_>, field: &str) -> Result<()> {
    if let Some(wavelength) = object.number(field)?.filter(|found| *found < LEAST_NANOMETERS) {
        object.report_set(
            format!("`{field}` is {wavelength}; give it in nanometers"),
            field,
            "NANOMETERS",
        );
    }
    Ok(())
}

fn emission_lambda_in_nm(channel: &Object<'_>) -> Result<()> {
    report_if_not_nanometers(channel, "emission_lambda")
}

fn excitation_lambda_in_nm(plane: &Object<'_>) -> Result<()> {
    report_if_not_nanometers(plane, "excitation_lambda")
}

fn plane_segmentation_image_mask_shape_against_ref_images(table: &Object<'_>) -> Result<()> {
    let Some((masks, movies)) = table.member("image_mask")?.zip(table.find("reference_images")?)
    else {
        return Ok(());
    };
    let Some(movies) = movies.as_group() else { return Ok(()) };
    let mask = masks.shape().get(1..).unwrap_or_default();
    for (name, _) in movies.children()? {
        let Some(data) = table.member(&format!("reference_images/{name}/data"))? else { continue };
        let frame = data.shape().get(1..).unwrap_or_default();
        if frame != mask {
            table.report(format!(
                "its masks have the shape {mask:?}, but the frames of `{name}` have {frame:?}; \
                 make them agree"
            ));
        }
    }
    Ok(())
}

fn optogenetic_stimulus_site_has_optogenetic_series(site: &Object<'_>) -> Result<()> {
    if !site.is_linked_from("OptogeneticSeries", "site")? {
        site.report(
            "no OptogeneticSeries has it as its site; add the stimulus, or remove the site",
        );
    }
    Ok(())
}
