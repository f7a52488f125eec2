"""Changing a file in place. Each call is whole or absent, whatever happens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

from . import _native
from ._access import Place, address_of, listed
from ._notes import warn_of
from ._progress import job

if TYPE_CHECKING:
    from ._native import _Changes

WIDEST = {"b": "?", "i": "i8", "u": "u8", "f": "f8"}


@dataclass(frozen=True)
class Change:
    """One change that an edit made, or in a dry run would make."""

    kind: str
    """`set`, `removed`, `moved`, or `updated` for something that pointed at what moved or went."""
    path: str
    """The object. For a move it is the old path."""
    attribute: str | None
    """The attribute of that object, if the change is to one."""
    old: str | None
    """What was there, as the command shows it."""
    new: str | None
    """What is there now."""
    _line: str = field(repr=False)

    def __str__(self) -> str:
        return self._line


def changes_in(result: _Changes) -> list[Change]:
    """The changes of an edit, whose notes become warnings."""
    changes, notes = result
    warn_of(notes, stacklevel=3)
    return [Change(*change) for change in changes]


def native_value(target: str, value: Any) -> object:
    """A value in one of the forms that the native module takes."""
    import numpy as np

    # NumPy would turn the numbers among text into text, so that is looked for first.
    if not isinstance(value, np.ndarray | np.generic) or value.dtype.kind in "OUT":
        objects = np.array(value, object)
        items = [item.isoformat() if isinstance(item, date) else item for item in objects.flat]
        if not items and objects.ndim == 1:
            return "[]"
        if all(isinstance(item, str) for item in items):
            return items, objects.shape
    numbers = np.asarray(value)
    if numbers.dtype.kind not in WIDEST or numbers.dtype.itemsize > 8:
        raise TypeError(f"{target}: a value is text, a date, a number, a boolean, or an even list of one of those")
    return numbers.astype("f4" if numbers.dtype == np.float32 else WIDEST[numbers.dtype.kind])


def set(file: Place, values: Mapping[str, Any], *, dry_run: bool = False) -> list[Change]:
    """Sets datasets and attributes, and creates optional ones that are absent.

    Args:
        file: The path of a file or store, which must not be open.
        values: By `PATH` or `PATH@ATTRIBUTE`: text, dates, numbers, booleans, or lists or arrays of
            those. Each is given the type that the schema or the present value has.
        dry_run: Whether only to check the edit and tell its changes.

    Raises:
        ValueError: A value doesn't fit, or would make the file invalid. Nothing is changed.
    """
    assignments = [(target, native_value(target, value)) for target, value in values.items()]
    with job(progress=False):
        return changes_in(_native.set(address_of(file), assignments, dry_run))


def rm(file: Place, paths: str | Iterable[str], *more: str, dry_run: bool = False) -> list[Change]:
    """Removes groups, datasets, links and columns.

    Args:
        file: The path of a file or store, which must not be open.
        paths: What to remove.
        more: More of that.
        dry_run: Whether only to check the edit and tell its changes.

    Raises:
        ValueError: Something that stays points at one of them, or the schema requires one.
    """
    with job(progress=False):
        return changes_in(_native.remove(address_of(file), [*listed(paths), *more], dry_run))


def mv(file: Place, old: str, new: str, *, dry_run: bool = False) -> list[Change]:
    """Renames or moves an object, and updates all that points at it.

    Args:
        file: The path of a file or store, which must not be open.
        old: The group, dataset, link or column.
        new: Its whole new path.
        dry_run: Whether only to check the edit and tell its changes.
    """
    with job(progress=False):
        return changes_in(_native.rename(address_of(file), old, new, dry_run))
