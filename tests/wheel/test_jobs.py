"""Converting, comparing, validating and editing."""

import itertools
import os
import shutil
import signal
import sys
from datetime import UTC, datetime

import h5py
import hdmf_rs
import numpy as np
import pynwb
import pytest
from conftest import SAMPLE
from hdmf_rs.pynwb import NWBIO
from hdmf_zarr import NWBZarrIO


def test_convert(tmp_path):
    store = tmp_path / "session.zarr"
    data = "/acquisition/probe/data"
    done = hdmf_rs.convert(
        SAMPLE, store, verify=True, codec="zstd:5", chunks={data: (500, 2)}, shards={data: [1000, 4]}
    )
    assert done.format == "zarr3" and done.objects > 50
    with NWBZarrIO(store, mode="r") as io, h5py.File(SAMPLE) as original:
        copied = io.read().acquisition["probe"].data
        assert (copied.chunks, copied.shards) == ((500, 2), (1000, 4))
        assert np.array_equal(copied[:], original[data][:])
    with hdmf_rs.open(store) as file:
        assert hdmf_rs.convert(file, tmp_path / "back.nwb").format == "hdf5"
        assert hdmf_rs.diff(file, tmp_path / "back.nwb") == []


def test_convert_to_a_bucket(bucket):
    hdmf_rs.convert(SAMPLE, "s3://lab/copy.zarr", settings=bucket.settings)
    assert hdmf_rs.diff(SAMPLE, hdmf_rs.open("s3://lab/copy.zarr", settings=bucket.settings)) == []


def test_convert_refuses(tmp_path):
    copy = shutil.copy(SAMPLE, tmp_path / "copy.nwb")
    for kind, cause, destination, keywords in [
        (FileExistsError, "copy.nwb", copy, {}),
        (ValueError, "the formats are", tmp_path / "a.zarr", {"format": "zarr"}),
        (ValueError, "the codecs are", tmp_path / "a.zarr", {"codec": "rot13"}),
        (ValueError, "ends in .zip", tmp_path / "a.zip", {}),
        (KeyError, "/nope", tmp_path / "a.zarr", {"chunks": {"/nope": [1]}}),
    ]:
        with pytest.raises(kind, match=cause):
            hdmf_rs.convert(SAMPLE, destination, **keywords)
    assert os.listdir(tmp_path) == ["copy.nwb"]


def test_diff_and_validate(tmp_path):
    copy = shutil.copy(SAMPLE, tmp_path)
    assert hdmf_rs.validate(copy) == [] and hdmf_rs.validate(copy, cached=False, namespace="core").is_valid
    with h5py.File(copy, "r+") as file:
        file["units/spike_times"][0] += 1e-9
        del file["acquisition/probe/data"].attrs["unit"]

    [difference] = hdmf_rs.diff(SAMPLE, copy, tolerance=1e-6)
    assert (difference.path, difference.attribute) == ("/acquisition/probe/data", "unit")
    assert [each.path for each in hdmf_rs.diff(SAMPLE, copy, ignore="@unit")] == ["/units/spike_times"]
    findings = hdmf_rs.validate(copy)
    assert not findings.is_valid
    assert list(map(str, findings.errors)) == ["error: /acquisition/probe/data@unit: a required attribute is missing"]
    with pytest.raises(FileNotFoundError, match="nope.yaml"):
        hdmf_rs.validate(copy, schemas="nope.yaml")


def test_edits(session):
    born = datetime(2025, 12, 2, tzinfo=UTC)
    values = {
        "/general/lab": "007",
        "/general/experimenter": ["Doe, Jane", "Roe, Sam"],
        "/general/subject/date_of_birth": born,
        "/acquisition/probe/data@conversion": 0.25,
        "/intervals/trials/rewarded": np.array([False, True, False, True]),
    }
    planned = hdmf_rs.set(session, values, dry_run=True)
    assert hdmf_rs.diff(SAMPLE, session) == []
    assert hdmf_rs.set(session, values) == planned
    assert (planned[0].kind, planned[0].old, str(planned[0])) == ("set", None, 'set /general/lab: (absent) -> "007"')
    assert hdmf_rs.mv(session, "/acquisition/probe", "/acquisition/shank")[0].kind == "moved"
    assert {change.path for change in hdmf_rs.rm(session, "/acquisition/photos", "/intervals/trials/tags")} >= {
        "/acquisition/photos",
        "/intervals/trials/tags",
    }
    with (pynwb.NWBHDF5IO if session.is_file() else NWBIO)(session) as io:
        nwb = io.read()
        assert (nwb.lab, nwb.experimenter, nwb.subject.date_of_birth) == ("007", ("Doe, Jane", "Roe, Sam"), born)
        assert list(nwb.acquisition) == ["shank"] and nwb.acquisition["shank"].conversion == 0.25
        assert nwb.trials["rewarded"][:].tolist() == [False, True, False, True]
        assert nwb.trials["timeseries"][0][0].timeseries.name == "shank"


def test_a_refused_edit_changes_nothing(session):
    for kind, value in [(ValueError, "fast"), (TypeError, None), (TypeError, [1, "a"]), (TypeError, 1j)]:
        with pytest.raises(kind, match="conversion"):
            hdmf_rs.set(session, {"/general/lab": "Lab", "/acquisition/probe/data@conversion": value})
    with pytest.raises(ValueError, match="/intervals/trials/timeseries"):
        hdmf_rs.rm(session, "/acquisition/probe")
    with pytest.raises(KeyError, match="/nope"):
        hdmf_rs.mv(session, "/nope", "/other")
    with pytest.raises(FileNotFoundError):
        hdmf_rs.rm(f"{session}.absent", "/units")
    assert hdmf_rs.diff(SAMPLE, session) == []


def test_progress_is_told(tmp_path, capsys, monkeypatch):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["data"] = np.arange(1_000_000)
    told = []
    hdmf_rs.convert(tmp_path / "a.h5", tmp_path / "a.zarr", verify=True, progress=lambda *state: told.append(state))
    stage, done, total = told[-1]
    assert (stage, done) == ("comparing", total)
    hdmf_rs.validate(SAMPLE)
    assert capsys.readouterr().err == ""
    hdmf_rs.validate(SAMPLE, progress=True)
    assert "validating" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    hdmf_rs.diff(tmp_path / "a.h5", tmp_path / "a.zarr", progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("job", ["convert", "diff", "validate"])
def test_ctrl_c_stops_a_job(tmp_path, server, job):
    hdmf_rs.convert(SAMPLE, tmp_path / "slow.zarr", chunks={"/acquisition/probe/data": [8, 4]}, sync=False)
    source = f"{server.url}/slow.zarr"
    run = {
        "convert": lambda: hdmf_rs.convert(source, tmp_path / "copy.nwb", threads=1, memory=1 << 12, overwrite=True),
        "diff": lambda: hdmf_rs.diff(source, SAMPLE),
        "validate": lambda: hdmf_rs.validate(source),
    }[job]
    run()
    whole = len(server.requests)
    old = (tmp_path / "copy.nwb").read_bytes() if job == "convert" else None

    # Requests come side by side, so the length of their list may skip a number.
    numbers = itertools.count(1)
    # A shell has its background jobs ignore the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt(handler):
        if next(numbers) == 5:
            server.delay = 0.06
            os.kill(os.getpid(), signal.SIGINT)

    server.requests, server.fault = [], interrupt
    with pytest.raises(KeyboardInterrupt):
        run()
    assert len(server.requests) < whole
    assert old is None or (tmp_path / "copy.nwb").read_bytes() == old
