"""Checking files for NWB's best practices."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from . import _native
from ._access import Access, Place, listed
from ._progress import Progress, job


@dataclass(frozen=True)
class Message:
    """One finding of `inspect`, with the fields that nwbinspector gives it."""

    message: str
    """What is wrong and what to change, with the command that would mend it if there is one."""
    importance: str
    """`BEST_PRACTICE_SUGGESTION`, `BEST_PRACTICE_VIOLATION`, `CRITICAL`, `PYNWB_VALIDATION` or `ERROR`."""
    severity: str
    """`HIGH` if it is about very much data, and otherwise `LOW`."""
    check_function_name: str
    """The name of the check."""
    object_type: str | None
    """The type of the object that was checked."""
    object_name: str | None
    """Its name, which for the file itself is `root`."""
    location: str
    """Its path."""
    file_path: str
    """The file."""

    def __str__(self) -> str:
        return f"{self.importance}: {self.file_path}: {self.location}: {self.check_function_name}: {self.message}"


class Inspection(list[Message]):
    """The list of what `inspect` found, in the order of the files."""

    skipped: list[str]
    """Which checks couldn't be made, and why."""
    refused: list[str] | None
    """With `config="dandi"`, the files whose upload the archive would refuse."""

    @property
    def is_clean(self) -> bool:
        """Whether there is no critical finding, no schema error, and nothing that can't be read."""
        return all(message.importance.startswith("BEST_PRACTICE") for message in self)


def inspect(
    paths: Place | Iterable[Place],
    *,
    config: Place | None = None,
    select: Iterable[str] | None = None,
    ignore: Iterable[str] = (),
    threshold: str | None = None,
    skip_validate: bool = False,
    atlas: Place | None = None,
    settings: Mapping[str, str] | None = None,
    progress: Progress = None,
) -> Inspection:
    """Checks files for NWB's best practices. A file that can't be read is a finding too.

    Args:
        paths: Files, stores, folders or dandisets.
        config: `dandi` for the levels and rules of that archive, or a YAML file of levels.
        select: Only the checks of these names.
        ignore: Checks to leave out.
        threshold: The least level of a check that is made, such as `CRITICAL`.
        skip_validate: Whether to leave out validation against the schema.
        atlas: A file with the acronyms and names of the regions of the mouse brain.
        settings: As for `open`.
        progress: As for `convert`.
    """
    checks = {
        "config": config and os.fsdecode(config),
        "select": None if select is None else listed(select),
        "ignore": listed(ignore),
        "threshold": threshold,
        "skip_validate": skip_validate,
        "atlas": atlas and os.fsdecode(atlas),
    }
    with job(progress) as watcher:
        messages, skipped, refused = _native.inspect(listed(paths), checks, Access(settings or {}).keywords(), watcher)
    inspection = Inspection(Message(*message) for message in messages)
    inspection.skipped, inspection.refused = skipped, refused
    return inspection
