"""Tables, summaries and inspections of many files, the preset for an archive, and addresses of DANDI."""

import pickle

import h5py
import hdmf_rs
import numpy as np
import pandas
import polars
import pynwb
import pytest
from conftest import ROOT, SAMPLE, run_python
from dandi_server import KEY, Archive, Storage

GOOD = "quality > 0.5 and location = 'CA1'"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many") / "sessions"
    script = "import runpy, sys; del sys.argv[0]; runpy.run_path(sys.argv[0], run_name='__main__')"
    run_python(script, ROOT / "samples/make_sorted_sessions.py", folder)
    return folder


def test_a_filtered_table_has_the_rows_that_pandas_picks(folder):
    expected = []
    for path in sorted(folder.glob("*/*.nwb")):
        with pynwb.NWBHDF5IO(path) as io:
            good = io.read().units.to_dataframe().query("quality > 0.5 and location == 'CA1'")
        expected += [(str(path), id, spikes.tolist()) for id, spikes in good["spike_times"].items()]
        with hdmf_rs.open(path) as file:
            assert list(file.table("units", where=GOOD).to_pandas().index) == list(good.index)
    table = hdmf_rs.read_table(folder, "units", where=GOOD, columns=["spike_times"])
    assert expected and polars.DataFrame(table).rows() == expected
    frame = pickle.loads(pickle.dumps(table)).to_pandas()
    assert [(file, id, spikes.tolist()) for file, id, spikes in frame.itertuples(index=False)] == expected


def test_a_column_that_a_file_lacks_is_missing(folder):
    frame = hdmf_rs.read_table([SAMPLE, folder], "units").to_pandas()
    is_sample = frame["file"] == str(SAMPLE)
    for name in "quality", "location":
        assert pandas.isna(frame[name]).equals(is_sample.rename(name))
    assert pandas.isna(frame["electrodes"]).tolist() == (~is_sample).tolist()


def test_wrong_requests_and_files(folder, tmp_path):
    with pytest.raises(KeyError, match="did you mean `quality`"):
        hdmf_rs.read_table(folder, "units", where="qualty > 1")
    with pytest.raises(ValueError, match="can't be read"):
        hdmf_rs.read_table(folder, "units", where="quality >")
    paths = [tmp_path / "absent.nwb", folder]
    with pytest.raises(FileNotFoundError, match="absent.nwb"):
        hdmf_rs.read_table(paths, "units")
    with pytest.raises(FileNotFoundError, match="absent.nwb"):
        hdmf_rs.summary(paths).to_pandas()
    with pytest.warns(hdmf_rs.NoteWarning, match="absent.nwb"):
        assert len(hdmf_rs.read_table(paths, "units", errors="warn").to_pandas()) == 30
    with pytest.warns(hdmf_rs.NoteWarning, match="absent.nwb"):
        assert hdmf_rs.summary(paths, errors="warn").to_pandas()["units"].tolist() == [10] * 3


def test_inspect(folder):
    files = hdmf_rs.find_files(folder)
    assert files == sorted(map(str, folder.glob("*/*.nwb")))
    found = hdmf_rs.inspect(folder, config="dandi", ignore=["check_institution"])
    [age] = found
    assert (age.check_function_name, age.importance, age.location) == (
        "check_subject_age",
        "CRITICAL",
        "/general/subject",
    )
    assert found.refused == [age.file_path] == files[1:2] and not found.is_clean
    assert hdmf_rs.inspect(files[0]).is_clean
    assert "no atlas was given" in hdmf_rs.inspect(SAMPLE).skipped[0]


def test_the_preset_for_an_archive(folder, tmp_path):
    source, packed = hdmf_rs.find_files(folder)[0], tmp_path / "packed.nwb"
    forecast = hdmf_rs.convert(source, packed, preset="archive", dry_run=True)
    assert len(forecast.changes) == 1 and not packed.exists()
    hdmf_rs.convert(source, packed, preset="archive")
    assert forecast.estimated_bytes == pytest.approx(packed.stat().st_size, rel=0.2)
    with h5py.File(source) as old, h5py.File(packed) as new:
        data = new["acquisition/probe/data"]
        assert data.compression == "gzip" and np.array_equal(data, old[data.name])


def test_a_dandiset_under_embargo(monkeypatch):
    with Storage() as storage, Archive(storage) as archive:
        storage.embargoed = True
        for name in "ab":
            archive.add(SAMPLE, f"sub-{name}/sub-{name}.nwb")
        monkeypatch.setenv("DANDI_API_URL", archive.api)
        settings = {"DANDI_API_URL": archive.api, "DANDI_API_KEY": KEY}
        with pytest.raises(PermissionError):
            hdmf_rs.open("dandi://dandi/000001/sub-a/sub-a.nwb")
        assert len(hdmf_rs.read_table("DANDI:000001", "units", settings=settings).to_pandas()) == 12

        with hdmf_rs.open(hdmf_rs.find_files("DANDI:000001", settings=settings)[1], settings=settings) as file:
            pickled = pickle.dumps(file["identifier"])
        assert KEY.encode() not in pickled and b"signature" not in pickled
        monkeypatch.setenv("DANDI_API_KEY", KEY)
        assert pickle.loads(pickled)[()] == "sample-session"
