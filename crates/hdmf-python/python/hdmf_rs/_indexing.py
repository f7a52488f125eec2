"""NumPy's indexing, on top of reads that take one index for each axis."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._native import _Index

# Scattered points are read as the box that their coordinates span, if that has no more elements than this.
MOST_IN_A_BOX = 1 << 22


def typed(part: Any, place: str) -> Any:
    """One part of a key as None, `...`, a slice, an int, or an array of integers or booleans."""
    if part is None or part is Ellipsis or isinstance(part, slice) or type(part) is int:
        return part
    array = np.asarray(part)
    if array.size == 0 and not isinstance(part, np.ndarray):
        return array.astype(np.intp)
    if array.dtype.kind not in "biu":
        raise IndexError(f"{place}: an index is an integer, a slice, `...`, None, or a list of integers or booleans")
    return operator.index(array) if array.ndim == 0 and array.dtype.kind != "b" else array


def is_mask(part: Any) -> bool:
    """Whether a typed part is of booleans."""
    return isinstance(part, np.ndarray) and part.dtype.kind == "b"


def within(part: Any, length: int, place: str) -> Any:
    """A slice, an int or an array of integers as the native module takes it, counted from the start."""
    if isinstance(part, slice):
        picked = range(length)[part]
        if len(picked) <= 1:
            return (picked[0], picked[0] + 1, 1) if picked else (0, 0, 1)
        end = picked[-1] + (1 if picked.step > 0 else -1)
        return picked.start, end if end >= 0 else None, picked.step
    extremes = [part] if isinstance(part, int) else [int(part.min()), int(part.max())] if part.size else []
    for position in extremes:
        if not -length <= position < length:
            raise IndexError(f"{place}: position {position} is outside an axis of length {length}")
    if isinstance(part, int):
        return part % length
    signed = part.astype(np.int64)
    return np.where(signed < 0, signed + length, signed).astype(np.uint64)


def coordinates(mask: NDArray[np.bool_], shape: tuple[int, ...], place: str) -> list[NDArray[np.uint64]]:
    """Where a mask is true, along each of the axes that it covers."""
    if mask.shape != shape:
        raise IndexError(f"{place}: a mask of shape {mask.shape} doesn't fit axes of shape {shape}")
    return [positions.astype(np.uint64) for positions in mask.nonzero()]


def along_axis(key: Any, length: int, place: str) -> _Index:
    """A position, a slice, a list or a mask, for the samples of a series or the rows of a table."""
    part = typed(key, place)
    if part is Ellipsis:
        return None, None, 1
    if part is None or isinstance(key, tuple) or getattr(part, "ndim", 1) != 1:
        raise IndexError(f"{place}: expected a position, a slice, or a flat list of positions or booleans")
    index: _Index = coordinates(part, (length,), place)[0] if is_mask(part) else within(part, length, place)
    return index


@dataclass
class Key:
    """A key taken apart."""

    indexes: list[Any] = field(default_factory=list)
    """One for each axis of the dataset."""
    arrays: list[int] = field(default_factory=list)
    """The axes whose index is an array."""
    lone_booleans: list[tuple[int]] = field(default_factory=list)
    """The shape that each `True` or `False` broadcasts as."""
    layout: list[slice | None] = field(default_factory=list)
    """The axes of the result that no array makes: None for a new one."""
    points_at: int = 0
    """Where among those the axes of the arrays go."""


@dataclass
class Reading:
    """Indexes one dataset."""

    shape: tuple[int, ...] | None
    read: Callable[[Sequence[_Index]], NDArray[Any]]
    place: str

    def pick(self, key: Any, keeps_axes: bool) -> Any:
        """What `array[key]` would give. Names among the key pick fields."""
        given = key if isinstance(key, tuple) else (key,)
        fields = [part for part in given if isinstance(part, str)]
        parts = [typed(part, self.place) for part in given if not isinstance(part, str)]
        taken = self.take_apart(parts, keeps_axes)
        if self.shape is None:
            return None

        values = self.read_advanced(taken) if taken.arrays or taken.lone_booleans else self.read_basic(taken)
        if fields:
            values = self.pick_fields(values, fields)
        has_ellipsis = any(part is Ellipsis for part in parts)
        return values[()] if values.ndim == 0 and not has_ellipsis else values

    def pick_fields(self, values: NDArray[Any], names: list[str]) -> NDArray[Any]:
        """One field as an array, or several as a structured one."""
        for name in names:
            if name not in (values.dtype.names or ()):
                raise KeyError(f"{self.place}: no field `{name}`; there are: {', '.join(values.dtype.names or ())}")
        return values[names[0] if len(names) == 1 else names]

    def take_apart(self, parts: list[Any], keeps_axes: bool) -> Key:
        """Checks the parts against the shape, and gives each axis its own."""
        shape = self.shape or ()
        named = sum(part.ndim if is_mask(part) else part is not None and part is not Ellipsis for part in parts)
        ellipses = sum(part is Ellipsis for part in parts)
        if named > len(shape):
            raise IndexError(f"{self.place}: {named} indexes are too many for the shape {shape}")
        if ellipses > 1:
            raise IndexError(f"{self.place}: an index can have only one `...`")

        key = Key()
        advanced: list[int] = []
        for number, part in enumerate(parts if ellipses else [*parts, Ellipsis]):
            if isinstance(part, np.ndarray) or (isinstance(part, int) and not keeps_axes):
                key.points_at = key.points_at if advanced else len(key.layout)
                advanced.append(number)
            self.add(key, part, len(shape) - named)
        # NumPy puts the axes of the arrays first, if anything stands between those and the integers.
        if advanced and advanced[-1] - advanced[0] >= len(advanced):
            key.points_at = 0
        return key

    def add(self, key: Key, part: Any, unnamed: int) -> None:
        """Adds the next part to the key."""
        axis = len(key.indexes)
        rest = (self.shape or ())[axis:]
        if part is None:
            key.layout.append(None)
        elif part is Ellipsis:
            key.indexes += [(0, length, 1) for length in rest[:unnamed]]
            key.layout += [slice(None)] * unnamed
        elif is_mask(part) and part.ndim == 0:
            key.lone_booleans.append((int(part),))
        elif is_mask(part):
            key.indexes += coordinates(part, rest[: part.ndim], self.place)
            key.arrays += range(axis, axis + part.ndim)
        else:
            key.indexes.append(within(part, rest[0], self.place))
            if isinstance(part, slice):
                key.layout.append(slice(None))
            elif isinstance(part, np.ndarray):
                key.arrays.append(axis)

    def read_basic(self, key: Key) -> NDArray[Any]:
        """Reads a key that has no arrays."""
        values = self.read(key.indexes)
        return values[*key.layout, ...] if None in key.layout else values

    def read_advanced(self, key: Key) -> NDArray[Any]:
        """Reads a key whose arrays broadcast to a set of points."""
        shapes = [key.indexes[axis].shape for axis in key.arrays] + key.lone_booleans
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            raise IndexError(f"{self.place}: lists of the shapes {shapes} can't be broadcast together") from None
        points = [np.broadcast_to(key.indexes[axis], shape).ravel() for axis in key.arrays]

        if not points:
            values = self.read(key.indexes)[np.newaxis][: math.prod(shape)]
        elif len(points) == 1:
            values = self.read_box(key, points)
        else:
            values = self.read_points(key, points)
        values = values[:, *key.layout]
        values = values.reshape(shape + values.shape[1:])
        return np.moveaxis(values, range(len(shape)), range(key.points_at, key.points_at + len(shape)))

    def read_box(self, key: Key, lists: list[NDArray[np.uint64]]) -> NDArray[Any]:
        """Reads every combination of these positions, with their axes first."""
        indexes = list(key.indexes)
        for axis, positions in zip(key.arrays, lists, strict=True):
            indexes[axis] = positions
        kept = [axis for axis, index in enumerate(indexes) if not isinstance(index, int)]
        return np.moveaxis(self.read(indexes), [kept.index(axis) for axis in key.arrays], range(len(lists)))

    def read_points(self, key: Key, points: list[NDArray[np.uint64]]) -> NDArray[Any]:
        """Reads points with several coordinates, in boxes of neighbours."""
        empty = self.read_box(key, [positions[:0] for positions in points])
        each = empty.shape[len(points) :]
        values = np.empty((len(points[0]), *each), empty.dtype)
        pending = [np.lexsort(points[::-1])]
        while pending:
            chosen = pending.pop()
            lists, places = zip(*(np.unique(axis[chosen], return_inverse=True) for axis in points), strict=True)
            corners = math.prod(map(len, lists))
            if corners > len(chosen) and corners * math.prod(each) > MOST_IN_A_BOX:
                pending += np.array_split(chosen, 2)
            else:
                values[chosen] = self.read_box(key, list(lists))[places]
        return values
