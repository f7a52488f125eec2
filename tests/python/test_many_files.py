"""`hdmf table` over many files, `--where` and `hdmf summary`, against pandas and DuckDB on what PyNWB wrote."""

import csv
import io
import shutil
from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
import pytest
from bucket import Bucket
from conftest import ROOT
from hdmf.common import VectorData, VectorIndex
from loopback import Server
from practices import put

AREAS = ["CA1", "CA3", "V1", "ca1_%"]


def write_units(path, identifier="made-up", ids=None, **columns):
    nwb = pynwb.NWBFile("Units.", identifier, datetime(2025, 1, 2, tzinfo=UTC))
    made = []
    for name, cells in columns.items():
        is_ragged = isinstance(cells, list) and isinstance(cells[0], np.ndarray)
        made.append(VectorData(name=name, description=name, data=np.concatenate(cells) if is_ragged else cells))
        if is_ragged:
            made.append(VectorIndex(name=f"{name}_index", data=np.cumsum(list(map(len, cells))), target=made[-1]))
    nwb.units = pynwb.misc.Units(name="units", columns=made, id=ids)
    path.parent.mkdir(exist_ok=True)
    with pynwb.NWBHDF5IO(path, "w") as writer:
        writer.write(nwb)
    return path


def table(hdmf, tmp_path, *arguments, status=0):
    import pyarrow.parquet

    done = hdmf("table", *arguments, "-o", tmp_path / "table.parquet", status=status)
    return pyarrow.parquet.read_table(tmp_path / "table.parquet"), done.stderr


@pytest.fixture(scope="module")
def folder(tmp_path_factory, hdmf):
    """Three sessions, of which the second is a store and lacks the depths."""
    folder, noise = tmp_path_factory.mktemp("many") / "sessions", np.random.default_rng(0)
    for day in 1, 2, 10:
        columns = {
            "spike_times": [np.sort(noise.random(count)) for count in noise.integers(5, size=40)],
            "quality": noise.integers(11, size=40) / 10,
            "location": [AREAS[area] for area in noise.integers(4, size=40)],
            "good": noise.random(40) < 0.5,
        }
        if day != 2:
            columns["depth"] = noise.integers(-5, 300, 40, "i2" if day == 1 else "i4")
        write_units(folder / f"day-{day}.nwb", f"day-{day}", **columns)
    hdmf("convert", folder / "day-2.nwb", folder / "day-2.nwb.zarr")
    (folder / "day-2.nwb").rename(folder.with_name("day-2.nwb"))
    return folder


def test_one_table_of_a_folder(hdmf, folder, tmp_path):
    found, _ = table(hdmf, tmp_path, folder, "units")
    assert found.column_names == ["file", "id", "spike_times", "quality", "location", "good", "depth"]
    assert str(found.schema.field("depth").type) == "int32"
    rows = iter(found.to_pylist())
    for name in "day-1.nwb", "day-2.nwb.zarr", "day-10.nwb":
        with pynwb.NWBHDF5IO(folder.with_name("day-2.nwb") if "zarr" in name else folder / name) as reader:
            for id, cells in reader.read().units.to_dataframe().iterrows():
                expected = {"file": str(folder / name), "id": id, "depth": None, **cells}
                assert next(rows) == expected | {"spike_times": cells["spike_times"].tolist()}
    assert next(rows, None) is None

    text = hdmf("table", folder, "units", "--columns", "depth,quality", "--format", "csv").stdout
    lines = list(csv.DictReader(io.StringIO(text)))
    assert list(lines[0]) == ["file", "id", "depth", "quality"]
    assert [line["depth"] for line in lines] == [
        "" if depth is None else str(depth) for depth in found["depth"].to_pylist()
    ]
    assert hdmf("table", folder, "units").stdout.endswith("… and 20 more rows\n")
    assert hdmf("table", folder / "day-1.nwb", "units", "--format", "csv").stdout.startswith("id,")


@pytest.mark.parametrize(
    "condition",
    [
        "quality > 0.8 and location = 'CA1'",
        "quality >= 0.8 or not (depth < 100)",
        "location in ('CA1', 'V1') and id not in (1, 2) and depth <> -3",
        "location like 'CA_' AND NOT good",
        "location not like '%!_!%' escape '!' and location ilike 'ca1%'",
        "depth is null and good = true",
        'depth not between -1 and 150.5 or "quality" == 1',
        "depth > id and file like '%-10.nwb'",
        "quality > 2",
    ],
)
def test_a_condition_means_what_it_does_in_sql(hdmf, folder, tmp_path, condition):
    import duckdb

    everything, _ = table(hdmf, tmp_path, folder, "units")
    expected = duckdb.sql(f"select file, id, spike_times from everything where {condition}").fetchall()
    found, _ = table(hdmf, tmp_path, folder, "units", "--where", condition, "--columns", "spike_times")
    assert [tuple(row.values()) for row in found.to_pylist()] == expected
    assert 0 < len(expected) < len(everything) or condition == "quality > 2"


def test_numbers_in_a_condition(hdmf, tmp_path):
    path = write_units(tmp_path / "a.nwb", q=np.float32([0.8, 0.9, np.nan]), big=np.uint64([2**63, 2**63 + 1, 0]))
    for condition, ids in {
        "q > 0.8": "1",
        "q = 0.8": "0",
        "q != 0.8": "12",
        "q is null": "2",
        f"big = {2**63 + 1}": "1",
    }.items():
        text = hdmf("table", path, "units", "--where", condition, "--columns", "id", "--format", "csv").stdout
        assert "".join(text.split()[1:]) == ids, condition


@pytest.mark.parametrize("many", [False, True])
def test_a_wrong_request_says_what_is_wrong(hdmf, folder, many):
    for flags, cause in [
        (["--where", "qualty > 1"], "did you mean `quality`?"),
        (["--columns", "spike_time"], "did you mean `spike_times`?"),
        (["--where", "location > 1"], "the number 1 with the text of `location`"),
        (["--where", "spike_times > 1"], "several values in a row"),
        (["--where", "quality + 1 > 1"], "can't have `+`"),
        (["--where", "0 < quality < 1"], "join two comparisons with `and`"),
        (["--where", "quality > 1 location"], "can't be read"),
        (["--where", "(" * 500 + "good" + ")" * 500], "can't be read"),
    ]:
        done = hdmf("table", folder if many else folder / "day-1.nwb", "units", *flags, status=2)
        assert cause in done.stderr and done.stdout == "" and done.stderr.count("error:") == 1


def test_types_are_widened_or_refused(hdmf, tmp_path):
    first = write_units(tmp_path / "a.nwb", n=np.uint8([255]), x=np.int32([2**24 + 1]), wave=np.ones((1, 2)), t=[1])
    second = write_units(tmp_path / "b.nwb", n=np.int8([-1]), x=np.float32([0.5]), wave=np.ones((1, 3)), t=["a"])
    refused = hdmf("table", first, second, "units", status=2)
    assert f"`t` has int64 in {first}, but text in {second}" in refused.stderr and refused.stdout == ""
    found, _ = table(hdmf, tmp_path, first, second, "units", "--exclude", "t,file,id")
    assert found.to_pydict() == {"n": [255, -1], "x": [2**24 + 1, 0.5], "wave": [[1, 1], [1, 1, 1]]}

    third = write_units(tmp_path / "c.nwb", x=np.int64([2**53 + 1]))
    found, errors = table(hdmf, tmp_path, third, second, "units", status=2)
    assert "c.nwb: `x` can't take the type" in errors and found["x"].to_pylist() == [0.5]


def test_nested_columns_that_a_file_lacks(hdmf, tmp_path):
    sample = shutil.copy(ROOT / "samples/session.nwb", tmp_path)
    bare = shutil.copy(sample, tmp_path / "bare.nwb")
    hdmf("rm", bare, "/intervals/trials/timeseries", "/intervals/trials/tags")
    found, _ = table(hdmf, tmp_path, bare, sample, "intervals/trials")
    alone, _ = table(hdmf, tmp_path, sample, "intervals/trials")
    for name in "timeseries", "tags":
        assert found[name].to_pylist() == [None] * 4 + alone[name].to_pylist()


def test_a_file_that_cant_be_read_is_named(hdmf, folder, tmp_path):
    (tmp_path / "damaged.nwb").write_text("not HDF5")
    paths = [tmp_path / "damaged.nwb", folder / "day-1.nwb", tmp_path / "absent.nwb", folder / "day-10.nwb"]
    found, errors = table(hdmf, tmp_path, *paths, "units", status=2)
    assert len(found) == 80 and "damaged.nwb" in errors and "absent.nwb" in errors
    done = hdmf("summary", *paths, "--format", "csv", status=2)
    assert len(done.stdout.splitlines()) == 3 and done.stderr.count("error:") == 2
    (tmp_path / "empty").mkdir()
    assert "no NWB file or store lies in it" in hdmf("table", tmp_path / "empty", "units", status=2).stderr


def test_more_rows_than_wait_in_memory(hdmf, tmp_path):
    spikes = [np.arange(500_000) + unit / 10 for unit in range(6)]
    first = write_units(tmp_path / "big/0.nwb", spike_times=spikes)
    for number in range(1, 5):
        shutil.copy(first, first.with_stem(str(number)))
    found, _ = table(hdmf, tmp_path, first.parent, "units")
    assert found["file"].to_pylist() == [str(first.with_stem(str(number))) for number in range(5) for _ in spikes]
    assert all(np.array_equal(cell.values, spikes[row % 6]) for row, cell in enumerate(found["spike_times"]))


@pytest.mark.parametrize("chunks", [None, (30_000,)])
def test_the_spikes_of_rejected_units_are_never_fetched(hdmf, tmp_path, chunks):
    spikes = [np.arange(30_000) + unit / 100 for unit in range(60)]
    path = write_units(tmp_path / "a.nwb", spike_times=spikes, quality=np.arange(60) % 3)
    with h5py.File(path, "r+") as file:
        put("units/spike_times", np.concatenate(spikes), chunks=chunks)(file)
        file["units/spike_times_index"].attrs["target"] = file["units/spike_times"].ref
    content = path.read_bytes()
    with Server(tmp_path) as server:
        found, _ = table(hdmf, tmp_path, f"{server.url}/a.nwb", "units", "--where", "quality = 1")
    assert all(
        np.array_equal(cell.values, times) for cell, times in zip(found["spike_times"], spikes[1::3], strict=True)
    )
    ranges = [headers["range"].removeprefix("bytes=").split("-") for _, _, headers in server.requests]
    ranges = [range(int(first), int(last) + 1) for first, last in ranges if first]
    # Opening a file fetches both its ends.
    for unit in range(3, 50):
        middle = content.rindex(spikes[unit][15_000:15_010].tobytes())
        assert any(middle in fetched for fetched in ranges) == (unit % 3 == 1)


def test_summary(hdmf, folder, tmp_path):
    import pyarrow.parquet

    sample = ROOT / "samples/session.nwb"
    hdmf("summary", sample, folder, "-o", tmp_path / "summary.parquet")
    rows = pyarrow.parquet.read_table(tmp_path / "summary.parquet").to_pylist()
    with pynwb.NWBHDF5IO(sample) as reader:
        nwb = reader.read()
        assert "core " + reader.nwb_version[0] in rows[0].pop("schemas")
        assert rows[0] == {
            "file": str(sample),
            "identifier": nwb.identifier,
            "session_id": None,
            "session_start_time": nwb.session_start_time.isoformat(),
            **{name: getattr(nwb.subject, name) for name in ("subject_id", "species", "sex", "age")},
            "nwb_version": reader.nwb_version[0],
            "bytes": sample.stat().st_size,
            "series": sum(isinstance(each, pynwb.TimeSeries) for each in nwb.objects.values()),
            **{name: len(getattr(nwb, name)) for name in ("electrodes", "units", "trials")},
        }
    assert [(row["identifier"], row["units"], row["trials"]) for row in rows[1:]] == [
        (f"day-{day}", 40, 0) for day in (1, 2, 10)
    ]
    assert rows[2]["bytes"] == sum(
        path.stat().st_size for path in (folder / "day-2.nwb.zarr").rglob("*") if path.is_file()
    )


def test_the_summary_of_a_table_of_records(hdmf, tmp_path):
    with h5py.File(tmp_path / "old.nwb", "w") as file:
        file["general/extracellular_ephys/electrodes"] = np.zeros(5, [("id", "i4"), ("x", "f4")])
    [row] = csv.DictReader(io.StringIO(hdmf("summary", tmp_path / "old.nwb", "--format", "csv").stdout))
    assert (row["electrodes"], row["identifier"]) == ("5", "")


def test_a_folder_in_a_bucket(hdmf, folder):
    with Bucket() as bucket:
        bucket.add(folder, "sessions")
        environment = {"AWS_ENDPOINT_URL": bucket.url, "AWS_REGION": "us-east-1", "AWS_SKIP_SIGNATURE": "true"}
        for command in ["table", "units", "--where", "good"], ["summary"]:
            served = hdmf(command[0], "s3://lab/sessions/", *command[1:], "--format", "csv", env=environment).stdout
            local = hdmf(command[0], folder, *command[1:], "--format", "csv").stdout
            assert served == local.replace(str(folder), "s3://lab/sessions")
