"""Files and their groups."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from ._access import Access, Place, address_of
from ._connection import Connection
from ._html import tree_of
from ._node import Node
from ._pointers import BrokenReference, Region, node_at
from ._series import Series
from ._table import FileTable, Table, choice_of


@dataclass(frozen=True)
class Link:
    """Where a link says that its object is."""

    file: str | None
    """The other file, as the link names it, or None for the link's own."""
    path: str
    """The path in that file."""


class Group(Series, Mapping[str, Any]):
    """A mapping from names to the groups and datasets in a group.

    A key may be a path, such as `acquisition/probe/data`, and links are followed. A group that is a
    time series also has `timestamps`, `samples_between` and `data_in_units`.
    """

    def __getitem__(self, key: str | Node | Region | BrokenReference) -> Any:
        # A reference is its object already. Code written for h5py looks it up all the same.
        if isinstance(key, Node):
            return key
        if isinstance(key, Region):
            return key.dataset
        if isinstance(key, BrokenReference):
            raise KeyError(key.cause)
        member = self.get(key)
        if member is None:
            path = key if key.startswith("/") else f"{self._path.rstrip('/')}/{key}"
            raise KeyError(f"{self._connection.location}: {path}: no such object")
        return member

    def get(self, key: str, default: Any = None) -> Any:
        """The object at `key`, or `default` if there is none. A broken link is an error."""
        found = self._connection.handle().look_up(self._path, key)
        return default if found is None else node_at(self._connection, found)

    def __contains__(self, key: object) -> bool:
        if not isinstance(key, str):
            return False
        above, slash, name = key.rstrip("/").rpartition("/")
        if name in ("", ".") or "\0" in name:
            return self.get(key) is not None
        holder = self.get(above + slash)
        return isinstance(holder, Group) and holder._connection.handle().has_member(holder._path, name)

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self._connection.handle().members(self._path))

    def __len__(self) -> int:
        return len(self._connection.handle().members(self._path))

    @property
    def links(self) -> dict[str, Link]:
        """The members that are links, by name. None of them is followed."""
        return {name: Link(*link) for name, link in self._connection.handle().members(self._path) if link}

    def find(self, type_name: str) -> list[Any]:
        """The objects at any depth below this group that have this type, or one that extends it.

        Links aren't followed, so each object is given once.
        """
        handle = self._connection.handle()
        found = handle.find(self._path, type_name)
        if not found and not handle.knows_type(type_name):
            warnings.warn(f"{self._connection.location}: its schema has no type `{type_name}`", stacklevel=2)
        return [node_at(self._connection, each) for each in found]

    def table(
        self,
        path: str = "",
        *,
        columns: Iterable[str] | None = None,
        exclude: Iterable[str] = (),
        rows: Any = None,
        where: str | None = None,
        join: bool = False,
    ) -> Table:
        """The table at `path`, or this group itself. Only the chosen rows and columns are ever read.

        Args:
            path: The table's path below this group.
            columns: Only these, after the ids. A category stands for all its columns.
            exclude: Columns to leave out, which may include `id`.
            rows: Positions, as a slice, a list or a mask.
            where: A condition that those rows must meet, as for `read_table`.
            join: Whether region columns give the rows that they point at, in place of their positions.
        """
        table: Node = self[path]
        return FileTable(table._connection, table._path, choice_of(columns, exclude, where, join), rows)

    def _repr_html_(self) -> str | None:
        return None if self._connection.is_closed else tree_of(self)


class File(Group):
    """An open file or store, which is also its root group. `hdmf_rs.open` gives one."""

    @property
    def location(self) -> str:
        """Its path, or its URL without any query or password."""
        return self._connection.location

    @property
    def closed(self) -> bool:
        """Whether it was closed."""
        return self._connection.is_closed

    def close(self) -> None:
        """Lets go of the file. Any later use of it, or of an object in it, raises `ValueError`."""
        self._connection.close()

    def __enter__(self) -> Self:
        self._connection.check_open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def open(
    path: Place,
    *,
    settings: Mapping[str, str] | None = None,
    follow_remote_links: bool = False,
    hdf5_reader: str | None = None,
) -> File:
    """Opens an HDF5 file, a Zarr store or a zipped store for reading. Only its root is read.

    Args:
        path: A path, an `https://`, `s3://` or `file://` URL, or the address of an asset in DANDI.
        settings: Values that take the place of variables of the environment, such as `AWS_ENDPOINT_URL`.
        follow_remote_links: Whether to follow links that lead to a server, or out of a file on one.
        hdf5_reader: `rust` or `libhdf5`, to allow only that reader of HDF5.

    Raises:
        FileNotFoundError: Nothing is there.
        PermissionError: The disk or the server refuses.
        OSError: It is damaged, of no known format, or can't be reached.
    """
    connection = Connection(address_of(path), Access(dict(settings or {}), follow_remote_links, hdf5_reader))
    connection.handle()
    return File(connection, "/")
