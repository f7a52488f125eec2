"""Datasets, which index as NumPy's arrays do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ._node import Node
from ._pointers import Pointers

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray

    from ._native import Decoder

# About how much a loop over the rows reads at a time.
BLOCK_BYTES = 4 << 20


class Description(NamedTuple):
    """What the native module tells of a dataset."""

    shape: tuple[int, ...] | None
    dtype: np.dtype[Any]
    chunks: tuple[int, ...] | None
    shards: tuple[int, ...] | None
    maxshape: tuple[int | None, ...] | None
    codecs: tuple[str, ...]


class Dataset(Node):
    """An array in a file. Indexing it reads only the chunks that hold what is picked.

    It takes what NumPy takes: positions, slices with any step, `...`, `None`, lists and masks. As in
    h5py, `dataset[()]` is all of it, and a name picks a field of a compound. Text is `str`, and a
    reference is the object that it points at.
    """

    # Whether a list keeps the place of its axis, as in h5py, where NumPy would move it to the front.
    _keeps_axes = False

    def _decoder(self) -> Decoder:
        return Pointers(self._connection)

    @cached_property
    def _description(self) -> Description:
        return Description(*self._connection.handle().describe(self._path, self._decoder()))

    def _described(self) -> Description:
        self._connection.check_open()
        return self._description

    @property
    def shape(self) -> tuple[int, ...] | None:
        """The length of each axis. It is None for HDF5's empty dataspace, whose value is None too."""
        return self._described().shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the arrays that it gives, in this machine's byte order."""
        return self._described().dtype

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape or ())

    @property
    def size(self) -> int:
        """The number of elements."""
        return 0 if self.shape is None else math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The bytes of an array of all of it."""
        return self.size * self.dtype.itemsize

    @property
    def chunks(self) -> tuple[int, ...] | None:
        """The shape of a stored chunk, or None if it is stored in one piece."""
        return self._described().chunks

    @property
    def shards(self) -> tuple[int, ...] | None:
        """The shape of a shard, if its chunks are grouped in such."""
        return self._described().shards

    @property
    def maxshape(self) -> tuple[int | None, ...] | None:
        """How far each axis may grow, with None for no limit."""
        return self._described().maxshape

    @property
    def codecs(self) -> tuple[str, ...]:
        """The codecs of its chunks, in the order in which they were applied."""
        return self._described().codecs

    def __getitem__(self, key: Any) -> Any:
        # NumPy isn't imported with the package, which would slow the command `hdmf`.
        from ._indexing import Reading

        handle = self._connection.handle()
        decoder = self._decoder()
        place = f"{self._connection.location}: {self._path}"
        reading = Reading(self.shape, lambda indexes: handle.read(self._path, indexes, decoder), place)
        return reading.pick(key, self._keeps_axes)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError(f"{self._connection.location}: {self._path}: a scalar has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        rows = len(self)
        chunk = self.chunks[0] if self.chunks else 1
        step = chunk * max(1, BLOCK_BYTES * rows // max(1, self.nbytes * chunk))
        for start in range(0, rows, step):
            yield from self[start : start + step]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False or self.shape is None:
            raise ValueError(f"{self._connection.location}: {self._path}: it has no array in memory to give")
        values: NDArray[Any] = self[...]
        return values if dtype is None else values.astype(dtype, copy=False)

    def to_dask(self, chunks: Any = None) -> Any:
        """A Dask array of it, whose tasks open the file wherever they run.

        Args:
            chunks: By default each stored chunk is a block, and data in one piece is cut into runs of
                rows. With `"auto"`, a block is as many whole chunks as suit Dask. It may also be
                anything else that `dask.array.from_array` takes.
        """
        from ._dask import to_dask

        return to_dask(self, chunks)

    def __repr__(self) -> str:
        if self._connection.is_closed:
            return super().__repr__()
        return f"{super().__repr__()[:-1]}, {self.dtype} {self.shape}>"
