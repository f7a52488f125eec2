"""Tables in pandas, Polars, DuckDB and PyArrow."""

import pickle

import duckdb
import h5py
import hdmf_rs
import numpy as np
import polars
import pyarrow
import pynwb
import pytest
from conftest import SAMPLE, in_format, run_python


def test_pandas_agrees_with_pynwb(rich):
    with hdmf_rs.open(rich) as file, pynwb.NWBHDF5IO(rich) as io:
        ours, theirs = file.table("units").to_pandas(), io.read().units.to_dataframe(index=True)
    assert list(ours.columns) == list(theirs.columns)
    assert ours.index.equals(theirs.index) and ours.index.name == "id"
    assert ours["electrode_group"].tolist() == ["/general/extracellular_ephys/shank"] * 5
    for name in "quality", "spike_times", "obs_intervals", "waveform_mean", "electrodes":
        for one, other in zip(ours[name], theirs[name], strict=True):
            assert np.array_equal(one, other), name


def test_compounds_and_joined_rows(rich):
    file = hdmf_rs.open(rich)
    trials = file["intervals/trials"].table().to_pandas()
    assert [list(tags) for tags in trials["tags"]] == [[], ["go"], ["go", "go"]]
    assert trials["timeseries"][1][0] == {"idx_start": 50, "count": 39, "timeseries": "/acquisition/probe"}
    joined = file.table("units", columns="electrodes", join=True).to_pandas()
    assert [cell[0]["location"] for cell in joined["electrodes"]] == ["CA1", "CA2", "CA3", "CA1", "CA2"]


def test_every_consumer_of_arrow(session):
    with h5py.File(SAMPLE) as file:
        spikes = np.split(file["units/spike_times"][:], file["units/spike_times_index"][:-1])
    expected = [times.tolist() for times in spikes]
    units = hdmf_rs.open(session).table("units", columns=["spike_times"])
    assert (units.columns, len(units)) == (["id", "spike_times"], 6)
    assert polars.DataFrame(units)["spike_times"].to_list() == expected
    assert pyarrow.table(units)["spike_times"].to_pylist() == expected
    assert pyarrow.table(units).schema.field("spike_times").metadata[b"description"]
    assert [row[0] for row in duckdb.sql("select spike_times from units order by id").fetchall()] == expected
    assert [cell.tolist() for cell in pickle.loads(pickle.dumps(units)).to_pandas()["spike_times"]] == expected


@pytest.mark.parametrize("rows", [np.s_[1:3], np.s_[::-2], [4, -5, 4], [True, False, False, True, False], [], -1])
def test_rows(rich, rows):
    table = hdmf_rs.open(rich).table("units", rows=rows, exclude="waveform_mean")
    expected = np.atleast_1d(np.arange(10, 15)[rows]).tolist()
    assert table.to_pandas().index.tolist() == polars.DataFrame(table)["id"].to_list() == expected
    assert len(table) == len(expected) and "waveform_mean" not in table.columns


def test_only_what_was_chosen_is_read(tmp_path, server):
    store = tmp_path / "session.zarr"
    hdmf_rs.convert(SAMPLE, store, chunks={"/units/spike_times": [20]})
    hdmf_rs.open(f"{server.url}/session.zarr").table("units", columns=["spike_times"], rows=[0]).to_pandas()
    chunks = {path.removeprefix("/session.zarr/units/") for _, path, _ in server.requests if "/units/" in path}
    assert {chunk for chunk in chunks if "/c/" in chunk} == {"id/c/0", "spike_times/c/0", "spike_times_index/c/0"}


def test_a_table_of_several_batches(tmp_path):
    values = np.arange(5_000_000)
    with h5py.File(tmp_path / "long.h5", "w") as file:
        file.attrs["colnames"] = ["values"]
        file["id"] = np.arange(1000)
        file["values"] = values
        file["values_index"] = np.arange(1, 1001) * 5000
        file["values_index"].attrs["target"] = file["values"].ref
    table = hdmf_rs.open(tmp_path / "long.h5").table()
    assert len(list(pyarrow.RecordBatchReader.from_stream(table))) > 1
    assert np.array_equal(np.concatenate(table.to_pandas()["values"].tolist()), values)


def test_pandas_needs_no_pyarrow():
    code = """
import sys
sys.modules["pyarrow"] = None
import hdmf_rs
print(hdmf_rs.open(sys.argv[1]).table("intervals/trials").to_pandas()["rewarded"].tolist())
"""
    assert run_python(code, SAMPLE) == "[True, True, False, True]"


def test_errors(tmp_path):
    store = in_format(SAMPLE, tmp_path, "zarr3")
    file = hdmf_rs.open(store)
    with pytest.raises(KeyError, match="no column `spikes`; there are: id, spike_times"):
        file.table("units", columns=["spikes"])
    with pytest.raises(IndexError, match="/units: position 6"):
        file.table("units", rows=[6])
    with pytest.raises(ValueError, match="this is no table; try /intervals/trials"):
        file.table("intervals")

    (store / "units/spike_times/c/0").write_bytes(b"damaged")
    units = file.table("units")
    for consume in hdmf_rs.Table.to_pandas, pyarrow.table, polars.DataFrame:
        with pytest.raises(Exception, match="/units/spike_times"):
            consume(units)

    reader = pyarrow.RecordBatchReader.from_stream(file.table("intervals/trials"))
    file.close()
    with pytest.raises(OSError, match="closed"):
        reader.read_all()
    with pytest.raises(ValueError, match="closed"):
        units.to_pandas()
