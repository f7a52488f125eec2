"""Converting, comparing and validating whole files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from . import _native
from ._access import Access, Place, address_of, listed
from ._connection import Connection
from ._group import File
from ._notes import Note, located, warn_of
from ._progress import Progress, job


@contextmanager
def opened(source: Place | File, access: Access) -> Iterator[_native.Handle]:
    """The handle of a file that is open already, or of one that is opened for the while."""
    if isinstance(source, File):
        yield source._connection.handle()
        return
    with closing(Connection(address_of(source), access)) as connection:
        yield connection.handle()


@dataclass(frozen=True)
class Conversion:
    """What `convert` did."""

    format: str
    """The format of the copy: `hdf5`, `zarr2` or `zarr3`."""
    objects: int
    """The number of objects in the copy."""
    chunks_as_stored: int
    """The number of chunks that moved as bytes, without being decoded."""
    bytes_resumed: int
    """How much an earlier, interrupted run had already copied."""
    notes: list[Note]
    """The settings of storage that the copy lacks, and other things worth knowing."""


@dataclass(frozen=True)
class Forecast:
    """What `convert` would do."""

    changes: list[str]
    """A line for each dataset whose chunks or codecs would change."""
    estimated_bytes: int
    """About how large the copy would be."""
    notes: list[Note]
    """The settings of storage that the copy would lack."""


def convert(
    source: Place | File,
    destination: Place,
    *,
    format: str | None = None,
    preset: str | None = None,
    codec: str | None = None,
    chunks: Mapping[str, Sequence[int]] | None = None,
    shards: Mapping[str, Sequence[int]] | None = None,
    keep_bits: Mapping[str, int] | None = None,
    copy_external: bool = False,
    threads: int | None = None,
    memory: int | None = None,
    overwrite: bool = False,
    verify: bool = False,
    resume: bool = False,
    sync: bool = True,
    dry_run: bool = False,
    settings: Mapping[str, str] | None = None,
    progress: Progress = None,
) -> Any:
    """Copies a file to another format or layout, keeping everything. The copy appears whole or not at all.

    Args:
        source: A path, a URL or an open file.
        destination: A path, or for Zarr an `s3://` URL.
        format: `hdf5`, `zarr2` or `zarr3`. By default `zarr3` if the name ends in `.zarr`, else `hdf5`.
        preset: `archive` chooses gzip and chunks of up to 10 MB, and verifies. Other keywords outrank it.
        codec: `keep`, `none`, `gzip`, `zstd`, `blosc-lz4` or `blosc-zstd`, each with an optional `:LEVEL`.
        chunks: Other shapes of chunks, by the path of the dataset.
        shards: Shapes of shards for Zarr v3, by the path of the dataset.
        keep_bits: The bits of mantissa to round to, by the path of the dataset. This loses precision.
        copy_external: Whether to copy what external links lead to.
        threads: By default one for each core.
        memory: The bytes for data in flight.
        overwrite: Whether to replace a data file or a store.
        verify: Whether to read the copy back and compare it, before it takes its name.
        resume: Whether to continue a conversion that was interrupted.
        sync: Whether to wait until the copy has reached the disk.
        dry_run: Whether only to tell what the copy would be like.
        settings: As for `open`.
        progress: Whether to show a bar, which by default a terminal or a notebook gets. It may also be
            a function of the stage, the amount done, and the total or None.

    Returns:
        A `Conversion`, or for a dry run a `Forecast`.

    Raises:
        FileExistsError: The destination is there, and may not be replaced.
        KeyboardInterrupt: Ctrl-C was pressed. The destination is as it was.
    """
    conversion = {
        "format": format,
        "preset": preset,
        "codec": codec,
        "chunks": dict(chunks or {}),
        "shards": dict(shards or {}),
        "keep_bits": dict(keep_bits or {}),
        "copy_external": copy_external,
        "threads": threads,
        "memory": memory,
        "overwrite": overwrite,
        "verify": verify,
        "resume": resume,
        "sync": sync,
    }
    access = Access(settings or {})
    with job(progress) as watcher, opened(source, access) as handle:
        if dry_run:
            changes, size, notes = _native.forecast(handle, address_of(destination), conversion)
            return Forecast(changes, size, [Note(*note) for note in notes])
        report = _native.convert(handle, address_of(destination), conversion, access.keywords(), watcher)
    return Conversion(*report[:4], [Note(*note) for note in report[4]])


@dataclass(frozen=True)
class Difference:
    """One way in which two files differ."""

    kind: str
    """Its kind, as `hdmf diff --json` names it."""
    path: str
    """The object."""
    attribute: str | None
    """The attribute of that object, if the difference is in one."""
    message: str
    """What each file has there."""

    def __str__(self) -> str:
        return f"{located(self.path, self.attribute)}: {self.message}"


def diff(
    first: Place | File,
    second: Place | File,
    *,
    ignore: Iterable[str] = (),
    ignore_ids: bool = False,
    tolerance: float = 0.0,
    progress: Progress = None,
) -> list[Difference]:
    """Compares the content of two files, of the same format or not. The list is empty if they are equal.

    Args:
        first: A path, a URL or an open file.
        second: Another.
        ignore: What to leave out: `PATH`, `PATH@NAME`, or `@NAME` for an attribute everywhere.
        ignore_ids: Whether to leave out object ids.
        tolerance: Numbers this far apart count as equal.
        progress: As for `convert`.
    """
    if not tolerance >= 0:
        raise ValueError(f"the tolerance must be a number that isn't negative, not {tolerance}")
    with job(progress) as watcher, opened(first, Access()) as one, opened(second, Access()) as other:
        differences, notes = _native.diff(one, other, listed(ignore), ignore_ids, tolerance, watcher)
    warn_of(notes, stacklevel=2)
    return [Difference(*difference) for difference in differences]


@dataclass(frozen=True)
class Finding:
    """Something that validation found."""

    severity: str
    """`error` or `warning`."""
    kind: str
    """Its kind, as `hdmf validate --json` names it."""
    path: str
    """The object."""
    attribute: str | None
    """The attribute of that object, if the finding is about one."""
    message: str
    """What was expected, and what was found."""

    def __str__(self) -> str:
        return f"{self.severity}: {located(self.path, self.attribute)}: {self.message}"


class Findings(list[Finding]):
    """The list of what validation found in a file. A valid file may have warnings."""

    @property
    def errors(self) -> list[Finding]:
        """The findings that make the file invalid."""
        return [finding for finding in self if finding.severity == "error"]

    @property
    def is_valid(self) -> bool:
        """Whether there is no error."""
        return not self.errors


def validate(
    file: Place | File,
    *,
    schemas: Place | Iterable[Place] = (),
    namespace: str | None = None,
    cached: bool = True,
    progress: Progress = None,
) -> Findings:
    """Checks a file against its schema, and for broken links, references and tables.

    Args:
        file: A path, a URL or an open file.
        schemas: Files of namespaces, which take the place of cached ones of the same name.
        namespace: Check against this namespace only, with those that it builds on.
        cached: Whether to use the schema that the file caches, and not the built-in one.
        progress: As for `convert`.
    """
    with job(progress) as watcher, opened(file, Access()) as handle:
        found = _native.validate(handle, listed(schemas), namespace, cached, watcher)
    return Findings(Finding(severity, *remark) for severity, remark in found)
