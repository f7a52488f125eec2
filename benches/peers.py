"""Python's side of the benchmarks: inputs, jobs and checks, each a function named on the command line.

A job prints its result, if it has one, and then its seconds without the imports.
"""

import sys
import time
import warnings
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin  # noqa: F401
import numpy as np
import pynwb
import remfile
import zarr
from hdmf.common import VectorData, VectorIndex
from hdmf_zarr import NWBZarrIO
from pynwb import icephys
from zarr.codecs import BloscCodec, ZstdCodec

PROBE = "acquisition/probe/data"


def io_for(path: str, mode: str = "r") -> Any:
    if path.startswith("http"):
        return pynwb.NWBHDF5IO(file=h5py.File(remfile.File(path), "r"), mode="r")
    return (NWBZarrIO if path.endswith(".zarr") else pynwb.NWBHDF5IO)(path, mode=mode)


def new_session(electrodes: int = 0, identifier: str = "bench") -> Any:
    nwb = pynwb.NWBFile("benchmark input", identifier, datetime(2024, 1, 2, tzinfo=UTC))
    if electrodes:
        probe = nwb.create_device(name="probe")
        shanks = [nwb.create_electrode_group(f"shank{n}", "shank", "CA1", probe) for n in range(4)]
        for n in range(electrodes):
            nwb.add_electrode(x=float(n), location="CA1", group=shanks[n % 4], enforce_unique_id=False)
    return nwb


def save(nwb: Any, path: str) -> None:
    with io_for(path, "w") as io:
        io.write(nwb)


def series(path: str, count: str) -> None:
    nwb, noise = new_session(), np.random.default_rng(0)
    pipette = nwb.create_icephys_electrode(name="e", description="pipette", device=nwb.create_device(name="amp"))
    for sweep in map(np.uint32, range(int(count) // 2)):
        sent, got = noise.standard_normal((2, 2000), "f4")
        shared = {"name": f"sweep_{sweep:04}", "electrode": pipette, "sweep_number": sweep, "gain": 1.0, "rate": 2e4}
        clamp = {"bias_current": 0.1, "bridge_balance": 1e6, "capacitance_compensation": 1e-12}
        stimulus = icephys.CurrentClampStimulusSeries(data=sent, **shared)
        response = icephys.CurrentClampSeries(data=got, **shared, **clamp)
        nwb.add_intracellular_recording(electrode=pipette, stimulus=stimulus, response=response)
    save(nwb, path)


def rows(path: str, count: str) -> None:
    nwb = new_session()
    nwb.add_trial_column("stimulus", "image")
    for n in range(int(count)):
        nwb.add_trial(start_time=float(n), stop_time=n + 0.5, stimulus=f"image_{n % 977}.png", check_ragged=False)
    save(nwb, path)


def noise_on_channels(noise: np.random.Generator) -> Any:
    """Noise on 384 channels around a baseline that wanders."""
    steps = 1 << 14
    parts = [np.cumsum(noise.normal(0, 2, steps))[:, None] + noise.normal(0, 12, (steps, 384)) for _ in range(32)]
    return np.concatenate(parts, dtype="i2", casting="unsafe")


def recording(path: str, codec: str) -> None:
    """A probe's samples, and 500 units."""
    nwb, noise = new_session(384), np.random.default_rng(0)
    data = noise_on_channels(noise)
    if codec == "gzip":
        data = pynwb.H5DataIO(data, chunks=(1 << 15, 64), shuffle=True, compression="gzip", compression_opts=4)
    channels = nwb.create_electrode_table_region(list(range(384)), "all")
    nwb.add_acquisition(pynwb.ecephys.ElectricalSeries(name="probe", data=data, electrodes=channels, rate=3e4))
    for unit, spikes in enumerate(np.sort(noise.uniform(0, 17, (500, 400)))):
        nwb.add_unit(spike_times=spikes, electrodes=[unit % 384])
    save(nwb, path)


def tables(path: str) -> None:
    nwb, numbers = new_session(20_000), np.arange(100_000)
    ends: Any = np.cumsum(np.random.default_rng(0).integers(4, size=len(numbers)), dtype="u4")
    cells = {
        "start_time": numbers + 0.0,
        "stop_time": numbers + 0.5,
        "stimulus": [f"image_{n % 977}.png" for n in numbers],
        "tags": [f"tag{n % 9}" for n in range(ends[-1])],
    }
    columns = [VectorData(name=name, description=name, data=data) for name, data in cells.items()]
    columns.append(VectorIndex(name="tags_index", data=ends, target=columns[-1]))
    nwb.trials = pynwb.epoch.TimeIntervals(name="trials", description="trials", id=numbers, columns=columns)
    save(nwb, path)


def sessions(folder: str, count: str) -> None:
    """Sorted sessions, each with a short recording, 100 trials, and 100 units of about 1,000 spikes."""
    noise = np.random.default_rng(0)
    Path(folder).mkdir()
    for day in range(int(count)):
        nwb = new_session(32, identifier=f"day-{day}")
        nwb.subject = pynwb.file.Subject(subject_id=f"m{day % 7}", species="Mus musculus", age="P90D", sex="F")
        channels = nwb.create_electrode_table_region(list(range(32)), "all")
        data = noise.integers(-99, 99, (5000, 32), "i2")
        nwb.add_acquisition(pynwb.ecephys.ElectricalSeries(name="lfp", data=data, electrodes=channels, rate=1e3))
        for trial in range(100):
            nwb.add_trial(start_time=trial * 6.0, stop_time=trial * 6.0 + 5)
        nwb.add_unit_column("quality", "From 0 to 1.")
        nwb.add_unit_column("location", "The region of the brain.")
        for _ in range(100):
            spikes = np.sort(noise.uniform(0, 600, noise.integers(100, 1900)))
            nwb.add_unit(spike_times=spikes, quality=noise.random(), location=str(noise.choice(["CA1", "CA3"])))
        save(nwb, f"{folder}/day-{day:03}.nwb")


def interleaved(path: str) -> None:
    """100 series of 2 MB, so that the description of each lies far from that of the next."""
    nwb, noise = new_session(), np.random.default_rng(0)
    for number in range(100):
        data = noise.integers(-99, 99, 1_000_000, "i2")
        nwb.add_acquisition(pynwb.TimeSeries(name=f"sweep_{number:03}", data=data, unit="V", rate=2e4))
    save(nwb, path)


def bands(path: str, layout: str) -> None:
    """The array of the HDMF paper's chunking experiment, of shape (time, 128, 54)."""
    with h5py.File(path, "w") as f:
        data = np.random.default_rng(0).integers(100, size=(15_000, 128, 54), dtype="u1")
        f.create_dataset("data", data=data, dtype="f4", chunks=(32, 128, 54) if layout == "chunked" else None)


def window(path: str) -> str:
    seconds, total = [], 0.0
    with h5py.File(path) as f:
        data = f["data"]
        for first in range(0, 15_000, 1000):
            start = time.perf_counter()
            steps = data[first : first + 512]
            seconds.append(time.perf_counter() - start)
            total += steps.sum(dtype="f8")
    return f"{np.median(seconds)} {total:.0f}"


def compressed(path: str) -> None:
    """The same noise as two arrays of Zarr v3, one with a file for each chunk and one in shards."""
    data, group = noise_on_channels(np.random.default_rng(0)), zarr.open_group(path, mode="w", zarr_format=3)
    group.create_array("zstd", data=data, chunks=(8192, 64), compressors=ZstdCodec(level=3))
    blosc = BloscCodec(cname="zstd", clevel=3, shuffle="shuffle")
    group.create_array("sharded", data=data, chunks=(2048, 64), shards=(65_536, 384), compressors=blosc)


def random_windows(path: str, name: str) -> str:
    """The seconds that tensorstore takes to read the windows of `reading::random_windows`, and their sum."""
    # Its size would count in the peak of every other job.
    import tensorstore

    spec = {"driver": "zarr3", "kvstore": {"driver": "file", "path": f"{path}/{name}"}}
    data = tensorstore.open(spec, read=True).result()
    seconds, total, steps, channels = 0.0, 0, 10_000, 96
    for nth in range(200):
        step = nth * 2_654_435_761 % (data.shape[0] - steps)
        channel = nth * 40_503 % (data.shape[1] - channels)
        start = time.perf_counter()
        samples = data[step : step + steps, channel : channel + channels].read().result()
        seconds += time.perf_counter() - start
        total += int(samples.sum(dtype="i8"))
    return f"{seconds} {total}"


def read(path: str, what: str) -> Any:
    with io_for(path) as io:
        if what == "validate":
            return len(pynwb.validate(io=io))
        nwb = io.read()
        if what == "open":
            return nwb.identifier
        if what == "column":
            return sum(map(len, nwb.units["spike_times"][:]))
        return nwb.acquisition["probe"].data[: 30_000 if what == "slice" else None].sum(dtype="i8")


def export(source: str, destination: str) -> None:
    with io_for(source) as reader, io_for(destination, "w") as writer:
        writer.export(src_io=reader, write_args={"link_data": False})


def edit(path: str, text: str) -> None:
    """PyNWB can't replace a field that is set, so this adds one."""
    with io_for(path, "r+") as io:
        nwb = io.read()
        nwb.notes = text
        nwb.set_modified()
        io.write(nwb)


def check_notes(path: str) -> str:
    with h5py.File(path) as f:
        return str(f["general/notes"].asstr()[()])


def check_arrays(source: str, copy: str) -> None:
    """Every numeric dataset of an HDF5 file has the same values in its copy, as Python reads both."""
    other = zarr.open_group(copy, mode="r") if copy.endswith(".zarr") else h5py.File(copy)

    def compare(name: str, found: Any) -> None:
        if isinstance(found, h5py.Dataset) and found.dtype.kind in "iuf":
            np.testing.assert_array_equal(other[name][()], found[()], err_msg=name)

    h5py.File(source).visititems(compare)


def check_units(path: str) -> str:
    import polars

    spikes = polars.read_parquet(path)["spike_times"]
    return f"{len(spikes)} {spikes.list.len().sum()}"


def check_counts(path: str) -> str:
    with io_for(path) as io:
        nwb = io.read()
        return f"{len(nwb.trials or ())} {len(nwb.acquisition) + len(nwb.stimulus)}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    begin = time.perf_counter()
    result = globals()[sys.argv[1]](*sys.argv[2:])
    print("" if result is None else result, time.perf_counter() - begin, sep="\n")
