"""Several MPI ranks writing one file, against the serial run and against Python."""

import os
import shutil

import h5py
import numpy as np
import pynwb
import pytest
import zarr
from conftest import BUILD, ROOT, run
from hdmf_zarr import NWBZarrIO

pytestmark = pytest.mark.skipif(not shutil.which("mpicc") and not os.environ.get("CI"), reason="needs Open MPI")

NOISE = np.random.default_rng(0).integers(0, 1 << 10, (60_000, 16), "i2")


def mpirun(ranks, program, *arguments, status=0):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    # Shared memory and loopback only.
    local = ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    return run("mpirun", *as_root, *local, "--oversubscribe", "-n", ranks, BUILD / program, *arguments, status=status)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = shutil.copy(ROOT / "samples/session.nwb", tmp_path_factory.mktemp("mpi"))
    with pynwb.NWBHDF5IO(path, "r+") as io:
        nwb = io.read()
        packed = pynwb.H5DataIO(NOISE, chunks=(1500, 8), compression="gzip")
        words = [f"word {n}" for n in range(20_000)]
        for name, data in ("packed", packed), ("flat", NOISE), ("words", words):
            nwb.add_acquisition(pynwb.TimeSeries(name=name, data=data, unit="none", rate=1.0))
        io.write(nwb)
    return path


@pytest.mark.parametrize("ranks", [1, 2, 4])
@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("kept.nwb", []),
        ("recoded.nwb", ["--codec", "gzip:1", "--chunks", "/acquisition/packed/data=7000,16"]),
        ("kept.zarr", []),
        ("sharded.zarr", ["--codec", "zstd", "--shards", "/acquisition/packed/data=6000,16"]),
    ],
)
def test_ranks_give_the_content_of_the_serial_run(hdmf, source, tmp_path, ranks, name, flags):
    serial, together = tmp_path / f"serial-{name}", tmp_path / name
    hdmf("convert", source, serial, *flags)
    done = mpirun(ranks, "hdmf", "convert", "--mpi", source, together, "--memory", "2MiB", "--verify", *flags)
    assert done.stdout.count("verified") == 1
    hdmf("diff", serial, together)
    with NWBZarrIO(str(together), mode="r") if together.is_dir() else pynwb.NWBHDF5IO(together) as io:
        series = io.read().acquisition
        assert (series["packed"].data[:] == NOISE).all() and (series["flat"].data[:] == NOISE).all()
        assert series["words"].data[19_999] == "word 19999"


@pytest.mark.parametrize("name", ["out.nwb", "out.zarr"])
def test_a_failed_rank_fails_the_job_and_nothing_is_published(hdmf, source, tmp_path, name):
    hdmf("convert", source, tmp_path / "a.zarr")
    (tmp_path / "a.zarr/acquisition/packed/data/c/9/1").write_bytes(b"rot")
    flags = ["--codec", "none", "--memory", "1MiB"]
    done = mpirun(4, "hdmf", "convert", "--mpi", tmp_path / "a.zarr", tmp_path / name, *flags, status=2)
    assert "chunk [9, 1]" in done.stderr and not (tmp_path / name).exists()


@pytest.mark.parametrize("name", ["out.h5", "out.zarr"])
def test_the_example_fills_and_reads_on_every_rank(tmp_path, name):
    lines = sorted(mpirun(3, "examples/ranks", tmp_path / name).stdout.splitlines())
    assert lines == [f"rank {rank} of 3 reads {999 + rank}" for rank in range(3)]
    root = h5py.File(tmp_path / name) if name.endswith("h5") else zarr.open_group(tmp_path / name, mode="r")
    assert (root["voltage"][:] == np.add.outer(np.arange(100_000) % 1000, np.arange(64))).all()
