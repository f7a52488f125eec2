"""Tables that are made from many files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._access import Access, Place, address_of, listed
from ._notes import NoteWarning
from ._progress import Progress, job
from ._table import Table, choice_of


def find_files(paths: Place | Iterable[Place], *, settings: Mapping[str, str] | None = None) -> list[str]:
    """The NWB files and stores in these folders or dandisets, as `open` takes them.

    Args:
        paths: Folders, `s3://` folders with a final slash, or dandisets. A file stands for itself.
        settings: As for `open`.
    """
    return _native.find_files(listed(paths), Access(settings or {}).keywords())


class Combined(Table):
    """A table of many files, or with no `path` their summary."""

    def __init__(
        self, paths: list[str], path: str | None, choice: dict[str, object], errors: str, access: Access
    ) -> None:
        if errors not in ("raise", "warn"):
            raise ValueError(f"`errors` is 'raise' or 'warn', not {errors!r}")
        self._paths, self._path, self._choice, self._errors, self._access = paths, path, choice, errors, access
        self._folder = os.getcwd()
        self._names: list[str] | None = None
        # The files are looked at once for the errors of the request, and that serves the first reader.
        self._waiting: tuple[int, _native.Batches] | None = None

    def _start(self, progress: Progress) -> Combined:
        self._waiting = os.getpid(), self._combine(progress)
        return self

    def _combine(self, progress: Progress) -> _native.Batches:
        has_moved = os.getcwd() != self._folder
        paths = [address_of(path, self._folder) for path in self._paths] if has_moved else self._paths
        with job(progress) as watcher:
            batches = _native.combine(
                paths, self._path, self._choice, self._errors == "warn", self._access.keywords(), watcher
            )
        self._names = batches.names
        for failure in batches.take_failures():
            warnings.warn(f"{failure}; the file is left out", NoteWarning, stacklevel=4)
        return batches

    def _batches(self) -> _native.Batches:
        waiting, self._waiting = self._waiting, None
        return waiting[1] if waiting and waiting[0] == os.getpid() else self._combine(progress=False)

    @property
    def columns(self) -> list[str]:
        """The names of the columns, with `file` first."""
        if self._names is None:
            self._start(progress=False)
        return list(self._names or ())

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`. Ids repeat from file to file, so they stay a column.

        A column that some file lacks has one of pandas' types with `NA`.
        """
        from ._pandas import frame_of

        return frame_of(self._batches().take_arrays())

    def __reduce__(self) -> tuple[Any, ...]:
        paths = [_native.location_of(address_of(path, self._folder)) for path in self._paths]
        if any("?" in path and "?" not in kept for path, kept in zip(self._paths, paths, strict=True)):
            raise TypeError("a pickle never holds the query of a URL, and this table would be another without it")
        return Combined, (paths, self._path, self._choice, self._errors, self._access.without_secrets())

    def __repr__(self) -> str:
        return f"<hdmf_rs.Table {self._path or 'summary'} of many files, with {', '.join(self.columns)}>"


def read_table(
    paths: Place | Iterable[Place],
    path: str,
    *,
    columns: Iterable[str] | None = None,
    exclude: Iterable[str] = (),
    where: str | None = None,
    join: bool = False,
    errors: str = "raise",
    settings: Mapping[str, str] | None = None,
    progress: Progress = None,
) -> Table:
    """The table at `path` in every file, as one table with a column `file`.

    A column that a file lacks is null there, and each column gets a type that holds all its values.

    Args:
        paths: Files, stores, folders or dandisets.
        path: The table's path in each file, such as `units`.
        columns: Only these, after the file and the ids.
        exclude: Columns to leave out.
        where: A condition as in SQL, such as `quality > 0.8 and location = 'CA1'`. Its columns are
            read first, and then only the matching rows of the others.
        join: Whether region columns give the rows that they point at.
        errors: With `warn`, a file that can't be read or lacks the table gives a warning and is left out.
        settings: As for `open`.
        progress: As for `convert`.
    """
    choice = choice_of(columns, exclude, where, join)
    return Combined(listed(paths), path, choice, errors, Access(dict(settings or {})))._start(progress)


def summary(
    paths: Place | Iterable[Place],
    *,
    errors: str = "raise",
    settings: Mapping[str, str] | None = None,
    progress: Progress = None,
) -> Table:
    """A row for each file: its session, its subject, its versions, its size, and counts of what it holds.

    Args:
        paths: Files, stores, folders or dandisets.
        errors: As for `read_table`.
        settings: As for `open`.
        progress: As for `convert`.
    """
    choice = choice_of(None, (), None, join=False)
    return Combined(listed(paths), None, choice, errors, Access(dict(settings or {})))._start(progress)
