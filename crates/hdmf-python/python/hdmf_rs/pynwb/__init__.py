"""PyNWB's own objects, from any file that hdmf_rs reads. This needs the package `pynwb`."""

from ._io import NWBIO

__all__ = ["NWBIO"]
