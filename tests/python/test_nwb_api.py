"""The examples of the typed API against PyNWB: it reads what they write, and they read what it writes."""

import contextlib
import json
from datetime import UTC, datetime, timedelta, timezone

import h5py
import numpy as np
import pynwb
import pytest
from hdmf.backends.hdf5 import HDF5IO
from hdmf.common import get_manager, get_type_map
from hdmf_zarr import NWBZarrIO
from pynwb import NWBHDF5IO, NWBFile, ecephys, icephys, ophys
from pynwb.file import Subject

pytestmark = pytest.mark.filterwarnings("ignore")

SAMPLES = (np.arange(3000)[:, None] % 100 + np.arange(4)).astype("i2")
START = datetime(2024, 1, 31, 9, 30, tzinfo=timezone(timedelta(hours=1)))
MASKS = [[(1, 1, 1.0), (1, 2, 0.5)], [(6, 5, 0.25)]]
TRACES = (np.arange(10)[:, None] * [1, 2]).astype("f4")


@pytest.fixture(params=["hdf5", "zarr"])
def file_format(request, zarr_format, unpickle):
    if request.param == "hdf5" and zarr_format == "zarr2":
        pytest.skip("the other environment tests HDF5")
    return "hdf5" if request.param == "hdf5" else zarr_format


def open_io(path, file_format, mode="r"):
    return (NWBHDF5IO if file_format == "hdf5" else NWBZarrIO)(str(path), mode)


@contextlib.contextmanager
def validated(path, file_format):
    with open_io(path, file_format) as io:
        errors = [str(error) for error in pynwb.validate(io=io)]
        # JSON has no unsigned numbers, so PyNWB finds this in its own stores too.
        assert [error for error in errors if file_format == "hdf5" or "expected 'uint" not in error] == []
        yield io.read()


def check_ecephys(nwb):
    assert (nwb.identifier, nwb.session_start_time, nwb.subject.age) == ("ecephys-1", START, "P90D")
    probe = nwb.acquisition["probe"]
    assert np.array_equal(probe.data[:], SAMPLES)
    assert (probe.data.chunks, probe.rate, probe.conversion, probe.unit) == ((1000, 4), 30000, 0.25, "volts")
    electrodes = probe.electrodes.to_dataframe()
    assert [group.name for group in electrodes.group] == ["shank0", "shank0", "shank1", "shank1"]
    assert list(electrodes.rel_y) == [0, 20, 0, 20]
    assert electrodes.group[3].device is nwb.devices["probe"]
    assert np.array_equal(nwb.processing["ecephys"]["LFP"]["lfp"].data[:], SAMPLES[::30, :2])
    units = nwb.units.to_dataframe(index=True)
    assert [list(times) for times in units.spike_times] == [[0.01, 0.05, 0.08], [0.03]]
    assert [list(rows) for rows in units.electrodes] == [[0, 1], [3]]
    assert list(units.quality) == ["good", "mixed"]
    assert [list(tags) for tags in nwb.trials.to_dataframe().tags][:2] == [["left", "fast"], ["right"]]


def check_ophys(nwb):
    movie, traces = nwb.acquisition["movie"], nwb.processing["ophys"]["Fluorescence"]["traces"]
    assert np.array_equal(movie.data[:], np.broadcast_to(np.arange(10)[:, None, None], (10, 8, 8)))
    assert movie.imaging_plane.optical_channel[0].emission_lambda == 510
    assert np.array_equal(traces.data[:], TRACES)
    assert list(traces.timestamps[:]) == [frame / 8 for frame in range(10)]
    assert [[tuple(pixel) for pixel in mask] for mask in traces.rois.table["pixel_mask"][:]] == MASKS
    assert list(traces.rois.table.reference_images) == [movie]


def check_icephys(nwb):
    for sweep in range(3):
        start, count, response = nwb.intracellular_recordings["responses"]["response"].iloc[sweep]
        assert (start, count, response.sweep_number, response.bridge_balance) == (0, 100, sweep, 1e6)
        assert response is nwb.acquisition[f"sweep{sweep}"]
        assert list(response.data[:]) == [sweep - 70] * 100
        assert response.electrode.cell_id == "cell-1"
    sequences = nwb.icephys_sequential_recordings.to_dataframe(index=True)
    assert [list(rows) for rows in sequences.simultaneous_recordings] == [[0, 1], [2]]
    assert list(sequences.stimulus_type) == ["small steps", "large step"]
    assert nwb.icephys_experimental_conditions["repetitions"].target.table is nwb.icephys_repetitions


def check_cortical_mesh(nwb):
    surfaces = nwb.lab_meta_data["cortical_surfaces"].cortical_surfaces
    assert np.array_equal(surfaces["left"].vertices[1:], np.eye(3))
    assert np.array_equal(surfaces["right"].vertices[1:], -np.eye(3))
    assert surfaces["right"].faces[:].tolist() == [[0, 1, 2], [0, 1, 3]]
    assert (surfaces["left"].hemisphere, surfaces["left"].scanner) == ("left", nwb.devices["scanner"])


def make_ecephys():
    subject = Subject(subject_id="m17", species="Mus musculus", age="P90D")
    nwb = NWBFile("Running on a track.", "ecephys-1", START, subject=subject)
    probe = nwb.create_device(name="probe")
    for name in ["shank0", "shank1"]:
        shank = nwb.create_electrode_group(name, "A shank.", "CA1", probe)
        for depth in [0.0, 20.0]:
            nwb.add_electrode(group=shank, location="CA1", rel_y=depth)
    every, first = (nwb.create_electrode_table_region(list(range(count)), "Channels.") for count in (4, 2))
    nwb.add_acquisition(
        ecephys.ElectricalSeries(name="probe", data=SAMPLES, electrodes=every, conversion=0.25, rate=3e4)
    )
    nwb.create_processing_module("ecephys", "Filtered signals.").add(ecephys.LFP())
    nwb.processing["ecephys"]["LFP"].create_electrical_series(
        name="lfp", data=SAMPLES[::30, :2], electrodes=first, rate=1e3
    )
    nwb.add_unit_column("quality", "How well it is isolated.")
    nwb.add_unit(spike_times=[0.01, 0.05, 0.08], electrodes=[0, 1], quality="good")
    nwb.add_unit(spike_times=[0.03], electrodes=[3], quality="mixed")
    nwb.add_trial(0.0, 0.04, tags=["left", "fast"])
    nwb.add_trial(0.05, 0.1, tags=["right"])
    return nwb


def make_ophys():
    nwb = NWBFile("Drifting gratings.", "ophys-1", datetime(2024, 2, 1, 14, tzinfo=UTC))
    plane = nwb.create_imaging_plane(
        name="layer2",
        optical_channel=ophys.OpticalChannel("green", "The GCaMP channel.", 510.0),
        description="Layer 2/3.",
        device=nwb.create_device(name="microscope"),
        excitation_lambda=920.0,
        indicator="GCaMP6f",
        location="VISp",
    )
    frames = np.zeros((10, 8, 8), "u2")
    movie = ophys.TwoPhotonSeries(
        name="movie", data=frames, unit="counts", imaging_plane=plane, timestamps=np.arange(10) / 8
    )
    nwb.add_acquisition(movie)
    module = nwb.create_processing_module("ophys", "Cells and their activity.")
    module.add([ophys.ImageSegmentation(), ophys.Fluorescence()])
    cells = module["ImageSegmentation"].create_plane_segmentation(
        description="Cells.", imaging_plane=plane, name="cells"
    )
    for mask in MASKS:
        cells.add_roi(pixel_mask=mask)
    rois = cells.create_roi_table_region("Both cells.", region=[0, 1])
    module["Fluorescence"].create_roi_response_series(
        name="traces", data=TRACES, unit="counts", rois=rois, timestamps=movie
    )
    return nwb


def make_icephys():
    nwb = NWBFile("Current steps.", "icephys-1", START)
    pipette = nwb.create_icephys_electrode(
        name="pipette", description="Whole cell.", device=nwb.create_device(name="amplifier")
    )
    for sweep in range(3):
        common = {"name": f"sweep{sweep}", "electrode": pipette, "gain": 1.0, "rate": 2e4}
        row = nwb.add_intracellular_recording(
            electrode=pipette,
            stimulus=icephys.CurrentClampStimulusSeries(data=np.full(100, sweep, "f4"), **common),
            response=icephys.CurrentClampSeries(data=np.full(100, sweep - 70, "f4"), **common),
        )
        nwb.add_icephys_simultaneous_recording(recordings=[row])
    nwb.add_icephys_sequential_recording(simultaneous_recordings=[0, 1], stimulus_type="small steps")
    nwb.add_icephys_sequential_recording(simultaneous_recordings=[2], stimulus_type="large step")
    nwb.add_icephys_repetition(sequential_recordings=[0, 1])
    nwb.add_icephys_experimental_condition(repetitions=[0])
    return nwb


def write(nwb, path, file_format):
    with open_io(path, file_format, "w") as io:
        io.write(nwb)


def rebuild(source, path, file_format):
    """Has PyNWB make each object anew from the container that it read."""
    with NWBHDF5IO(str(source)) as io, open_io(path, file_format, "w") as export:
        nwb = io.read()
        for container in nwb.all_children():
            container.set_modified()
        export.export(io, nwb, write_args={"link_data": False})


@pytest.mark.parametrize("check", [check_ecephys, check_ophys, check_icephys, check_cortical_mesh])
def test_pynwb_reads_each_example(example, tmp_path, file_format, check):
    example(check.__name__.removeprefix("check_"), tmp_path / "ours", file_format)
    with validated(tmp_path / "ours", file_format) as nwb:
        check(nwb)


@pytest.mark.parametrize("make", [make_ecephys, make_ophys, make_icephys])
def test_each_example_reads_the_same_from_pynwb(example, tmp_path, file_format, make):
    name = make.__name__.removeprefix("make_")
    write(make(), tmp_path / "theirs", file_format)
    ours = example(name, tmp_path / "ours", file_format).stdout
    assert len(ours.splitlines()) >= 3
    assert example(name, tmp_path / "theirs").stdout == ours


@pytest.mark.parametrize("writer", ["rust", "python"])
def test_a_result_is_appended(example, tmp_path, file_format, writer):
    path = tmp_path / "session"
    if writer == "rust":
        example("ecephys", path, file_format)
    else:
        write(make_ecephys(), path, file_format)
    example("append_result", path)
    with validated(path, file_format) as nwb:
        assert np.array_equal(nwb.analysis["total"].data[:], SAMPLES.sum(axis=1) / 4)
        assert list(nwb.units["spike_count"][:]) == [3, 1]
        trials = nwb.trials.to_dataframe()
        assert [list(tags) for tags in trials.tags] == [["left", "fast"], ["right"], ["extra"]]
        assert (list(trials.index), trials.stop_time[2], nwb.subject.genotype) == ([0, 1, 2], 0.25, "wild type")


def listed(example, path, *arguments):
    lines = [line.split(" ", 2) for line in example("core_types", path, *arguments).stdout.splitlines()]
    assert [line for line in lines if line[2] != "[]"] == []
    return {path: type_name for type_name, path, _ in lines}


def test_pynwb_reads_every_core_type(example, tmp_path, file_format):
    types = set(listed(example, tmp_path / "ours", file_format).values())
    catalog = pynwb.get_type_map().namespace_catalog
    core = set(catalog.get_namespace("core").get_registered_types())
    core -= set(catalog.get_namespace("hdmf-common").get_registered_types())
    assert core - types == set()
    with validated(tmp_path / "ours", file_format) as nwb:
        assert core - {getattr(container, "neurodata_type", None) for container in nwb.all_children()} <= UNREACHED
        assert nwb.units["waveforms"][0][2][1].tolist() == [1, 1, 1, 1]
        assert nwb.epochs["timeseries"][0][0].data.tolist() == [1, 2]


# These are in a series' `sync` group, which PyNWB doesn't read. NWB has no other place for the two
# abstract types, and PyNWB's class for the deprecated EventWaveform fails on any file.
UNREACHED = {"NWBData", "BaseImage", "EventWaveform"}


def test_we_read_every_core_type_from_pynwb(example, hdmf, tmp_path, file_format):
    ours = listed(example, tmp_path / "ours", "hdf5")
    if file_format == "zarr2":
        # hdmf-zarr 0.13 can't write a scalar compound.
        with h5py.File(tmp_path / "ours", "r+") as file:
            del file["general/extracellular_ephys/shank/position"]
    rebuild(tmp_path / "ours", tmp_path / "theirs", file_format)
    theirs = listed(example, tmp_path / "theirs")
    assert {path: name for path, name in ours.items() if "/sync/" not in path}.items() <= theirs.items()
    differences = json.loads(hdmf("diff", tmp_path / "ours", tmp_path / "theirs", "--json", status=1).stdout)
    changed = [found for found in differences if found["kind"] in ("value", "shape", "link")]
    # PyNWB gives some tables descriptions of its own, and caches its own wording of the schema.
    changed = [found for found in changed if found["attribute"] != "description"]
    assert [found for found in changed if not found["path"].startswith("/specifications")] == []
    assert example("read_tables", tmp_path / "theirs").stdout.endswith("15 tables, 21 rows\n")


def test_the_extension_returns_from_pynwb(example, tmp_path, file_format):
    ours = example("cortical_mesh", tmp_path / "ours", "hdf5").stdout
    rebuild(tmp_path / "ours", tmp_path / "theirs", file_format)
    assert example("cortical_mesh", tmp_path / "theirs").stdout == ours


def test_python_hdmf_reads_another_standard(example, tmp_path):
    path = str(tmp_path / "survey.h5")
    assert example("weather", path).stdout == "north: [4.0, 2.5] at 1200 m\none site: true\n"
    type_map = get_type_map()
    HDF5IO.load_namespaces(type_map, path)
    with HDF5IO(path, "r", manager=type(get_manager())(type_map)) as io:
        survey = io.read()
        stations = {child.name: child for child in survey.children}
        assert list(stations["south"].kelvin[:]) == [280.15, 276.65]
        assert stations["south"].site is stations["north"].site
        assert list(survey.days["sky"][:]) == ["clear", "rain"]


def test_rows_are_added_to_columns_that_cannot_grow(example, tmp_path):
    path = tmp_path / "old.nwb"
    with NWBHDF5IO(str(path), "w") as io:
        io.write(make_ecephys(), expandable=[])
    with h5py.File(path) as file:
        assert file["intervals/trials/tags"].maxshape == (3,)
    example("append_result", path)
    with validated(path, "hdf5") as nwb:
        assert [list(tags) for tags in nwb.trials["tags"][:]] == [["left", "fast"], ["right"], ["extra"]]
