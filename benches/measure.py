"""Running a command several times for its median time and its peak memory."""

import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from statistics import median

Command = Sequence[object]


@dataclass
class Measure:
    seconds: float
    mebibytes: float
    output: str
    was_stopped: bool = False


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def size(path: Path) -> int:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file())


def once(command: Command, limit: float = 3600) -> Measure:
    """The peak is never less than this small process's own, which the child starts as."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=out, stderr=errors)
        timer = threading.Timer(limit, os.kill, (child.pid, signal.SIGTERM))
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, status
        timer.cancel()
        out.seek(0)
        errors.seek(0)
        if status and seconds < limit:
            raise SystemExit(f"{command} failed: {errors.read()}")
        return Measure(seconds, usage.ru_maxrss / 1024, out.read().strip(), was_stopped=bool(status))


def repeat(
    command: Command,
    runs: int,
    made: Path | None = None,
    limit: float = 3600,
    is_python: bool = False,
    enough: float = inf,
) -> Measure:
    """Each run starts without `made` and with nothing waiting for the disk. Python reports its own time.

    A run is stopped after `limit` seconds, and one that takes `enough` seconds is the last.
    """
    found: list[Measure] = []
    while len(found) < runs and not any(run.was_stopped or run.seconds >= enough for run in found):
        if made:
            remove(made)
        os.sync()
        found.append(run := once(command, limit))
        if is_python and not run.was_stopped:
            run.output, _, seconds = run.output.rpartition("\n")
            run.seconds = float(seconds)
    last = found[-1]
    return Measure(
        median(run.seconds for run in found), max(run.mebibytes for run in found), last.output, last.was_stopped
    )
