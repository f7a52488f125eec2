"""Validating what PyNWB and hdmf-zarr wrote, and recovering from the schema what their JSON can't say."""

import json
import shutil
from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
from conftest import ROOT
from hdmf_zarr import NWBZarrIO
from pynwb.icephys import CurrentClampSeries, CurrentClampStimulusSeries
from pynwb.image import ImageSeries


def findings(hdmf, path, status=0):
    [report] = json.loads(hdmf("validate", "--json", path, status=status).stdout)
    return [(finding["kind"], finding["path"]) for finding in report["findings"]]


def clamp_session():
    nwb = pynwb.NWBFile("patch clamp", "id", datetime(2026, 1, 2, tzinfo=UTC))
    electrode = nwb.create_icephys_electrode(name="pipette", description="d", device=nwb.create_device(name="amp"))
    common = dict(data=np.zeros(5), electrode=electrode, gain=1.0)
    stimulus = CurrentClampStimulusSeries(name="step", timestamps=np.arange(5.0), sweep_number=np.uint32(7), **common)
    response = CurrentClampSeries(name="sweep", timestamps=stimulus, sweep_number=np.uint64(2**40), **common)
    nwb.add_stimulus(stimulus)
    nwb.add_acquisition(response)
    movie = dict(external_file=["a.avi"], starting_frame=[0], format="external", timestamps=[0.0, 1.0], unit="n.a.")
    nwb.add_acquisition(ImageSeries(name="movie", **movie))
    return nwb


def test_a_limit_of_json_is_no_finding_and_the_schema_restores_the_types(hdmf, zarr_format, tmp_path):
    with NWBZarrIO(str(tmp_path / "a.zarr"), "w") as io:
        io.write(clamp_session())
    assert findings(hdmf, tmp_path / "a.zarr") == []
    hdmf("validate", "--no-cached-namespace", tmp_path / "a.zarr")
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.nwb")
    assert (findings(hdmf, tmp_path / "b.nwb"), pynwb.validate(path=tmp_path / "b.nwb")) == ([], [])
    with h5py.File(tmp_path / "b.nwb") as f:
        sweeps = [f[path].attrs["sweep_number"] for path in ("stimulus/presentation/step", "acquisition/sweep")]
        assert [(sweep, sweep.dtype) for sweep in sweeps] == [(7, "uint32"), (2**40, "uint64")]
        assert h5py.check_string_dtype(f["session_start_time"].dtype).encoding == "ascii"
        assert h5py.check_string_dtype(f["identifier"].dtype).encoding == "utf-8"


def test_a_value_that_no_stated_type_holds_is_kept_and_reported(hdmf, tmp_path):
    with NWBZarrIO(str(tmp_path / "a.zarr"), "w") as io:
        io.write(clamp_session())
    document = tmp_path / "a.zarr/acquisition/sweep/zarr.json"
    document.write_text(document.read_text().replace(str(2**40), "-1"))
    hdmf("convert", tmp_path / "a.zarr", tmp_path / "b.nwb")
    for name in ("a.zarr", "b.nwb"):
        assert findings(hdmf, tmp_path / name, status=1) == [("dtype", "/acquisition/sweep@sweep_number")]
    with h5py.File(tmp_path / "b.nwb") as f:
        assert f["acquisition/sweep"].attrs["sweep_number"] == -1


def test_the_tables_that_pynwb_writes_are_clean(hdmf, tmp_path):
    nwb = clamp_session()
    stimulus, response = nwb.stimulus["step"], nwb.acquisition["sweep"]
    row = nwb.add_intracellular_recording(electrode=stimulus.electrode, stimulus=stimulus, response=response)
    nwb.add_icephys_simultaneous_recording(recordings=[row])
    nwb.add_unit(spike_times=[0.5], waveforms=np.zeros((1, 2, 3)))
    nwb.add_unit_column("kind", "its kind", data=["fast"])
    nwb.add_trial_column("unused", "a column of a table with no rows", data=np.empty(0))
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as io:
        io.write(nwb)
    assert findings(hdmf, tmp_path / "a.nwb") == []


def test_external_links_are_followed(hdmf, tmp_path):
    raw, linking = (shutil.copy(ROOT / "samples/session.nwb", tmp_path / name) for name in ("raw.nwb", "a.nwb"))
    data = "/acquisition/probe/data"
    with h5py.File(linking, "r+") as f:
        del f[data]
        f[data] = h5py.ExternalLink("raw.nwb", data)
    assert findings(hdmf, linking) == []
    with h5py.File(raw, "r+") as f:
        del f[data].attrs["unit"]
    assert findings(hdmf, linking, status=1) == [("missing", f"{data}@unit")]
    raw.unlink()
    assert findings(hdmf, linking, status=1) == [("dangling-link", data)]


def test_values_that_cannot_be_read_are_a_finding(hdmf, tmp_path):
    store = tmp_path / "a.zarr"
    hdmf("convert", ROOT / "samples/session.nwb", store, "--codec", "zstd")
    (store / "units/spike_times_index/c/0").write_bytes(b"damaged")
    (store / "general/subject/sex/zarr.json").write_text("{")
    expected = [("unreadable", "/general/subject/sex"), ("unreadable", "/units/spike_times_index")]
    assert findings(hdmf, store, status=1) == expected
