"""Groups, attributes and values of every kind, against h5py."""

import shutil
import tracemalloc

import h5py
import hdmf_rs
import numpy as np
import pynwb
import pytest
from conftest import FORMATS, SAMPLE, in_format
from equal import same_tree


@pytest.fixture(scope="module")
def kinds(tmp_path_factory):
    path = tmp_path_factory.mktemp("kinds") / "kinds.h5"
    with h5py.File(path, "w") as file:
        target = file.create_dataset("group/target", data=np.arange(24).reshape(4, 6))
        values = {name: np.arange(6).astype(name).reshape(2, 3) for name in "? i1 >i2 u4 u8 f2 >f4 f8 c8 c16".split()}
        values |= {
            "scalar": np.float32(2.5),
            "text": "Größe",
            "texts": np.array([["a", "ü"], ["", "ccc"]], h5py.string_dtype()),
            "fixed": np.array([b"ab", b"latin \xe9"]),
            "none": np.zeros((0, 3), "i2"),
            "empty": h5py.Empty("f4"),
            "enum": np.array([1, 0], h5py.enum_dtype({"low": 0, "high": 1}, "u1")),
            "opaque": np.array([b"\1\0\0", b"\0\0\2"], "V3"),
            "reference": target.ref,
            "references": np.array([target.ref, h5py.Reference(), file["group"].ref, file.ref], h5py.ref_dtype),
            "records": np.array(
                [(1, "x", target.ref, (1, 2), (0.5,)), (2, "yy", file.ref, (3, 4), (1.5,))],
                [("n", "i2"), ("s", h5py.string_dtype()), ("r", h5py.ref_dtype), ("a", "u1", 2), ("c", [("f", "f8")])],
            ),
        }
        for name, value in values.items():
            file[name] = value
            file["group"].attrs[name] = value
        file["dates"] = np.array(["2024-01-31", "NaT"], "M8[s]").astype(h5py.opaque_dtype("M8[s]"))
        file.create_dataset("blocks", (2,), "(2,3)i4")[...] = np.arange(12).reshape(2, 2, 3)
        lists = file.create_dataset("lists", (3,), h5py.vlen_dtype("f4"))
        lists[0], lists[2] = [1, 2, 3], [4]
        regions = [target.regionref[1:3, ::2], target.regionref[target[...] % 7 == 0]]
        file["regions"] = np.array(regions, h5py.regionref_dtype)
        file["soft"] = h5py.SoftLink("/group/target")
    return path


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_value_equals_h5pys(kinds, tmp_path, format):
    with hdmf_rs.open(in_format(kinds, tmp_path, format)) as ours, h5py.File(kinds) as theirs:
        assert same_tree(ours, theirs) == 26


def test_a_session_equals_h5pys(session):
    with hdmf_rs.open(session) as ours, h5py.File(SAMPLE) as theirs:
        assert same_tree(ours, theirs) > 30


def test_zipped_stores_and_urls(tmp_path, server, bucket):
    store = in_format(SAMPLE, tmp_path, "zarr3")
    zipped = shutil.make_archive(tmp_path / "session", "zip", store)
    bucket.add(store, "session.zarr")
    shutil.copy(SAMPLE, tmp_path)
    places = [
        zipped,
        store.as_uri(),
        f"{server.url}/session.nwb",
        f"{server.url}/{store.name}",
        "s3://lab/session.zarr",
    ]
    for place in places:
        with hdmf_rs.open(place, settings=bucket.settings) as ours, h5py.File(SAMPLE) as theirs:
            assert same_tree(ours, theirs) > 30


def test_datasets_describe_themselves(kinds):
    probe = hdmf_rs.open(SAMPLE)["acquisition/probe/data"]
    assert (probe.shape, probe.dtype, probe.chunks, probe.shards) == ((8000, 4), np.int16, (2000, 4), None)
    assert (probe.ndim, probe.size, probe.nbytes, len(probe), probe.maxshape) == (2, 32000, 64000, 8000, (8000, 4))
    assert [codec.split(":")[0] for codec in probe.codecs] == ["shuffle", "gzip"]
    assert np.array_equal(list(probe), np.asarray(probe))
    assert np.asarray(probe, "f4").dtype == np.float32

    file = hdmf_rs.open(kinds)
    assert h5py.check_enum_dtype(file["enum"].dtype) == {"low": 0, "high": 1}
    assert file["records"]["n"].tolist() == [1, 2]
    assert file["records"][1, "s"] == "yy"
    assert file["records"]["s", "n"].tolist() == [("x", 1), ("yy", 2)]
    assert file["blocks"][[1]].shape == (1, 2, 3)
    assert type(file["scalar"][()]) is np.float32 and file["scalar"][...].shape == ()
    with pytest.raises(TypeError, match="a scalar has no length"):
        len(file["scalar"])


def test_an_array_is_the_buffer_that_was_read(tmp_path):
    with h5py.File(tmp_path / "large.h5", "w") as file:
        file["data"] = np.ones((4000, 1000), "f4")
    data = hdmf_rs.open(tmp_path / "large.h5")["data"]
    data[0]
    # NumPy reports the buffers that it allocates, so a copy would show.
    tracemalloc.start()
    arrays = data[()], data[::2], data[:, np.arange(900)], np.asarray(data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1e6
    assert all(array.flags.writeable and array.flags.c_contiguous and array.all() for array in arrays)


def test_groups_are_mappings(session):
    file = hdmf_rs.open(session)
    acquisition = file["acquisition"]
    assert sorted(acquisition) == ["photos", "probe"] and len(acquisition) == 2
    assert dict(acquisition)["probe"] == file["/acquisition/probe"] == acquisition["/acquisition/probe/"]
    assert "probe/data" in acquisition and "/units" in acquisition
    assert not any(key in acquisition for key in ["nope", "nope/data", "probe/data/deeper", 3])
    assert acquisition.get("nope", 7) == 7
    assert (acquisition.name, acquisition.parent, file.parent, acquisition.file) == ("acquisition", file, None, file)
    assert acquisition["probe/data"].attrs["unit"] == "volts"
    assert acquisition["probe/data"].attrs.get("nope") is None
    assert len({acquisition, file["acquisition"], file}) == 2


def test_links_and_references_lead_to_their_objects(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["inner/data"] = [1, 2]
        file["inner"].attrs["mine"] = file["inner/data"].ref
    with h5py.File(tmp_path / "main.h5", "w") as file:
        file["inner/data"] = [8, 9]
        file["outside"] = h5py.ExternalLink("other.h5", "/inner")
        file["broken"] = h5py.SoftLink("/nowhere")
        file["gone"] = [0]
        file["references"] = np.array([file["gone"].ref, file["inner"].ref], h5py.ref_dtype)
        del file["gone"]
    with hdmf_rs.open(tmp_path / "main.h5") as file:
        outside = file["outside"]
        assert (outside.path, outside.file.location) == ("/inner", str(tmp_path / "other.h5"))
        assert outside.attrs["mine"][:].tolist() == [1, 2]
        assert outside != file["inner"] and "outside/data" in file
        assert file.links == {"outside": hdmf_rs.Link("other.h5", "/inner"), "broken": hdmf_rs.Link(None, "/nowhere")}
        assert "broken" in file
        with pytest.raises(KeyError, match="/broken: the link to /nowhere is broken"):
            file.get("broken")
        gone, inner = file["references"]
        assert file[inner] == file["inner"]
        with pytest.raises(KeyError, match="removed"):
            file[gone]
    with pytest.raises(ValueError, match="closed"):
        outside["data"]


def test_find_includes_subtypes_and_extensions(rich):
    file = hdmf_rs.open(rich)
    found = {series.name: series.type_name for series in file.find("TimeSeries")}
    assert found == {
        "wheel": "Turns",
        "probe": "ElectricalSeries",
        "sweep": "VoltageClampSeries",
        "place": "SpatialSeries",
    }
    assert [series.path for series in file["processing"].find("TimeSeries")] == ["/processing/behavior/Position/place"]
    assert [photo.shape for photo in file.find("Image")] == [(3, 4), (3, 4)]
    assert file["units"].is_a("DynamicTable") and not file["units"].is_a("TimeSeries")
    with pytest.warns(UserWarning, match="no type `Timeseries`"):
        assert file.find("Timeseries") == []


def test_series_agree_with_pynwb(rich):
    with hdmf_rs.open(rich) as file, pynwb.NWBHDF5IO(rich) as io:
        nwb = io.read()
        for ours in file.find("TimeSeries"):
            theirs = nwb.objects[ours.attrs["object_id"]]
            times, values = np.asarray(theirs.get_timestamps()), theirs.get_data_in_units()
            np.testing.assert_allclose(ours.timestamps(), times, rtol=1e-12)
            np.testing.assert_allclose(ours.data_in_units(), values, rtol=1e-12)
            window = ours.samples_between(ours.timestamps(2), ours.timestamps(-2))
            assert window == slice(2, len(times) - 2)
            for samples in window, [-1, 0], 3, times > times[4], np.s_[::-3]:
                np.testing.assert_allclose(ours.data_in_units(samples), values[samples], rtol=1e-12)
            assert ours.samples_between(stop=-1) == slice(0, 0)
            with pytest.raises(IndexError, match=ours.path):
                ours.timestamps([len(times)])
        with pytest.raises(ValueError, match="/units: expected TimeSeries, found Units"):
            file["units"].timestamps()


def test_a_notebook_shows_a_tree(tmp_path):
    html = hdmf_rs.open(SAMPLE)._repr_html_()
    assert all(text in html for text in ["<details", "ElectricalSeries", "int16 (8000, 4)", "sample-session"])

    with h5py.File(tmp_path / "odd.h5", "w") as file:
        file["<script>"] = "<img src=x>"
        for number in range(500):
            file.create_group(f"many/{number}")
    html = hdmf_rs.open(tmp_path / "odd.h5")._repr_html_()
    assert "<script" not in html and "<img" not in html and "&lt;img" in html and "460 more" in html
