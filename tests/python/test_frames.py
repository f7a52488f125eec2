"""pandas and pyarrow read the output of `hdmf table` as Python HDMF reads the table."""

import itertools
import os
import pty
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from conftest import BUILD, ROOT
from hdmf.common import DynamicTable, EnumData, VectorData, get_hdf5io
from pynwb import NWBHDF5IO

SAMPLE = ROOT / "samples/session.nwb"


def compare(hdmf, source, path, table, folder):
    # The older environment collects this file too, and has no pyarrow.
    import frames

    outputs = folder / "table.csv", folder / "table.parquet"
    for output in outputs:
        hdmf("table", source, path, "--raw", "-o", output)
    return frames.check(table, *outputs)


@pytest.mark.parametrize("form", ["hdf5", "zarr2", "zarr3"])
def test_tables_of_a_session(hdmf, tmp_path, form):
    hdmf("convert", SAMPLE, tmp_path / "copy", "--format", form)
    with NWBHDF5IO(SAMPLE) as io:
        nwb = io.read()
        paths = "/units", "/intervals/trials", "/general/extracellular_ephys/electrodes"
        for path, table in zip(paths, (nwb.units, nwb.trials, nwb.electrodes), strict=True):
            assert compare(hdmf, tmp_path / "copy", path, table, tmp_path) > 12


def test_joined_regions(hdmf, tmp_path):
    import pandas as pd

    hdmf("table", SAMPLE, "/units", "--join", "--rows", "2:5", "-o", tmp_path / "units.parquet")
    ours = pd.read_parquet(tmp_path / "units.parquet").electrodes
    with NWBHDF5IO(SAMPLE) as io:
        theirs = io.read().units.to_dataframe().electrodes.iloc[2:5]
    assert [[(row["id"], row["y"]) for row in cell] for cell in ours] == [list(cell.y.items()) for cell in theirs]


@pytest.fixture
def odd(tmp_path):
    columns = {
        "text": ['=HYPERLINK("x")', 'a,"b"\nc \x1b[31m', "µ"],
        "half": np.array([0.1, np.inf, np.nan], "f2"),
        "big": np.array([0, 1, 2**63 + 1], "u8"),
        "cube": np.arange(12.0).reshape(3, 2, 2),
        "hollow": np.zeros((3, 0)),
    }
    columns = [VectorData(name=name, description=name, data=data) for name, data in columns.items()]
    table = DynamicTable(name="root", description="odd", columns=columns)
    table.add_column("nested", "twice", data=[[[1.5], [np.nan, -np.inf]], [[2.5]], [[3.5], [4.5]]], index=2)
    for name, elements in ("kind", ["a", "b"]), ("level", [5, 7]):
        table.add_column(name, name, data=np.array([1, 0, 1], "u1"), enum=elements)
        assert isinstance(table[name], EnumData)
    with get_hdf5io(tmp_path / "odd.h5", "w") as io:
        io.write(table)
    return tmp_path / "odd.h5"


@pytest.mark.filterwarnings("ignore:.*experimental")
def test_odd_columns(hdmf, tmp_path, odd):
    import pandas as pd

    hdmf("table", odd, "/", "-o", tmp_path / "odd.parquet")
    frame = pd.read_parquet(tmp_path / "odd.parquet")
    assert (frame.kind.dtype, frame.big[2], frame.half.dtype) == ("category", 2**63 + 1, "f2")
    hdmf("table", odd, "/", "-o", tmp_path / "odd.csv")
    assert pd.read_csv(tmp_path / "odd.csv").text[0] == '\'=HYPERLINK("x")'
    with get_hdf5io(odd, "r") as io:
        assert compare(hdmf, odd, "/", io.read(), tmp_path) == 27


@pytest.mark.filterwarnings("ignore:.*experimental")
@pytest.mark.parametrize("form", ["text", "csv"])
def test_a_terminal_gets_no_control_characters(odd, form):
    ours, theirs = pty.openpty()
    subprocess.run(
        [BUILD / "hdmf", "table", odd, "/", "--columns", "text", "--format", form], stdout=theirs, check=True
    )
    shown = os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"\x1b" not in shown and rb"\u{1b}[31m" in shown


def test_an_index_of_region_references(hdmf, tmp_path):
    """Files from before NWB 2.0 have them."""
    path = shutil.copy(SAMPLE, tmp_path)
    expected = hdmf("table", path, "/units", "--rows", "1:", "--format", "csv").stdout
    with h5py.File(path, "r+") as file:
        times, old = file["units/spike_times"], file["units"].pop("spike_times_index")
        regions = [times.regionref[start:end] for start, end in itertools.pairwise([0, *old[:]])]
        file.create_dataset("units/spike_times_index", data=regions, dtype=h5py.regionref_dtype).attrs.update(old.attrs)
    assert hdmf("table", path, "/units", "--rows", "1:", "--format", "csv").stdout == expected
    hdmf("report", path, "-o", tmp_path / "report.html")
    assert 'class="spikes"' in (tmp_path / "report.html").read_text()
    with h5py.File(path, "r+") as file:
        file["units/spike_times_index"][2] = file["units/spike_times"].regionref[50:60:2]
    assert "row 2" in hdmf("table", path, "/units", "--format", "csv", status=2).stderr
