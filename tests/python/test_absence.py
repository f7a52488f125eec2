"""What is missing is an error, unless the format proves that it was never written."""

import json
import os
import shutil

import h5py
import numpy as np
import pytest
import zarr
from generated import read

RAMP = np.arange(1, 61, dtype="i4").reshape(3, 4, 5)


def write(path, values=RAMP, name="x"):
    with h5py.File(path, "w") as file:
        file[name] = values


def write_virtual(path, source, name="x"):
    layout = h5py.VirtualLayout(RAMP.shape, "i4")
    layout[...] = h5py.VirtualSource(str(source), name, RAMP.shape)
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("x", layout)


def refuses_to_read(hdmf, path, cause):
    """Every command that reads values names the cause, and nothing is published."""
    for command in [["convert", path, path.parent / "copy.zarr"], ["get", path, "/x"], ["diff", path, path]]:
        assert cause in hdmf(*command, status=2).stderr
    assert not (path.parent / "copy.zarr").exists()


@pytest.mark.parametrize("compression", [None, "gzip"])
@pytest.mark.parametrize("limits", [(None, 4, 5), (3, None, 5), (7, 6, None), (None, None, 5), (9, 9, 9)])
def test_each_chunk_index_is_listed_rightly(hdmf, tmp_path, limits, compression):
    with h5py.File(tmp_path / "source.h5", "w", libver="v110") as file:
        data = file.create_dataset("x", RAMP.shape, "i4", chunks=(1, 1, 2), maxshape=limits, compression=compression)
        data[1:, 2:, 1:] = RAMP[1:, 2:, 1:]
    hdmf("convert", tmp_path / "source.h5", tmp_path / "copy.zarr", "--verify")
    assert np.array_equal(read(tmp_path / "copy.zarr"), read(tmp_path / "source.h5"))
    assert len([path for path in (tmp_path / "copy.zarr/x/c").rglob("*") if path.is_file()]) == 12


@pytest.mark.parametrize("settings", [{}, {"fletcher32": True}, {"dtype": [("a", "i4")]}])
def test_a_recording_that_lost_its_end_is_not_read_or_mended_as_zeros(hdmf, tmp_path, settings):
    settings = {"dtype": "i4", **settings}
    with h5py.File(tmp_path / "live.h5", "w", libver="v110") as file:
        data = file.create_dataset("x", (0,), chunks=(5000,), maxshape=(None,), **settings)
        file.swmr_mode = True
        data.resize((15_000,))
        data[:] = np.arange(1, 15_001).astype(settings["dtype"])
        file.flush()
        cut = (tmp_path / "live.h5").read_bytes()[:-100]
    (tmp_path / "cut.h5").write_bytes(cut)
    refuses_to_read(hdmf, tmp_path / "cut.h5", "cut short")
    assert "cut short" in hdmf("recover", tmp_path / "cut.h5", status=2).stderr
    assert (tmp_path / "cut.h5").read_bytes() == cut
    assert "10000" in hdmf("get", tmp_path / "cut.h5", "/x", "--slice", "9999").stdout


def test_a_recording_of_another_program_is_neither_recovered_nor_overwritten(hdmf, tmp_path):
    write(tmp_path / "new.h5")
    with h5py.File(tmp_path / "live.h5", "w", libver="v110") as file:
        file.swmr_mode = True
        assert "being written" in hdmf("recover", tmp_path / "live.h5", status=2).stderr
        done = hdmf("convert", tmp_path / "new.h5", tmp_path / "live.h5", "--overwrite", status=2)
        assert "is writing it" in done.stderr
    with h5py.File(tmp_path / "live.h5", "r"):
        hdmf("convert", tmp_path / "new.h5", tmp_path / "live.h5", "--overwrite")


@pytest.mark.parametrize("damage", ["no file", "no dataset", "not HDF5", "cut short", "smaller", "no inner file"])
def test_a_virtual_dataset_needs_its_source(hdmf, tmp_path, damage):
    raw = tmp_path / "raw.h5"
    write_virtual(tmp_path / "virtual.h5", "raw.h5")
    if damage != "no file":
        write(raw, RAMP[:2] if damage == "smaller" else RAMP, "other" if damage == "no dataset" else "x")
    if damage in ["not HDF5", "cut short"]:
        raw.write_bytes(raw.read_bytes()[:-8] if damage == "cut short" else b"text" * 300)
    if damage == "no inner file":
        write_virtual(raw, "gone.h5")
    refuses_to_read(hdmf, tmp_path / "virtual.h5", "draws on x in raw.h5")
    assert "x" in hdmf("ls", tmp_path / "virtual.h5").stdout


def test_a_virtual_dataset_that_draws_on_itself_is_an_error(hdmf, tmp_path):
    write_virtual(tmp_path / "virtual.h5", ".")
    refuses_to_read(hdmf, tmp_path / "virtual.h5", "may be a loop")


def test_a_gap_among_numbered_sources_does_not_shorten_the_dataset(hdmf, tmp_path):
    for number in [0, 2]:
        write(tmp_path / f"part{number}.h5", np.arange(4, dtype="i4"))
    space = h5py.h5s.create_simple((0,), (h5py.h5s.UNLIMITED,))
    space.select_hyperslab((0,), (h5py.h5s.UNLIMITED,), (4,), (4,))
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_virtual(space, b"part%b.h5", b"x", h5py.h5s.create_simple((4,)))
    with h5py.File(tmp_path / "virtual.h5", "w", libver="latest") as file:
        h5py.h5d.create(file.id, b"x", h5py.h5t.STD_I32LE, space, dcpl=settings)
    refuses_to_read(hdmf, tmp_path / "virtual.h5", "part1.h5")


def test_a_mapping_of_several_boxes_is_paired_in_row_order(hdmf, tmp_path):
    write(tmp_path / "raw.h5", np.arange(1, 11, dtype="i4"))
    space = h5py.h5s.create_simple((4, 5))
    space.select_hyperslab((0, 0), (3, 2))
    space.select_hyperslab((1, 3), (2, 2), op=h5py.h5s.SELECT_OR)
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_virtual(space, b"raw.h5", b"x", h5py.h5s.create_simple((10,)))
    with h5py.File(tmp_path / "source.h5", "w", libver="latest") as file:
        h5py.h5d.create(file.id, b"x", h5py.h5t.STD_I32LE, space, dcpl=settings)
    hdmf("get", tmp_path / "source.h5", "/x", "--slice", "1:,1:4", "-o", tmp_path / "part.npy")
    assert np.array_equal(np.load(tmp_path / "part.npy"), read(tmp_path / "source.h5")[1:, 1:4])


def test_the_source_of_a_virtual_dataset_is_found_after_a_move_and_never_overwritten(hdmf, tmp_path):
    write(tmp_path / "raw.h5")
    write_virtual(tmp_path / "virtual.h5", tmp_path / "elsewhere/raw.h5")
    hdmf("convert", tmp_path / "virtual.h5", tmp_path / "copy.zarr", "--verify")
    assert np.array_equal(read(tmp_path / "copy.zarr"), RAMP)
    assert "draws on" in hdmf("convert", tmp_path / "virtual.h5", tmp_path / "raw.h5", "--overwrite", status=2).stderr


def test_an_outside_raw_file_is_found_beside_its_file_and_must_be_whole(hdmf, tmp_path):
    with h5py.File(tmp_path / "outside.h5", "w") as file:
        file.create_dataset("x", RAMP.shape, ">i4", external=[("samples.dat", 2, RAMP.nbytes)])
    refuses_to_read(hdmf, tmp_path / "outside.h5", "samples.dat")
    stored = b"??" + RAMP.astype(">i4").tobytes()
    (tmp_path / "samples.dat").write_bytes(stored[:-1])
    refuses_to_read(hdmf, tmp_path / "outside.h5", "samples.dat is cut short")
    (tmp_path / "samples.dat").write_bytes(stored)
    hdmf("convert", tmp_path / "outside.h5", tmp_path / "whole.zarr")
    assert np.array_equal(read(tmp_path / "whole.zarr"), RAMP)

    (tmp_path / "another").mkdir()
    shutil.copy(tmp_path / "samples.dat", tmp_path / "another")
    assert "could be" in hdmf("get", tmp_path / "outside.h5", "/x", cwd=tmp_path / "another", status=2).stderr


def blank_array(folder, dtype, fill):
    (folder / "x").mkdir(parents=True)
    (folder / ".zgroup").write_text('{"zarr_format": 2}')
    plain = {"zarr_format": 2, "order": "C", "compressor": None, "filters": None, "shape": [2], "chunks": [1]}
    (folder / "x/.zarray").write_text(json.dumps({**plain, "dtype": dtype, "fill_value": fill}))
    return folder


@pytest.mark.parametrize(
    ("dtype", "fill"),
    [("<i4", 7.0), ("<u8", 2**64 - 1), ("<f4", 7), ("|b1", 1), ("|S8", "bi9h"), ("<U4", "µV"), ("<M8[s]", "NaT")],
)
def test_a_fill_value_is_what_python_takes_it_for(hdmf, tmp_path, dtype, fill):
    source = blank_array(tmp_path / "source.zarr", dtype, fill)
    hdmf("convert", source, tmp_path / "copy.h5", "--verify")
    expected = read(source)
    found = [word.decode() for word in read(tmp_path / "copy.h5")] if "U" in dtype else read(tmp_path / "copy.h5")
    assert np.array(found, expected.dtype).tobytes() == expected.tobytes()


@pytest.mark.parametrize(("dtype", "fill"), [("<i4", 7.5), ("|u1", 300), ("<f8", "many"), ("|S2", "bi9h"), ("<i2", [])])
def test_a_fill_value_that_makes_no_sense_is_an_error(hdmf, tmp_path, dtype, fill):
    refuses_to_read(hdmf, blank_array(tmp_path / "source.zarr", dtype, fill), "fill value")


@pytest.mark.parametrize("codec", [None, "ZstdCodec", "BloscCodec", "GzipCodec", "Crc32cCodec"])
def test_a_chunk_that_is_cut_short_does_not_move_as_bytes(hdmf, tmp_path, codec):
    compressor = codec and getattr(zarr.codecs, codec)()
    root = zarr.open_group(tmp_path / "source.zarr", mode="w")
    root.create_array("x", data=np.arange(600_000, dtype="i4"), chunks=(300_000,), compressors=compressor)
    os.truncate(tmp_path / "source.zarr/x/c/1", 200)
    refuses_to_read(hdmf, tmp_path / "source.zarr", "chunk [1]")
