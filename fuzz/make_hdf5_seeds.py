"""Writes the HDF5 seeds, which hold a little of each structure that the reader knows."""

from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray


def add_values(file: h5py.File) -> None:
    ramp: NDArray[np.int16] = np.arange(24, dtype=np.int16).reshape(6, 4)
    plain = file.create_dataset("plain", data=ramp)
    file.create_dataset("single", data=ramp, chunks=ramp.shape, compression="lzf")
    file.create_dataset("fixed", data=ramp, chunks=(4, 3), compression="gzip", shuffle=True, fletcher32=True)
    file.create_dataset("growing", (300,), "u1", chunks=(1,), maxshape=(None,), fillvalue=9)[::4] = 1
    file.create_dataset("grid", data=np.ones((10, 9), "u1"), chunks=(1, 1), maxshape=(None, None))

    text = h5py.string_dtype()
    file["row"] = np.dtype([("name", text), ("pair", ">f4", (2,)), ("to", h5py.ref_dtype), ("good", "?")])
    file.create_dataset("rows", (2,), file["row"])[0] = ("first", (1, 2), plain.ref, True)
    file.create_dataset("ragged", (3,), h5py.vlen_dtype("i4"), chunks=(2,))[1] = np.arange(3)
    regions = [plain.regionref[::2, 1:3], plain.regionref[ramp % 7 == 0]]
    file["regions"] = np.array(regions, h5py.regionref_dtype)


def add_names(file: h5py.File) -> None:
    group = file.create_group("crowd")
    for nth in range(20):
        group[f"member {nth}"] = h5py.SoftLink(f"/somewhere/{nth}")
        group.attrs[f"note {nth}"] = "text" if nth % 2 else np.bytes_(b"fixed")
    group.attrs["long"] = np.zeros(1100, "f4")
    group["again"] = file["plain"]
    group["up"] = file["/"]
    inner = group.create_group("inner")
    inner["outside"] = h5py.ExternalLink("other.h5", "/x")


def main() -> None:
    for layout in ["earliest", "latest"]:
        with h5py.File(Path(__file__).parent / f"inputs/hdf5/seed-{layout}", "w", libver=layout) as file:
            add_values(file)
            add_names(file)


if __name__ == "__main__":
    main()
