//! Two-photon imaging, with regions of interest as pixel masks and their fluorescence.
//!
//! `cargo run --example ophys FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and reads it.

mod support;

use hdmf::ndarray::Array2;
use hdmf::{File, Result, Stream};
use nwb::prelude::*;
use nwb::{
    Data, Device, Fluorescence, ImageSegmentation, ImagingPlane, NwbFile, OpticalChannel, Pixel,
    PlaneSegmentation, RoiResponseSeries, TwoPhotonSeries,
};

fn write(file: &File) -> Result<()> {
    let nwb = NwbFile::session("ophys-1", "Drifting gratings.", "2024-02-01T14:00:00Z".parse()?)
        .create(file)?;
    let microscope = nwb.devices().add(Device::builder("microscope"))?;
    let green = OpticalChannel::builder("green", "The GCaMP channel.", 510.0);
    let plane = ImagingPlane::builder("layer2", 920.0, "GCaMP6f", "VISp", &microscope, green);
    let plane =
        nwb.imaging_planes().add(plane.description("Layer 2/3.").grid_spacing(vec![1e-6, 1e-6]))?;

    // Frames go to the file as they come, so a movie needn't fit in memory.
    let frames = Stream::stack(0, (0..10_u16).map(|time| Array2::from_elem((8, 8), time)));
    let times: Vec<_> = (0..10).map(|frame| f64::from(frame) / 8.0).collect();
    let movie = TwoPhotonSeries::builder("movie", Data::stream(frames), "counts", &plane);
    let movie = nwb.acquisition().add(movie.timestamps(times))?;

    let module = nwb.module_or_new("ophys", "Cells and their activity.")?;
    let cells = PlaneSegmentation::builder("cells", "Found by thresholding.", &plane);
    let cells: PlaneSegmentation =
        module.members().add(ImageSegmentation::builder(cells))?.plane_segmentations().only()?;
    cells.reference_images().link("movie", &movie)?;
    cells.add_rows([
        row! { pixel_mask: vec![Pixel { x: 1, y: 1, weight: 1.0 }, Pixel { x: 1, y: 2, weight: 0.5 }] },
        row! { pixel_mask: vec![Pixel { x: 6, y: 5, weight: 0.25 }] },
    ])?;

    let traces = Array2::from_shape_fn((10, 2), |(time, cell)| (time * (cell + 1)) as f32);
    let traces =
        RoiResponseSeries::builder("traces", traces, "counts", cells.region(.., "Both cells."));
    module.members().add(Fluorescence::builder(traces.timed_like(&movie)))?;
    Ok(())
}

fn read(file: &File) -> Result<()> {
    let nwb = NwbFile::view(file)?;
    let movie: TwoPhotonSeries = nwb.acquisition().only()?;
    println!("{:?} of {}", movie.data().shape()?, movie.imaging_plane()?.indicator()?);

    let traces: RoiResponseSeries = nwb.get("processing/ophys/Fluorescence/traces")?;
    let window = traces.samples_between(0.25..=0.5)?;
    println!(
        "at {:?}: {:?}",
        traces.times(window.clone())?,
        traces.data_in_units(window)?.as_slice()
    );
    for mask in traces.rois()?.table()?.column("pixel_mask")?.to_lists::<Pixel>()? {
        println!("{mask:?}");
    }
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
