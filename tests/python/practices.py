"""A session that PyNWB writes and that passes every check, and for each check a way to spoil it.

The spoiling is done with h5py, since PyNWB refuses to write most of these faults.
"""

from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
from hdmf.common import DynamicTable, VectorData
from pynwb import behavior, ecephys, icephys, image, ogen, ophys

YEAR = 31_557_600
ABOUT = {"description": "Made up for a test."}
TIMES = [0.1, 0.2, 0.4, 0.8, 1.6, 3.2]

SUBJECT = "general/subject"
WHEEL = "acquisition/wheel"
PROBE = "acquisition/probe"
MOVIE = "acquisition/movie"
PHOTOS = "acquisition/photos"
PLACE = "processing/behavior/Position/place"
HEADING = "processing/behavior/CompassDirection/heading"
CELLS = "processing/ophys/ImageSegmentation/cells"
TRACES = "processing/ophys/Fluorescence/traces"
PLANE = "general/optophysiology/plane"
PIPETTE = "general/intracellular_ephys/pipette"
ELECTRODES = "general/extracellular_ephys/electrodes"
TRIALS = "intervals/trials"


def add_electrophysiology(nwb, device, noise):
    shank = nwb.create_electrode_group("shank", "A shank.", "CA1", device)
    for _ in range(3):
        nwb.add_electrode(group=shank, location="CA1")
    channels = nwb.create_electrode_table_region([0, 1, 2], "All channels.")
    samples = noise.integers(-99, 99, (20, 3), dtype="i2")
    nwb.add_acquisition(
        ecephys.ElectricalSeries(name="probe", data=samples, electrodes=channels, rate=1e3, conversion=1e-6, **ABOUT)
    )
    nwb.units = pynwb.misc.Units(name="units", resolution=1e-4, **ABOUT)
    for _ in range(2):
        nwb.add_unit(spike_times=TIMES[:3], obs_intervals=[[0.0, 1.0]])
    nwb.create_icephys_electrode(name="pipette", device=device, cell_id="c1", location="CA1", **ABOUT)


def add_imaging(nwb, device, noise):
    channel = ophys.OpticalChannel(name="green", emission_lambda=510.0, **ABOUT)
    plane = nwb.create_imaging_plane(
        name="plane",
        optical_channel=channel,
        device=device,
        excitation_lambda=920.0,
        indicator="G",
        location="CA1",
        **ABOUT,
    )
    frames = image.ImageSeries(name="frames", data=noise.random((6, 3, 4)), unit="n.a.", rate=30.0, **ABOUT)
    movie = image.ImageSeries(
        name="movie", external_file=["movie.avi"], starting_frame=[0], format="external", timestamps=TIMES, **ABOUT
    )
    photos = [image.GrayscaleImage(name=name, data=noise.random((3, 4)), **ABOUT) for name in "ab"]
    order = pynwb.base.ImageReferences(name="order_of_images", data=photos)
    album = image.Images(name="photos", images=photos, order_of_images=order, **ABOUT)
    shown = image.IndexSeries(name="shown", data=np.uint32([0, 1]), indexed_images=album, unit="N/A", rate=1.0, **ABOUT)
    for each in frames, movie, album, shown:
        nwb.add_acquisition(each)

    module = nwb.create_processing_module("ophys", "Imaging.")
    cells = module.add(ophys.ImageSegmentation()).create_plane_segmentation("Cells.", plane, "cells", frames)
    for _ in range(2):
        cells.add_roi(image_mask=noise.random((3, 4)))
    rois = cells.create_roi_table_region("Both.", [0, 1])
    module.add(ophys.Fluorescence()).create_roi_response_series(
        name="traces", data=noise.random((6, 2)), rois=rois, unit="n.a.", rate=30.0, **ABOUT
    )
    site = nwb.create_ogen_site(name="fiber", device=device, excitation_lambda=470.0, location="CA1", **ABOUT)
    nwb.add_stimulus(ogen.OptogeneticSeries(name="light", data=noise.random(6), site=site, rate=1.0, **ABOUT))


def write_good(path, identifier="good", subject_id="m1"):
    noise = np.random.default_rng(3)
    subject = pynwb.file.Subject(
        subject_id=subject_id, species="Mus musculus", age="P90D", sex="F", weight="25.5 g", **ABOUT
    )
    nwb = pynwb.NWBFile(
        session_description="Running.",
        identifier=identifier,
        session_start_time=datetime(2025, 5, 6, tzinfo=UTC),
        experimenter=["O'Doe, Jäne M."],
        experiment_description="A test.",
        institution="None yet",
        keywords=["test"],
        related_publications=["doi:10.0/0"],
        session_id="s1",
        lab="A lab",
        subject=subject,
    )
    device = nwb.create_device(name="rig", **ABOUT)
    add_electrophysiology(nwb, device, noise)
    add_imaging(nwb, device, noise)
    nwb.add_acquisition(pynwb.TimeSeries(name="wheel", data=noise.random(6), unit="m", timestamps=TIMES, **ABOUT))
    module = nwb.create_processing_module("behavior", "Running.")
    spatial = {"reference_frame": "The door.", "rate": 10.0, **ABOUT}
    module.add(behavior.Position(behavior.SpatialSeries(name="place", data=noise.random((6, 2)), **spatial)))
    heading = behavior.SpatialSeries(name="heading", data=noise.random(6), unit="radians", **spatial)
    module.add(behavior.CompassDirection(heading))
    module.add(DynamicTable(name="notes", columns=[VectorData(name="n", data=[3, 4], **ABOUT)], **ABOUT))
    for name in "cue_time", "outcome", "speed":
        nwb.add_trial_column(name, "A column.")
    for trial in range(4):
        nwb.add_trial(
            start_time=trial + 0.0, stop_time=trial + 0.5, cue_time=trial + 0.1, outcome="ok", speed=trial + 2.0
        )
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(nwb)
    path.with_name("movie.avi").touch()


def put(path, value=None, **layout):
    """Gives a dataset other values, and keeps its attributes."""

    def change(file):
        attributes = dict(file[path].attrs) if path in file else {}
        file.pop(path, None)
        is_text = isinstance(value, list) and value and isinstance(value[0], str)
        file.create_dataset(path, data=np.array(value, h5py.string_dtype()) if is_text else value, **layout)
        file[path].attrs.update(attributes)

    return change


def declared(path, shape):
    """Makes a dataset huge, with nothing written."""
    return put(path, shape=shape, dtype="f8", chunks=(1, *shape[1:]))


def fill(path, values):
    return lambda file: file[path].write_direct(np.array(values, file[path].dtype))


def attribute(path, name, value):
    return lambda file: file[path].attrs.create(name, value(file) if callable(value) else value)


def remove(*paths):
    return lambda file: [file.pop(path) for path in paths]


def move(old, new):
    return lambda file: file.move(old, new)


def link(path, target):
    return lambda file: file.update({path: h5py.SoftLink(target)})


def order_of_images(*names):
    def change(file):
        put(f"{PHOTOS}/order_of_images", [file[PHOTOS][name].ref for name in names], dtype=h5py.ref_dtype)(file)

    return change


def without_spikes(file):
    remove("units/spike_times", "units/spike_times_index")(file)
    file["units"].attrs["colnames"] = ["obs_intervals"]


def with_sweep_table(file):
    """Copies a table that PyNWB made, as it makes this deprecated one only while it reads."""
    file.copy("processing/behavior/notes", path := "general/intracellular_ephys/sweep_table")
    table = file[path]
    table.move("n", "sweep_number")
    series = table.create_dataset("series", data=[file[WHEEL].ref] * 2, dtype=h5py.ref_dtype)
    series.attrs.update(table["sweep_number"].attrs)
    index = table.create_dataset("series_index", data=np.uint8([1, 2]))
    index.attrs.update({**series.attrs, "neurodata_type": "VectorIndex", "target": series.ref})
    columns = ["sweep_number", "series"]
    table.attrs.update(neurodata_type=icephys.SweepTable.__name__, namespace="core", colnames=columns)
    for number, each in enumerate([table, *table.values()]):
        each.attrs["object_id"] = f"sweeps-{number}"


def shortened(table, rows):
    return lambda file: [put(column.name, column[:rows])(file) for column in list(file[table].values())]


NOTES = "processing/behavior/notes"
# Each check, with the name of the object that it must be found on, and the changes that make it fire.
FAULTS = {
    "name_slashes": ("a\\b", move(WHEEL, "acquisition/a\\b")),
    "name_colons": ("a:b", move(WHEEL, "acquisition/a:b")),
    "description": ("wheel", attribute(WHEEL, "description", "Placeholder.")),
    "large_dataset_compression": ("place", declared(f"{PLACE}/data", (1_300_000_000, 2))),
    "small_dataset_compression": ("place", declared(f"{PLACE}/data", (4_000_000, 2))),
    "empty_string_for_optional_attribute": ("root", put("general/lab", "")),
    "session_start_time_old_date": ("root", put("session_start_time", "1970-01-01T00:00:00+00:00")),
    "session_start_time_future_date": ("root", put("session_start_time", "2999-01-01T00:00:00+00:00")),
    "experimenter_exists": ("root", remove("general/experimenter")),
    "experimenter_form": ("root", put("general/experimenter", ["Doe, Jane", "Jane Doe"])),
    "experiment_description": ("root", remove("general/experiment_description")),
    "institution": ("root", remove("general/institution")),
    "keywords": ("root", remove("general/keywords")),
    "doi_publications": ("root", put("general/related_publications", ["Our paper"])),
    "session_id_no_slashes": ("root", put("general/session_id", "a/b")),
    "file_extension": ("root",),
    "subject_exists": ("root", remove(SUBJECT)),
    "subject_id_exists": ("subject", remove(f"{SUBJECT}/subject_id")),
    "subject_id_no_slashes": ("subject", put(f"{SUBJECT}/subject_id", "a/b")),
    "subject_age": ("subject", put(f"{SUBJECT}/age", "90 days")),
    "subject_proper_age_range": ("subject", put(f"{SUBJECT}/age", "P1Y/P11M")),
    "subject_weight": ("subject", put(f"{SUBJECT}/weight", "25g")),
    "subject_sex": ("subject", put(f"{SUBJECT}/species", "Caenorhabditis elegans")),
    "subject_species_exists": ("subject", remove(f"{SUBJECT}/species")),
    "subject_species_form": ("subject", put(f"{SUBJECT}/species", "Canis lupus familiaris")),
    "processing_module_name": ("running", move("processing/behavior", "processing/running")),
    "regular_timestamps": ("wheel", fill(f"{WHEEL}/timestamps", np.arange(6) / 10)),
    "data_orientation": ("wheel", put(f"{WHEEL}/data", np.ones((6, 7)))),
    "timestamps_match_first_dimension": ("wheel", put(f"{WHEEL}/data", np.ones(5))),
    "timestamps_ascending": ("wheel", fill(f"{WHEEL}/timestamps", [0, 2, np.nan, 1, 3, 4])),
    "timestamps_without_nans": ("wheel", fill(f"{WHEEL}/timestamps", [0, 1, np.nan, 1, 3, 4])),
    "timestamp_of_the_first_sample_is_not_negative": ("probe", put(f"{PROBE}/starting_time", -1.0)),
    "missing_unit": ("wheel", attribute(f"{WHEEL}/data", "unit", "")),
    "resolution": ("wheel", attribute(f"{WHEEL}/data", "resolution", 0.0)),
    "rate_is_not_zero": ("probe", attribute(f"{PROBE}/starting_time", "rate", 0.0)),
    "rate_is_positive": ("probe", attribute(f"{PROBE}/starting_time", "rate", -1.0)),
    "rate_not_below_threshold": ("probe", attribute(f"{PROBE}/starting_time", "rate", 0.001)),
    "time_series_duration": ("wheel", fill(f"{WHEEL}/timestamps", [0, 1, 3, 4, 5, YEAR + 1])),
    "time_series_data_is_not_empty": (
        "wheel",
        put(f"{WHEEL}/data", np.ones(0)),
        put(f"{WHEEL}/timestamps", np.ones(0)),
    ),
    "spatial_series_dims": ("place", put(f"{PLACE}/data", np.ones((6, 4)))),
    "spatial_series_unit": ("place", attribute(f"{PLACE}/data", "unit", "cm")),
    "compass_direction_unit": ("CompassDirection", attribute(f"{HEADING}/data", "unit", "meters")),
    "spatial_series_radians_magnitude": ("heading", fill(f"{HEADING}/data", [0, 0, -6.3, 0, 0, 0])),
    "spatial_series_degrees_magnitude": (
        "heading",
        attribute(f"{HEADING}/data", "unit", "degrees"),
        fill(f"{HEADING}/data", [0, 360, 361, 0, 0, 0]),
    ),
    "dynamic_table_region_data_validity": ("electrodes", fill(f"{PROBE}/electrodes", [0, 1, 4])),
    "empty_table": ("notes", shortened(NOTES, 0)),
    "single_row": ("notes", shortened(NOTES, 1)),
    "ids_unique": ("trials", fill(f"{TRIALS}/id", [0, 1, 1, 2])),
    "column_binary_capability": ("trials", put(f"{TRIALS}/outcome", ["hit", "miss", "hit", "hit"])),
    "table_values_for_dict": ("trials", put(f"{TRIALS}/outcome", ["ok", '{"a": 1}', "{b: 2}", "{}"])),
    "col_not_nan": ("trials", fill(f"{TRIALS}/speed", [np.nan] * 4)),
    "table_time_columns_are_not_negative": ("trials", fill(f"{TRIALS}/cue_time", [-1, 1, 2, 3])),
    "time_intervals_start_time_not_constant": ("trials", fill(f"{TRIALS}/start_time", [0, 0, 0, 0])),
    "time_interval_time_columns": ("trials", fill(f"{TRIALS}/start_time", [0, 1, 0.5, 3])),
    "time_intervals_stop_after_start": ("trials", fill(f"{TRIALS}/stop_time", [0.5, 1, np.nan, 3.5])),
    "time_intervals_duration": ("trials", fill(f"{TRIALS}/cue_time", [0, 1, np.nan, YEAR + 1])),
    "units_table_has_spikes": ("units", without_spikes),
    "negative_spike_times": ("units", fill("units/spike_times", [0.1, 0.2, 0.3, -0.1, 0.2, 0.3])),
    "units_resolution_is_set": ("units", attribute("units/spike_times", "resolution", np.nan)),
    "units_resolution_is_valid": ("units", attribute("units/spike_times", "resolution", 0.5)),
    "spike_times_not_in_samples": ("units", fill("units/spike_times", [1, 2, 3, 1, 2, 3])),
    "ascending_spike_times": ("units", fill("units/spike_times", [0.1, 0.2, 0.3, 0.1, 0.3, 0.2])),
    "spike_times_not_in_unobserved_interval": ("units", fill("units/spike_times", [0.1, 0.2, 1, 0.1, 0.2, 1.1])),
    "units_table_duration": ("units", fill("units/spike_times", [0.1, 0.2, 0.3, 0.1, 0.2, YEAR + 1])),
    "electrical_series_dims": ("probe", put(f"{PROBE}/data", np.ones((20, 2), "i2"))),
    "electrical_series_reference_electrodes_table": (
        "probe",
        attribute(f"{PROBE}/electrodes", "table", lambda file: file[TRIALS].ref),
    ),
    "electrical_series_unscaled_data": ("probe", attribute(f"{PROBE}/data", "conversion", 1.0)),
    "electrodes_location_allen_ccf": ("root", put(f"{ELECTRODES}/location", ["CA1", "ca1", "hippo"])),
    "intracellular_electrode_cell_id_exists": ("pipette", remove(f"{PIPETTE}/cell_id")),
    "intracellular_electrode_location_allen_ccf": ("pipette", put(f"{PIPETTE}/location", "hippo")),
    "sweeptable_deprecated": ("sweep_table", with_sweep_table),
    "image_series_external_file_valid": ("movie", fill(f"{MOVIE}/external_file", ["absent.avi"])),
    "image_series_external_file_relative": ("movie", fill(f"{MOVIE}/external_file", ["/lab/movie.avi"])),
    "image_series_data_size": ("frames", declared("acquisition/frames/data", (300_000_000, 3, 4))),
    "image_series_starting_frame_without_external_file": (
        "movie",
        put(f"{MOVIE}/external_file", np.array([], h5py.string_dtype())),
    ),
    "order_of_images_unique": ("photos", order_of_images("a", "a")),
    "order_of_images_len": ("photos", order_of_images("a")),
    "index_series_points_to_image": ("shown", link("acquisition/shown/indexed_timeseries", "/acquisition/frames")),
    "roi_response_series_dims": ("traces", put(f"{TRACES}/data", np.ones((6, 3)))),
    "roi_response_series_link_to_plane_segmentation": (
        "traces",
        attribute(f"{TRACES}/rois", "table", lambda file: file[TRIALS].ref),
    ),
    "emission_lambda_in_nm": ("green", put(f"{PLANE}/green/emission_lambda", 0.51)),
    "excitation_lambda_in_nm": ("plane", put(f"{PLANE}/excitation_lambda", 0.92)),
    "imaging_plane_location_allen_ccf": ("plane", put(f"{PLANE}/location", "hippo")),
    "plane_segmentation_image_mask_shape_against_ref_images": ("cells", put(f"{CELLS}/image_mask", np.ones((2, 4, 3)))),
    "optogenetic_stimulus_site_has_optogenetic_series": ("fiber", remove("stimulus/presentation/light")),
}
