"""Files that h5py and PyNWB wrote: Python reads our Zarr copies, and gets the HDF5 back exactly."""

import json

import h5py
import hdf5plugin
import numpy as np
import pynwb
import pytest
import zarr
from conftest import ROOT
from hdmf_zarr import NWBZarrIO, ZarrIO
from numpy.testing import assert_array_equal

SAMPLE = ROOT / "samples/session.nwb"
TEXT = h5py.string_dtype()
RAMP = np.arange(600, dtype="i2").reshape(100, 6)
NUMBERS = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", ">i4", ">f8", "?", "c8", "c16"]
CODECS = {
    "gzip": dict(compression="gzip", shuffle=True),
    "checksum": dict(compression="gzip", fletcher32=True),
    "lzf": dict(compression="lzf"),
    "zstd": dict(hdf5plugin.Zstd()),
    "blosc": dict(hdf5plugin.Blosc("zstd", shuffle=2)),
    "scaleoffset": dict(scaleoffset=0),
}


def write_ordinary(f):
    """What hdmf-zarr can read too."""
    for dtype in NUMBERS:
        f[f"numbers/{dtype}"] = (RAMP % 100).astype(dtype)
    for name, options in CODECS.items():
        f.create_dataset(f"codecs/{name}", data=RAMP, chunks=(30, 4), **options)
    noise = np.random.default_rng(0).integers(0, 256, 999, "u1")
    f.create_dataset("incompressible", data=noise, compression="lzf", chunks=(100,))
    f.create_dataset("sparse", (900,), "f4", chunks=(100,), fillvalue=np.nan, maxshape=(None,))[5] = 1
    f.update(scalar=1.5, word="µV", empty=np.empty((0, 3)), fixed=np.array([b"ab", b"c"]), alias=h5py.SoftLink("/word"))
    f.create_dataset("words", data=np.array([["a", ""], ["脳", ""]], TEXT), chunks=(2, 1), compression="gzip")
    f["points"] = np.array([(1, 2.5)], [("n", "u4"), ("x", "f4")])
    f["labelled"] = np.array([(1, "é" * 600)], [("n", "u4"), ("label", TEXT)])
    f["refs"] = np.array([f["word"].ref, f["numbers"].ref], h5py.ref_dtype)
    f["rows"] = np.array([(7, "x", f["word"].ref)], [("n", "i4"), ("label", TEXT), ("to", h5py.ref_dtype)])
    f.attrs.update(a="NaN", b=np.nan, c=[1.0, np.inf], small=np.uint8(3), to=f["numbers"].ref)


def write_odd(f):
    """What only HDF5 has."""
    target = f.create_dataset("g/target", data=RAMP)
    f["regions"] = np.array([target.regionref[2:9:3, 1:3], target.regionref[RAMP == 7]], h5py.regionref_dtype)
    f["null refs"] = np.array([h5py.Reference(), f.create_group("doomed").ref], h5py.ref_dtype)
    f.create_dataset("enum", data=[0, 5], dtype=h5py.enum_dtype({"off": 0, "on": 5}, "u2"))
    f.create_dataset("ragged", (2,), h5py.vlen_dtype("f4"))[0] = [1, 2]
    f["nested"] = np.ones(2, [("rgb", "u1", 3), ("inner", [("x", "f8"), ("s", "S2")])])
    f["padded"] = np.ones(2, np.dtype([("a", "u1"), ("b", "f8")], align=True))
    f.update(opaque=np.void(b"\0\xff"), nothing=h5py.Empty("i4"), named=np.dtype("f4"), hard=target, again=f["g"])
    f.update(latin=np.bytes_(b"5 \xb5m"), broken=h5py.SoftLink("/no"), outside=h5py.ExternalLink("no.nwb", "/x"))
    f["a: b\\c"] = f["zarr.json"] = 1
    f[b"caf\xe9"] = 2
    f["scale"] = np.arange(100)
    f["scale"].make_scale("time")
    target.dims[0].attach_scale(f["scale"])
    target.dims[1].label = "channel"
    f.attrs.update(nothing=h5py.Empty("f4"), none=np.empty((0, 2), "u2"), _DTYPE="mine", raw=np.bytes_(b"\xff"))
    del f["doomed"]


def plain(f, value):
    if isinstance(value, h5py.RegionReference):
        return f[value].name, f[value][value].tolist()
    if isinstance(value, h5py.Reference):
        try:
            return min(name for name in ("/g/target", "/scale", "/word", "/numbers") if f.get(name) == f[value])
        except (KeyError, ValueError):
            return "dangling" if value else "null"
    if isinstance(value, np.ndarray | np.void) and value.dtype.hasobject:
        return [plain(f, item) for item in value]
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def type_of(dtype):
    if dtype.names:
        return [(name, type_of(dtype[name])) for name in dtype.names]
    return dtype.str, dtype.shape, dtype.metadata


def snapshot(f, group=None):
    group = f if group is None else group
    found = {"@" + n: (type_of(group.attrs.get_id(n).dtype), plain(f, group.attrs[n])) for n in group.attrs}
    if isinstance(group, h5py.Dataset):
        found["data"] = type_of(group.dtype), group.shape, group.maxshape, group.chunks, plain(f, group[()])
    for name in group if isinstance(group, h5py.Group) else ():
        link = None if isinstance(name, bytes) else group.get(name, getlink=True)
        is_link = isinstance(link, h5py.SoftLink | h5py.ExternalLink)
        found[name] = repr(link) if is_link else (type(group[name]), snapshot(f, group[name]))
    return found


def test_hdf5_comes_back_exactly(hdmf, zarr_format, tmp_path):
    source, store, back = tmp_path / "a.h5", tmp_path / "b.zarr", tmp_path / "c.h5"
    with h5py.File(source, "w") as f:
        write_ordinary(f)
        write_odd(f)
    notes = hdmf("convert", source, store, "--format", zarr_format, "--verify").stderr
    assert "/codecs/lzf" in notes and "scaleoffset" in notes and "/broken" in notes
    hdmf("convert", store, back, "--verify")
    with h5py.File(source) as a, h5py.File(back) as b:
        assert snapshot(b) == snapshot(a)
        assert b["hard"] == b["g/target"] and b["sparse"].id.get_num_chunks() == 1
        assert b["codecs/gzip"].id.read_direct_chunk((30, 4)) == a["codecs/gzip"].id.read_direct_chunk((30, 4))


def test_hdmf_zarr_reads_every_kind_of_value(hdmf, zarr_format, tmp_path, unpickle):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        write_ordinary(f)
        f["broken"] = h5py.SoftLink("/no")
    hdmf("convert", tmp_path / "a.h5", tmp_path / "b.zarr", "--format", zarr_format)
    with h5py.File(tmp_path / "a.h5") as f, ZarrIO(str(tmp_path / "b.zarr"), mode="r") as io:
        root = io.read_builder()
        arrays = [f"numbers/{name}" for name in NUMBERS] + [f"codecs/{name}" for name in CODECS]
        for path in [*arrays, "incompressible", "sparse", "empty", "points"]:
            assert_array_equal(root[path].data[...], f[path][()], err_msg=path)
            assert root[path].data.dtype.newbyteorder("=") == f[path].dtype.newbyteorder("=")
        assert np.ravel(root["scalar"].data).tolist() == [1.5] and np.ravel(root["word"].data).tolist() == ["µV"]
        assert root["words"].data[...].tolist() == [["a", ""], ["脳", ""]]
        assert root["fixed"].data[...].tolist() == ["ab", "c"]
        assert root["labelled"].data[...].tolist() == [(1, "é" * 600)]
        assert [root["refs"].data[i] for i in range(2)] == [root["word"], root["numbers"]]
        assert list(root["rows"].data[0]) == [7, "x", root["word"]]
        assert root.links["alias"].builder is root["word"] and root.attributes["to"] is root["numbers"]
        assert root.attributes["a"] == "NaN" and np.isnan(root.attributes["b"]) and root.attributes["c"] == [1, np.inf]


@pytest.mark.parametrize("codec", ["keep", "none", "gzip", "zstd", "blosc-lz4", "blosc-zstd"])
def test_pynwb_reads_and_validates_the_sample(hdmf, zarr_format, tmp_path, unpickle, codec):
    data = "/acquisition/probe/data"
    shards = ["--shards", f"{data}=4000,4"] if zarr_format == "zarr3" else []
    hdmf("convert", SAMPLE, tmp_path / "a.zarr", "--format", zarr_format, "--codec", codec, *shards)
    hdmf("convert", SAMPLE, tmp_path / "b.nwb", "--codec", codec)
    for io in NWBZarrIO(str(tmp_path / "a.zarr"), mode="r"), pynwb.NWBHDF5IO(tmp_path / "b.nwb"):
        with io, h5py.File(SAMPLE) as f:
            nwb = io.read()
            assert_array_equal(nwb.acquisition["probe"].data[:], f[data][:])
            assert nwb.electrodes["group"][0] is nwb.electrode_groups["shank"]
            assert nwb.trials["timeseries"][1][0].timeseries is nwb.acquisition["probe"]
            assert pynwb.validate(io=io) == []


def test_consolidated_metadata_equals_the_nodes(hdmf, zarr_format, tmp_path):
    store = tmp_path / "a.zarr"
    hdmf("convert", SAMPLE, store, "--format", zarr_format)
    if zarr_format == "zarr2":
        listed = json.loads((store / ".zmetadata").read_text())["metadata"]
        files = {str(p.relative_to(store)): p for p in store.rglob(".z*") if p.name != ".zmetadata"}
        assert [key for key, node in listed.items() if "pickle" in str(node)] == ["intervals/trials/timeseries/.zarray"]
    else:
        listed = json.loads((store / "zarr.json").read_text())["consolidated_metadata"]["metadata"]
        files = {str(p.parent.relative_to(store)): p for p in store.glob("*/**/zarr.json")}
    assert listed == {key: json.loads(path.read_text()) for key, path in files.items()}


def test_a_spec_stored_as_one_element_is_read_and_restored(hdmf, zarr_format, tmp_path, unpickle):
    (tmp_path / "a.nwb").write_bytes(SAMPLE.read_bytes())
    with h5py.File(tmp_path / "a.nwb", "r+") as f:
        path = next(iter(f["specifications/core"].values()))["namespace"].name
        text = f[path][()]
        del f[path]
        f[path] = np.array([text], f"S{len(text)}")
        f.attrs[".specloc"] = "specifications"
    hdmf("convert", tmp_path / "a.nwb", tmp_path / "b.zarr", "--format", zarr_format)
    with NWBZarrIO(str(tmp_path / "b.zarr"), mode="r") as io:
        assert io.read().identifier == "sample-session"
    hdmf("convert", tmp_path / "b.zarr", tmp_path / "c.nwb")
    with h5py.File(tmp_path / "c.nwb") as f:
        assert (f[path].shape, f[path].dtype, f.attrs[".specloc"]) == ((1,), f"S{len(text)}", "specifications")


def test_an_edit_by_python_outranks_our_record(hdmf, zarr_format, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.update(fixed=np.array([b"ab"]), grown=np.arange(3, dtype="u1"))
        f.attrs.update(edited=np.uint8(3), untouched=np.uint8(3))
    hdmf("convert", tmp_path / "a.h5", tmp_path / "b.zarr", "--format", zarr_format)
    root = zarr.open_group(tmp_path / "b.zarr", mode="r+")
    root.attrs["edited"] = -300
    root["fixed"][0] = "much longer"
    root["grown"].append(np.array([9], "u1"))
    hdmf("convert", tmp_path / "b.zarr", tmp_path / "c.h5", "--verify")
    with h5py.File(tmp_path / "c.h5") as f:
        assert (f.attrs["edited"], f.attrs["untouched"].dtype) == (-300, "u1")
        assert (f["fixed"][0], f["grown"][:].tolist()) == (b"much longer", [0, 1, 2, 9])


def test_a_filter_that_is_missing_is_named(hdmf, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.create_dataset("x", data=RAMP.astype("f4"), **hdf5plugin.SZ3(absolute=0.1))
    error = hdmf("convert", tmp_path / "a.h5", tmp_path / "b.zarr", status=2).stderr
    assert "a.h5: /x: " in error and "HDF5 filter 32024" in error


def test_get_writes_what_numpy_loads(hdmf, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        write_ordinary(f)

    def load(*arguments):
        hdmf("get", tmp_path / "a.h5", *arguments, "-o", tmp_path / "out.npy")
        return np.load(tmp_path / "out.npy")

    assert_array_equal(load("codecs/gzip", "--slice", "90:3:-7,2"), RAMP[90:3:-7, 2], strict=True)
    assert_array_equal(load("numbers/?"), (RAMP % 100).astype("?"), strict=True)
    assert (load("scalar").shape, load("empty").shape, load("@small").dtype) == ((), (0, 3), "u1")
    assert load("words").tolist() == [["a", ""], ["脳", ""]] and load("rows").tolist() == [(7, "x", "/word")]


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_keep_bits_matches_numcodecs(hdmf, tmp_path, dtype):
    from numcodecs import BitRound

    values = np.random.default_rng(0).normal(size=5000).astype(dtype)
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.create_dataset("x", data=values, compression="gzip")
        f["y"] = values
    hdmf("convert", tmp_path / "a.h5", tmp_path / "b.h5", "--keep-bits", "/x=7", "--verify")
    with h5py.File(tmp_path / "b.h5") as f:
        assert f["x"][:].tobytes() == BitRound(7).encode(values.copy()).tobytes()
        assert_array_equal(f["y"][:], values)
