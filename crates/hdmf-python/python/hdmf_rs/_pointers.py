"""References and regions, as the objects that they lead to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._connection import Connection

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._dataset import Dataset
    from ._group import File
    from ._native import _Elements, _Found


def file_at(connection: Connection) -> File:
    """The root of a file."""
    # Nodes hold values, and values are nodes again, so one of the two is imported late.
    from ._group import File

    return File(connection, "/")


def node_at(connection: Connection, found: _Found) -> Any:
    """The group or dataset that the native module found."""
    from ._dataset import Dataset
    from ._group import Group

    is_group, path, other_file = found
    connection = connection.leading_to(other_file)
    if path == "/":
        return file_at(connection)
    return Group(connection, path) if is_group else Dataset(connection, path)


@dataclass(frozen=True)
class BrokenReference:
    """A reference that can't be followed. It stands in its place, so that those beside it can be read."""

    cause: str
    """Why it leads nowhere."""


@dataclass(frozen=True)
class Region:
    """A reference to part of a dataset."""

    dataset: Dataset
    """The dataset."""
    _elements: _Elements

    def read(self) -> NDArray[Any]:
        """The elements that it picks. One box keeps its axes, and anything else is flat."""
        connection = self.dataset._connection
        return connection.handle().read_region(self.dataset.path, self._elements, Pointers(connection))


class Pointers:
    """Follows the pointers in one file for the native module."""

    ascii_as_bytes = False

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def reference(self, file: str | None, path: str | None) -> Any:
        """The object at `path`, which is None if the object was removed."""
        if path is None:
            return BrokenReference(f"{self.connection.location}: the object of this reference was removed")
        try:
            return node_at(self.connection, self.connection.handle().follow(file, path))
        except (KeyError, PermissionError) as error:
            return BrokenReference(error.args[-1])

    def region(self, target: Any, elements: _Elements) -> Any:
        """A part of what `reference` gave."""
        return target if isinstance(target, BrokenReference) else Region(target, elements)
