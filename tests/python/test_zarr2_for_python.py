"""Zarr v2 as both releases of hdmf-zarr read it, and the types that only NumPy and JSON have."""

import json
import shutil
import zipfile

import h5py
import hdmf_zarr
import numcodecs
import numpy as np
import pynwb
import pytest
import zarr
from conftest import ROOT

SAMPLE = ROOT / "samples/session.nwb"


def open_v2(path):
    """0.14 reads Zarr v2 through a class of its own."""
    if hasattr(hdmf_zarr, "NWBZarrV2IO"):
        return hdmf_zarr.NWBZarrV2IO(str(path), mode="r", allow_pickle=True)
    return hdmf_zarr.NWBZarrIO(str(path), mode="r")


def store_as(file, path, dtype):
    attributes = dict(file[path].attrs)
    text = file[path][()]
    del file[path]
    file.create_dataset(path, data=text, dtype=dtype).attrs.update(attributes)


def test_each_release_reads_a_v2_copy_with_ascii_text(hdmf, zarr_format, tmp_path, unpickle):
    source = shutil.copy(SAMPLE, tmp_path / "source.nwb")
    with h5py.File(source, "r+") as file:
        del file["intervals/trials"]
        store_as(file, "identifier", h5py.string_dtype("ascii"))
        store_as(file, "session_description", "S200")
    hdmf("convert", source, tmp_path / "copy.zarr", "--format", "zarr2", "--verify")
    with pynwb.NWBHDF5IO(source) as original, open_v2(tmp_path / "copy.zarr") as copy:
        expected, found = original.read(), copy.read()
        for field in ["identifier", "session_description", "session_start_time", "file_create_date"]:
            assert getattr(found, field) == getattr(expected, field)
        assert list(found.electrodes["location"][:]) == list(expected.electrodes["location"][:])
        assert np.array_equal(found.acquisition["probe"].data[:], expected.acquisition["probe"].data[:])
    for name in ["identifier", "file_create_date"]:
        assert json.loads((tmp_path / "copy.zarr" / name / ".zarray").read_text())["fill_value"] == 0
    hdmf("convert", tmp_path / "copy.zarr", tmp_path / "back.nwb", "--verify")
    with h5py.File(tmp_path / "back.nwb") as file:
        assert h5py.check_string_dtype(file["identifier"].dtype).encoding == "ascii"
        assert file["session_description"].dtype == "S200"


@pytest.mark.parametrize("fill", ["", "n/a"])
def test_each_release_reads_text_that_was_never_written(hdmf, zarr_format, tmp_path, fill):
    with h5py.File(tmp_path / "source.h5", "w") as file:
        file.create_dataset("x", (4,), "S4", chunks=(2,), fillvalue=fill.encode())[:2] = [b"a", b"b"]
    hdmf("convert", tmp_path / "source.h5", tmp_path / "copy.zarr", "--format", "zarr2", "--verify")
    assert zarr.open_array(str(tmp_path / "copy.zarr/x"), mode="r")[:].tolist() == ["a", "b", fill, fill]


def test_converting_a_store_of_the_first_release_mends_its_text(hdmf, zarr_format, tmp_path):
    zipfile.ZipFile(ROOT / "tests/released/0.1.0/zarr2.zip").extractall(tmp_path / "old")
    old = min((tmp_path / "old").rglob(".zgroup"), key=lambda path: len(path.parts)).parent
    hdmf("convert", old, tmp_path / "new.zarr", "--format", "zarr2", "--verify")
    array = json.loads((tmp_path / "new.zarr/ascii/.zarray").read_text())
    assert (array["filters"], array["fill_value"]) == ([{"id": "vlen-utf8"}], 0)
    assert zarr.open_array(str(tmp_path / "new.zarr/ascii"), mode="r")[0] == "ab"


def test_what_python_cannot_read_from_any_store_gets_a_note(hdmf, tmp_path):
    source = shutil.copy(SAMPLE, tmp_path / "source.nwb")
    with h5py.File(source, "r+") as file:
        file["acquisition/probe"].attrs["sweep"] = np.uint8(3)
    notes = hdmf("convert", source, tmp_path / "two.zarr", "--format", "zarr2").stderr
    assert '"sweep" is unsigned' in notes and "/intervals/trials/timeseries: hdmf-zarr 0.14" in notes
    assert "ragged" not in hdmf("convert", source, tmp_path / "three.zarr").stderr


def v2_array(folder, dtype, shape, chunk, **more):
    (folder / "x").mkdir(parents=True)
    (folder / ".zgroup").write_text('{"zarr_format": 2}')
    plain = {"zarr_format": 2, "order": "C", "fill_value": 0, "filters": None, "compressor": None}
    (folder / "x/.zarray").write_text(json.dumps({**plain, "dtype": dtype, "shape": shape, "chunks": shape, **more}))
    (folder / "x/0").write_bytes(chunk)
    return folder


def test_json_objects_stay_objects_through_every_format(hdmf, tmp_path):
    objects = np.array([{"ids": [1, 2]}, None, 0, "text"], dtype=object)
    codec = numcodecs.JSON()
    source = v2_array(tmp_path / "source.zarr", "|O", [4], codec.encode(objects), filters=[codec.get_config()])
    assert hdmf("get", source, "/x").stdout.split() == ['{"ids":[1,2]}', "null", "0", '"text"']
    hdmf("convert", source, tmp_path / "three.zarr", "--verify")
    hdmf("convert", tmp_path / "three.zarr", tmp_path / "two.zarr", "--format", "zarr2", "--verify")
    assert codec.decode((tmp_path / "two.zarr/x/0").read_bytes()).tolist() == objects.tolist()
    hdmf("convert", source, tmp_path / "copy.h5", "--verify")
    with h5py.File(tmp_path / "copy.h5") as file:
        assert [json.loads(text) for text in file["x"][:]] == objects.tolist()


@pytest.mark.parametrize("dtype", ["<U0", "|S0"])
def test_text_of_no_width_is_empty(hdmf, tmp_path, dtype):
    source = v2_array(tmp_path / "source.zarr", dtype, [2], b"", fill_value="")
    hdmf("convert", source, tmp_path / "copy.h5", "--verify")
    with h5py.File(tmp_path / "copy.h5") as file:
        assert file["x"][:].tolist() == [b"", b""]


@pytest.mark.parametrize(
    ("dtype", "shown"), [("<M8[ms]", "1970-01-01T00:00:01.5"), (">M8[D]", "1974-02-09"), ("<m8[10us]", "15000 us")]
)
def test_dates_and_durations_are_printed_and_saved_as_such(hdmf, tmp_path, dtype, shown):
    times = np.array([1500, "NaT"], dtype)
    source = v2_array(tmp_path / "source.zarr", dtype, [2], times.tobytes())
    assert hdmf("get", source, "/x").stdout.splitlines() == [shown, "NaT"]
    hdmf("get", source, "/x", "-o", tmp_path / "x.npy")
    assert np.array_equal(np.load(tmp_path / "x.npy"), times, equal_nan=True)


def test_bit_fields_and_complex_numbers_are_read_wherever_they_are(hdmf, tmp_path):
    row = h5py.h5t.create(h5py.h5t.COMPOUND, 10)
    row.insert(b"flags", 0, h5py.h5t.STD_B16BE)
    row.insert(b"wave", 2, h5py.h5t.COMPLEX_IEEE_F32BE)
    rows = np.array([(258, 1 + 2j)], [("flags", ">u2"), ("wave", ">c8")])
    space = h5py.h5s.create_simple((1,))
    with h5py.File(tmp_path / "source.h5", "w", libver="latest") as file:
        data = h5py.h5d.create(file.id, b"x", row, space)
        data.write(h5py.h5s.ALL, h5py.h5s.ALL, rows, mtype=row)
        h5py.h5a.create(data, b"mask", h5py.h5t.STD_B8LE, space).write(np.array([5], "u1"), mtype=h5py.h5t.STD_B8LE)
    hdmf("convert", tmp_path / "source.h5", tmp_path / "copy.h5", "--verify")
    with h5py.File(tmp_path / "copy.h5") as file:
        assert file["x"][:].tolist() == [(258, 1 + 2j)] and file["x"].attrs["mask"].tolist() == [5]
