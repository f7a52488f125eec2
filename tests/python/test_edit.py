"""`hdmf set`, `rm` and `mv` on files that PyNWB and hdmf-zarr wrote, and then read again."""

import json
import random
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from hdmf.common import HERD
from hdmf_zarr import NWBZarrIO
from pynwb import NWBHDF5IO, NWBFile, TimeSeries, get_type_map, validate
from pynwb.ecephys import ElectricalSeries
from pynwb.file import Subject

ELECTRODES = "/general/extracellular_ephys/electrodes"


def make_session():
    start = datetime(2024, 1, 2, tzinfo=UTC)
    nwb = NWBFile("A session.", "id", start, keywords=["one"], subject=Subject(species="mouse", sex="F"))
    group = nwb.create_electrode_group("shank", "A shank.", "CA1", nwb.create_device("probe"))
    for _ in range(2):
        nwb.add_electrode(group=group, location="CA1")
    region = nwb.create_electrode_table_region([0, 1], "Both.")
    times = np.arange(4.0)
    raw = ElectricalSeries(name="raw", data=np.ones((4, 2), "i2"), electrodes=region, timestamps=times)
    nwb.add_acquisition(raw)
    nwb.add_acquisition(TimeSeries(name="speed", data=times, unit="m/s", timestamps=raw))
    nwb.create_processing_module("ecephys", "Results.")
    nwb.add_trial_column("licks", "Times of licks.", index=True)
    nwb.add_trial_column("rewarded", "Whether it was.")
    nwb.add_trial(0.0, 2.0, timeseries=[raw], licks=[0.5, 0.7], rewarded=True)
    nwb.add_trial(2.0, 3.0, timeseries=[raw], licks=[2.5], rewarded=False)
    nwb.add_unit(spike_times=[0.1, 0.2], electrodes=[1], electrode_group=group)
    return nwb


class Session:
    """A file that Python has written."""

    def __init__(self, path, io_class):
        self.path, self.io_class = path, io_class

    def write(self, nwb):
        with self.io_class(str(self.path), "w") as io:
            io.write(nwb)

    def open(self):
        return self.io_class(str(self.path), "r")

    def errors(self):
        with self.open() as io:
            return sorted(map(str, validate(io=io)))


@pytest.fixture(params=["hdf5", "zarr"])
def empty(request, tmp_path, zarr_format, unpickle):
    return Session(tmp_path / "session", NWBHDF5IO if request.param == "hdf5" else NWBZarrIO)


@pytest.fixture
def session(empty, hdmf):
    """Afterwards, neither validator may find anything that it didn't find before."""
    empty.write(make_session())
    errors = empty.errors()
    yield empty
    assert set(empty.errors()) <= set(errors)
    hdmf("validate", empty.path)


def test_set(session, hdmf):
    notes = "Ünïcode, [a=b@c] " * 5000
    hdmf(
        "set",
        session.path,
        "/general/subject/age=P92D",
        "/general/subject/sex=M",
        "/general/subject/date_of_birth=2023-10-02T00:00:00+02:00",
        "/general/lab=007",
        "/general/institution=",
        f"/general/notes={notes}",
        '/general/experimenter=["Doe, Jane", "Roe, Sam"]',
        "/general/keywords=[two, three]",
        "/session_start_time=2024-01-02 03:04:05Z",
        "/acquisition/raw/data@conversion=1.95e-7",
        "/acquisition/raw@description=Zwölf",
        "/acquisition/raw/timestamps=[1, 2, 3, 4.5]",
        "/intervals/trials/rewarded=[false, true]",
        f"{ELECTRODES}/location=[CA3, a much longer name]",
    )
    with session.open() as io:
        nwb = io.read()
        assert (nwb.subject.age, nwb.subject.age__reference, nwb.subject.sex) == ("P92D", "birth", "M")
        assert nwb.subject.date_of_birth.isoformat() == "2023-10-02T00:00:00+02:00"
        assert (nwb.lab, nwb.institution, nwb.notes) == ("007", "", notes)
        assert list(nwb.experimenter) == ["Doe, Jane", "Roe, Sam"]
        assert list(nwb.keywords[:]) == ["two", "three"]
        assert nwb.session_start_time == datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC)
        assert (nwb.acquisition["raw"].conversion, nwb.acquisition["raw"].description) == (1.95e-7, "Zwölf")
        assert list(nwb.acquisition["speed"].timestamps[:]) == [1, 2, 3, 4.5]
        assert list(nwb.trials["rewarded"][:]) == [False, True]
        assert list(nwb.electrodes["location"][:]) == ["CA3", "a much longer name"]


def test_a_ragged_column_gets_other_lengths(session, hdmf):
    assert "licks_index" in hdmf("set", session.path, "/intervals/trials/licks=[1]", status=2).stderr
    hdmf("set", session.path, "/intervals/trials/licks=[1, 2, 3, 4]", "/intervals/trials/licks_index=[1, 4]")
    with session.open() as io:
        assert list(io.read().trials["licks"][1]) == [2, 3, 4]


def test_mv(session, hdmf):
    with session.open() as io:
        ids = set(io.read().objects)
    hdmf("mv", session.path, "/acquisition/raw", "/processing/ecephys/wideband")
    hdmf("mv", session.path, "/general/devices/probe", "/general/devices/neuropixels")
    hdmf("mv", session.path, "/general/extracellular_ephys/shank", "/general/extracellular_ephys/left")
    hdmf("mv", session.path, "/intervals/trials/licks", "/intervals/trials/touches")
    with session.open() as io:
        nwb = io.read()
        wideband = nwb.processing["ecephys"]["wideband"]
        assert set(nwb.objects) == ids
        assert nwb.trials["timeseries"][1][0].timeseries is wideband
        assert list(nwb.acquisition["speed"].timestamps[:]) == [0, 1, 2, 3]
        assert wideband.electrodes.table is nwb.electrodes
        assert nwb.electrodes["group"][0] is nwb.units["electrode_group"][0] is nwb.electrode_groups["left"]
        assert nwb.electrode_groups["left"].device is nwb.devices["neuropixels"]
        assert list(nwb.trials["touches"][0]) == [0.5, 0.7]


def test_rm(session, hdmf):
    refusal = hdmf("rm", session.path, "/acquisition/raw", status=2).stderr
    assert "/acquisition/speed/timestamps" in refusal
    assert "/intervals/trials/timeseries" in refusal
    hdmf("rm", session.path, "/acquisition/raw", "/acquisition/speed", "/intervals/trials/timeseries")
    hdmf("rm", session.path, "/intervals/trials/licks", "/general/subject")
    with session.open() as io:
        nwb = io.read()
        assert (len(nwb.acquisition), nwb.subject) == (0, None)
        assert nwb.trials.colnames == ("start_time", "stop_time", "rewarded")


def test_a_herd_that_python_wrote_is_kept_whole(tmp_path, hdmf):
    session = Session(tmp_path / "session.nwb", NWBHDF5IO)
    nwb = make_session()
    nwb.external_resources = HERD(type_map=get_type_map())
    nwb.external_resources.add_ref(
        container=nwb.subject, attribute="species", key="mouse", entity_id="NCBITaxon:10090", entity_uri="uri"
    )
    session.write(nwb)
    assert "HERD" in hdmf("rm", session.path, "/general/subject", status=2).stderr
    hdmf("mv", session.path, "/general/subject/species", "/general/subject/strain")
    with session.open() as io:
        nwb = io.read()
        (row,) = nwb.external_resources.to_dataframe().itertuples()
        assert (row.object_id, row.relative_path) == (nwb.subject.object_id, "strain")


def test_a_plain_file_keeps_its_pointers(tmp_path, hdmf):
    path = tmp_path / "plain.h5"
    with h5py.File(path, "w") as file:
        name = file.create_dataset("g/name", data=np.bytes_("abc"))
        name.attrs["gain"] = np.float32(1)
        file["hard"] = name
        file["g/relative"] = h5py.SoftLink("name")
        file.attrs["pointer"] = name.ref
        file["samples"] = np.arange(6)
        file["samples"].make_scale()
        file.create_dataset("scaled", data=np.zeros(6)).dims[0].attach_scale(file["samples"])
        file.attrs["region"] = file["samples"].regionref[1:3]
    hdmf("set", path, "/g/name=longer thän before", "/g/name@gain=0.1", "/samples=[5, 6, 7]")
    hdmf("mv", path, "/g/relative", "/relative")
    hdmf("mv", path, "/g", "/z")
    with h5py.File(path) as file:
        assert file["z/name"] == file["hard"] == file["relative"] == file[file.attrs["pointer"]]
        assert file["hard"].asstr()[()] == "longer thän before"
        assert file["hard"].attrs["gain"] == np.float32(0.1)
        assert list(file["samples"][file.attrs["region"]]) == [6, 7]
        assert file["scaled"].dims[0][0] == file["samples"]


@pytest.mark.parametrize("seed", [1, 2])
def test_pynwb_reads_the_result_of_random_edits(empty, example, zarr_format, seed):
    stored_as = "hdf5" if empty.io_class is NWBHDF5IO else zarr_format
    model = json.loads(example("random_edits", empty.path, stored_as, *random.Random(seed).randbytes(180)).stdout)
    assert model["series"]
    with empty.open() as io:
        nwb = io.read()
        found = {f"/{at}/{name}": one for at in ("acquisition", "analysis") for name, one in getattr(nwb, at).items()}
        pins = found.pop("/analysis/pins")
        assert (nwb.lab, nwb.keywords and list(nwb.keywords[:])) == (model["lab"], model["keywords"])
        assert found.keys() == model["series"].keys()
        for path, (object_id, description, data, _) in model["series"].items():
            one = found[path]
            assert (one.object_id, one.description, list(one.data[:])) == (object_id, description, data)
            assert list(one.timestamps[:]) == [0, 1, 2, 3]
        assert [(name, pins[name][0]) for name in pins.colnames] == [(name, found[to]) for name, to in model["pins"]]
