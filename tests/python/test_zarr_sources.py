"""Stores that hdmf-zarr and zarr-python wrote: we read them, and h5py and PyNWB read our HDF5 copies."""

import json
import pickle

import h5py
import numcodecs
import numpy as np
import pynwb
import pytest
import zarr
from conftest import ROOT
from hdmf.build import DatasetBuilder, GroupBuilder, LinkBuilder, ReferenceBuilder
from hdmf_zarr import NWBZarrIO, ZarrDataIO, ZarrIO
from numpy.testing import assert_array_equal

RAMP = np.arange(600, dtype="i4").reshape(100, 6)
NUMBERS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float32", "float64", "bool"]


def fields(**dtypes):
    return [{"name": name, "dtype": dtype} for name, dtype in dtypes.items()]


def test_we_read_every_kind_of_value(hdmf, zarr_format, tmp_path, unpickle):
    store = str(tmp_path / "a.zarr")
    target = DatasetBuilder("target", ZarrDataIO(np.arange(10_000), chunks=[1000]))
    datasets = [DatasetBuilder(name, RAMP.astype(name)) for name in NUMBERS] + [
        target,
        DatasetBuilder("scalar", 1.5),
        DatasetBuilder("word", "µV"),
        DatasetBuilder("words", ["a", "", "脳"]),
        DatasetBuilder("empty", np.empty((0, 3), "f4"), dtype="float32"),
        DatasetBuilder("refs", [ReferenceBuilder(target)] * 3, dtype="object"),
        DatasetBuilder("points", [(1, 2.5)], dtype=fields(n="uint32", x="float32")),
        DatasetBuilder("labelled", [(np.int32(1), np.str_("é"))], dtype=fields(n="int32", label="text")),
        DatasetBuilder("rows", [(7, "x", target)], dtype=fields(n="int32", label="text", to="object")),
    ]
    inner = GroupBuilder("inner", links=[LinkBuilder(target, "alias")], source=store)
    attributes = dict(a="NaN", b=float("nan"), c=[1.0, float("inf")], to=target, flag=True, none=[])
    root = GroupBuilder("root", groups=[inner], datasets=datasets, attributes=attributes, source=store)
    with ZarrIO(store, mode="w") as io:
        io.write_builder(root)
    hdmf("convert", store, tmp_path / "b.h5", "--verify")
    with h5py.File(tmp_path / "b.h5") as f:
        for name in NUMBERS:
            assert_array_equal(f[name][:], RAMP.astype(name), strict=True)
        assert (f["target"].chunks, f["target"][9999], f["empty"].shape) == ((1000,), 9999, (0, 3))
        assert (f["scalar"][()], f["word"].asstr()[()], list(f["words"].asstr())) == (1.5, "µV", ["a", "", "脳"])
        assert (f["points"][:].tolist(), f["labelled"][:].tolist()) == ([(1, 2.5)], [(1, "é".encode())])
        assert {f[to].name for to in (*f["refs"], f["rows"][0]["to"], f.attrs["to"])} == {"/target"}
        assert f["inner"].get("alias", getlink=True).path == "/target"
        assert f.attrs["a"] == "NaN" and np.isnan(f.attrs["b"]) and list(f.attrs["c"]) == [1, np.inf]


def test_pynwb_validates_what_python_exported_and_we_brought_back(hdmf, zarr_format, tmp_path, unpickle):
    store = str(tmp_path / "a.zarr")
    with pynwb.NWBHDF5IO(ROOT / "samples/session.nwb") as source, NWBZarrIO(store, mode="w") as io:
        io.export(src_io=source, write_args={"link_data": False})
    hdmf("convert", store, tmp_path / "b.nwb", "--verify")
    hdmf("diff", ROOT / "samples/session.nwb", tmp_path / "b.nwb", "--ignore", "@DIMENSION_LABELS")
    with pynwb.NWBHDF5IO(tmp_path / "b.nwb") as io:
        assert pynwb.validate(io=io) == []


def v2_layouts():
    yield dict(dimension_separator="/")
    yield dict(order="F")
    yield dict(compressor=numcodecs.LZ4(), filters=[numcodecs.Delta("<i4"), numcodecs.Shuffle(4)])
    yield dict(compressor=numcodecs.GZip(), dtype=">i4")
    yield dict(compressor=numcodecs.BZ2())
    yield dict(compressor=numcodecs.Fletcher32(), dtype="f8", filters=[numcodecs.Delta("<f8")])


def v3_layouts():
    from zarr.codecs import BloscCodec, Crc32cCodec, GzipCodec, TransposeCodec
    from zarr.codecs import numcodecs as older

    yield dict(shards=(60, 8))
    yield dict(shards={"shape": (60, 8), "index_location": "start"}, compressors=[BloscCodec(cname="zstd")])
    yield dict(shards=(60, 8), filters=[TransposeCodec(order=(1, 0))])
    yield dict(compressors=[GzipCodec(), Crc32cCodec()], chunk_key_encoding={"name": "v2"})
    yield dict(filters=[older.Delta(dtype="int32")], compressors=[older.LZ4()])


def test_we_read_and_keep_other_layouts_and_codecs(hdmf, zarr_format, tmp_path):
    root = zarr.open_group(tmp_path / "a.zarr", mode="w")
    create = root.create_dataset if zarr_format == "zarr2" else root.create_array
    for nth, layout in enumerate(v2_layouts() if zarr_format == "zarr2" else v3_layouts()):
        create(f"x{nth}", **{"shape": (100, 6), "chunks": (30, 4), "dtype": "i4", "fill_value": 9, **layout})[:70] = (
            RAMP[:70]
        )
    root.attrs["nested"] = {"a": [1, None]}
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.h5", "--verify")
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "c.zarr", "--format", zarr_format, "--verify")
    copy = zarr.open_group(tmp_path / "c.zarr", mode="r")
    assert copy.attrs["nested"] == {"a": [1, None]}
    with h5py.File(tmp_path / "b.h5") as f:
        for name in root.array_keys():
            assert_array_equal(f[name][:], root[name][:], err_msg=name)
            assert_array_equal(copy[name][:], root[name][:], err_msg=name)


def test_both_spellings_of_struct_are_read(hdmf, tmp_path):
    rows = np.array([(1, 2.5)], [("n", "<i4"), ("x", "<f8")])
    zarr.open_group(tmp_path / "a.zarr", mode="w").create_array("rows", data=rows)
    path = tmp_path / "a.zarr/rows/zarr.json"
    older = {"name": "structured", "configuration": {"fields": [["n", "int32"], ["x", "float64"]]}}
    path.write_text(json.dumps({**json.loads(path.read_text()), "data_type": older, "fill_value": "AAAAAAAAAAAAAAAA"}))
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.zarr")
    assert json.loads((tmp_path / "b.zarr/rows/zarr.json").read_text())["data_type"]["name"] == "struct"
    assert_array_equal(zarr.open_array(tmp_path / "b.zarr/rows", mode="r")[:], rows)


def test_a_store_outranks_its_stale_consolidated_metadata(hdmf, zarr_format, tmp_path):
    root = zarr.open_group(tmp_path / "a.zarr", mode="w")
    array = root.zeros(name="x", shape=(16,), chunks=(16,), dtype="i8")
    zarr.consolidate_metadata(str(tmp_path / "a.zarr"))
    array.append(np.array([5]))
    assert "/x: its own shape was used, not the [16]" in hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.h5").stderr
    with h5py.File(tmp_path / "b.h5") as f:
        assert f["x"][:].tolist() == [0] * 16 + [5]


@pytest.mark.parametrize("protocol", [3, 4, 5])
def test_a_pickle_is_read_as_data_and_never_run(hdmf, tmp_path, protocol):
    class Touch:
        def __reduce__(self):
            return open, (str(tmp_path / "touched"), "w")

    folder = tmp_path / "a.zarr/refs"
    folder.mkdir(parents=True)
    (folder.parent / ".zgroup").write_text('{"zarr_format": 2}')
    (folder / ".zattrs").write_text('{"zarr_dtype": "object"}')
    array = dict(shape=[2], chunks=[2], dtype="|O", filters=[{"id": "pickle"}], compressor=None, zarr_format=2)
    (folder / ".zarray").write_text(json.dumps(array))
    # hdmf-zarr 0.10 gave the store's own name as the source.
    (folder / "0").write_bytes(pickle.dumps(np.array([{"source": "a.zarr", "path": "/refs"}, 0]), protocol))
    assert hdmf("get", folder.parent, "refs").stdout == "/refs\n(null)\n"
    (folder / "0").write_bytes(pickle.dumps(np.array([Touch(), 0]), protocol))
    assert "never run" in hdmf("get", folder.parent, "refs", status=2).stderr
    assert not (tmp_path / "touched").exists()


def test_nested_keys_are_found_where_old_metadata_does_not_mention_them(hdmf, tmp_path):
    root = zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=2)
    root.create_array("x", data=RAMP, chunks=(30, 4), chunk_key_encoding={"name": "v2", "separator": "/"})
    metadata = json.loads((path := tmp_path / "a.zarr/x/.zarray").read_text())
    del metadata["dimension_separator"]
    path.write_text(json.dumps(metadata))
    assert hdmf("get", tmp_path / "a.zarr", "x", "--slice", "99,5").stdout == "599\n"


def test_the_names_of_axes_reach_hdf5(hdmf, tmp_path):
    zarr.open_group(tmp_path / "a.zarr", mode="w").create_array("x", data=RAMP, dimension_names=["time", None])
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.h5")
    with h5py.File(tmp_path / "b.h5") as f:
        assert [axis.label for axis in f["x"].dims] == ["time", ""]
