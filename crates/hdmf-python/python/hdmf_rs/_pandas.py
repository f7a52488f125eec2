"""The native module's batches as a frame of pandas."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Part = tuple[str, NDArray[Any], NDArray[np.bool_] | None]


def as_cells(values: NDArray[Any]) -> NDArray[Any]:
    """One entry for each row, which for rows with further axes is an array."""
    return values if values.ndim == 1 else np.fromiter(values, object, len(values))


def with_nulls(values: NDArray[Any], are_null: NDArray[np.bool_]) -> Any:
    """Numbers get pandas' masked types, as NaN would round integers and pass for a stored NaN."""
    kind = values.dtype.kind
    if kind == "O":
        values[are_null] = None
        return values
    if kind == "f":
        return pd.arrays.FloatingArray(values.astype(np.result_type(values, np.float32)), are_null)
    return (pd.arrays.BooleanArray if kind == "b" else pd.arrays.IntegerArray)(values, are_null)


def column_of(parts: tuple[Part, ...]) -> Any:
    """One column from its part of each batch."""
    cells = [as_cells(values) for _, values, _ in parts]
    values = cells[0] if len(cells) == 1 else np.concatenate(cells)
    if all(are_null is None for _, _, are_null in parts):
        return values
    masks = [np.zeros(len(part), bool) if are_null is None else are_null for _, part, are_null in parts]
    return with_nulls(values, np.concatenate(masks))


def frame_of(batches: list[list[Part]], index: str | None = None) -> Any:
    """The frame of batches that have the same columns. The column `index`, if it is there, names the rows."""
    columns = {parts[0][0]: column_of(parts) for parts in zip(*batches, strict=True)}
    labels = pd.Index(columns.pop(index), name=index, copy=False) if index in columns else None
    return pd.DataFrame(columns, index=labels, copy=False)
