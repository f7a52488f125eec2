"""Progress bars, and the care that a running job needs."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Watcher: TypeAlias = Callable[[str, int, int | None], object]
Progress: TypeAlias = bool | Watcher | None

# Work that is over sooner than this shows no bar, unless one was asked for.
DELAY = 0.2
UNITS = {"copying": "B", "comparing": "B", "validating": " objects", "reading": " files"}
WIDTH = 30


class PlainBar:
    """What stands in for tqdm where that isn't installed."""

    def __init__(self, stage: str) -> None:
        self.stage = stage
        self.n = 0
        self.total: int | None = None
        self.shown = ""

    def update(self, step: int) -> None:
        """Draws the bar anew."""
        self.n += step
        if self.total:
            share = self.n / self.total
            self.shown = f"{self.stage} [{'#' * int(share * WIDTH):{WIDTH}}] {share:4.0%}"
        else:
            self.shown = f"{self.stage} {self.n}{UNITS[self.stage]}"
        print(f"\r{self.shown}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Wipes the bar."""
        print(f"\r{' ' * len(self.shown)}\r", end="", file=sys.stderr, flush=True)


class Bars:
    """Shows one bar for each stage of a job."""

    def __init__(self, delay: float) -> None:
        self.start = time.monotonic() + delay
        self.stage = ""
        self.bar: Any = None

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self.start:
            return
        if stage != self.stage:
            self.close()
            self.stage = stage
            self.bar = self.new_bar(stage, total)
        self.bar.total = total
        self.bar.update(done - self.bar.n)

    @staticmethod
    def new_bar(stage: str, total: int | None) -> Any:
        """A bar of tqdm if that is there, since it also suits a notebook."""
        try:
            from tqdm.auto import tqdm
        except ImportError:
            return PlainBar(stage)
        return tqdm(desc=stage, total=total, unit=UNITS[stage], unit_scale=UNITS[stage] == "B", leave=False)

    def close(self) -> None:
        """Wipes the present bar."""
        if self.bar is not None:
            self.bar.close()


def is_watched() -> bool:
    """Whether a person is likely to see a bar."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


# One entry for each job under way, with the process that runs it.
running: list[int] = []


@contextmanager
def job(progress: Progress) -> Iterator[Watcher | None]:
    """Marks a job as running, and gives what is to be told of its progress."""
    process = os.getpid()
    # The job's thread wasn't copied, and may have held libhdf5's lock.
    if any(other != process for other in running):
        raise OSError("this process was forked while a job of hdmf_rs was running, so start it with `spawn`")
    bars = Bars(0 if progress else DELAY)
    running.append(process)
    try:
        if callable(progress):
            yield progress
        else:
            yield bars if progress or (progress is None and is_watched()) else None
    finally:
        running.remove(process)
        bars.close()
