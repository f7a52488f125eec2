"""What groups and datasets have in common."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ._connection import Connection
from ._pointers import Pointers, file_at, node_at

if TYPE_CHECKING:
    from ._group import File, Group


class Node:
    """A group or a dataset. It holds only its address, and reads when it is asked."""

    def __init__(self, connection: Connection, path: str) -> None:
        self._connection = connection
        self._path = path

    @property
    def path(self) -> str:
        """Where it lies in its file, by a path that leads through no link."""
        return self._path

    @property
    def name(self) -> str:
        """The last part of its path, which is empty for the root."""
        return self._path.rpartition("/")[2]

    @property
    def file(self) -> File:
        """The file that it lies in, which for the target of an external link is that other file."""
        return file_at(self._connection)

    @property
    def parent(self) -> Group | None:
        """The group that holds it, or None for the root."""
        if self._path == "/":
            return None
        parent: Group = node_at(self._connection, (True, self._path.rpartition("/")[0] or "/", None))
        return parent

    @property
    def attrs(self) -> Attributes:
        """Its attributes."""
        self._connection.check_open()
        return Attributes(self._connection, self._path)

    @property
    def type_name(self) -> str | None:
        """The name of its type in the schema, such as `ElectricalSeries`, or None if it has none."""
        return self._connection.handle().type_name(self._path)

    def is_a(self, type_name: str) -> bool:
        """Whether it has this type, or one that extends it."""
        return self._connection.handle().is_a(self._path, type_name)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node):
            return NotImplemented
        return (self._connection.location, self._path) == (other._connection.location, other._path)

    def __hash__(self) -> int:
        return hash((self._connection.location, self._path))

    def __bool__(self) -> bool:
        return not self._connection.is_closed

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._connection, self._path)

    def __repr__(self) -> str:
        state = "closed " if self._connection.is_closed else ""
        return f"<{state}hdmf_rs.{type(self).__name__} {self._connection.location}:{self._path}>"


class Attributes(Mapping[str, Any]):
    """The attributes of a group or dataset. Each is read when it is asked for.

    Text is `str`, numbers are NumPy's, and a reference is the object that it points at.
    """

    def __init__(self, connection: Connection, path: str) -> None:
        self._connection = connection
        self._path = path

    def __getitem__(self, name: str) -> Any:
        return self._connection.handle().attribute(self._path, name, Pointers(self._connection))

    def __contains__(self, name: object) -> bool:
        return name in self._connection.handle().attribute_names(self._path)

    def __iter__(self) -> Iterator[str]:
        return iter(self._connection.handle().attribute_names(self._path))

    def __len__(self) -> int:
        return len(self._connection.handle().attribute_names(self._path))

    def __repr__(self) -> str:
        if self._connection.is_closed:
            return f"<attributes of the closed {self._connection.location}:{self._path}>"
        return repr(dict(self))
