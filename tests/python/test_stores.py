"""Local and zipped stores with parts missing, and the names of what is read and written."""

import json
import shutil
import struct
import zipfile

import h5py
import numpy as np
import pytest
import zarr
from conftest import ROOT

VALUES = np.arange(1, 7, dtype="i4")


def write_store(path, version):
    group = zarr.open_group(path, mode="w", zarr_format=version).create_group("probe", attributes={"shanks": 4})
    group.create_array("x", data=VALUES, chunks=(3,), attributes={"unit": "V"})
    zarr.consolidate_metadata(path)
    return path


def zipped(store):
    return shutil.make_archive(store, "zip", store)


@pytest.mark.parametrize("pack", [str, zipped])
@pytest.mark.parametrize(
    ("version", "lost"),
    [
        (2, "probe/.zgroup"),
        (2, "probe/x/.zarray"),
        (2, "probe/x/.zattrs"),
        (3, "probe/zarr.json"),
        (3, "probe/x/zarr.json"),
    ],
)
def test_lost_metadata_is_taken_from_its_consolidated_copy(hdmf, tmp_path, pack, version, lost):
    whole = write_store(tmp_path / "whole.zarr", version)
    store = shutil.copytree(whole, tmp_path / "a.zarr")
    (store / lost).unlink()
    assert "consolidated copy was used" in hdmf("convert", pack(store), tmp_path / "copy.h5", "--verify").stderr
    hdmf("diff", whole, tmp_path / "copy.h5")


@pytest.mark.parametrize("pack", [str, zipped])
@pytest.mark.parametrize("lost", ["probe", "probe/x"])
@pytest.mark.parametrize("version", [2, 3])
def test_a_lost_array_is_an_error_that_names_it(hdmf, tmp_path, pack, version, lost):
    store = write_store(tmp_path / "a.zarr", version)
    shutil.rmtree(store / lost)
    hdmf("recover", store)
    source = pack(store)
    assert "x" in hdmf("ls", source, "probe").stdout
    for command, argument in ("get", "probe/x"), ("convert", tmp_path / "copy.h5"), ("diff", source):
        assert "/probe/x" in hdmf(command, source, argument, status=2).stderr


@pytest.mark.parametrize("version", [2, 3])
def test_a_folder_without_metadata_is_named(hdmf, tmp_path, version):
    store = write_store(tmp_path / "a.zarr", version)
    shutil.copytree(store / "probe/x", store / "implicit/y")
    (store / "empty").mkdir()
    said = hdmf("convert", store, tmp_path / "copy.h5").stderr
    assert "implicit" in said and "empty" not in said


@pytest.mark.parametrize("link", ["probe/x/c/1", "probe/x/c", "probe/x", "zarr.json", ""])
def test_a_link_whose_content_was_never_fetched_is_the_cause(hdmf, tmp_path, link):
    store = write_store(tmp_path / "a.zarr", 3)
    (store / link).rename(tmp_path / "elsewhere")
    (store / link).symlink_to(tmp_path / "annex/absent")
    assert "symbolic link" in hdmf("convert", store, tmp_path / "copy.h5", status=2).stderr
    assert "symbolic link" in hdmf("get", store, "probe/x", status=2).stderr


@pytest.mark.parametrize(
    "edit",
    [
        {"attributes": [1]},
        {"attributes": {"_LINKS": {"name": "a"}}},
        {"attributes": {"_LINKS": [{"name": "a", "source": 1, "path": 2}]}},
    ],
)
def test_metadata_of_the_wrong_kind_is_not_taken_for_none(hdmf, tmp_path, edit):
    document = write_store(tmp_path / "a.zarr", 3) / "probe/zarr.json"
    document.write_text(json.dumps(json.loads(document.read_text()) | edit))
    assert "/probe" in hdmf("convert", tmp_path / "a.zarr", tmp_path / "copy.h5", status=2).stderr


def test_a_zip_archive_is_read_whole_or_refused(hdmf, tmp_path):
    for name in "a.zarr", "b.zarr":
        write_store(tmp_path / "both" / name, 3)
    assert "both a.zarr and b.zarr" in hdmf("ls", zipped(tmp_path / "both"), status=2).stderr

    store = tmp_path / "both/a.zarr"
    files = sorted((path for path in store.rglob("*") if path.is_file()), key=lambda path: path.name, reverse=True)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in files:
            archive.write(path, path.relative_to(store))
    hdmf("diff", tmp_path / "a.zip", store)
    # The counts in the archive's last record, which leave the last chunk out.
    content = bytearray((tmp_path / "a.zip").read_bytes())
    struct.pack_into("<HH", content, len(content) - 14, len(files) - 1, len(files) - 1)
    (tmp_path / "a.zip").write_bytes(content)
    hdmf("get", tmp_path / "a.zip", "probe/x", status=2)


def test_file_urls_are_read_and_written(hdmf, tmp_path):
    source = write_store(tmp_path / "day 1.zarr", 3).as_uri()
    hdmf("convert", source, (tmp_path / "day #2.h5").as_uri(), "--verify")
    with h5py.File(tmp_path / "day #2.h5") as file:
        assert np.array_equal(file["probe/x"], VALUES)
    hdmf("get", source.replace("file://", "file://localhost"), "probe/x", "-o", (tmp_path / "x.npy").as_uri())
    assert np.array_equal(np.load(tmp_path / "x.npy"), VALUES)
    assert "another machine" in hdmf("ls", "file://data/a.zarr", status=2).stderr


@pytest.mark.parametrize(
    ("status", "command"),
    [
        (2, "convert copy.zarr.zip"),
        (2, "convert copy.zip --format zarr3"),
        (2, "convert copy.H5 --format zarr3"),
        (2, "convert copy.zarr --format hdf5"),
        (2, "get /identifier -o x.csv"),
        (2, "table /units --format csv -o x.parquet"),
        (2, "report -o x.pdf"),
        (0, "convert copy.nwb --format zarr3"),
        (0, "convert copy.v2"),
        (0, "get /units/id -o ids"),
        (0, "table /units --format csv -o x.txt"),
    ],
)
def test_a_name_never_belies_its_content(hdmf, tmp_path, status, command):
    verb, *arguments = command.split()
    done = hdmf(verb, ROOT / "samples/session.nwb", *arguments, status=status, cwd=tmp_path)
    assert ("the name ends in" in done.stderr) == (status == 2) == (not list(tmp_path.iterdir()))
