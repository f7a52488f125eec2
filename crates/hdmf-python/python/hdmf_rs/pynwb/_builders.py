"""A file as HDMF's builders, from which it constructs containers."""

from __future__ import annotations

import posixpath
import warnings
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from hdmf.backends.warnings import BrokenLinkWarning
from hdmf.build import DatasetBuilder, GroupBuilder, LinkBuilder, ReferenceBuilder

from .._connection import Connection
from .._dataset import Description
from .._node import Node
from .._pointers import BrokenReference, Pointers, node_at
from ._arrays import Array, LikeH5py, PlainPointers, Resolving, ToBuilders, ToContainers, field_type

# HDMF keeps its pointer to the cached schema out of the builders.
SCHEMA_POINTER = ".specloc"


class Targets(PlainPointers):
    """Gives references as builders or as containers."""

    def __init__(self, connection: Connection, target_of: Callable[[Any], Any]) -> None:
        super().__init__(connection)
        self.target_of = target_of

    def reference(self, file: str | None, path: str | None) -> Any:
        """The builder or the container at `path`."""
        return self.target_of(super().reference(file, path))

    def region(self, target: Any, elements: object) -> Any:
        """Refuses, as HDMF has no regions any more."""
        raise OSError(f"{self.connection.location}: PyNWB has no region references; read them with hdmf_rs.open")


def points(value: Any) -> bool:
    """Whether a value is a reference, or an array that has some."""
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(map(points, value.flat))
    return isinstance(value, Node | BrokenReference)


class Builders:
    """Makes the builder of each object once, in a file and in those that it links to."""

    def __init__(self, manager: Any) -> None:
        self.manager = manager
        self.made: dict[tuple[str, str], Any] = {}
        # Steps that need builders which may not have been made yet.
        self.unfinished: deque[Callable[[], None]] = deque()

    def of(self, node: Node | BrokenReference) -> Any:
        """The builder of an object, with all that lies below it and all that this points at."""
        builder = self.started(node)
        while self.unfinished:
            self.unfinished.popleft()()
        return builder

    def container_of(self, node: Node | BrokenReference) -> Any:
        """The container of an object."""
        return self.manager.construct(self.of(node))

    def started(self, node: Node | BrokenReference) -> Any:
        """The builder of an object, whose pointers may still be unfinished."""
        if isinstance(node, BrokenReference):
            raise KeyError(node.cause)
        connection = node._connection
        if (connection.location, node.path) not in self.made:
            for item in connection.handle().snapshot(node.path, Pointers(connection), PlainPointers(connection)):
                self.add(connection, *item)
        return self.made[connection.location, node.path]

    def add(self, connection: Connection, kind: str, path: str, attributes: dict[str, Any], content: Any) -> None:
        """Adds one object of a snapshot. It may have been met before, as the target of a link."""
        source = connection.location
        folder, name = posixpath.split(path)
        parent: Any = self.made.get((source, folder)) if name else None
        if kind == "link":
            if name not in parent:
                self.unfinished.append(partial(self.add_link, connection, parent, path, *content))
            return

        builder = self.made.get((source, path))
        if builder is None:
            attributes.pop(SCHEMA_POINTER, None)
            if kind == "group":
                builder = GroupBuilder(name or "root", attributes=attributes, source=source)
            else:
                builder = self.dataset(connection, path, attributes, *(content if kind == "value" else (content,)))
            builder.location = folder
            self.made[source, path] = builder
            for key, value in attributes.items():
                if points(value):
                    self.unfinished.append(partial(self.set_pointer, builder, key, value))
        if parent is not None and builder.parent is None:
            (parent.set_group if kind == "group" else parent.set_dataset)(builder)

    def dataset(
        self, connection: Connection, path: str, attributes: dict[str, Any], described: tuple[Any, ...], *value: Any
    ) -> Any:
        """The builder of a dataset, which is lazy unless its value is given."""
        description = Description(*described)
        dtype: Any = description.dtype
        is_references = field_type(dtype) == "object"
        if dtype.names:
            dtype = [{"name": name, "dtype": field_type(dtype[name])} for name in dtype.names]
        elif is_references:
            dtype = "object"

        if value:
            data = None if is_references else np.array(value[0]) if description.dtype.names else value[0]
        elif is_references or description.dtype.names:
            data = self.resolving(connection, path, description, to_containers=False)
        else:
            data = Array(LikeH5py(connection, path, description))
        builder = DatasetBuilder(
            posixpath.basename(path),
            data,
            dtype=dtype,
            attributes=attributes,
            maxshape=description.maxshape,
            source=connection.location,
        )
        if value and is_references and value[0] is not None:
            self.unfinished.append(partial(self.set_reference, builder, value[0]))
        return builder

    def resolving(self, connection: Connection, path: str, description: Description, to_containers: bool) -> Resolving:
        """A lazy array that may hold references."""
        targets = Targets(connection, self.container_of if to_containers else self.of)
        return (ToContainers if to_containers else ToBuilders)(
            LikeH5py(connection, path, description, targets),
            lambda: self.resolving(connection, path, description, not to_containers),
        )

    def add_link(self, connection: Connection, parent: Any, path: str, file: str | None, target: str) -> None:
        """Adds a link. One that is broken gives a warning, as in PyNWB."""
        try:
            node = node_at(connection, connection.handle().follow(file, target))
        except KeyError as error:
            warnings.warn(f"{path}: the link is broken: {error.args[0]}", BrokenLinkWarning, stacklevel=1)
            return
        folder, name = posixpath.split(path)
        link = LinkBuilder(self.started(node), name, source=connection.location)
        link.location = folder
        parent.set_link(link)

    def set_pointer(self, builder: Any, name: str, value: Any) -> None:
        """Gives an attribute of references their builders."""
        if isinstance(value, np.ndarray):
            builder.attributes[name] = [None if node is None else self.started(node) for node in value.flat]
        else:
            builder.attributes[name] = self.started(value)

    def set_reference(self, builder: Any, node: Node) -> None:
        """Gives a scalar dataset its reference."""
        builder.data = ReferenceBuilder(self.started(node))
