"""A conversion that is killed at each system call that changes the disk, by strace."""

import collections
import os
import re
import shutil
import subprocess

import h5py
import numpy as np
import pytest
import zarr
from conftest import BUILD

CHANGES = (
    "write,pwrite64,writev,ftruncate,fallocate,fsync,fdatasync,syncfs,"
    "mkdir,mkdirat,rename,renameat,renameat2,unlink,unlinkat,rmdir,openat"
)
OLD = np.full(90_000, 1, "i4")
NEW = np.arange(2, 90_002, dtype="i4")
LAYOUTS = {
    "hdf5": ["--chunks", "/x=25000", "--codec", "gzip:1"],
    "zarr2": ["--chunks", "/x=50000"],
    "zarr3": ["--chunks", "/x=20000", "--shards", "/x=60000"],
}

pytestmark = pytest.mark.skipif(not shutil.which("strace") and "CI" not in os.environ, reason="needs strace")


def write_source(path, values):
    with h5py.File(path, "w") as file:
        file["x"] = values
        file["first"] = values[:1]
        file["words"] = np.array([str(values[0])] * 3000, dtype=h5py.string_dtype())


def content(path):
    """Which of the two it holds, by Python and through any consolidated metadata."""
    root = zarr.open_group(path, mode="r") if path.is_dir() else h5py.File(path, "r")
    values, first, words = (root[name][...] for name in ["x", "first", "words"])
    if not path.is_dir():
        root.close()
    which = "old" if first[0] == OLD[0] else "new"
    assert np.array_equal(values, OLD if which == "old" else NEW)
    assert {int(word) for word in words} == {values[0]}
    return which


def traced(folder, arguments, *flags):
    command = ["strace", "-f", "-o", folder / "trace", *flags, BUILD / "hdmf", *arguments]
    return subprocess.run(command, cwd=folder / "work", capture_output=True, timeout=120)


def kill_points(trace):
    """Each call by its name and its number in its thread, which is how strace counts."""
    counts = collections.Counter()
    points = set()
    for thread, name, rest in re.findall(r"^(\d+) +(\w+)\((.*)", trace, flags=re.M):
        counts[thread, name] += 1
        is_reading = name == "openat" and "O_CREAT" not in rest
        is_printing = name == "write" and rest.startswith(("1,", "2,"))
        if not is_reading and not is_printing:
            points.add((name, counts[thread, name]))
    return sorted(points)


@pytest.mark.parametrize("overwrites", [False, True])
@pytest.mark.parametrize("form", LAYOUTS)
def test_a_kill_leaves_the_old_or_the_new_and_resuming_gives_the_new(hdmf, tmp_path, form, overwrites):
    work, source = tmp_path / "work", tmp_path / "new.h5"
    write_source(source, NEW)
    write_source(tmp_path / "old.h5", OLD)
    source_bytes = source.read_bytes()
    (tmp_path / "before").mkdir()
    if overwrites:
        hdmf("convert", tmp_path / "old.h5", tmp_path / "before/out", "--format", form)
    arguments = ["convert", source, "out", "--format", form, "--threads", "1", "--memory", "1M", *LAYOUTS[form]]
    arguments += ["--overwrite"] * overwrites

    def start_afresh():
        shutil.rmtree(work, ignore_errors=True)
        shutil.copytree(tmp_path / "before", work)

    start_afresh()
    assert traced(tmp_path, arguments, "-e", f"trace={CHANGES}").returncode == 0
    outcomes = set()
    for name, nth in kill_points((tmp_path / "trace").read_text()):
        start_afresh()
        killed = traced(tmp_path, arguments, "-e", f"trace={name}", "-e", f"inject={name}:signal=KILL:when={nth}")
        left = content(work / "out") if (work / "out").exists() else "nothing"
        outcomes.add(left)
        assert source.read_bytes() == source_bytes, (name, nth)
        # The number of checkpoints varies, so a run may have been finished when the kill came.
        if killed.returncode != 0 and os.listdir(work) != ["out"] or left != "new":
            hdmf(*arguments, "--resume", cwd=work)
        assert content(work / "out") == "new", (name, nth)
        assert os.listdir(work) == ["out"], (name, nth)
    assert outcomes == {"old" if overwrites else "nothing", "new"}
