"""Public files against h5py and PyNWB. They aren't in the repository, so `HDMF_CORPUS` names their folder.

It runs only when pytest is given its name, as `cargo xtask wheel` does where that variable is set.
"""

import csv
import os
import re
from pathlib import Path

import h5py
import hdmf_rs
import pynwb
import pytest
from equal import SameContainers, same_tree
from hdmf.build import ConstructError
from hdmf_rs.pynwb import NWBIO

FOLDER = Path(os.environ["HDMF_CORPUS"])
with open(FOLDER / "MANIFEST.tsv") as manifest:
    FILES = [row for row in csv.DictReader(manifest, delimiter="\t") if row["path"].startswith("files")]
HDF5 = [row["path"] for row in FILES if (FOLDER / row["path"]).is_file() and h5py.is_hdf5(FOLDER / row["path"])]
READABLE = [row["path"] for row in FILES if row["pynwb_reads"] == "ok" and row["nwb_version"]]


@pytest.mark.parametrize("name", HDF5)
def test_every_value_equals_h5pys(name):
    with hdmf_rs.open(FOLDER / name) as ours, h5py.File(FOLDER / name) as theirs:
        same_tree(ours, theirs)


@pytest.mark.parametrize("name", [name for name in READABLE if name in HDF5])
def test_every_field_equals_pynwbs(name):
    with NWBIO(FOLDER / name) as ours, pynwb.NWBHDF5IO(FOLDER / name) as theirs:
        SameContainers()(ours.read(), theirs.read())


def exported(reader, name, path):
    with reader(FOLDER / name) as source, pynwb.NWBHDF5IO(path, "w") as io:
        io.export(source, source.read(), write_args={"link_data": False})
    return pynwb.NWBHDF5IO(path)


@pytest.mark.parametrize("name", [name for name in READABLE if name in HDF5])
def test_an_export_equals_pynwbs_own(name, tmp_path):
    try:
        theirs = exported(pynwb.NWBHDF5IO, name, tmp_path / "theirs.nwb")
        expected = theirs.read()
    except Exception as error:
        pytest.skip(f"PyNWB can't export it from its own reader either: {error!s:.100}")
    with theirs, exported(NWBIO, name, tmp_path / "ours.nwb") as ours:
        SameContainers(is_copy=False)(ours.read(), expected)


@pytest.mark.parametrize("name", [name for name in READABLE if name not in HDF5])
def test_a_store_reads_as_its_copy_in_hdf5_does(name, tmp_path):
    hdmf_rs.convert(FOLDER / name, tmp_path / "copy.nwb", sync=False)
    with NWBIO(FOLDER / name) as ours, pynwb.NWBHDF5IO(tmp_path / "copy.nwb") as theirs:
        try:
            expected = theirs.read()
        except ConstructError as error:
            # hdmf-zarr opens such a store only through consolidated metadata that is out of date.
            with pytest.raises(ConstructError, match=re.escape(error.args[1])):
                ours.read()
        else:
            SameContainers()(ours.read(), expected)
