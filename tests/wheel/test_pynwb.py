"""`NWBIO` against `NWBHDF5IO`, with PyNWB's export and with pynapple."""

import pickle
import shutil
import sys

import h5py
import hdmf_rs
import numpy as np
import pynwb
import pytest
from conftest import FORMATS, SAMPLE, in_format, write_rich
from equal import SameContainers
from hdmf.backends.errors import UnsupportedOperation
from hdmf.backends.warnings import BrokenLinkWarning
from hdmf_rs.pynwb import NWBIO
from hdmf_zarr import NWBZarrIO
from pynwb.testing.mock.file import mock_NWBFile


def assert_reads_like(place, original):
    with NWBIO(place) as ours, pynwb.NWBHDF5IO(original) as theirs:
        nwb = ours.read()
        assert type(nwb) is pynwb.NWBFile and ours.nwb_version == theirs.nwb_version
        compare = SameContainers()
        compare(nwb, theirs.read())
        assert len(compare.seen) > 20


@pytest.mark.parametrize("format", FORMATS)
def test_field_by_field(rich, tmp_path, server, format):
    copy = in_format(rich, tmp_path, format)
    assert_reads_like(copy, rich)
    assert_reads_like(f"{server.url}/{copy.name}", rich)


@pytest.mark.parametrize("version", [2, 3])
def test_stores_that_hdmf_zarr_wrote(rich, tmp_path, older_python, version, monkeypatch):
    store = write_rich(tmp_path / "rich.zarr", older_python if version == 2 else sys.executable)
    assert (store / ".zgroup").exists() == (version == 2)
    assert version == 3 or any("pickle" in array.read_text() for array in store.rglob(".zarray"))
    monkeypatch.setattr(pickle, "loads", None)
    with NWBIO(store) as ours, pynwb.NWBHDF5IO(rich) as theirs:
        nwb, expected = ours.read(), theirs.read()
        # The two were written at different times, and their ids are random.
        nwb.fields["file_create_date"] = expected.file_create_date
        SameContainers(is_copy=False)(nwb, expected)


def test_analysis_code_works_unchanged(rich, tmp_path):
    with NWBIO(in_format(rich, tmp_path, "zarr2")) as ours, pynwb.NWBHDF5IO(rich) as theirs:
        for analysis in [
            lambda nwb: nwb.units.to_dataframe(index=True)["spike_times"].tolist(),
            lambda nwb: nwb.units.to_dataframe()["electrodes"].iloc[1]["location"].tolist(),
            lambda nwb: nwb.units.get_unit_spike_times(3, in_interval=[1.0, 3.0]),
            lambda nwb: nwb.electrodes.to_dataframe()["group_name"].tolist(),
            lambda nwb: nwb.trials["timeseries"][1][0].data,
            lambda nwb: nwb.intracellular_recordings.to_dataframe().shape,
            lambda nwb: nwb.acquisition["probe"].get_data_in_units(),
            lambda nwb: np.mean(nwb.acquisition["probe"].data, axis=0),
            lambda nwb: [photo.name for photo in nwb.acquisition["photos"].order_of_images],
            lambda nwb: nwb.processing["behavior"]["Position"]["place"].timestamps[-3:],
            lambda nwb: nwb.lab_meta_data["care"].feedings,
            lambda nwb: "probe" in repr(nwb) and "probe" in nwb._repr_html_(),
        ]:
            SameContainers()(analysis(ours.read()), analysis(theirs.read()))


def test_a_list_keeps_its_axis_as_in_h5py(tmp_path):
    nwb = mock_NWBFile()
    cube = np.arange(24).reshape(2, 3, 4)
    nwb.add_acquisition(pynwb.TimeSeries(name="cube", data=cube, unit="m", rate=1.0))
    with pynwb.NWBHDF5IO(tmp_path / "cube.nwb", "w") as io:
        io.write(nwb)
    with NWBIO(tmp_path / "cube.nwb") as io, h5py.File(tmp_path / "cube.nwb") as file:
        found = io.read().acquisition["cube"].data[0, :, [1, 2]]
        assert np.array_equal(found, file["acquisition/cube/data"][0, :, [1, 2]])


def test_data_stay_on_the_server_until_they_are_asked_for(tmp_path, server):
    store = in_format(SAMPLE, tmp_path, "zarr3")
    fetched = lambda: [path for _, path, _ in server.requests if "probe/data/c/" in path]  # noqa: E731
    with NWBIO(f"{server.url}/{store.name}") as io:
        data = io.read().acquisition["probe"].data
        assert (data.shape, data.dtype, fetched()) == ((8000, 4), np.int16, [])
        assert np.array_equal(pickle.loads(pickle.dumps(data))[5], h5py.File(SAMPLE)["acquisition/probe/data"][5])
        assert len(fetched()) == 1
    with pytest.raises(ValueError, match="closed"):
        data[0]


@pytest.mark.parametrize("name", ["exported.nwb", "exported.zarr"])
def test_export(rich, tmp_path, name):
    exported = tmp_path / name
    writer = NWBZarrIO if name.endswith(".zarr") else pynwb.NWBHDF5IO
    with NWBIO(in_format(rich, tmp_path, "zarr2")) as source, writer(str(exported), mode="w") as io:
        nwb = source.read()
        nwb.lab = "Added"
        io.export(source, nwb, write_args={"link_data": False})
    assert hdmf_rs.validate(exported).is_valid
    with (NWBIO if writer is NWBZarrIO else writer)(exported) as ours, pynwb.NWBHDF5IO(rich) as theirs:
        nwb = ours.read()
        assert nwb.fields.pop("lab") == "Added"
        SameContainers(is_copy=False)(nwb, theirs.read())


def test_pynapple(rich, tmp_path):
    import pynapple

    with NWBIO(in_format(rich, tmp_path, "zarr3")) as ours, pynwb.NWBHDF5IO(rich) as theirs:
        found, expected = pynapple.NWBFile(ours.read()), pynapple.NWBFile(theirs.read())
        assert sorted(found.keys()) == sorted(expected.keys())
        assert np.array_equal(found["units"][13].t, expected["units"][13].t)
        assert np.array_equal(found["trials"].values, expected["trials"].values)
        for name in "probe", "place", "wheel":
            one, other = found[name].get(1, 3), expected[name].get(1, 3)
            assert len(one) and np.array_equal(one.t, other.t) and np.array_equal(one.d, other.d)


def test_external_and_broken_links(rich, tmp_path):
    main = shutil.copy(SAMPLE, tmp_path)
    shutil.copy(rich, tmp_path)
    with h5py.File(main, "r+") as file:
        file["acquisition/sweep"] = h5py.ExternalLink("rich.nwb", "/acquisition/sweep")
        file["acquisition/lost"] = h5py.ExternalLink("absent.nwb", "/series")
    with pytest.warns(BrokenLinkWarning, match="/acquisition/lost"), NWBIO(main) as io:
        sweep = io.read().acquisition["sweep"]
        assert np.array_equal(sweep.data, h5py.File(rich)["acquisition/sweep/data"])
        assert (sweep.electrode.device.name, sweep.container_source) == ("rig", str(tmp_path / "rich.nwb"))


def test_it_only_reads_nwb(tmp_path):
    h5py.File(tmp_path / "plain.h5", "w").close()
    assert NWBIO.can_read(SAMPLE) and not NWBIO.can_read(tmp_path / "plain.h5") and not NWBIO.can_read("absent.nwb")
    with NWBIO(tmp_path / "plain.h5") as io, pytest.raises(TypeError, match="no `nwb_version`"):
        io.read()
    with pytest.raises(UnsupportedOperation):
        NWBIO(SAMPLE, "r+")
    with NWBIO(SAMPLE) as io:
        nwb = io.read()
        with pytest.raises(UnsupportedOperation):
            io.write(nwb)
        with pytest.raises(OSError, match="only reads"):
            nwb.add_electrode(group=nwb.electrode_groups["shank"], location="CA3", y=1.0)
