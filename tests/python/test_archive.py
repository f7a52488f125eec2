"""`hdmf convert --preset archive`, read back by h5py, PyNWB and hdmf-zarr."""

import os
import re
import zlib
from datetime import UTC, datetime

import h5py
import hdf5plugin
import numpy as np
import pynwb
import pytest
from hdmf_zarr import NWBZarrIO
from loopback import Server
from pynwb import H5DataIO, ecephys, image, ophys

LFP = "processing/ecephys/LFP/ElectricalSeries/data"


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    noise = np.random.default_rng(0)
    nwb = pynwb.NWBFile("Raw.", "raw", datetime(2025, 1, 2, tzinfo=UTC))
    device = nwb.create_device(name="rig")
    shank = nwb.create_electrode_group("shank", "A shank.", "CA1", device)
    for _ in range(70):
        nwb.add_electrode(group=shank, location="CA1")
    channels = nwb.create_electrode_table_region(list(range(70)), "All.")
    samples = noise.integers(-40, 40, (90_000, 70), dtype="i2")
    lfp = nwb.create_processing_module("ecephys", "Filtered.").add(ecephys.LFP())
    lfp.create_electrical_series(name="ElectricalSeries", data=samples, electrodes=channels, rate=1e3)
    plane = nwb.create_imaging_plane("plane", ophys.OpticalChannel("g", "G.", 510.0), "P.", device, 920.0, "G", "V1")
    frames = noise.integers(9, size=(50, 400, 300), dtype="u2")
    nwb.add_acquisition(ophys.TwoPhotonSeries(name="cells", data=frames, imaging_plane=plane, unit="n.a.", rate=30.0))
    colours = noise.integers(9, size=(10, 40, 30, 3), dtype="u1")
    nwb.add_acquisition(image.ImageSeries(name="camera", data=colours, unit="n.a.", rate=30.0))
    walk = np.cumsum(noise.integers(3, size=600_000))
    for name, layout in {
        "good": {"chunks": (200_000,), "compression": "gzip", "compression_opts": 1},
        "crumbs": {"chunks": (500,), "compression": "gzip"},
        "plugin": {"chunks": (200_000,), "allow_plugin_filters": True, **hdf5plugin.Zstd()},
    }.items():
        nwb.add_acquisition(pynwb.TimeSeries(name=name, data=H5DataIO(walk, **layout), unit="m", rate=1.0))
    path = tmp_path_factory.mktemp("archive") / "raw.nwb"
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(nwb)
    return path


def layouts(path):
    paths = {"lfp": LFP} | {name: f"acquisition/{name}/data" for name in "cells camera good crumbs plugin".split()}
    with h5py.File(path) as file:
        return {
            name: (file[path].chunks, file[path].compression, file[path].compression_opts)
            for name, path in paths.items()
        }


def test_chunks_and_codecs(hdmf, raw, tmp_path):
    packed = tmp_path / "packed.nwb"
    forecast = hdmf("convert", raw, packed, "--preset", "archive", "--dry-run").stdout
    assert os.listdir(tmp_path) == []
    assert hdmf("convert", raw, packed, "--preset", "archive").stdout.endswith("verified\n")
    assert layouts(packed) == {
        "lfp": ((78_125, 64), "gzip", 2),
        "cells": ((41, 400, 300), "gzip", 2),
        "camera": ((10, 40, 30, 1), "gzip", 2),
        "good": ((200_000,), "gzip", 1),
        "crumbs": ((600_000,), "gzip", 4),
        "plugin": ((600_000,), "gzip", 2),
    }
    with h5py.File(raw) as old, pynwb.NWBHDF5IO(packed) as io:
        nwb = io.read()
        assert np.array_equal(nwb.processing["ecephys"]["LFP"]["ElectricalSeries"].data, old[LFP])
        stored = old["acquisition/good/data"].id.read_direct_chunk((0,))
        assert nwb.acquisition["good"].data.id.read_direct_chunk((0,)) == stored

    assert f"/{LFP}: one piece, uncompressed -> chunks of 78125x64, shuffle+gzip:2\n" in forecast
    assert "/good/" not in forecast
    assert float(re.search(r"size of ([\d.]+) MB", forecast)[1]) == pytest.approx(packed.stat().st_size / 1e6, rel=0.15)
    again = hdmf("convert", packed, tmp_path / "again.nwb", "--preset", "archive", "--dry-run")
    assert "0 datasets would change" in again.stdout


def test_floats_are_shuffled_only_where_that_helps(hdmf, tmp_path):
    noise = np.random.default_rng(0)
    arrays = {"scaled": np.round(noise.normal(0, 20, 300_000)) * 0.195, "times": np.sort(noise.random(300_000))}
    with h5py.File(tmp_path / "raw.h5", "w") as file:
        file.update(arrays)
    hdmf("convert", tmp_path / "raw.h5", tmp_path / "packed.h5", "--preset", "archive")
    with h5py.File(tmp_path / "packed.h5") as file:
        assert (file["scaled"].shuffle, file["times"].shuffle) == (False, True)
        for name, values in arrays.items():
            assert file[name].id.get_storage_size() < 1.1 * len(zlib.compress(values, 4))


def test_other_flags_outrank_it(hdmf, raw, tmp_path):
    hdmf("convert", raw, tmp_path / "a.nwb", "--preset", "archive", "--codec", "gzip:6", "--chunks", f"/{LFP}=9000,70")
    found = layouts(tmp_path / "a.nwb")
    assert (found["lfp"], found["good"]) == (((9000, 70), "gzip", 6), ((200_000,), "gzip", 6))
    hdmf("convert", raw, tmp_path / "b.nwb", "--preset", "archive", "--codec", "keep")
    assert layouts(tmp_path / "b.nwb")["lfp"] == ((78_125, 64), None, None)


def test_a_store_stays_within_seven_parts(hdmf, raw, tmp_path, zarr_format, unpickle):
    store = tmp_path / "packed.nwb.zarr"
    hdmf("convert", raw, store, "--preset", "archive", "--format", zarr_format)
    assert max(len(path.relative_to(store).parts) for path in store.rglob("*")) == 6
    with h5py.File(raw) as old, NWBZarrIO(str(store), mode="r") as io:
        data = io.read().processing["ecephys"]["LFP"]["ElectricalSeries"].data
        assert data.chunks == (78_125, 64) and np.array_equal(data[:], old[LFP])

    with h5py.File(tmp_path / "deep.h5", "w") as file:
        file["a/b/c/d/e/f/g"] = [1]
    refused = hdmf("convert", tmp_path / "deep.h5", tmp_path / "deep.zarr", "--preset", "archive", status=2)
    assert "/a/b/c/d/e/f/g: " in refused.stderr and not (tmp_path / "deep.zarr").exists()


@pytest.mark.parametrize(("count", "length", "requests"), [(100, 30_000, 4), (2000, 1000, 7)])
def test_a_remote_listing_takes_few_requests(hdmf, tmp_path, count, length, requests):
    noise = np.random.default_rng(0)
    with h5py.File(tmp_path / "spread.h5", "w") as file:
        for number in range(count):
            file[f"series{number}/data"] = noise.random(length)
            file[f"series{number}"].attrs["description"] = f"Series {number}."
    hdmf("convert", tmp_path / "spread.h5", tmp_path / "packed.h5", "--preset", "archive")
    with Server(tmp_path) as server:
        assert hdmf("ls", "-r", f"{server.url}/packed.h5").stdout == hdmf("ls", "-r", tmp_path / "packed.h5").stdout
    assert len(server.requests) <= requests and server.sent < (tmp_path / "packed.h5").stat().st_size / 2
