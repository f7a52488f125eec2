"""Tables, for pandas and for all that takes Arrow's streams."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from ._access import listed
from ._connection import Connection
from ._native import Batches


def choice_of(columns: Iterable[str] | None, exclude: Iterable[str], where: str | None, join: bool) -> dict[str, Any]:
    """The form in which the native module takes these."""
    chosen = None if columns is None else listed(columns)
    return {"columns": chosen, "exclude": listed(exclude), "rows": None, "condition": where, "join": join}


class Table(ABC):
    """Chosen rows and columns of a table, which are read each time that they are asked for.

    `polars.DataFrame(table)`, `pyarrow.table(table)` and DuckDB take it as it is. Ragged columns are
    lists, further axes are lists of a fixed length, compounds are structs, and references are paths.
    """

    @abstractmethod
    def _batches(self) -> Batches: ...

    @property
    @abstractmethod
    def columns(self) -> list[str]:
        """The names of the columns, with `id` among them."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """A stream of Arrow's C interface, in the table's own types. It reads about 16 MiB at a time."""
        return self._batches().take_stream()

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`. As in PyNWB, the ids are its index and a ragged cell is a NumPy array."""
        from ._pandas import frame_of

        return frame_of(self._batches().take_arrays(), index="id")


class FileTable(Table):
    """A table of one file."""

    def __init__(self, connection: Connection, path: str, choice: dict[str, Any], rows: Any) -> None:
        self._connection = connection
        self._path = path
        self._choice = choice
        if rows is not None:
            from ._indexing import along_axis

            _, count = connection.handle().table_outline(path, choice_of(None, (), None, join=False))
            choice["rows"] = along_axis(rows, count, f"{connection.location}: {path}")
        self._names, self._count = connection.handle().table_outline(path, choice)

    def _batches(self) -> Batches:
        return self._connection.handle().table_batches(self._path, self._choice)

    @property
    def columns(self) -> list[str]:
        """The names of the columns, with `id` among them."""
        return list(self._names)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        place = f"{self._connection.location}:{self._path}"
        return f"<hdmf_rs.Table {place}, {self._count} rows of {', '.join(self._names)}>"
