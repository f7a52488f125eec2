"""Compares what `hdmf table` wrote with Python's `to_dataframe`."""

import json

import numpy as np
import pandas as pd
import pyarrow.csv
import pyarrow.parquet
from hdmf.common import EnumData


def plain(value):
    """A cell as lists, numbers and text. A compound is a list of its fields, and a container is its name."""
    if hasattr(value, "object_id"):
        return Named(value.name)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, np.void | list | tuple) or getattr(value, "ndim", 0):
        return [plain(item) for item in value]
    return value


class Named(str):
    pass


def same(ours, theirs):
    if isinstance(theirs, list):
        return isinstance(ours, list) and len(ours) == len(theirs) and all(map(same, ours, theirs))
    if isinstance(theirs, Named):
        return ours.rpartition("/")[2] == theirs
    if isinstance(theirs, str):
        return ours == theirs
    if theirs is None:
        # PyNWB hides a reference to a series whose start and count are -1.
        return ours == -1 or isinstance(ours, str)
    if theirs != theirs:
        return ours is None or ours != ours
    # CSV has the shortest digits that give the same number at its own width.
    return type(theirs)(ours) == theirs if isinstance(theirs, np.floating) else ours == theirs


def expected_columns(table):
    if getattr(table, "category_tables", None):
        frame = table.to_dataframe(ignore_category_ids=True)
        columns = {
            name if owner == table.name else f"{owner}/{name}": [plain(cell) for cell in frame[owner, name].values]
            for owner, name in frame.columns
        }
        return {"id": list(table.id[:]), **columns}
    # Regions are wanted as positions, but that option also gives enumerations as codes.
    frame = table.to_dataframe(index=True)
    for name in frame:
        if isinstance(table[name], EnumData):
            frame[name] = table[name][:]
    return {"id": list(frame.index), **{name: [plain(cell) for cell in frame[name].values] for name in frame}}


def check(table, csv, parquet):
    """Asserts that pandas and pyarrow read both files as `table`, and gives the number of cells."""
    expected = expected_columns(table)
    first = {name: cells[0] for name, cells in expected.items() if cells}
    nested = {name for name, cell in first.items() if isinstance(cell, list)}
    texts = nested | {name for name, cell in first.items() if isinstance(cell, str)}
    # By default pandas takes text such as `None` and `N/A` for a missing value, whoever wrote it.
    by_pandas = pd.read_csv(
        csv,
        dtype=dict.fromkeys(texts, str),
        keep_default_na=False,
        na_values={name: [""] for name in expected.keys() - texts},
        float_precision="round_trip",
    )
    by_pyarrow = pyarrow.csv.read_csv(
        csv,
        pyarrow.csv.ReadOptions(block_size=1 << 26),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(texts, pyarrow.string())),
    )
    readings = {
        "pandas CSV": by_pandas.to_dict("list"),
        "pyarrow CSV": by_pyarrow.to_pydict(),
        "pandas Parquet": pd.read_parquet(parquet).to_dict("list"),
        "pyarrow Parquet": pyarrow.parquet.read_table(parquet).to_pydict(),
    }
    for reader, columns in readings.items():
        assert sorted(columns) == sorted(expected), (reader, list(columns), list(expected))
        for name, cells in columns.items():
            cells = plain([json.loads(cell) for cell in cells] if "CSV" in reader and name in nested else cells)
            assert same(cells, expected[name]), f"{reader}, {name}: {cells!s:.200} != {expected[name]!s:.200}"
    return sum(map(len, expected.values()))
