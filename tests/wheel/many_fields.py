"""Writes a file with an extension and many kinds of field, with PyNWB: many_fields.py OUT.nwb|OUT.zarr

It is a script so that only the process that writes knows the extension.
"""

import sys
import tempfile
from datetime import UTC, datetime

import numcodecs.pickles
import numpy as np
import pynwb
from hdmf_zarr import NWBZarrIO
from pynwb import behavior, ecephys, icephys, image, ophys
from pynwb.spec import NWBAttributeSpec, NWBDatasetSpec, NWBGroupSpec, NWBNamespaceBuilder


def extension():
    feedings = NWBDatasetSpec("When it was fed.", "isodatetime", "feedings", shape=(None,))
    wheel = NWBAttributeSpec("wheel", "Which wheel.", "text")
    turns = NWBGroupSpec(
        "Turns of a wheel.", neurodata_type_def="Turns", neurodata_type_inc="TimeSeries", attributes=[wheel]
    )
    care = NWBGroupSpec("Care.", neurodata_type_def="Care", neurodata_type_inc="LabMetaData", datasets=[feedings])
    namespace = NWBNamespaceBuilder("A lab's types.", "ndx-wheel", version="0.1.0", author="A lab", contact="none")
    namespace.include_namespace("core")
    for spec in turns, care:
        namespace.add_spec("ndx-wheel.extensions.yaml", spec)
    with tempfile.TemporaryDirectory() as folder:
        namespace.export("ndx-wheel.namespace.yaml", outdir=folder)
        pynwb.load_namespaces(f"{folder}/ndx-wheel.namespace.yaml")
    return pynwb.get_class("Turns", "ndx-wheel"), pynwb.get_class("Care", "ndx-wheel")


def session():
    noise = np.random.default_rng(5)
    start = datetime(2025, 5, 6, 7, 8, tzinfo=UTC)
    subject = pynwb.file.Subject(subject_id="m1", species="Mus musculus", date_of_birth=start, sex="F")
    nwb = pynwb.NWBFile("Größe", "rich", start, experimenter=["Doe, Jane"], keywords=["a", "b"], subject=subject)
    turns, care = extension()
    nwb.add_lab_meta_data(care(name="care", feedings=[start.isoformat(), start.isoformat()]))
    times = np.cumsum(noise.uniform(0.01, 0.1, 50))
    wheel = turns(name="wheel", data=np.arange(50, dtype="u2"), unit="turns", timestamps=times, wheel="left")
    nwb.add_acquisition(wheel)
    place = behavior.SpatialSeries(name="place", data=noise.random((50, 2)), reference_frame="door", timestamps=wheel)
    nwb.create_processing_module("behavior", "Running.").add(behavior.Position(spatial_series=place))

    device = nwb.create_device(name="rig")
    shank = nwb.create_electrode_group("shank", "A shank.", "CA1", device)
    for channel in range(3):
        nwb.add_electrode(group=shank, location=f"CA{channel + 1}")
    probe = ecephys.ElectricalSeries(
        name="probe",
        data=noise.integers(-500, 500, (200, 3), dtype="i2"),
        electrodes=nwb.create_electrode_table_region([0, 1, 2], "All."),
        channel_conversion=[1.0, 2.0, 4.0],
        conversion=0.5,
        offset=3.0,
        starting_time=2.0,
        rate=100.0,
    )
    nwb.add_acquisition(probe)
    nwb.add_unit_column("quality", "How well it is isolated.")
    for unit in range(5):
        nwb.add_unit(
            id=10 + unit,
            spike_times=np.sort(noise.uniform(0, 4, 3 * unit + 2)),
            obs_intervals=[[0.0, 2.0], [2.0, 4.0]],
            waveform_mean=noise.random(8),
            electrodes=[unit % 3],
            electrode_group=shank,
            quality=unit / 4,
        )
    for trial in range(3):
        nwb.add_trial(start_time=2.0 + trial / 2, stop_time=2.4 + trial / 2, tags=["go"] * trial, timeseries=[probe])

    pipette = nwb.create_icephys_electrode(name="pipette", description="Glass.", device=device)
    response = icephys.VoltageClampSeries(name="sweep", data=noise.random(9), electrode=pipette, gain=1.0, rate=1e4)
    nwb.add_intracellular_recording(electrode=pipette, response=response)

    channel = ophys.OpticalChannel("green", "Green.", 510.0)
    plane = nwb.create_imaging_plane("plane", channel, "A plane.", device, 920.0, "GCaMP", "V1")
    cells = ophys.ImageSegmentation()
    nwb.create_processing_module("ophys", "Imaging.").add(cells)
    cells.create_plane_segmentation("Cells.", plane, "cells").add_roi(pixel_mask=[(1, 2, 0.5), (3, 4, 1.0)])
    photos = [image.GrayscaleImage(name=name, data=noise.random((3, 4))) for name in "ab"]
    order = pynwb.base.ImageReferences("order_of_images", photos[::-1])
    nwb.add_acquisition(image.Images(name="photos", images=photos, order_of_images=order))
    return nwb


if __name__ == "__main__":
    # Zarr v2 reads back the pickles that it has just made.
    numcodecs.pickles.ALLOW_UNSAFE_PICKLE_DECODE = True
    nwb = session()
    with (NWBZarrIO if sys.argv[1].endswith(".zarr") else pynwb.NWBHDF5IO)(sys.argv[1], mode="w") as io:
        io.write(nwb)
