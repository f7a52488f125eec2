"""NWB as labs write it, and files with a part that can't be read: `ls`, `table`, `report` and `validate`."""

import html
import json
import re
import shutil
from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
import pytest
from conftest import ROOT
from pynwb.ecephys import SpikeEventSeries
from pynwb.image import ImageSeries

TEXT = h5py.string_dtype()
TRIALS = "/intervals/trials"
ELECTRODES = "/general/extracellular_ephys/electrodes"


@pytest.fixture
def sample(tmp_path):
    return shutil.copy(ROOT / "samples/session.nwb", tmp_path / "session.nwb")


def session():
    return pynwb.NWBFile("A session.", "id", datetime(2026, 1, 2, tzinfo=UTC))


def written(nwb, folder):
    with pynwb.NWBHDF5IO(folder / "written.nwb", "w") as writer:
        writer.write(nwb)
    return folder / "written.nwb"


def findings(hdmf, path, status=0):
    [report] = json.loads(hdmf("validate", "--json", path, status=status).stdout)
    return [(finding["kind"], finding["path"]) for finding in report["findings"]]


def csv(hdmf, path, table, *flags, status=0):
    return hdmf("table", path, table, "--format", "csv", *flags, status=status).stdout.splitlines()


def page(hdmf, path):
    hdmf("report", path, "-o", path.with_suffix(".html"))
    return path.with_suffix(".html").read_text()


def replace(file, path, **dataset):
    attributes = dict(file[path].attrs)
    del file[path]
    file.create_dataset(path, **dataset).attrs.update(attributes)


@pytest.mark.parametrize("dtype", [TEXT, "S20"])
def test_padded_column_names_give_the_same_table(hdmf, sample, dtype):
    expected = csv(hdmf, sample, "/units")
    with h5py.File(sample, "r+") as file:
        names = file["units"].attrs["colnames"]
        file["units"].attrs["colnames"] = np.array([name.ljust(20) for name in names], dtype=dtype)
    assert csv(hdmf, sample, "/units") == expected
    assert csv(hdmf, sample, "/units", "--columns", "spike_times")[0] == "id,spike_times"
    assert set(findings(hdmf, sample, status=1)) == {("missing-column", "/units@colnames")}


def test_a_space_or_comma_can_belong_to_a_name(hdmf, tmp_path):
    nwb = session()
    cells = {"x": 1, "x ": 2, "at (x,y)": 3, "a,b,c": 4}
    for name in cells:
        nwb.add_trial_column(name, "A column.")
    nwb.add_trial(start_time=0.0, stop_time=1.0, **cells)
    path = written(nwb, tmp_path)
    assert csv(hdmf, path, TRIALS, "--columns", "a,b,c,x ,at (x,y)", "--columns", "x")[1] == "0,4,2,3,1"
    assert csv(hdmf, path, TRIALS, "--exclude", "id,at (x,y),start_time")[1] == "1.0,1,2,4"
    assert "no column `a`" in hdmf("table", path, TRIALS, "--columns", "a,b", status=2).stderr


def test_listed_indexes_are_a_warning_and_no_columns(hdmf, sample):
    expected = csv(hdmf, sample, "/units")
    with h5py.File(sample, "r+") as file:
        names = [*file["units"].attrs["colnames"], "spike_times_index"]
        file["units"].attrs["colnames"] = np.array(names, dtype=TEXT)
    assert findings(hdmf, sample) == [("listed-index", "/units@colnames")]
    assert csv(hdmf, sample, "/units") == expected


def test_a_ragged_column_that_lost_its_index_is_not_exported_as_plain(hdmf, sample):
    with h5py.File(sample, "r+") as file:
        del file["units/spike_times_index"]
    done = hdmf("table", sample, "/units", "--format", "csv", status=2)
    assert "no index `spike_times_index`" in done.stderr
    assert done.stdout.startswith("id") and "spike_times" not in done.stdout


def test_channels_that_miss_their_electrodes_are_a_warning(hdmf, sample):
    with pynwb.NWBHDF5IO(sample, "r+") as editor:
        nwb = editor.read()
        for name, shape in {"flat": (3, 30), "fitting": (3, 2, 30), "turned": (3, 30, 2)}.items():
            pair = nwb.create_electrode_table_region([0, 1], "A pair.")
            data = np.zeros((3, 2, 30))
            nwb.add_acquisition(SpikeEventSeries(name=name, data=data, timestamps=[0.0, 1, 2], electrodes=pair))
            nwb.acquisition[name].fields["data"] = np.zeros(shape)
        editor.write(nwb)
    with h5py.File(sample, "r+") as file:
        replace(file, "acquisition/probe/data", data=file["acquisition/probe/data"][:].T)
    expected = [("channel-count", f"/acquisition/{name}/data") for name in ("probe", "turned")]
    assert findings(hdmf, sample) == expected


@pytest.mark.parametrize(("version", "errors"), [("2.0b", 0), ("2.2.5", 1), ("NWB-2.8.0", 3), ("2.9.0", 4)])
def test_a_file_without_a_cache_is_held_to_no_rule_later_than_itself(hdmf, sample, version, errors):
    with h5py.File(sample, "r+") as file:
        del file["specifications"], file.attrs[".specloc"]
        file.attrs["nwb_version"] = version
        file[ELECTRODES].attrs["neurodata_type"] = "DynamicTable"
        replace(file, "units/spike_times_index", data=file["units/spike_times_index"][:].astype("i4"))
        del file["units/spike_times_index"].attrs["description"]
        file["general"].pop("experimenter", None)
        file["general/experimenter"] = "A lab"
    [report] = json.loads(hdmf("validate", "--json", sample, status=min(errors, 1)).stdout)
    assert sum(finding["severity"] == "error" for finding in report["findings"]) == errors


def test_age_excuses_no_type_that_was_always_wrong(hdmf, sample):
    with h5py.File(sample, "r+") as file:
        del file["specifications"], file.attrs[".specloc"]
        file.attrs["nwb_version"] = "2.0.2"
        file["units"].attrs["neurodata_type"] = "DynamicTable"
    assert ("wrong-type", "/units") in findings(hdmf, sample, status=1)


def test_every_command_names_nwb_1(hdmf, tmp_path):
    path = tmp_path / "old.nwb"
    with h5py.File(path, "w") as file:
        file["nwb_version"] = np.bytes_("NWB-1.0.6")
        file.create_group("epochs/first").attrs["neurodata_type"] = "Epoch"
    cause = "NWB 1 (version 1.0.6)"
    assert findings(hdmf, path, status=1) == [("unknown-type", "/")]
    assert cause in hdmf("validate", path, status=1).stdout
    assert cause in hdmf("table", path, "/units", status=2).stderr
    assert cause in hdmf("table", path, "/epochs", status=2).stderr
    assert cause in page(hdmf, path)
    assert "/epochs/first" in hdmf("ls", "-r", path).stdout


def figures(text):
    """The pieces of text in each figure of a page."""
    found = re.findall(r"<figure>.*?</figure>", text, flags=re.S)
    return [[html.unescape(piece) for piece in re.split(r"<[^>]+>", figure) if piece] for figure in found]


def test_late_times_count_from_a_moment_that_the_axis_names(hdmf, tmp_path):
    nwb = session()
    start = 1_700_000_000.0
    wave = dict(data=np.arange(300.0) % 7, unit="V")
    nwb.add_acquisition(pynwb.TimeSeries(name="even", starting_time=start, rate=1e9, **wave))
    nwb.add_acquisition(pynwb.TimeSeries(name="stamped", timestamps=start + np.arange(300) / 30_000, **wave))
    nwb.add_unit(spike_times=start + np.arange(5) / 10)
    drawn = figures(page(hdmf, written(nwb, tmp_path)))
    assert len(drawn) == 3
    for pieces in drawn:
        assert "time (s) after 1700000000 s" in pieces
        first, second = pieces[pieces.index("0") :][:2]
        assert float(first) < float(second) < 1


def test_a_report_shows_no_placeholder_and_no_unit_that_it_cannot_vouch_for(hdmf, tmp_path):
    nwb = session()
    nwb.add_acquisition(pynwb.TimeSeries(name="trace", data=[1.0, 2.0], unit="furlongs", rate=1.0))
    movie = dict(external_file=["a.avi"], starting_frame=[0], format="external", timestamps=[0.0, 1.0], unit="n.a.")
    nwb.add_acquisition(ImageSeries(name="movie", **movie))
    path = written(nwb, tmp_path)
    with h5py.File(path, "r+") as file:
        file["acquisition/trace/data"].attrs["conversion"] = "a thousandth"
        replace(file, "acquisition/movie/data", data=np.zeros((1, 2, 2), "u1"))
    trace, movie = figures(page(hdmf, path))
    assert "as stored" in trace and "furlongs" not in trace
    assert movie[-1] == "Its frames are in other files, the first: a.avi"


def edit_metadata(**changes):
    def edit(array):
        document = array / "zarr.json"
        document.write_text(json.dumps({**json.loads(document.read_text()), **changes}))

    return edit


DAMAGE = {
    "type": edit_metadata(data_type="quaternion"),
    "codec": edit_metadata(codecs=[{"name": "bytes", "configuration": {"endian": "little"}}, {"name": "unheard-of"}]),
    "metadata": lambda array: (array / "zarr.json").write_text("{"),
    "chunk": lambda array: (array / "c/0").write_bytes(b"damaged"),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("column", ["stop_time", "id"])
def test_an_unreadable_column_hides_nothing_else(hdmf, sample, tmp_path, damage, column):
    store = tmp_path / "session.zarr"
    hdmf("convert", sample, store)
    rest = csv(hdmf, store, TRIALS, "--exclude", column)
    DAMAGE[damage](store / f"intervals/trials/{column}")
    place = f"{TRIALS}/{column}"

    done = hdmf("table", store, TRIALS, status=2)
    assert place in done.stderr and "?" in done.stdout and len(done.stdout.splitlines()) == len(rest) + 1
    done = hdmf("table", store, TRIALS, "--format", "csv", status=2)
    assert place in done.stderr and done.stdout.splitlines() == rest
    done = hdmf("table", store, TRIALS, "--format", "parquet", status=2, encoding="latin-1")
    assert done.stdout.startswith("PAR1") and done.stdout.endswith("PAR1")
    hdmf("table", store, TRIALS, "-o", tmp_path / "trials.csv", status=2)
    assert not (tmp_path / "trials.csv").exists()

    [tables] = re.findall(r'<section id="tables">.*?</section>', page(hdmf, store), flags=re.S)
    assert f'class="problem">{place}' in tables and ">start_time<" in tables
    if damage in ("type", "metadata"):
        done = hdmf("ls", "-r", store, status=2)
        assert place in done.stderr and f"{TRIALS}/start_time" in done.stdout and "/units/id" in done.stdout
        assert findings(hdmf, store, status=1) == [("unreadable", place)]


def test_an_unreadable_category_hides_no_other(hdmf, tmp_path):
    nwb = session()
    electrode = nwb.create_icephys_electrode(name="pipette", description="d", device=nwb.create_device(name="amp"))
    response = pynwb.icephys.CurrentClampSeries(name="sweep", data=np.zeros(5), electrode=electrode, gain=1.0, rate=1.0)
    nwb.add_intracellular_recording(electrode=electrode, response=response)
    store, table = tmp_path / "a.zarr", "general/intracellular_ephys/intracellular_recordings"
    hdmf("convert", written(nwb, tmp_path), store)
    (store / table / "stimuli/zarr.json").write_text("{")
    done = hdmf("table", store, table, "--format", "csv", status=2)
    assert done.stdout.startswith("id,electrodes/electrode,responses/response\n0,")
    assert f"{table}/stimuli" in done.stderr
