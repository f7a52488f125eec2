"""An input just under a stated limit works or is refused, and never aborts, however little memory there is."""

import json
import os
import resource
import subprocess

import h5py
import numcodecs
import numpy as np
import pytest
from conftest import BUILD

MIB = 1 << 20
# This much address space holds the program and its threads, and not much more.
CAP = 1536 * MIB


def v2_array(folder, dtype, length, chunk, **more):
    (folder / "x").mkdir(parents=True)
    (folder / ".zgroup").write_text('{"zarr_format": 2}')
    plain = {"zarr_format": 2, "order": "C", "fill_value": None, "filters": None, "compressor": {"id": "zstd"}}
    (folder / "x/.zarray").write_text(json.dumps({**plain, "dtype": dtype, "shape": [1], "chunks": [length], **more}))
    (folder / "x/0").write_bytes(chunk)


def frames(start, piece, count, end=b""):
    """Zstandard frames, one after another, so that the test never holds what they expand to."""
    pack = numcodecs.Zstd(1).encode
    return pack(start) + pack(piece) * count + (pack(end) if end else b"")


def large_chunk(path, mebibytes):
    v2_array(path, "|u1", mebibytes * MIB + 1, frames(b"\1", bytes(MIB), mebibytes))


def chunk_of_nearly_4_gib(path):
    large_chunk(path, 4095)


def chunk_that_fits_once(path):
    large_chunk(path, 700)


def text_chunk(path):
    count = 255 * MIB
    chunk = frames(count.to_bytes(4, "little"), bytes(4 * MIB), 255)
    v2_array(path, "|O", count, chunk, filters=[{"id": "vlen-utf8"}])


def one_long_text(path):
    chunk = frames((1).to_bytes(4, "little") + (500 * MIB).to_bytes(4, "little"), b"a" * MIB, 500)
    v2_array(path, "|O", 1, chunk, filters=[{"id": "vlen-utf8"}])


def pickle_of_many_objects(path):
    v2_array(path, "|O", 1, frames(b"(", b"N" * MIB, 255, b"l."), filters=[{"id": "pickle"}])


def pickle_that_expands(path):
    doubling = b"C\xff" + bytes(255) + b"q\0h\0\x86" * 21
    v2_array(path, "|O", 1, frames(b"(", b"N0" * (MIB // 2), 1, doubling + b"l."), filters=[{"id": "pickle"}])


def attribute_of_many_values(path):
    v2_array(path, "|u1", 1, numcodecs.Zstd().encode(b"\1"))
    (path / "x/.zattrs").write_text('{"many": [' + "0," * (16 * MIB - 9) + "0]}")


def long_metadata(path):
    v2_array(path, "|u1", 1, numcodecs.Zstd().encode(b"\1"))
    with open(path / "x/.zattrs", "wb") as file:
        file.write(b'{"long": "')
        file.seek(600 * MIB)
        file.write(b'"}')


def large_shard_index(path):
    count = 64 * MIB - 1
    little = {"name": "bytes", "configuration": {"endian": "little"}}
    shards = {"chunk_shape": [1], "codecs": [little], "index_codecs": [little]}
    array = {
        "shape": [1],
        "data_type": "uint8",
        "fill_value": 0,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [count]}},
        "chunk_key_encoding": {"name": "default"},
        "codecs": [{"name": "sharding_indexed", "configuration": shards}],
    }
    (path / "x/c").mkdir(parents=True)
    (path / "zarr.json").write_text('{"zarr_format": 3, "node_type": "group"}')
    (path / "x/zarr.json").write_text(json.dumps({"zarr_format": 3, "node_type": "array", **array}))
    (path / "x/c/0").touch()
    os.truncate(path / "x/c/0", 16 * count)


def large_hdf5_attribute(path):
    with h5py.File(path, "w", libver="v108") as file:
        file["x"] = [1]
        file["x"].attrs["large"] = np.zeros(256 * MIB - 1, "u1")


def large_hdf5_chunk(path):
    with h5py.File(path, "w") as file:
        data = file.create_dataset("x", (1,), "u1", chunks=(4095 * MIB,), maxshape=(None,), compression="gzip")
        data.id.write_direct_chunk((0,), numcodecs.Zlib().encode(bytes(4 * MIB)))


def deep_groups(path):
    with h5py.File(path, "w") as file:
        file["x"] = [1]
        file.create_group("/".join("g" * 255))


def long_chain_of_links(path):
    with h5py.File(path, "w") as file:
        file["0"] = [1]
        for number in range(1, 65):
            file["x" if number == 64 else str(number)] = h5py.SoftLink(f"/{number - 1}")


def deep_nesting(path):
    v2_array(path, "|u1", 1, numcodecs.Zstd().encode(b"\1"))
    (path / "x/.zattrs").write_text('{"deep": ' + "[" * 63 + "]" * 63 + "}")


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))

    command = [BUILD / "hdmf", *arguments]
    return subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, preexec_fn=cap, timeout=300)


@pytest.mark.parametrize(
    "make",
    [
        chunk_of_nearly_4_gib,
        chunk_that_fits_once,
        text_chunk,
        one_long_text,
        pickle_of_many_objects,
        pickle_that_expands,
        attribute_of_many_values,
        long_metadata,
        large_shard_index,
        large_hdf5_attribute,
        large_hdf5_chunk,
        deep_groups,
        long_chain_of_links,
        deep_nesting,
    ],
)
def test_input_near_a_limit_never_aborts(tmp_path, make):
    source = tmp_path / "source"
    make(source)
    copying = ["--no-sync", "--overwrite", "--codec", "gzip:1"]
    for command in [
        ["get", source, "/x"],
        ["convert", source, tmp_path / "copy.zarr", *copying],
        ["convert", source, tmp_path / "copy.h5", *copying],
    ]:
        done = capped(*command)
        assert done.returncode in (0, 2), (command, done.returncode, done.stderr[-500:])
        assert done.returncode == 0 or b"error: " in done.stderr


@pytest.mark.parametrize("flags", [[], ["--chunks", "/x=50000"], ["--codec", "zstd", "--verify"]])
def test_data_of_one_element_a_chunk_is_copied_in_little_memory(tmp_path, flags):
    """libhdf5 would take 8 KiB for each chunk of one read, which is more than the cap."""
    with h5py.File(tmp_path / "source.h5", "w") as file:
        data = file.create_dataset("x", (250_000,), "f8", chunks=(1,), maxshape=(None,))
        for start in range(0, len(data), 1000):
            data[start : start + 1000] = np.arange(start, start + 1000)
    done = capped("convert", tmp_path / "source.h5", tmp_path / "copy.h5", "--memory", "16M", "--no-sync", *flags)
    assert done.returncode == 0, done.stderr
    with h5py.File(tmp_path / "copy.h5") as file:
        assert file["x"][-3:].tolist() == [249_997, 249_998, 249_999]
