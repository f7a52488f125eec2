"""Lazy arrays that HDMF accepts, and that give what h5py would."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from hdmf.build import ObjectMapper
from hdmf.query import BuilderResolver, ContainerResolver, HDMFDataset

from .._connection import Connection
from .._dataset import Dataset, Description
from .._pointers import Pointers

if TYPE_CHECKING:
    from .._native import Decoder


class PlainPointers(Pointers):
    """For arrays that hold no references to objects."""

    ascii_as_bytes = True


class LikeH5py(Dataset):
    """A dataset that gives ASCII as bytes and keeps the place of a list's axis, as analysis code expects."""

    _keeps_axes = True

    def __init__(
        self, connection: Connection, path: str, description: Description | None = None, decoder: Decoder | None = None
    ) -> None:
        super().__init__(connection, path)
        self._given_decoder = decoder or PlainPointers(connection)
        if description is not None:
            self._description = description

    def _decoder(self) -> Decoder:
        return self._given_decoder


class Array(HDMFDataset):  # type: ignore[misc]
    """The data of a container. It reads when it is indexed, and has the attributes of `hdmf_rs.Dataset`."""

    def __init__(self, dataset: Dataset) -> None:
        # HDMF's own constructor takes only the kinds of array that it knows.
        self._dataset = dataset

    @property
    def dataset(self) -> Dataset:
        """The dataset that it reads."""
        return self._dataset

    @property
    def dtype(self) -> Any:
        """The type of its elements."""
        return self._dataset.dtype

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._dataset, name)

    def __getitem__(self, key: Any) -> Any:
        return self._dataset[key]

    def __len__(self) -> int:
        return len(self._dataset)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._dataset)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self._dataset.__array__(dtype, copy)

    def append(self, value: object) -> None:
        """Refuses, where HDMF's own method would drop the value."""
        raise OSError(f"{self._dataset!r}: NWBIO only reads, so nothing can be appended")

    def __repr__(self) -> str:
        return repr(self._dataset)


def field_type(dtype: np.dtype[Any]) -> str:
    """HDMF's name for the type of a field."""
    marks: Any = dtype.metadata or {}
    if "points_at" in marks:
        return str(marks["points_at"])
    if marks.get("vlen") is str:
        return "utf"
    return "ascii" if marks.get("vlen") is bytes else dtype.type.__name__


class Resolving(Array):
    """An array of references or of compounds, whose references lead to builders or to containers."""

    def __init__(self, dataset: Dataset, in_reverse: Callable[[], Resolving]) -> None:
        super().__init__(dataset)
        self._in_reverse = in_reverse

    @property
    def dtype(self) -> Any:
        """The type of its elements, as HDMF names it."""
        dtype = self._dataset.dtype
        return [field_type(dtype[name]) for name in dtype.names] if dtype.names else "object"

    def __getitem__(self, key: Any) -> Any:
        values = self._dataset[key]
        is_plain_list = isinstance(values, np.ndarray) and values.ndim and not values.dtype.names
        return values.tolist() if is_plain_list else values

    def invert(self) -> Resolving:
        """The same array with references that lead to the other kind of object."""
        return self._in_reverse()


class ToBuilders(Resolving, BuilderResolver):  # type: ignore[misc]
    """Its references lead to builders."""

    @classmethod
    def get_inverse_class(cls) -> type[Resolving]:
        """The class that `invert` gives."""
        return ToContainers


class ToContainers(Resolving, ContainerResolver):  # type: ignore[misc]
    """Its references lead to containers."""

    @classmethod
    def get_inverse_class(cls) -> type[Resolving]:
        """The class that `invert` gives."""
        return ToBuilders


# An export then writes them in the type that they have, as it does with h5py's datasets.
ObjectMapper.no_convert(Array)
