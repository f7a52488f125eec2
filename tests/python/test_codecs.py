"""Codecs as h5py, hdf5plugin, zarr-python and numcodecs write them: read, kept in copies, and held to their size."""

import gzip
import json
import lzma
import zlib
from pathlib import Path

import h5py
import hdf5plugin
import numcodecs
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

RANDOM = np.random.default_rng(0)
WALK = RANDOM.normal(size=(150, 7, 5)).cumsum(axis=0) * 9
RAMP = np.arange(600, dtype="i2").reshape(100, 6)
WORDS = np.array([f"wörd {n}" * (n % 4) for n in range(60)], dtype=object).reshape(10, 6)
ROWS = np.array([(n, n / 4, b"r%d" % n) for n in range(60)], [("n", "<i2"), ("x", "<f8"), ("s", "S3")]).reshape(10, 6)

HDF5_FILTERS = {
    "szip": dict(compression="szip"),
    "szip-entropy": dict(compression="szip", compression_opts=("ec", 10), shuffle=True),
    "szip-32": dict(compression="szip", compression_opts=("nn", 32), fletcher32=True),
    "bzip2": hdf5plugin.BZip2(),
    "lz4": hdf5plugin.LZ4(),
    "lz4-blocks": dict(shuffle=True, **hdf5plugin.LZ4(nbytes=100)),
    "bitshuffle": hdf5plugin.Bitshuffle(cname="none"),
    "bitshuffle-lz4": hdf5plugin.Bitshuffle(nelems=64, cname="lz4"),
    "bitshuffle-zstd": hdf5plugin.Bitshuffle(cname="zstd"),
    "blosc2": hdf5plugin.Blosc2(),
    "blosc2-stored": hdf5plugin.Blosc2(clevel=0),
    "blosc2-lz4-bits": hdf5plugin.Blosc2("lz4hc", filters=hdf5plugin.Blosc2.BITSHUFFLE),
    "blosc2-zlib-delta": hdf5plugin.Blosc2("zlib", filters=hdf5plugin.Blosc2.DELTA),
    "blosc2-zstd": hdf5plugin.Blosc2("zstd", filters=hdf5plugin.Blosc2.NOFILTER),
}


def decoded(hdmf, source):
    """Every dataset as the program decodes it."""
    copy = source.with_name("decoded.h5")
    hdmf("convert", source, copy, "--codec", "none", "--overwrite", "--no-sync")
    with h5py.File(copy) as file:
        assert all(file[name].compression is None for name in file)
        return {name: (file[name].asstr() if file[name].dtype == object else file[name])[...] for name in file}


def assert_same(got, expected, name=""):
    if expected.dtype.kind in "OTU":
        assert got.tolist() == expected.tolist(), name
    else:
        assert_array_equal(got, expected, err_msg=name)


def narrow(bits):
    """An integer type with unused bits, which only libhdf5's own pipeline reads."""
    integer = h5py.h5t.STD_I32BE.copy() if bits > 16 else h5py.h5t.STD_I16LE.copy()
    integer.set_precision(bits)
    return h5py.Datatype(integer)


def filters_of(dataset):
    properties = dataset.id.get_create_plist()
    filters = map(properties.get_filter, range(properties.get_nfilters()))
    return [(number, values) for number, _, values, _ in filters]


def v2_store(path, chunk, shape, dtype, **metadata):
    """A store whose array `x` is one chunk."""
    (path / "x").mkdir(parents=True)
    (path / ".zgroup").write_text('{"zarr_format": 2}')
    plain = dict(zarr_format=2, order="C", compressor=None, filters=None, fill_value=None)
    (path / "x/.zarray").write_text(json.dumps(dict(plain, shape=shape, chunks=shape, dtype=dtype, **metadata)))
    (path / "x" / ".".join("0" * len(shape))).write_bytes(chunk)
    return path


def v3_store(path, chunk, shape, dtype, codecs):
    """A store whose array `x` is one chunk."""
    (path / "x").mkdir(parents=True)
    (path / "zarr.json").write_text('{"zarr_format": 3, "node_type": "group"}')
    grid = {"name": "regular", "configuration": {"chunk_shape": shape}}
    metadata = dict(zarr_format=3, node_type="array", shape=shape, data_type=dtype, fill_value=0, codecs=codecs)
    (path / "x/zarr.json").write_text(json.dumps(dict(metadata, chunk_grid=grid, chunk_key_encoding={"name": "v2"})))
    (path / "x" / ".".join("0" * len(shape))).write_bytes(chunk)
    return path


def codec(name, **configuration):
    return {"name": name, "configuration": configuration}


LITTLE = codec("bytes", endian="little")


def shard(chunk_shape, codecs, index_codecs=(LITTLE, {"name": "crc32c"}), **more):
    return codec("sharding_indexed", chunk_shape=chunk_shape, codecs=codecs, index_codecs=list(index_codecs), **more)


@pytest.mark.parametrize("name", HDF5_FILTERS)
def test_hdf5_filters_are_read_and_kept(hdmf, tmp_path, name):
    options = HDF5_FILTERS[name]
    padded = np.dtype([("n", "i1"), ("x", ">f8")], align=True)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for dtype in ["i1", "<i2", ">u2", "<i4", ">f4", "<f8"]:
            file.create_dataset(f"cube {dtype}", data=WALK.astype("i4").astype(dtype), chunks=(61, 4, 3), **options)
        file.create_dataset("long", data=np.tile(WALK.ravel(), 40), chunks=(150_001,), **options)
        file.create_dataset("wide", data=np.tile(WALK.ravel(), 40).reshape(300, 700), chunks=(299, 333), **options)
        file.create_dataset("flat", data=np.zeros((100, 50), "i2"), chunks=(100, 50), **options)
        file.create_dataset("noise", data=RANDOM.integers(0, 256, 999, "u1"), chunks=(500,), **options)
        for bits in (12, 20):
            file.create_dataset(f"narrow {bits}", data=RAMP, dtype=narrow(bits), chunks=(33, 5), **options)
        if not name.startswith("szip"):
            file.create_dataset("rows", data=ROWS, chunks=(7, 4), **options)
            file.create_dataset("padded", data=np.array([(n, n) for n in range(99)], padded), chunks=(50,), **options)
            file.create_dataset("fixed", data=ROWS["s"], chunks=(7, 4), **options)
        if name in ("bzip2", "lz4"):
            file.create_dataset("words", data=WORDS, dtype=h5py.string_dtype(), chunks=(7, 4), **options)
    got = decoded(hdmf, tmp_path / "a.h5")
    hdmf("convert", tmp_path / "a.h5", tmp_path / "b.h5", "--verify")
    with h5py.File(tmp_path / "a.h5") as source, h5py.File(tmp_path / "b.h5") as copy:
        for key, dataset in source.items():
            assert_same(got[key], WORDS if key == "words" else dataset[...], key)
            assert_same(copy[key][...], dataset[...], key)
            if not key.startswith(("narrow", "padded", "words")):
                assert filters_of(copy[key]) == filters_of(dataset), key


@pytest.mark.parametrize("coding", ["nn", "ec"])
def test_szip_is_read_whatever_option_codes_a_block(hdmf, tmp_path, coding):
    """Steps that range from rare to wild give runs of zeros, pairs, split samples and uncoded ones."""
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for dtype in ["u1", "<i2", ">u2", "<i4"]:
            for block, line in [(2, 7), (8, 10), (16, 1500), (32, 6000)]:
                scales = np.repeat([0.01, 0.2, 0.3, 0.5, 1, 5, 100, 1e4], 3000)
                steps = (RANDOM.normal(size=scales.size) * scales).round().astype("i8")
                samples = (steps.cumsum() if coding == "nn" else abs(steps)).astype(dtype)
                rows = samples[: samples.size // line * line].reshape(-1, line)
                options = dict(chunks=rows.shape, compression="szip", compression_opts=(coding, block))
                file.create_dataset(f"{dtype} {block}", data=rows, **options)
    got = decoded(hdmf, tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        for name, dataset in file.items():
            assert dataset.id.read_direct_chunk((0, 0))[0] == 0, f"{name} skipped szip"
            assert_same(got[name], dataset[...], name)


@pytest.mark.parametrize("mode", [dict(reversible=True), dict(rate=9.0), dict(accuracy=0.01), dict(precision=12)])
def test_zfp_gives_the_values_that_h5py_gives(hdmf, tmp_path, mode):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for dtype in ["f4", "f8", "i4", "i8"]:
            file.create_dataset(dtype, data=WALK.astype(dtype), chunks=(61, 1, 5), **hdf5plugin.Zfp(**mode))
    got = decoded(hdmf, tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        for name in file:
            assert_same(got[name], file[name][...], name)


def test_chunks_that_skipped_a_filter_are_read_and_copied(hdmf, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, number in [("unknown", 32099), ("known", 32004)]:
            options = dict(compression=number, allow_unknown_filter=True, shuffle=True)
            dataset = file.create_dataset(name, RAMP.shape, RAMP.dtype, chunks=RAMP.shape, **options)
            dataset.id.write_direct_chunk((0, 0), numcodecs.Shuffle(2).encode(RAMP).tobytes(), filter_mask=0b10)
    hdmf("convert", tmp_path / "a.h5", tmp_path / "b.h5", "--verify")
    with h5py.File(tmp_path / "b.h5") as copy:
        for name, got in decoded(hdmf, tmp_path / "a.h5").items():
            assert_same(got, RAMP, name)
            assert_same(copy[name][...], RAMP, name)


def test_an_unknown_filter_moves_as_bytes_and_is_named_where_it_cannot(hdmf, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", (300, 7, 5), "f4", chunks=(50, 7, 5), **hdf5plugin.SZ3(absolute=0.1))[:150] = WALK
    done = hdmf("convert", tmp_path / "a.h5", tmp_path / "b.h5", "--verify")
    assert "stored bytes" in done.stderr
    with h5py.File(tmp_path / "a.h5") as source, h5py.File(tmp_path / "b.h5", "r+") as copy:
        assert_same(copy["x"][...], source["x"][...])
        assert copy["x"].id.get_num_chunks() == 3
    assert "stored bytes" in hdmf("diff", tmp_path / "a.h5", tmp_path / "b.h5").stderr
    with h5py.File(tmp_path / "b.h5", "r+") as copy:
        copy["x"][200] = 5
    assert "/x" in hdmf("diff", tmp_path / "a.h5", tmp_path / "b.h5", status=1).stdout
    for options in [[tmp_path / "c.zarr"], [tmp_path / "c.h5", "--chunks", "/x=10,7,5"]]:
        assert "32024" in hdmf("convert", tmp_path / "a.h5", *options, status=2).stderr


@pytest.mark.parametrize("dtype", ["u1", narrow(12), h5py.string_dtype()], ids=["plain", "narrow", "text"])
@pytest.mark.parametrize("name", [*HDF5_FILTERS, "gzip", "lzf", "zstd", "blosc"])
def test_an_hdf5_chunk_may_not_expand_past_its_shape(hdmf, tmp_path, name, dtype):
    if isinstance(dtype, np.dtype) and name.startswith(("szip", "bitshuffle", "blosc")):
        pytest.skip("this filter doesn't take text")
    others = dict(zstd=hdf5plugin.Zstd(), blosc=hdf5plugin.Blosc())
    options = {**HDF5_FILTERS, **others}.get(name, dict(compression=name))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        large = file.create_dataset("large", data=np.zeros(1 << 20, "u8"), chunks=(1 << 20,), **options)
        file.flush()
        mask, bomb = large.id.read_direct_chunk((0,))
        file.create_dataset("x", (64,), dtype, chunks=(64,), **options).id.write_direct_chunk((0,), bomb, mask)
    said = hdmf("get", tmp_path / "a.h5", "/x", status=2).stderr
    assert "expands past" in said or "bytes, not" in said, said


def v2_layouts():
    raw = dict(format=lzma.FORMAT_RAW)
    yield dict(compressor=numcodecs.LZMA())
    yield dict(compressor=numcodecs.LZMA(check=lzma.CHECK_SHA256))
    yield dict(compressor=numcodecs.LZMA(format=lzma.FORMAT_ALONE, preset=1))
    yield dict(compressor=numcodecs.LZMA(**raw, filters=[dict(id=3, dist=4), dict(id=4), dict(id=0x21, preset=1)]))
    yield dict(compressor=numcodecs.LZMA(**raw, filters=[dict(id=lzma.FILTER_LZMA1, lc=1, lp=2, pb=0)]))
    yield dict(compressor=numcodecs.BZ2(), order="F")
    yield dict(compressor=numcodecs.Blosc(shuffle=-1), order="F")
    yield dict(compressor=numcodecs.JenkinsLookup3(initval=7))
    for checksum in (numcodecs.Adler32, numcodecs.CRC32):
        yield dict(compressor=checksum())
        yield dict(compressor=checksum(location="end"))


def v2_number_layouts():
    yield dict(dtype=">i2", filters=[numcodecs.Delta(">i2")], order="F")
    yield dict(dtype="<i8", filters=[numcodecs.Delta("<i8", astype=">i2")])
    yield dict(dtype="u1", filters=[numcodecs.Delta("u1")], order="F")
    yield dict(dtype="<f2", filters=[numcodecs.Delta("<f2")])
    yield dict(dtype=">f4", filters=[numcodecs.Delta(">f4")])
    yield dict(dtype="<f8", filters=[numcodecs.Delta("<f8", astype="<f4"), numcodecs.Shuffle(4)])
    yield dict(dtype="<f4", filters=[numcodecs.BitRound(5)])
    yield dict(dtype="<f8", filters=[numcodecs.Quantize(2, "<f8", astype="<f4")])
    yield dict(dtype="<f4", filters=[numcodecs.FixedScaleOffset(0.3, 7.1, "<f4", "<i2"), numcodecs.Delta("<i2")])
    yield dict(dtype="<f8", filters=[numcodecs.FixedScaleOffset(0.3, 7.1, "<f8", "<f4")])
    yield dict(dtype="<f8", filters=[numcodecs.AsType(">i4", "<f8")])
    yield dict(dtype="bool", filters=[numcodecs.PackBits()])


def assert_read_and_kept(hdmf, source, zarr_format, metadata_file, keys):
    got = decoded(hdmf, source)
    copy = source.with_name("copy.zarr")
    hdmf("convert", source, copy, "--format", zarr_format, "--verify", "--no-sync")
    assert got
    for name, values in got.items():
        expected = zarr.open_array(source / name, mode="r")[...]
        assert_same(values, expected, name)
        assert_same(zarr.open_array(copy / name, mode="r")[...], expected, name)
        before, after = (json.loads((store / name / metadata_file).read_text()) for store in (source, copy))
        if name.startswith("kept"):
            assert [before[key] for key in keys] == [after[key] for key in keys], name


def test_zarr2_codecs_are_read_and_kept(hdmf, tmp_path):
    root = zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=2)

    def store(name, data, compressor=None, **layout):
        layout = {"dtype": data.dtype, "chunks": (7, 4, 3)[: data.ndim], **layout}
        root.create_array(name, shape=data.shape, compressors=compressor, **layout)[:-8] = data[:-8]

    for nth, layout in enumerate(v2_layouts()):
        store(f"kept numbers {nth}", WALK[:20], fill_value=9, **layout)
        store(f"kept rows {nth}", ROWS, **layout)
        store(f"words {nth}", WORDS, dtype=str, **layout)
        store(f"kept fixed words {nth}", WORDS.astype("U30"), **layout)
        store(f"kept fixed bytes {nth}", ROWS["s"], **layout)
    for nth, layout in enumerate(v2_number_layouts()):
        store(f"kept filtered {nth}", WALK[:20].astype(layout["dtype"]), numcodecs.Zlib(), **layout)
    assert_read_and_kept(hdmf, tmp_path / "a.zarr", "zarr2", ".zarray", ["order", "filters", "compressor"])


def v3_layouts(serializer):
    transpose = codec("transpose", order=[1, 0])
    odd_index = [codec("transpose", order=[2, 0, 1]), codec("bytes", endian="big"), codec("numcodecs.adler32")]
    yield [serializer, codec("numcodecs.lzma")]
    yield [transpose, serializer, codec("numcodecs.bz2"), codec("numcodecs.crc32", location="end")]
    yield [serializer, codec("numcodecs.adler32"), codec("numcodecs.jenkins_lookup3")]
    yield [shard([4, 2], [transpose, serializer, codec("numcodecs.bz2")], odd_index, index_location="start")]
    yield [shard([4, 2], [shard([2, 1], [serializer, codec("gzip", level=1)])])]
    yield [transpose, shard([2, 2], [serializer], [LITTLE]), codec("numcodecs.zlib", level=1)]


def v3_number_layouts():
    big = codec("bytes", endian="big")
    transpose = codec("transpose", order=[1, 0])
    delta = codec("numcodecs.delta", dtype="int32")
    yield "int32", [transpose, delta, LITTLE]
    yield "int32", [delta, big]
    yield "int32", [codec("numcodecs.delta", dtype="int32", astype="int16"), big, codec("numcodecs.lz4")]
    yield "float32", [codec("numcodecs.bitround", keepbits=4), transpose, LITTLE]
    yield "float64", [codec("numcodecs.fixedscaleoffset", offset=3, scale=0.7, dtype="f8", astype="i2"), LITTLE]


def test_zarr3_codecs_are_read_and_kept(hdmf, tmp_path):
    zarr.open_group(tmp_path / "a.zarr", mode="w")

    def store(name, data, codecs, **layout):
        layout = {"dtype": data.dtype, "chunks": (8, 4), "codecs": codecs, **layout}
        zarr.create(data.shape, store=tmp_path / "a.zarr", path=name, **layout)[:-5] = data[:-5]

    for nth, codecs in enumerate(v3_layouts(LITTLE)):
        store(f"kept numbers {nth}", RAMP[:20], codecs, fill_value=9)
        store(f"rows {nth}", ROWS, codecs)
    for nth, codecs in enumerate(v3_layouts(codec("vlen-utf8"))):
        store(f"words {nth}", WORDS, codecs, dtype=str, fill_value="none")
    for nth, (dtype, codecs) in enumerate(v3_number_layouts()):
        store(f"kept filtered {nth}", RAMP[:20].astype(dtype), codecs)
    assert_read_and_kept(hdmf, tmp_path / "a.zarr", "zarr3", "zarr.json", ["chunk_grid"])


@pytest.mark.parametrize("name", ["zlib", "gzip", "bz2", "lzma", "zstd", "lz4", "blosc", "adler32", "crc32", "shuffle"])
def test_a_configuration_may_leave_out_its_defaults(hdmf, tmp_path, name):
    chunk = bytes(numcodecs.get_codec({"id": name}).encode(RAMP))
    source = v2_store(tmp_path / "a.zarr", chunk, RAMP.shape, "<i2", compressor={"id": name})
    assert_same(decoded(hdmf, source)["x"], RAMP)


def test_gzip_may_have_several_members(hdmf, tmp_path):
    chunk = gzip.compress(RAMP[:30].tobytes()) + gzip.compress(RAMP[30:].tobytes()) + bytes(3)
    source = v2_store(tmp_path / "a.zarr", chunk, RAMP.shape, "<i2", compressor={"id": "gzip"})
    assert_same(decoded(hdmf, source)["x"], RAMP)
    hdmf("convert", source, tmp_path / "b.zarr", "--verify")


def test_the_codecs_of_zarrs_are_read(hdmf, tmp_path):
    bits = RAMP[:4, None] % 3 == 0
    codecs = [codec("zarrs.squeeze"), codec("transpose", order=[1, 0]), codec("packbits"), codec("numcodecs.zlib")]
    chunk = zlib.compress(np.packbits(bits[:, 0].T, bitorder="little").tobytes())
    source = v3_store(tmp_path / "a.zarr", chunk, bits.shape, "bool", codecs)
    path = source / "x/zarr.json"
    path.write_text(json.dumps({**json.loads(path.read_text()), "fill_value": False}))
    assert_same(decoded(hdmf, source)["x"], bits)


@pytest.mark.parametrize("name", "probe blocks lossy saturated wide floats lossy-floats subnormal".split())
def test_wavpack_is_read(hdmf, tmp_path, name):
    folder = Path(__file__).with_name("wavpack")
    chunk = (folder / f"{name}.wv").read_bytes()
    expected = np.load(folder / f"{name}.npy")
    settings = dict(shape=expected.shape, dtype=expected.dtype.str, compressor={"id": "wavpack", "level": 3})
    assert_same(decoded(hdmf, v2_store(tmp_path / "a.zarr", chunk, **settings))["x"], expected)
    source = v3_store(tmp_path / "b.zarr", chunk, expected.shape, expected.dtype.name, [codec("wavpack")])
    assert_same(decoded(hdmf, source)["x"], expected)

    damaged = bytearray(chunk)
    damaged[len(chunk) // 2 : len(chunk) // 2 + 40] = bytes(range(40))
    assert "wavpack" in hdmf("get", v2_store(tmp_path / "c.zarr", damaged, **settings), "/x", status=2).stderr
    small = v2_store(tmp_path / "d.zarr", chunk, **dict(settings, shape=[4]))
    assert "expands past" in hdmf("get", small, "/x", status=2).stderr


@pytest.mark.parametrize("name", ["zlib", "gzip", "bz2", "lzma", "zstd", "lz4", "blosc"])
def test_a_zarr_chunk_may_not_expand_past_its_shape(hdmf, tmp_path, name):
    bomb = bytes(numcodecs.get_codec({"id": name}).encode(bytes(8 << 20)))
    compressor = codec(f"numcodecs.{name}")
    sources = [
        v2_store(tmp_path / "a.zarr", bomb, [4, 4], "<i2", compressor={"id": name}, order="F"),
        v3_store(tmp_path / "b.zarr", bomb, [4, 4], "int16", [shard([2, 2], [LITTLE]), compressor]),
        v3_store(tmp_path / "c.zarr", bomb, [4, 4], "int16", [codec("packbits"), compressor]),
    ]
    for source in sources:
        assert "expands past" in hdmf("get", source, "/x", status=2).stderr


def test_an_unknown_codec_moves_within_its_version_and_is_named_elsewhere(hdmf, tmp_path):
    chunk = b"no reader here knows what this means"
    sources = {
        "zarr2": v2_store(tmp_path / "2.zarr", chunk, [4], "<U3", compressor={"id": "flac", "level": 5}),
        "zarr3": v3_store(tmp_path / "3.zarr", chunk, [4], "int16", [codec("flac", level=5)]),
    }
    for version, source in sources.items():
        copy = tmp_path / f"copy-{version}.zarr"
        assert "stored bytes" in hdmf("convert", source, copy, "--format", version, "--verify").stderr
        metadata = json.loads((copy / "x" / (".zarray" if version == "zarr2" else "zarr.json")).read_text())
        assert metadata.get("compressor", metadata.get("codecs")) in (
            {"id": "flac", "level": 5},
            [codec("flac", level=5)],
        )
        stored = copy / "x" / ("0" if version == "zarr2" else "c/0")
        assert stored.read_bytes() == chunk
        stored.write_bytes(chunk.upper())
        hdmf("diff", source, copy, status=1)
        for other in {"hdf5", "zarr2", "zarr3"} - {version}:
            assert "flac" in hdmf("convert", source, tmp_path / "other", "--format", other, status=2).stderr


@pytest.mark.parametrize(
    ("setting", "metadata"),
    [
        ("order", dict(order="K")),
        ("filters", dict(filters={"id": "delta", "dtype": "<i2"})),
        ("codec", dict(compressor=5)),
        ("elementsize", dict(filters=[{"id": "shuffle", "elementsize": "2"}])),
        ("location", dict(compressor={"id": "adler32", "location": "middle"})),
        ("scale", dict(filters=[{"id": "fixedscaleoffset", "dtype": "<i2", "offset": 0}])),
        ("delta", dict(filters=[{"id": "delta", "dtype": "<q9"}])),
        ("endian", [codec("bytes", endian="BIG")]),
        ("order", [codec("transpose", order=[1, 1]), LITTLE]),
        ("codecs", {"name": "bytes"}),
        ("out of order", [codec("gzip"), LITTLE]),
        ("index_location", [shard([50, 6], [LITTLE], index_location="front")]),
        ("chunk_shape", [shard([33, 6], [LITTLE])]),
        ("index_codecs", [shard([50, 6], [LITTLE], [LITTLE, codec("gzip")])]),
    ],
)
def test_a_setting_that_makes_no_sense_is_an_error(hdmf, tmp_path, setting, metadata):
    if isinstance(metadata, dict) and "name" not in metadata:
        source = v2_store(tmp_path / "a.zarr", RAMP.tobytes(), RAMP.shape, "<i2", **metadata)
    else:
        source = v3_store(tmp_path / "a.zarr", RAMP.tobytes(), RAMP.shape, "int16", metadata)
    assert setting in hdmf("get", source, "/x", status=2).stderr.replace(str(tmp_path), "")
