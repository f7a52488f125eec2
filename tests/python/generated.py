"""Seeded files that h5py and zarr-python write, in every layout that we know of.

Each generator makes a dataset `x` in a folder, and gives the file's path with a line that describes it.
"""

import random
import shutil
import subprocess
import sys

import h5py
import hdf5plugin
import numcodecs
import numpy as np
import zarr

NUMBERS = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "c8", "c16"]
PAIR = np.dtype([("count", "<i2"), ("level", "<f8")])
TEXT = h5py.string_dtype()
LAYOUT_VERSIONS = ["earliest", "v108", "v110", "v112", "v114", "latest"]


def some_type(pick, others):
    if pick.random() < 0.3:
        return np.dtype(pick.choice(others))
    return np.dtype(pick.choice("<<>") + pick.choice(NUMBERS))


def some_shape(pick, least_rank=1):
    """Now and then large enough to be copied by the workers, and not on the spot."""
    shape = [pick.randint(1, 12) for _ in range(pick.randint(least_rank, 4))]
    if shape and pick.random() < 0.15:
        shape[pick.randrange(len(shape))] = 80_000 // int(np.prod(shape)) + 7
    return tuple(shape)


def some_chunks(pick, shape):
    """At most a few thousand of them."""
    chunks = [pick.randint(max(1, length // 30), max(1, length)) for length in shape]
    while np.prod([-(-length // chunk) for length, chunk in zip(shape, chunks, strict=True)]) > 700:
        axis = pick.randrange(len(shape))
        chunks[axis] = min(shape[axis], 2 * chunks[axis])
    return tuple(chunks)


def some_values(pick, shape, dtype):
    """None of them is zero, so that a lost one shows."""
    numbers = np.random.default_rng(pick.getrandbits(32)).integers(1, 100, shape)
    if dtype.kind in "OTUS":
        words = np.array(["", "a", "left", "n/a", "µV" if dtype.kind != "S" else "uV"], dtype=object)
        return np.asarray(words[numbers % 4 + 1], dtype=object).astype(dtype)
    if dtype.kind == "b":
        return np.asarray(numbers % 3 > 0)
    return np.asarray(numbers).astype(dtype)


def some_fill(pick, dtype):
    if pick.random() < 0.4:
        return None
    if dtype.kind == "f":
        return pick.choice([np.nan, -np.inf, -0.0, 0.1, 7.0])
    return some_values(pick, (1,), dtype)[0]


def some_box(pick, shape):
    starts = [pick.randrange(length) for length in shape]
    return tuple(slice(start, pick.randint(start + 1, length)) for start, length in zip(starts, shape, strict=True))


def write_some(pick, array, dtype):
    """Writes all of it, a few boxes, or nothing."""
    if 0 in array.shape:
        return
    how = pick.choice(["all", "boxes", "boxes", "boxes", "nothing"] if array.shape else ["all", "all", "nothing"])
    if how == "all":
        array[...] = some_values(pick, array.shape, dtype)
    for _ in range(pick.randint(1, 4) if how == "boxes" else 0):
        box = some_box(pick, array.shape)
        array[box] = some_values(pick, tuple(part.stop - part.start for part in box), dtype)


def hdf5_filters(pick, dtype):
    filters = [{}, {}, {"compression": "gzip"}, {"compression": "lzf"}]
    if dtype.kind != "O":
        filters += [dict(hdf5plugin.Zstd()), dict(hdf5plugin.Blosc()), dict(hdf5plugin.LZ4()), {"fletcher32": True}]
    return {"shuffle": pick.random() < 0.3, **pick.choice(filters)}


def hdf5_limits(pick, shape):
    """No unlimited axis, one in any position, or several, which each get another kind of index."""
    limits = [length + pick.choice([0, 0, pick.randint(1, 20)]) for length in shape]
    for axis in pick.sample(range(len(shape)), min(len(shape), pick.choice([0, 1, 1, 1, 2]))):
        limits[axis] = None
    return tuple(limits)


def skip_filters_of_a_chunk(pick, data):
    start = tuple(
        pick.randrange(length) // chunk * chunk for length, chunk in zip(data.shape, data.chunks, strict=True)
    )
    mask = (1 << data.id.get_create_plist().get_nfilters()) - 1
    data.id.write_direct_chunk(start, some_values(pick, data.chunks, data.dtype).tobytes(), mask)


def chunked_hdf5(pick, folder):
    shape = some_shape(pick)
    dtype = some_type(pick, ["?", "S5", PAIR, TEXT])
    settings = {"chunks": some_chunks(pick, shape), "maxshape": hdf5_limits(pick, shape), **hdf5_filters(pick, dtype)}
    if dtype.kind != "O":
        settings["fill_time"] = pick.choice(["ifset", "ifset", "alloc", "never"])
    if pick.random() < 0.15 and settings.get("fill_time") != "never":
        # With no filters and no unlimited axis, this gives the implicit index.
        settings["dcpl"] = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        settings["dcpl"].set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    layout = pick.choice(LAYOUT_VERSIONS)
    block = pick.choice([0, 0, 0, 512])
    with h5py.File(folder / "source.h5", "w", libver=(layout, "latest"), userblock_size=block) as file:
        data = file.create_dataset("x", shape, dtype, fillvalue=some_fill(pick, dtype), **settings)
        write_some(pick, data, dtype)
        # Without a fill, what a resize uncovers is whatever the chunk held.
        if pick.random() < 0.3 and settings.get("fill_time") != "never":
            data.resize([pick.randint(0, length) for length in shape])
            if pick.random() < 0.5:
                data.resize(shape)
        is_skipping = pick.random() < 0.15 and dtype.kind in "iuf" and data.size
    if is_skipping:
        with h5py.File(folder / "source.h5", "r+") as file:
            skip_filters_of_a_chunk(pick, file["x"])
    return folder / "source.h5", f"HDF5 {layout} {shape} {dtype} {settings}"


def unchunked_hdf5(pick, folder):
    storage = pick.choice(["contiguous", "compact", "outside"])
    shape = some_shape(pick, least_rank=0 if storage == "contiguous" else 1)
    dtype = some_type(pick, ["?", "S5", PAIR] + [TEXT] * (storage != "outside"))
    settings = {"fillvalue": some_fill(pick, dtype)}
    size = int(np.prod(shape)) * dtype.itemsize
    if storage == "compact" and size < 30_000:
        settings["dcpl"] = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        settings["dcpl"].set_layout(h5py.h5d.COMPACT)
    if storage == "outside":
        cut = pick.randint(1, size)
        settings["external"] = [(folder / "a.raw", pick.randint(0, 9), cut), (folder / "b.raw", 3, h5py.h5f.UNLIMITED)]
    with h5py.File(folder / "source.h5", "w", libver=(pick.choice(LAYOUT_VERSIONS), "latest")) as file:
        data = file.create_dataset("x", shape, dtype, **settings)
        if storage == "outside":
            data[...] = some_values(pick, shape, dtype)
        else:
            write_some(pick, data, dtype)
    return folder / "source.h5", f"HDF5 {storage} {shape} {dtype} {settings}"


def strided_box(pick, shape):
    return tuple(slice(part.start, part.stop, pick.choice([1, 1, 2, 3])) for part in some_box(pick, shape))


def virtual_hdf5(pick, folder):
    """Each source fills part of a band of its own along the first axis, and may have another shape and type."""
    shape = some_shape(pick)
    dtype = np.dtype(pick.choice(["<i2", ">i4", "<f4", "<f8"]))
    layout = h5py.VirtualLayout(shape, dtype)
    edges = sorted({0, shape[0], *(pick.randint(0, shape[0]) for _ in range(3))})
    with h5py.File(folder / "source.h5", "w", libver="latest") as file:
        for number, (start, end) in enumerate(zip(edges, edges[1:], strict=False)):
            first, *rest = strided_box(pick, (end - start, *shape[1:]))
            target = (slice(start + first.start, start + first.stop, first.step), *rest)
            picked = np.empty(shape, "?")[target].shape
            picked = pick.choice([picked, picked[::-1], (int(np.prod(picked)),)])
            steps = [pick.choice([1, 1, 2]) for _ in picked]
            whole = tuple(2 + length * step for length, step in zip(picked, steps, strict=True))
            values = some_values(pick, whole, np.dtype(pick.choice([dtype, dtype, "<f8", "u1"])))
            name = pick.choice([".", f"part{number}.h5"])
            if name == ".":
                file[f"part{number}"] = values
            else:
                with h5py.File(folder / name, "w") as part:
                    part.create_dataset(f"part{number}", data=values, compression=pick.choice([None, "gzip"]))
            source = tuple(slice(1, 1 + length * step, step) for length, step in zip(picked, steps, strict=True))
            layout[target] = h5py.VirtualSource(name, f"part{number}", whole)[source]
        file.create_virtual_dataset("x", layout, fillvalue=some_fill(pick, dtype))
    return folder / "source.h5", f"virtual {shape} {dtype} cut at {edges}"


def growing_virtual_hdf5(pick, folder):
    """Rows dealt in turn from sources of any length, or blocks of rows from numbered files."""
    endless = h5py.h5s.UNLIMITED
    width, block, count = pick.randint(1, 5), pick.randint(1, 3), pick.randint(1, 4)
    is_numbered = pick.random() < 0.5
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    space = h5py.h5s.create_simple((0, width), (endless, width))
    for number in range(count):
        rows = block if is_numbered else pick.randint(0, 9)
        with h5py.File(folder / f"part{number}.h5", "w") as part:
            part.create_dataset("x", data=some_values(pick, (rows, width), np.dtype("i4")), maxshape=(None, width))
        if not is_numbered:
            source = h5py.h5s.create_simple((0, width), (endless, width))
            source.select_hyperslab((0, 0), (1, 1), block=(endless, width))
            space.select_hyperslab((number * block, 0), (endless, 1), (count * block, 1), (block, width))
            settings.set_virtual(space, f"part{number}.h5".encode(), b"x", source)
    if is_numbered:
        space.select_hyperslab((0, 0), (endless, 1), (block + pick.randint(0, 2), 1), (block, width))
        settings.set_virtual(space, b"part%b.h5", b"x", h5py.h5s.create_simple((block, width)))
    with h5py.File(folder / "source.h5", "w", libver="latest") as file:
        h5py.h5d.create(file.id, b"x", h5py.h5t.STD_I32LE, space, dcpl=settings)
    return folder / "source.h5", f"growing virtual, numbered {is_numbered}, {count} of {block} by {width}"


def recorded_hdf5(pick, folder):
    """A copy of a recording that is still open, as a kill leaves it."""
    shape = some_shape(pick)
    dtype = some_type(pick, ["?", PAIR])
    axis = pick.randrange(len(shape))
    limits = tuple(None if nth == axis else length for nth, length in enumerate(shape))
    settings = {"chunks": some_chunks(pick, shape), "maxshape": limits, **hdf5_filters(pick, dtype)}
    with h5py.File(folder / "live.h5", "w", libver="latest") as file:
        empty = tuple(length or 0 for length in limits)
        data = file.create_dataset("x", empty, dtype, fillvalue=some_fill(pick, dtype), **settings)
        file.swmr_mode = True
        data.resize(shape)
        write_some(pick, data, dtype)
        file.flush()
        shutil.copy(folder / "live.h5", folder / "source.h5")
    return folder / "source.h5", f"recording {shape} {dtype} {settings}"


def zarr_settings(pick, version, dtype, chunks):
    separator = pick.choice("./")
    if version == 2:
        compressors = [None, numcodecs.Blosc(), numcodecs.Zlib(), numcodecs.Zstd(), numcodecs.GZip(), numcodecs.LZ4()]
        filters = [numcodecs.Delta(dtype.str)] if dtype.kind in "iu" and pick.random() < 0.2 else "auto"
        keys = {"name": "v2", "separator": separator}
        return {
            "compressors": pick.choice(compressors),
            "filters": filters,
            "order": pick.choice("CCF"),
            "chunk_key_encoding": keys,
        }
    codecs = zarr.codecs
    compressors = [None, codecs.BloscCodec(), codecs.GzipCodec(), [codecs.ZstdCodec(), codecs.Crc32cCodec()]]
    settings = {
        "compressors": pick.choice(compressors),
        "chunk_key_encoding": {"name": pick.choice(["default", "v2"]), "separator": separator},
    }
    if dtype.kind in "iufc":
        settings["serializer"] = codecs.BytesCodec(endian=pick.choice(["little", "big"]))
    if chunks and pick.random() < 0.2:
        settings["filters"] = [codecs.TransposeCodec(order=pick.sample(range(len(chunks)), len(chunks)))]
    if chunks and pick.random() < 0.4:
        shards = tuple(chunk * pick.randint(1, 3) for chunk in chunks)
        settings["shards"] = {"shape": shards, "index_location": pick.choice(["start", "end"])}
    return settings


def zarr_store(pick, folder):
    version = pick.choice([2, 3])
    shape = some_shape(pick, least_rank=0)
    dtype = some_type(pick, ["?", "S5", "<U4", PAIR, np.dtypes.StringDType(), "<M8[s]", "<m8[10ms]"])
    chunks = tuple(chunk + pick.choice([0, 0, 2]) for chunk in some_chunks(pick, shape))
    settings = zarr_settings(pick, version, dtype, chunks)
    fill = some_fill(pick, dtype)
    if fill is not None:
        settings["fill_value"] = fill
    root = zarr.open_group(folder / "source.zarr", mode="w", zarr_format=version)
    array = root.create_array("x", shape=shape, dtype=dtype, chunks=chunks, **settings)
    write_some(pick, array, dtype)
    if shape and pick.random() < 0.3:
        array.resize(tuple(pick.randint(0, length + 3) for length in shape))
    if pick.random() < 0.5:
        zarr.consolidate_metadata(folder / "source.zarr")
    return folder / "source.zarr", f"Zarr {version} {shape} {dtype} {chunks} {settings}"


GENERATORS = [chunked_hdf5] * 6 + [zarr_store] * 6 + [unchunked_hdf5] * 2
GENERATORS += [virtual_hdf5, virtual_hdf5, growing_virtual_hdf5, recorded_hdf5]


def read(path):
    """What Python reads of `x`."""
    if path.is_dir():
        array = zarr.open_array(path / "x", mode="r")
        return np.asarray(array[0] if array.attrs.get("zarr_dtype") == "scalar" else array[...])
    # Only a writer can read text that was never written and has a fill value.
    is_source = path.name == "source.h5"
    if is_source and (path.parent / "live.h5").exists():
        path = path.parent / "live.h5"
    elif is_source:
        path = shutil.copy(path, path.parent / "readable.h5")
    with h5py.File(path, "r+" if is_source else "r") as file:
        return np.asarray(file["x"][...])


def canonical(values):
    """The same for the same values in any format, down to the sign of zero."""
    if values.dtype.kind in "OTUS":
        return values.shape, [word.decode() if isinstance(word, bytes) else str(word) for word in values.flat]
    if values.dtype.names:
        return [canonical(values[name]) for name in values.dtype.names]
    little = values.dtype.newbyteorder("<")
    if values.dtype.kind == "f":
        # Zarr v2 has one spelling for all the NaNs that a fill value may be.
        values = np.where(np.isnan(values), np.nan, values)
    return values.shape, little.str, values.astype(little).tobytes()


def options_for(pick, form, shape):
    options = ["--format", form, "--no-sync", *pick.choice([[], ["--verify"]])]
    if pick.random() < 0.3:
        options += ["--codec", pick.choice(["none", "gzip:1", "zstd"])]
    if shape and 0 not in shape and pick.random() < 0.3:
        chunks = some_chunks(pick, shape)
        options += ["--chunks", "/x=" + ",".join(map(str, chunks))]
        if form == "zarr3" and pick.random() < 0.5:
            options += ["--shards", "/x=" + ",".join(str(2 * chunk) for chunk in chunks)]
    return options + pick.choice([[], [], ["--memory", "1M"]])


def check(program, seed, folder, compare_readers=None):
    """Copies a generated file, and that copy in turn, and has Python compare every value of both.

    `compare_readers` is the example of that name, which holds our two readers of HDF5 to each other.
    """
    pick = random.Random(seed)
    source, description = pick.choice(GENERATORS)(pick, folder)
    values = read(source)
    expected = canonical(values)

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{description}\n{arguments}\n{done.stdout}{done.stderr}"

    previous = source
    for number, form in enumerate(pick.sample(["hdf5", "zarr2", "zarr3"], 2)):
        copy = folder / f"copy{number}"
        options = options_for(pick, form, values.shape)
        run("convert", previous, copy, *options)
        assert canonical(read(copy)) == expected, f"{description}\ncopy {number} differs, made with {options}"
        previous = copy
    run("diff", source, previous)
    in_hdf5 = [path for path in [source, folder / "copy0", folder / "copy1"] if path.is_file()]
    if compare_readers and in_hdf5:
        done = subprocess.run([compare_readers, *in_hdf5], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{description}\n{done.stdout}{done.stderr}"


if __name__ == "__main__":
    # generated.py PROGRAM FIRST_SEED END_SEED
    import tempfile
    import warnings
    from pathlib import Path

    warnings.simplefilter("ignore")
    seeds = range(int(sys.argv[2]), int(sys.argv[3]))
    failures = 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                check(sys.argv[1], seed, Path(scratch))
            except Exception as error:
                failures += 1
                print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
    print(f"{len(seeds) - failures} of {len(seeds)} right")
    sys.exit(failures > 0)
