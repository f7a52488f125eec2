"""Write samples/session.nwb, a small made-up recording, with PyNWB.

cargo xtask python zarr3 samples/make_session.py samples/session.nwb
"""

import sys
from datetime import UTC, datetime

import numpy as np
from hdmf.backends.hdf5 import H5DataIO
from pynwb import NWBHDF5IO, NWBFile, TimeSeries
from pynwb.ecephys import ElectricalSeries
from pynwb.file import Subject
from pynwb.image import GrayscaleImage, Images

RATE = 1000.0
SECONDS = 8
CHANNELS = 4


def session() -> NWBFile:
    rng = np.random.default_rng(1)
    nwb = NWBFile(
        session_description="Simulated theta rhythm in CA1 during running",
        identifier="sample-session",
        session_start_time=datetime(2026, 3, 2, 9, 30, tzinfo=UTC),
        keywords=["simulated", "hippocampus"],
        subject=Subject(subject_id="sim-01", species="Mus musculus", age="P90D", sex="F"),
    )
    shank = nwb.create_electrode_group("shank", "one shank, 20 µm pitch", "CA1", nwb.create_device(name="probe"))
    for channel in range(CHANNELS):
        nwb.add_electrode(group=shank, location="CA1", y=20.0 * channel)

    time = np.arange(int(RATE * SECONDS)) / RATE
    theta = 200 * np.sin(2 * np.pi * 7 * time[:, None] + np.arange(CHANNELS) / 2)
    samples = (theta + rng.normal(0, 8, theta.shape)).astype("i2")
    probe = ElectricalSeries(
        name="probe",
        data=H5DataIO(samples, chunks=(2000, CHANNELS), compression="gzip", shuffle=True),
        electrodes=nwb.create_electrode_table_region(list(range(CHANNELS)), "all channels"),
        rate=RATE,
        conversion=1e-6,
    )
    nwb.add_acquisition(probe)
    steps = time[::40]
    speed = TimeSeries(name="speed", data=(1 - np.cos(steps)).astype("f4") / 8, timestamps=steps, unit="m/s")
    nwb.create_processing_module("behavior", "running").add(speed)
    rows, columns = np.mgrid[-1:1:32j, -1:1:48j]
    spot = GrayscaleImage(name="surface", data=(255 * np.exp(-3 * (rows**2 + columns**2))).astype("u1"))
    nwb.add_acquisition(Images(name="photos", images=[spot]))

    nwb.add_trial_column("rewarded", "whether the run ended in a reward")
    for trial in range(4):
        start = 2.0 * trial
        nwb.add_trial(start_time=start, stop_time=start + 1.5, rewarded=trial != 2, tags=["run"], timeseries=[probe])
    for unit in range(6):
        nwb.add_unit(spike_times=np.sort(rng.uniform(0, SECONDS, 20 + 8 * unit)), electrodes=[unit % CHANNELS])
    return nwb


if __name__ == "__main__":
    with NWBHDF5IO(sys.argv[1], "w") as io:
        io.write(session())
