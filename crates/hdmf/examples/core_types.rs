//! One object of every type of NWB core, as a test for other readers.
//!
//! `cargo run --example core_types FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and lists its types.

mod support;

use hdmf::ndarray::{Array2, Array3};
use nwb::prelude::*;
use nwb::*;

fn line() -> Vec<f32> {
    vec![1.0, 2.0, 3.0]
}

fn plane() -> Array2<f32> {
    Array2::ones((3, 2))
}

fn volume(depth: usize) -> Array3<f32> {
    Array3::ones((3, 2, depth))
}

fn general(nwb: &NwbFile) -> Result<()> {
    let data = nwb.acquisition();
    let series = |name| TimeSeries::builder(name, line(), "m").rate(1.0);
    let plain = data.add(series("plain"))?;
    let place = || SpatialSeries::builder("place", plane()).reference_frame("The nest.").rate(1.0);
    data.add(BehavioralEpochs::builder(
        IntervalSeries::builder("runs", vec![1_i8, -1]).timestamps(vec![0.0, 1.0]),
    ))?;
    data.add(BehavioralEvents::builder(series("licks")))?;
    data.add(BehavioralTimeSeries::builder(series("speed")))?;
    data.add(PupilTracking::builder(series("size")))?;
    data.add(EyeTracking::builder(place()))?;
    data.add(CompassDirection::builder(place()))?;
    data.add(Position::builder(place()))?;
    data.add(
        AbstractFeatureSeries::builder("features", plane(), vec!["a", "b"])
            .feature_units(vec!["m", "s"])
            .rate(1.0),
    )?;
    data.add(AnnotationSeries::builder("notes", vec!["start"]).timestamps(vec![0.0]))?;
    let bands = DecompositionSeries::builder("bands", volume(1), "power").source_timeseries(&plain);
    let bands = data.add(bands.bands(FrequencyBandsTable::builder("The bands.")).rate(1.0))?;
    bands
        .get::<DynamicTable>("bands")?
        .add_row(row! { band_name: "theta", band_limits: vec![4.0, 8.0] })?;
    nwb.events()
        .add(EventsTable::builder("rewards", "Drops of water."))?
        .add_row(row! { timestamp: 1.0, duration: 0.5 })?;
    nwb.epochs_or_new()?.add_row(
        row! { start_time: 0.0, stop_time: 2.0, timeseries: Samples::of(&plain, 0..2)? },
    )?;
    nwb.scratch().add(ScratchData::builder("working", line(), "For now."))?;
    nwb.lab_meta_data().add(LabMetaData::builder("lab_notes"))?;
    nwb.analysis().add(NwbContainer::builder("container"))?;
    nwb.analysis().add(NwbDataInterface::builder("interface"))?;
    let loose =
        common::SimpleMultiContainer::builder("loose").container(NwbData::builder("data", line()));
    nwb.set("acquisition/plain/sync/loose", loose.container(BaseImage::builder("base", plane())))
}

fn extracellular(nwb: &NwbFile, device: &Device) -> Result<()> {
    let group = ElectrodeGroup::builder("shank", "A shank.", "CA1", device);
    let group =
        nwb.electrode_groups().add(group.position(Coordinates { x: 1.0, y: 2.0, z: 3.0 }))?;
    nwb.electrodes_or_new()?.add_rows([group.electrode("CA1"), group.electrode("CA3")])?;
    let results = nwb.module_or_new("ecephys", "Results.")?.members();
    let both = || nwb.electrode_region(.., "Both.");
    let voltage =
        || both().map(|both| ElectricalSeries::builder("voltage", plane(), both).rate(1.0));
    let raw = nwb.acquisition().add(voltage()?)?;
    results.add(Lfp::builder(voltage()?))?;
    results.add(FilteredEphys::builder(voltage()?))?;
    let spikes = || both().map(|both| SpikeEventSeries::builder("spikes", volume(4), line(), both));
    results.add(spikes()?)?;
    // PyNWB fails on any EventWaveform, so this one goes where it doesn't look.
    raw.collection("sync").add(EventWaveform::builder(spikes()?))?;
    results.add(FeatureExtraction::builder(vec!["width"], volume(1), line(), both()?))?;
    results.add(EventDetection::builder("threshold", vec![0, 2], &raw))?;
    let clusters = results.add(Clustering::builder("By hand.", vec![0, 1, 0], line(), line()))?;
    results.add(ClusterWaveforms::builder("none", plane(), plane(), &clusters))?;
    nwb.units_writer()?.add_row(row! {
        spike_times: line(), obs_intervals: plane(), electrodes: vec![0, 1], electrode_group: &group,
        waveform_mean: plane(), waveforms: volume(4),
    })
}

fn intracellular(nwb: &NwbFile, device: &Device) -> Result<()> {
    let pipette = nwb.intracellular_electrodes().add(IntracellularElectrode::builder(
        "pipette",
        "Whole cell.",
        device,
    ))?;
    let data = nwb.acquisition();
    let stimuli = nwb.stimulus_presentation();
    data.add(
        PatchClampSeries::builder("patch", line(), "volts", "step", &pipette).gain(1.0).rate(1.0),
    )?;
    data.add(IZeroClampSeries::builder("resting", line(), &pipette).gain(1.0).rate(1.0))?;
    stimuli.add(
        CurrentClampStimulusSeries::builder("current", line(), "step", &pipette)
            .gain(1.0)
            .rate(1.0),
    )?;
    let alone = data.add(
        CurrentClampSeries::builder("potential", line(), "step", &pipette).gain(1.0).rate(1.0),
    )?;
    let command = stimuli.add(
        VoltageClampStimulusSeries::builder("command", line(), "step", &pipette)
            .gain(1.0)
            .rate(1.0),
    )?;
    let response =
        VoltageClampSeries::builder("response", line(), "step", &pipette).capacitance_fast(1e-12);
    let response = data.add(response.gain(1.0).rate(1.0))?;
    nwb.intracellular_recordings_or_new()?.add_rows([
        pipette.recording(Some(&command), Some(&response))?,
        pipette.recording(None, Some(&alone))?,
    ])?;
    sweep_tables(nwb, &response)
}

fn sweep_tables(nwb: &NwbFile, response: &VoltageClampSeries) -> Result<()> {
    nwb.simultaneous_recordings_or_new()?.add_row(row! { recordings: vec![0, 1] })?;
    nwb.sequential_recordings_or_new()?
        .add_row(row! { simultaneous_recordings: 0, stimulus_type: "step" })?;
    nwb.repetitions_or_new()?.add_row(row! { sequential_recordings: 0 })?;
    nwb.experimental_conditions_or_new()?.add_row(row! { repetitions: 0 })?;
    nwb.set("general/intracellular_ephys/sweep_table", SweepTable::builder("Series by sweep."))?;
    nwb.get::<SweepTable>("general/intracellular_ephys/sweep_table")?
        .add_row(row! { sweep_number: 0, series: response })
}

fn optical(nwb: &NwbFile, device: &Device) -> Result<()> {
    let data = nwb.acquisition();
    let results = nwb.module_or_new("ophys", "Results.")?.members();
    let green = OpticalChannel::builder("green", "GCaMP.", 510.0);
    let layer = nwb
        .imaging_planes()
        .add(ImagingPlane::builder("layer", 920.0, "GCaMP6f", "VISp", device, green))?;
    let movie = |name| ImageSeries::builder(name, volume(2), "counts").rate(1.0);
    let original = data.add(movie("original"))?;
    data.add(OnePhotonSeries::builder("one", volume(2), "counts", &layer).binning(2).rate(1.0))?;
    data.add(TwoPhotonSeries::builder("two", volume(2), "counts", &layer).rate(1.0))?;
    data.add(ImageMaskSeries::builder("mask", volume(2), "alpha", &original).rate(1.0))?;
    data.add(
        OpticalSeries::builder("screen", volume(2), "counts")
            .distance(0.2)
            .field_of_view(vec![0.4, 0.3])
            .orientation("Up is up.")
            .rate(1.0),
    )?;
    let shifts = TimeSeries::builder("xy_translation", plane(), "pixels").rate(1.0);
    results.add(MotionCorrection::builder(CorrectedImageStack::builder(
        "stack",
        movie("corrected"),
        shifts,
        &original,
    )))?;
    let cells = results
        .add(ImageSegmentation::builder(PlaneSegmentation::builder("cells", "Cells.", &layer)))?;
    let cells: PlaneSegmentation = cells.plane_segmentations().only()?;
    cells.add_rows(
        [0, 1].map(
            |x| row! { image_mask: plane(), voxel_mask: Voxel { x, y: 0, z: 0, weight: 1.0 } },
        ),
    )?;
    let traces = || {
        RoiResponseSeries::builder("traces", plane(), "counts", cells.region(.., "All.")).rate(1.0)
    };
    results.add(Fluorescence::builder(traces()))?;
    results.add(DfOverF::builder(traces()))?;
    Ok(())
}

fn stimuli(nwb: &NwbFile, device: &Device) -> Result<()> {
    let site = OptogeneticStimulusSite::builder("site", "A fiber.", 470.0, "VTA", device);
    let site = nwb.optogenetic_stimulus_sites().add(site)?;
    nwb.stimulus_presentation()
        .add(OptogeneticSeries::builder("light", line(), &site).rate(1.0))?;

    let images = Images::builder("Stimuli.", Image::builder("any", plane()))
        .with_base_images(GrayscaleImage::builder("gray", plane()))
        .with_base_images(RgbImage::builder("rgb", volume(3)))
        .with_base_images(RgbaImage::builder("rgba", volume(4)))
        .with_base_images(ExternalImage::builder("outside", "face.png", "PNG"));
    let images = nwb.stimulus_templates().add(images)?;
    let order = images.base_images().iter::<Container>()?.collect::<Result<Vec<_>>>()?;
    images.set("order_of_images", Data::references(order))?;
    nwb.stimulus_presentation()
        .add(IndexSeries::builder("shown", vec![0_u32, 2]).indexed_images(&images).rate(1.0))?;
    Ok(())
}

fn retinotopy(nwb: &NwbFile) -> Result<()> {
    let size = || vec![3, 2];
    let view = || vec![0.1, 0.1];
    let vessels = Array2::<u16>::ones((3, 2));
    let maps = ImagingRetinotopy::builder(
        plane(),
        size(),
        view(),
        "degrees",
        plane(),
        size(),
        view(),
        "degrees",
        vec!["altitude", "azimuth"],
        vessels,
        16,
        size(),
        view(),
        "raw",
    );
    nwb.module_or_new("ophys", "Results.")?.members().add(maps)?;
    Ok(())
}

fn write(file: &File) -> Result<()> {
    let session = NwbFile::session("all-types", "Every type.", "2024-03-01T08:00:00Z".parse()?);
    let nwb = session.subject(Subject::builder().species("Mus musculus")).create(file)?;
    let model = nwb.device_models().add(DeviceModel::builder("model", "The workshop"))?;
    let device = nwb.devices().add(Device::builder("rig").model(&model))?;
    general(&nwb)?;
    extracellular(&nwb, &device)?;
    intracellular(&nwb, &device)?;
    optical(&nwb, &device)?;
    stimuli(&nwb, &device)?;
    retinotopy(&nwb)
}

fn read(file: &File) -> Result<()> {
    let nwb = NwbFile::view(file)?;
    for object in std::iter::once(nwb.cast()).chain(nwb.descendants::<Container>()) {
        let object = object?;
        let type_name = object.data_type()?.map_or("unknown", |found| found.name());
        println!("{type_name} {} {:?}", object.path(), object.diagnostics()?);
    }
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
