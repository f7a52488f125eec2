"""The reader in Rust against h5py and libhdf5, on each structure of the HDF5 format."""

import ctypes
import os
import re
import time

import h5py
import numpy as np
import pytest
from loopback import Server

LAYOUTS = ["earliest", "v108", "latest"]


@pytest.fixture
def agree(example):
    """Checks that both readers say the same of a file, and that Rust reads all of it."""

    def check(path):
        assert example("compare_readers", path).stdout.endswith("0 differ, 0 need libhdf5\n")

    return check


@pytest.fixture
def read(hdmf, tmp_path):
    """The values that the reader in Rust gives."""

    def values(path, *what):
        out = tmp_path / "values.npy"
        out.unlink(missing_ok=True)
        hdmf("--hdf5-reader", "rust", "get", path, *what, "-o", out)
        return np.load(out)

    return values


def library():
    """The libhdf5 that h5py has loaded, for the settings that h5py doesn't offer."""
    with open("/proc/self/maps") as maps:
        return ctypes.CDLL(next(line.split()[-1] for line in maps if "libhdf5-" in line or "libhdf5." in line))


def create(file, name, shape, chunks, change, maxshape=None):
    """A dataset of int32 whose creation properties `change` has set."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    if chunks:
        properties.set_chunk(chunks)
    change(properties)
    space = h5py.h5s.create_simple(shape, maxshape)
    return h5py.Dataset(h5py.h5d.create(file.id, name.encode(), h5py.h5t.STD_I32LE, space, properties))


INDEXES = {
    "single": ((7, 5), (7, 5), None),
    "fixed": ((40, 9), (3, 2), None),
    "fixed with room to grow": ((40, 9), (3, 2), (70, 31)),
    "fixed in pages": ((3000, 3), (1, 2), None),
    "extensible": ((700, 5), (1, 2), (None, 5)),
    "extensible along the middle": ((3, 200, 4), (2, 1, 3), (9, None, 11)),
    "two unlimited axes": ((130, 90), (1, 2), (None, None)),
}


@pytest.mark.parametrize("layout", ["earliest", "latest"])
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_each_index_of_chunks(tmp_path, agree, read, layout, compression):
    random = np.random.default_rng(1)
    path = tmp_path / "chunks.h5"
    with h5py.File(path, "w", libver=layout) as file:
        for name, (shape, chunks, maxshape) in INDEXES.items():
            options = dict(chunks=chunks, maxshape=maxshape, compression=compression, fillvalue=-7)
            file.create_dataset(name, data=random.integers(99, size=shape, dtype="i4"), **options)
            sparse = file.create_dataset(f"sparse {name}", shape, "i4", **options)
            for _ in range(20):
                sparse[tuple(random.integers(shape))] = random.integers(99)
            file.create_dataset(f"blank {name}", shape, "i4", **options)
    agree(path)
    with h5py.File(path) as file:
        for name, dataset in file.items():
            np.testing.assert_array_equal(read(path, name), dataset[()], name)


def test_an_extensible_array_in_pages(tmp_path, agree, read):
    path = tmp_path / "long.h5"
    with h5py.File(path, "w", libver="latest") as file:
        dataset = file.create_dataset("x", (600_000,), "u1", chunks=(1,), maxshape=(None,))
        for position in [0, 131_059, 131_060, 133_200, 262_131, 262_132, 300_000, 599_999]:
            dataset[position] = 1 + position % 250
        expected = dataset[()]
    np.testing.assert_array_equal(read(path, "x"), expected)


@pytest.mark.parametrize("layout", ["earliest", "latest"])
@pytest.mark.parametrize("maxshape", [(None, 60), (None, None)])
def test_chunks_after_random_writes_and_shrinking(tmp_path, agree, read, layout, maxshape):
    random = np.random.default_rng(2)
    path = tmp_path / "changed.h5"
    with h5py.File(path, "w", libver=layout) as file:
        dataset = file.create_dataset("x", (400, 60), "i2", chunks=(1, 2), maxshape=maxshape)
        for _ in range(12):
            dataset.resize(random.integers([200, 10], [400, 61]))
            for _ in range(25):
                row, column = random.integers(dataset.shape)
                dataset[row : row + 20, column : column + 30] = random.integers(1, 99)
        expected = dataset[()]
    agree(path)
    np.testing.assert_array_equal(read(path, "x"), expected)


def test_rare_layouts(tmp_path, agree, read):
    def skip_filters_at_edges(properties):
        properties.set_deflate(4)
        assert library().H5Pset_chunk_opts(ctypes.c_int64(properties.id), 2) == 0

    def never_fill(properties):
        properties.set_fill_value(np.array(5, "i4"))
        properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)

    ramp = np.arange(77, dtype="i4").reshape(11, 7)
    path = tmp_path / "rare.h5"
    with h5py.File(path, "w", libver="latest", userblock_size=1024) as file:
        early = lambda properties: properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)  # noqa: E731
        create(file, "implicit", ramp.shape, (3, 2), early, (20, 13))[()] = ramp
        create(file, "edges", ramp.shape, (3, 2), skip_filters_at_edges)[()] = ramp
        create(file, "compact", ramp.shape, None, lambda each: each.set_layout(h5py.h5d.COMPACT))[()] = ramp
        create(file, "never filled", ramp.shape, (3, 2), never_fill)[:3, :2] = 1
    agree(path)
    for name in ["implicit", "edges", "compact"]:
        np.testing.assert_array_equal(read(path, name), ramp, name)
    assert read(path, "never filled").sum() == 6


@pytest.mark.parametrize("layout", LAYOUTS)
def test_crowded_groups_and_attributes(tmp_path, hdmf, agree, layout):
    names = [f"{n:05}{'é' * (n % 40)}" for n in range(9000)]
    path = tmp_path / "crowded.h5"
    with h5py.File(path, "w", libver=layout, track_order=layout == "latest") as file:
        crowd = file.create_group("crowd")
        for name in names:
            crowd[name] = h5py.SoftLink(f"/target/{name}")
        for name in names[::3]:
            del crowd[name]
        crowd[names[3]] = 42
        for n in range(600):
            file.attrs[f"note {n}"] = "text " * n
        if layout != "earliest":
            for n in range(60):
                file.attrs[f"huge {n}"] = np.arange(2000.0 + n)
    agree(path)
    assert hdmf("--hdf5-reader", "rust", "get", path, f"crowd/{names[3]}").stdout == "42\n"
    hdmf("--hdf5-reader", "rust", "get", path, f"crowd/{names[6]}", status=2)


def test_messages_that_objects_share(tmp_path, agree, read):
    properties = h5py.h5p.create(h5py.h5p.FILE_CREATE)
    handle = ctypes.c_int64(properties.id)
    assert library().H5Pset_shared_mesg_nindexes(handle, 1) == 0
    every_kind = 0b1_1000_0010_1010
    assert library().H5Pset_shared_mesg_index(handle, 0, every_kind, 1) == 0
    path = tmp_path / "shared.h5"
    with h5py.File(h5py.h5f.create(os.fsencode(path), fcpl=properties)) as file:
        file["named"] = np.dtype([("a", "i2"), ("b", "f8")])
        for n in range(4):
            dataset = file.create_dataset(f"x{n}", data=np.arange(30), compression="gzip", fillvalue=3)
            for m in range(5 * n):
                dataset.attrs[f"a{m}"] = np.arange(m + 1)
            dataset.attrs.create("typed", np.ones(2, file["named"].dtype), dtype=file["named"])
            file.create_dataset(f"y{n}", (3,), file["named"])
    agree(path)
    np.testing.assert_array_equal(read(path, "x3"), np.arange(30))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_types_and_regions(tmp_path, agree, layout):
    def backwards(*formats):
        names = [f"f{n}" for n in range(len(formats))]
        offsets = [32 * n for n in reversed(range(len(formats)))]
        return np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": 32 * len(formats)})

    text = h5py.string_dtype()
    path = tmp_path / "types.h5"
    with h5py.File(path, "w", libver=layout) as file:
        grid = file.create_dataset("grid", data=np.zeros((30, 20)))
        file["padded"] = np.array([(1, 2.5, b"ab")] * 3, backwards(">i2", "<f4", "S5"))
        file["padded with text"] = np.array([(1, "é")] * 3, backwards("i2", text))
        file["padded with a reference"] = np.array([(1, grid.ref)] * 3, backwards("i2", h5py.ref_dtype))
        file["enumeration"] = np.array([1, 7, 9], h5py.enum_dtype({"b": 7, "a": 1}, ">i2"))
        file["arrays"] = np.ones(3, [("m", ">f2", (2, 3)), ("t", "?")])
        file["complex"] = np.array([1 + 2j], "c8")
        file.create_dataset("ragged", (4,), h5py.vlen_dtype("u2"))[1] = np.arange(5)
        file.create_dataset("filled text", (9,), text, chunks=(2,), fillvalue="none", compression="lzf")[3] = "x"
        file[b"not \xff UTF-8"] = h5py.Empty("f4")
        selections = [np.s_[...], np.s_[2:9, 3], np.s_[1:29:3, ::7], np.s_[[1, 2, 8], 4:6], np.s_[0:0], grid[()] == 0]
        file["regions"] = np.array([grid.regionref[each] for each in selections], h5py.regionref_dtype)
    agree(path)


def test_what_rust_does_not_know_goes_to_libhdf5(tmp_path, hdmf, example):
    path = tmp_path / "unknown.h5"
    with h5py.File(path, "w") as file:
        file["plain"] = np.arange(4)
        file.create_dataset("scaled", data=np.arange(4), scaleoffset=0)
        file.create_dataset("external", data=np.arange(4), external=tmp_path / "values.raw")
        virtual = h5py.VirtualLayout((4,), "i8")
        virtual[:] = h5py.VirtualSource(file["plain"])
        file.create_virtual_dataset("virtual", virtual)
        twelve_bits = h5py.h5t.STD_I16LE.copy()
        twelve_bits.set_precision(12)
        twelve_bits.set_offset(3)
        h5py.Dataset(h5py.h5d.create(file.id, b"narrow", twelve_bits, h5py.h5s.create_simple((4,))))[:] = np.arange(4)

    for name in ["scaled", "external", "virtual", "narrow"]:
        assert re.findall(r"\d", hdmf("get", path, name).stdout) == ["0", "1", "2", "3"]
        refusal = hdmf("get", path, name, status=2, env=os.environ | {"HDMF_HDF5_READER": "rust"}).stderr
        assert f"/{name}" in refusal and ("only libhdf5 reads" in refusal or "scaleoffset" in refusal)
    assert example("compare_readers", path).stdout.endswith("0 differ, 1 need libhdf5\n")
    refusal = hdmf("ls", path, status=2, env=os.environ | {"HDMF_HDF5_READER": "fast"}).stderr
    assert "HDMF_HDF5_READER: the readers are auto, rust and libhdf5" in refusal


def test_a_damaged_key_is_not_taken_for_an_unwritten_chunk(tmp_path, hdmf):
    path = tmp_path / "key.h5"
    with h5py.File(path, "w", libver="earliest") as file:
        file.create_dataset("x", data=np.arange(1, 301, dtype="i4"), chunks=(1,))
    content = bytearray(path.read_bytes())
    # The second key of the root, a node of chunks on level 1, says where its second child starts.
    place = content.index(b"TREE\x01\x01") + 24 + 32 + 8
    first = content[place]
    content[place] += 2
    path.write_bytes(content)
    refusal = hdmf("--hdf5-reader", "rust", "get", path, "x", "--slice", first, status=2).stderr
    assert "the index of its chunks is damaged" in refusal


def test_a_copy_is_verified_by_the_other_reader(tmp_path, hdmf):
    path = tmp_path / "small heap.h5"
    with h5py.File(path, "w") as file:
        file["words"] = "text"
    content = bytearray(path.read_bytes())
    # Only libhdf5 insists that a heap have 4,096 bytes, so its refusal shows who is reading.
    place = content.index(b"GCOL") + 8
    content[place : place + 8] = (2048).to_bytes(8, "little")
    path.write_bytes(content)
    hdmf("convert", path, tmp_path / "copy.zarr")
    assert "libhdf5: " in hdmf("convert", path, tmp_path / "verified.zarr", "--verify", status=2).stderr


def test_a_server_is_asked_for_a_level_at_once(tmp_path, hdmf):
    """Each request for metadata waits a moment, and the server counts how many wait together."""
    filler = np.zeros(200_000, "u1")
    with h5py.File(tmp_path / "spread.h5", "w") as file:
        for n in range(24):
            file.create_group(f"members/{n}")["filler"] = filler
        # Each leaf of this index is followed by the chunks that it lists.
        file.create_dataset("chunks", data=np.ones((1500, 4000), "u1"), chunks=(1, 4000), compression=0)
        file["end"] = np.zeros(3 << 20, "u1")

    waiting, most = set(), []

    def wait(handler):
        waiting.add(handler)
        time.sleep(0.1)
        most.append(len(waiting))
        waiting.discard(handler)

    with Server(tmp_path) as server:
        server.fault = wait
        url = f"{server.url}/spread.h5"
        for arguments in [("ls", url, "members"), ("get", url, "chunks", "--slice", ":,0")]:
            most.clear()
            remote = hdmf(*arguments, env={"HDMF_TIMEOUT": "5"}).stdout
            assert remote == hdmf(arguments[0], tmp_path / "spread.h5", *arguments[2:]).stdout
            assert max(most) >= 4, arguments
