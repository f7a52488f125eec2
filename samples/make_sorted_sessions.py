"""Write a folder of three made-up sessions with sorted units, for docs/sharing.md, with PyNWB.

python samples/make_sorted_sessions.py sessions
"""

import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from pynwb import NWBHDF5IO, NWBFile
from pynwb.ecephys import ElectricalSeries
from pynwb.file import Subject
from pynwb.misc import Units

RATE = 30_000.0
SECONDS = 2
CHANNELS = 8
AREAS = ["CA1", "CA3"]


def session(day: int) -> NWBFile:
    """It has two faults for an inspection to find: no institution, and on the second day an age in words."""
    rng = np.random.default_rng(day)
    age = "91 days" if day == 2 else f"P{89 + day}D"
    nwb = NWBFile(
        session_description="Simulated spikes during rest",
        identifier=f"m1-day-{day}",
        session_id=str(day),
        session_start_time=datetime(2026, 3, day, 9, 30, tzinfo=UTC),
        experiment_description="A made-up experiment",
        experimenter=["Experimenter, Example"],
        keywords=["simulated"],
        subject=Subject(subject_id="m1", species="Rattus norvegicus", age=age, sex="F", description="Simulated"),
    )
    probe = nwb.create_device(name="probe", description="Simulated")
    shank = nwb.create_electrode_group("shank", "One shank", "CA1", probe)
    for channel in range(CHANNELS):
        nwb.add_electrode(group=shank, location=AREAS[channel % 2])
    nwb.add_acquisition(
        ElectricalSeries(
            name="probe",
            description="Noise",
            data=rng.normal(0, 12, (int(RATE) * SECONDS, CHANNELS)).astype("i2"),
            electrodes=nwb.create_electrode_table_region(list(range(CHANNELS)), "All channels"),
            rate=RATE,
            conversion=1e-6,
        )
    )
    nwb.units = Units(name="units", description="Simulated units", resolution=1 / RATE)
    nwb.add_unit_column("quality", "From 0 to 1")
    nwb.add_unit_column("location", "The region of the brain")
    for unit in range(10):
        spikes = np.sort(rng.uniform(0, SECONDS, rng.integers(5, 40)))
        nwb.add_unit(spike_times=spikes, quality=round(rng.random(), 2), location=AREAS[unit % 2])
    return nwb


if __name__ == "__main__":
    folder = Path(sys.argv[1], "sub-m1")
    folder.mkdir(parents=True)
    for day in 1, 2, 3:
        with NWBHDF5IO(folder / f"sub-m1_ses-{day}.nwb", "w") as io:
            io.write(session(day))
