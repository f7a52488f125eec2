"""Recordings that are read while they run, killed, or stopped by a full disk."""

import random
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import h5py
import numpy as np
import pynwb
import pytest
import zarr
from conftest import BUILD, ROOT, run
from hdmf_zarr import NWBZarrIO

DATA = "acquisition/probe/data"


@contextmanager
def running(*arguments):
    with subprocess.Popen(
        [BUILD / "examples" / arguments[0], *arguments[1:]], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def sawtooth(rows):
    return 1 + np.add.outer(np.arange(rows) % 1000, np.arange(32))


def check_rows(path, confirmed):
    with NWBZarrIO(str(path), mode="r") if path.is_dir() else pynwb.NWBHDF5IO(path) as io:
        data = io.read().acquisition["probe"].data[:]
    assert len(data) >= confirmed > 0 and (data == sawtooth(len(data))).all()


def contents(path):
    return {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in [path, *path.rglob("*")] if file.is_file()}


@pytest.fixture(params=["hdf5", "zarr"])
def layout(request, zarr_format):
    return zarr_format if request.param == "zarr" else "hdf5"


def test_a_kill_at_any_moment_loses_no_confirmed_row(hdmf, layout, tmp_path):
    chance = random.Random(0)
    for attempt in range(16):
        path = tmp_path / str(attempt)
        with running("record", path, layout) as child:
            lines = [child.stdout.readline() for _ in range(1 + attempt)]
            # The example sleeps for 20 ms and then writes, which is when a kill can do harm.
            time.sleep(chance.uniform(0.019, 0.024))
            child.kill()
            confirmed = int([*lines, *child.stdout][-1])
        assert hdmf("get", path, DATA, "--slice", f"{confirmed - 1},0").stdout == f"{sawtooth(confirmed)[-1, 0]}\n"
        hdmf("recover", path)
        check_rows(path, confirmed)
    hdmf("validate", path)


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_kill_between_any_two_writes_of_a_flush_loses_nothing(hdmf, layout, tmp_path):
    call = "pwrite64" if layout == "hdf5" else "rename"

    def calls_until(path, nth):
        tracer = ["strace", "-o", tmp_path / "trace", "-e", call, "-e", f"inject={call}:signal=KILL:when={nth}"]
        return subprocess.run([*tracer, BUILD / "examples/record", path, layout], capture_output=True, text=True).stdout

    first = 1
    while not calls_until(tmp_path / f"early{first}", first):
        first *= 2
    for nth in range(first, first + 24):
        confirmed = int(calls_until(tmp_path / str(nth), nth).split()[-1])
        hdmf("recover", tmp_path / str(nth))
        check_rows(tmp_path / str(nth), confirmed)


def test_readers_see_rows_arrive_and_recover_leaves_sound_files_alone(hdmf, layout, tmp_path):
    path = tmp_path / "live"
    with running("record", path, layout) as child:
        child.stdout.readline()
        reader = h5py.File(path, "r", swmr=True) if layout == "hdf5" else None
        data, seen = reader[DATA] if reader else None, 0
        for _ in range(3):
            while (confirmed := int(child.stdout.readline())) <= seen:
                pass
            data = (data.refresh() or data) if reader else zarr.open_array(path / DATA, mode="r")
            seen = data.shape[0]
            assert seen >= confirmed and (data[:seen] == sawtooth(seen)).all()
        if reader:
            reader.close()
        assert "still being written" in hdmf("recover", path, status=2).stderr
        child.send_signal(signal.SIGINT)
        confirmed = int([confirmed, *child.stdout][-1])
        assert child.wait() == 0
    check_rows(path, confirmed)
    for sound in path, ROOT / "samples/session.nwb":
        before = contents(sound)
        assert "nothing to recover" in hdmf("recover", sound).stdout and contents(sound) == before


@pytest.mark.parametrize("kibibytes", [1500, 2100, 2750])
def test_a_full_disk_loses_no_confirmed_row(layout, tmp_path, kibibytes):
    isolate = ["--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run(["unshare", *isolate, "true"]).returncode:
        pytest.skip("needs a mount namespace of its own")
    script = f"""
        mkdir disk && mount -t tmpfs -o size={kibibytes}k none disk
        '{BUILD}/examples/record' disk/out {layout} > confirmed
        [ $? = 2 ] && cp -r disk/out out && '{BUILD}/hdmf' recover out
    """
    assert "No space left" in run("unshare", *isolate, "sh", "-c", script, cwd=tmp_path).stderr
    check_rows(tmp_path / "out", int((tmp_path / "confirmed").read_text().split()[-1]))


def test_a_writer_that_dies_in_mid_append_keeps_every_flushed_sweep(layout, tmp_path):
    path = tmp_path / "sweeps"
    run(BUILD / "examples/die_in_append", path, layout, status=-signal.SIGABRT)
    with NWBZarrIO(str(path), mode="r") if path.is_dir() else pynwb.NWBHDF5IO(path) as io:
        sweeps = io.read().acquisition
        assert {name: series.data[-1] for name, series in sweeps.items()} == {f"sweep{n}": n for n in range(20)}
