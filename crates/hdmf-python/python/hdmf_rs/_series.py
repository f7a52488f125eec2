"""What a group can do if it is a time series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._node import Node

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._native import _Index


class Series(Node):
    """The methods of a time series. On any other group they raise `ValueError`."""

    def timestamps(self, samples: Any = None) -> NDArray[np.float64]:
        """When the samples were taken, in seconds, whether the series has timestamps or a rate.

        Args:
            samples: Positions, as a slice, a list or a mask. By default all.
        """
        index = self._index(samples)
        times = self._connection.handle().times(self._path, index)
        return times[0] if isinstance(index, int) else times

    def samples_between(self, start: float | None = None, stop: float | None = None) -> slice:
        """The positions of the samples from `start` up to but not including `stop`, in seconds."""
        return slice(*self._connection.handle().samples_between(self._path, start, stop))

    def data_in_units(self, samples: Any = None) -> NDArray[np.float64]:
        """The data times `conversion` and any `channel_conversion`, plus `offset`.

        Args:
            samples: Positions, as a slice, a list or a mask. By default all.
        """
        return self._connection.handle().data_in_units(self._path, self._index(samples))[()]

    def _index(self, samples: Any) -> _Index:
        from ._indexing import along_axis

        if samples is None:
            return None, None, 1
        count = self._connection.handle().sample_count(self._path)
        return along_axis(samples, count, f"{self._connection.location}: {self._path}")
