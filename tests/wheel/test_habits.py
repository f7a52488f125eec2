"""Errors, closing, threads, pickles and child processes."""

import multiprocessing
import pickle
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import h5py
import hdmf_rs
import numpy as np
import polars
import pytest
from conftest import FORMATS, SAMPLE, in_format

DATA = "acquisition/probe/data"


def test_errors_are_the_usual_kinds(tmp_path, server):
    (tmp_path / "text.nwb").write_text("not HDF5" * 100)
    (tmp_path / "cut.nwb").write_bytes(SAMPLE.read_bytes()[:3000])
    for kind, place in [
        (FileNotFoundError, tmp_path / "absent.nwb"),
        (FileNotFoundError, f"{server.url}/absent.nwb"),
        (OSError, tmp_path / "text.nwb"),
        (OSError, tmp_path / "cut.nwb"),
        (OSError, tmp_path),
    ]:
        with pytest.raises(kind, match=str(place)) as raised:
            hdmf_rs.open(place)
        assert type(raised.value) is kind
    server.fault = lambda handler: handler.answer(403) or True
    with pytest.raises(PermissionError):
        hdmf_rs.open(f"{server.url}/cut.nwb")

    file = hdmf_rs.open(SAMPLE)
    with pytest.raises(KeyError, match="session.nwb: /acquisition/nope: no such object"):
        file["acquisition"]["nope"]
    with pytest.raises(KeyError, match="session.nwb: /units@nope: no such attribute"):
        file["units"].attrs["nope"]
    with pytest.raises(IndexError, match=f"session.nwb: /{DATA}: position 8000"):
        file[DATA][8000]


def test_a_damaged_chunk_is_an_oserror(tmp_path):
    store = in_format(SAMPLE, tmp_path, "zarr3")
    (store / DATA / "c/1/0").write_bytes(b"damaged")
    data = hdmf_rs.open(store)[DATA]
    assert data[:2000].shape == (2000, 4)
    with pytest.raises(OSError, match=DATA):
        data[:]


def test_closing_lets_go_of_the_file(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    with hdmf_rs.open(path) as file:
        probe, data, attributes, units = file["acquisition/probe"], file[DATA], file.attrs, file.table("units")
        data[0], probe.timestamps(), units.to_pandas()
        with pytest.raises(OSError, match="lock"):
            h5py.File(path, "r+")
    h5py.File(path, "r+").close()
    assert file.closed and "closed" in repr(data)
    uses = [lambda: file["units"], lambda: data[0], lambda: data.shape, lambda: attributes["nwb_version"]]
    for use in *uses, lambda: list(probe), probe.timestamps, units.to_pandas, lambda: pickle.dumps(data):
        with pytest.raises(ValueError, match="session.nwb: the file is closed"):
            use()
    file.close()


def test_other_threads_run_during_io(tmp_path, server):
    # The server is a thread of this process, so any request made with the GIL held would time out.
    store = in_format(SAMPLE, tmp_path, "zarr3")
    file = hdmf_rs.open(f"{server.url}/{store.name}", settings={"HDMF_TIMEOUT": "2"})
    assert len(polars.DataFrame(file.table("units"))) == 6

    meeting = threading.Barrier(3, timeout=20)
    data = file[DATA]
    server.fault = lambda handler: meeting.wait() is None
    with ThreadPoolExecutor(3) as threads:
        rows = list(threads.map(lambda chunk: data[2000 * chunk], range(3)))
    assert np.array_equal(rows, h5py.File(SAMPLE)[DATA][:6000:2000])


def test_a_pickle_is_an_address(session, monkeypatch):
    monkeypatch.chdir(session.parent)
    with hdmf_rs.open(session.name) as file:
        expected = file[DATA][:]
        pickled = pickle.dumps([file, file["units"], file[DATA], file.attrs])
    monkeypatch.chdir("/")
    file, units, data, attributes = pickle.loads(pickled)
    assert len(pickled) < 1000
    assert file["units"] == units and np.array_equal(data[:], expected) and "nwb_version" in attributes


def test_a_pickle_has_no_keys(tmp_path, server, bucket):
    shutil.copy(SAMPLE, tmp_path)
    bucket.add(SAMPLE, "session.nwb")
    signed = server.url.replace("//", "//me:made-up-password@") + "/session.nwb?token=made-up-token"
    for file in hdmf_rs.open(signed), hdmf_rs.open("s3://lab/session.nwb", settings=bucket.settings):
        pickled = pickle.dumps([file, file[DATA], file.table("units"), file[DATA].to_dask()])
        assert b"made-up" not in pickled and "made-up" not in repr(file) + file._repr_html_()
        assert pickle.loads(pickled)[0]["identifier"][()] == "sample-session"

    # Without its query, a URL may name another version of the file.
    pickled = pickle.dumps(hdmf_rs.open(signed))
    hdmf_rs.set(tmp_path / "session.nwb", {"/identifier": "newer"})
    with pytest.raises(OSError, match="not the file that was opened"):
        pickle.loads(pickled)["identifier"]


def total(data):
    return int(data[:].sum(dtype="i8"))


def work_of_child(inherited, folder, results):
    hdmf_rs.convert(inherited[0].file, folder / "child.zarr", codec="zstd", verify=True)
    hdmf_rs.set(folder / "child.zarr", {"/note": "from the child"})
    results.put([total(data) for data in inherited])


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes(tmp_path, server, method):
    values = np.random.default_rng(0).integers(0, 100, (2000, 1000), "i2")
    with h5py.File(tmp_path / "large.h5", "w") as file:
        file["note"] = "from the parent"
        file.create_dataset("chunked", data=values, chunks=(250, 500), compression="gzip")
        file["plain"] = values
    stores = [in_format(tmp_path / "large.h5", tmp_path, format) for format in FORMATS[1:]]
    places = [tmp_path / "large.h5", *stores, f"{server.url}/large.h5", f"{server.url}/{stores[1].name}"]
    datasets = [hdmf_rs.open(place)[name] for place in places for name in ("chunked", "plain")]
    # This starts every pool of threads in the parent.
    expected = list(map(total, datasets))
    assert set(expected) == {values.sum()}

    context = multiprocessing.get_context(method)
    results = context.Queue()
    child = context.Process(target=work_of_child, args=(datasets, tmp_path, results), daemon=True)
    child.start()
    assert results.get(timeout=90) == expected
    with context.Pool(2) as pool:
        assert pool.map_async(total, datasets).get(timeout=90) == expected
    assert list(map(total, datasets)) == expected
