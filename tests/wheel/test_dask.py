"""Dask and xarray, in threads and on a cluster of local processes."""

import os

import dask.array
import h5py
import hdmf_rs
import numpy as np
import xarray
from conftest import FORMATS, SAMPLE, in_format
from distributed import Client, LocalCluster


def test_blocks_follow_the_stored_chunks(session):
    file = hdmf_rs.open(session)
    data = file["acquisition/probe/data"]
    assert data.to_dask().chunks == ((2000,) * 4, (4,))
    with dask.config.set({"array.chunk-size": "40kB"}):
        assert data.to_dask("auto").chunks == ((4000, 4000), (4,))
    assert data.to_dask((3000, 2)).numblocks == (3, 2)

    labelled = xarray.DataArray(data.to_dask(), dims=["time", "channel"])
    assert labelled.chunks is not None
    assert np.allclose(labelled.std("time"), data[:].std(axis=0))
    assert np.array_equal(data.to_dask()[::-7, [3, 0]].compute(), data[::-7, [3, 0]])


def test_datasets_without_chunks(tmp_path):
    arrays = {"rows": np.arange(6000).reshape(1000, 6), "none": np.zeros((0, 3)), "scalar": 2.5, "texts": ["a", "ü"]}
    with h5py.File(tmp_path / "plain.h5", "w") as file:
        file.update(arrays)
    file = hdmf_rs.open(tmp_path / "plain.h5")
    with dask.config.set({"array.chunk-size": "12kB"}):
        assert file["rows"].to_dask().chunks == ((250,) * 4, (6,))
        for name, expected in arrays.items():
            assert np.array_equal(file[name].to_dask().compute(), expected)


def test_a_reduction_over_many_files_on_a_cluster(tmp_path, server):
    places, expected = [], []
    for number in range(12):
        folder = tmp_path / str(number)
        folder.mkdir()
        with h5py.File(in_format(SAMPLE, folder, "hdf5"), "r+") as file:
            file["acquisition/probe/data"][...] += number
            expected.append(file["acquisition/probe/data"][:].mean(axis=0))
        format = FORMATS[number % 3]
        path = folder / SAMPLE.name if format == "hdf5" else in_format(folder / SAMPLE.name, folder, format)
        places.append(path if number < 6 else f"{server.url}/{number}/{path.name}")
    files = [hdmf_rs.open(place) for place in places]
    means = dask.array.stack([file["acquisition/probe/data"].to_dask() for file in files]).mean(axis=1)

    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=2, **on_loopback) as cluster, Client(cluster) as client:
        assert os.getpid() not in client.run(os.getpid).values()
        assert np.allclose(client.compute(means).result(timeout=120), expected)
        counts = client.map(lambda file: len(file.table("units").to_pandas()), files, pure=False)
        assert client.gather(counts) == [6] * 12
