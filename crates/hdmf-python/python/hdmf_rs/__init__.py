"""Read, convert, check and edit NWB and HDMF files, in HDF5 and Zarr, on a disk or a server.

Start with `open`. For PyNWB's own objects, see `hdmf_rs.pynwb.NWBIO`.
"""

from ._dataset import Dataset
from ._edits import Change, mv, rm, set
from ._group import File, Group, Link, open
from ._inspect import Inspection, Message, inspect
from ._jobs import Conversion, Difference, Finding, Findings, Forecast, convert, diff, validate
from ._many import find_files, read_table, summary
from ._native import VERSION as _VERSION
from ._node import Attributes, Node
from ._notes import Note, NoteWarning
from ._pointers import BrokenReference, Region
from ._table import Table

__version__: str = _VERSION

__all__ = [
    "Attributes",
    "BrokenReference",
    "Change",
    "Conversion",
    "Dataset",
    "Difference",
    "File",
    "Finding",
    "Findings",
    "Forecast",
    "Group",
    "Inspection",
    "Link",
    "Message",
    "Node",
    "Note",
    "NoteWarning",
    "Region",
    "Table",
    "convert",
    "diff",
    "find_files",
    "inspect",
    "mv",
    "open",
    "read_table",
    "rm",
    "set",
    "summary",
    "validate",
]
