"""Datasets as Dask's arrays."""

from __future__ import annotations

import uuid
from typing import TYPE_CHECKING, Any

import dask.array
import numpy as np
from dask.array.core import normalize_chunks

if TYPE_CHECKING:
    from ._dataset import Dataset

# Dask can't tell how large objects are, so a block of them is given this many.
OBJECTS_IN_A_BLOCK = 1 << 18


def blocks_of(dataset: Dataset, shape: tuple[int, ...], chunks: Any) -> Any:
    """The blocks of the Dask array."""
    if chunks is None and dataset.chunks:
        return dataset.chunks
    if chunks not in (None, "auto"):
        return chunks
    if 0 in shape:
        return shape
    wanted = "auto" if dataset.chunks else ("auto", *[-1] * len(shape))[: len(shape)]
    limit = OBJECTS_IN_A_BLOCK if dataset.dtype.hasobject else None
    dtype = np.dtype("u1") if dataset.dtype.hasobject else dataset.dtype
    return normalize_chunks(wanted, shape, limit=limit, dtype=dtype, previous_chunks=dataset.shards or dataset.chunks)


def block(dataset: Dataset, key: Any, *unused: object, **keywords: object) -> Any:
    """Reads one block, as an array even if it has no axes."""
    return dataset[(*key, ...) if isinstance(key, tuple) else (key, ...)]


def to_dask(dataset: Dataset, chunks: Any) -> Any:
    """See `Dataset.to_dask`."""
    shape = dataset.shape
    if shape is None or dataset.dtype.shape:
        raise ValueError(f"{dataset!r}: Dask has no array of this kind")
    return dask.array.from_array(
        dataset,
        chunks=blocks_of(dataset, shape, chunks),
        # A name made of the address would let a cluster answer with what it read before an edit.
        name=f"hdmf-{dataset.name}-{uuid.uuid4().hex}",
        meta=np.empty((0,) * len(shape), dataset.dtype),
        getitem=None if shape else block,
    )
