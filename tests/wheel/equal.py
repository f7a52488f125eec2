"""Holding what we give to what h5py and PyNWB give."""

import h5py
import hdf5plugin  # noqa: F401
import hdmf_rs
import numpy as np
from hdmf.container import AbstractContainer, Data
from hdmf.query import HDMFDataset

# Larger datasets are compared at both ends.
MOST_BYTES = 256 << 20


def same_values(ours, theirs, file, where):
    """`file` is h5py's, which resolves its references."""
    if isinstance(theirs, h5py.Empty):
        assert ours is None, where
    elif isinstance(theirs, h5py.RegionReference):
        assert (ours is None) == (not theirs), where
        if theirs:
            assert ours.dataset.path == file[theirs].name, where
            if file[theirs].regionref.selection(theirs) != (0,):
                same_values(ours.read().ravel(), file[theirs][theirs].ravel(), file, where)
    elif isinstance(theirs, h5py.Reference):
        if isinstance(ours, hdmf_rs.BrokenReference):
            assert not leads_somewhere(file, theirs), where
        else:
            assert file[ours.path] == file[theirs] if theirs else ours is None, where
    elif isinstance(theirs, bytes | str):
        assert type(ours) is str, where
        assert as_bytes(ours) == as_bytes(theirs), where
    else:
        same_arrays(np.asarray(ours), np.asarray(theirs), file, where)


def leads_somewhere(file, reference):
    try:
        return file[reference].name is not None
    except (KeyError, ValueError):
        return False


def as_bytes(text):
    return text.encode(errors="surrogateescape") if isinstance(text, str) else bytes(text)


def same_arrays(ours, theirs, file, where):
    assert ours.shape == theirs.shape, where
    if theirs.dtype.names:
        assert ours.dtype.names == theirs.dtype.names, where
        for name in theirs.dtype.names:
            same_arrays(ours[name], theirs[name], file, f"{where}[{name}]")
    elif theirs.dtype.kind in "OS":
        for one, other in zip(ours.flat, theirs.flat, strict=True):
            same_values(one, other, file, where)
    else:
        native = theirs.dtype.newbyteorder("=")
        assert ours.dtype.newbyteorder("=") == native, where
        assert ours.astype(native).tobytes() == theirs.astype(native).tobytes(), where


def same_tree(ours, theirs):
    """Compares all below two groups, and gives the number of datasets."""
    where = theirs.name
    assert sorted(ours.attrs) == sorted(theirs.attrs), where
    for name, value in theirs.attrs.items():
        same_values(ours.attrs[name], value, theirs.file, f"{where}@{name}")
    if isinstance(theirs, h5py.Dataset):
        assert ours.shape == theirs.shape, where
        rows = MOST_BYTES * len(theirs) // theirs.nbytes if theirs.shape and theirs.nbytes > MOST_BYTES else None
        for key in [np.s_[:rows], np.s_[-rows:]] if rows else [()]:
            same_values(ours[key], theirs[key], theirs.file, where)
        return 1
    assert sorted(ours) == sorted(theirs), where
    count = 0
    for name in theirs:
        link = theirs.get(name, getlink=True)
        if not isinstance(link, h5py.HardLink):
            assert ours.links[name].path.strip("/") == link.path.strip("/") or not link.path.startswith("/"), where
        elif name not in ours.links and not isinstance(theirs[name], h5py.Datatype):
            count += same_tree(ours[name], theirs[name])
    return count


class SameContainers:
    """Compares two containers field by field. Unless `is_copy`, ids and the class of text may differ."""

    def __init__(self, is_copy=True):
        self.seen = {}
        self.is_copy = is_copy

    def __call__(self, ours, theirs, where="root"):
        if isinstance(theirs, AbstractContainer):
            self.containers(ours, theirs, where)
        elif isinstance(theirs, dict):
            assert sorted(ours) == sorted(theirs), where
            for name in theirs:
                self(ours[name], theirs[name], f"{where}/{name}")
        elif isinstance(theirs, h5py.Dataset | HDMFDataset):
            assert isinstance(ours, h5py.Dataset | HDMFDataset), f"{where} isn't lazy"
            assert ours.shape == theirs.shape, where
            self(ours[:2000], theirs[:2000], where)
        elif isinstance(theirs, np.ndarray) and theirs.dtype.kind in "biuf":
            np.testing.assert_array_equal(ours, theirs.astype(theirs.dtype.newbyteorder("=")), where, strict=True)
        elif isinstance(theirs, np.ndarray | np.void):
            self(ours.tolist(), theirs.tolist(), where)
        elif isinstance(theirs, list | tuple):
            self.sequences(ours, theirs, where)
        elif isinstance(theirs, bytes | str) and not self.is_copy:
            assert as_bytes(ours) == as_bytes(theirs), where
        else:
            assert ours == theirs or (ours != ours and theirs != theirs), f"{where}: {ours!r} != {theirs!r}"

    def sequences(self, ours, theirs, where):
        assert len(ours) == len(theirs), where
        for number, (one, other) in enumerate(zip(ours, theirs, strict=True)):
            self(one, other, f"{where}[{number}]")

    def containers(self, ours, theirs, where):
        if id(theirs) in self.seen:
            assert self.seen[id(theirs)][0] is ours, f"{where} is made twice"
            return
        self.seen[id(theirs)] = ours, theirs
        assert (type(ours).__name__, ours.name) == (type(theirs).__name__, theirs.name), where
        # PyNWB makes one up where the file has none.
        assert ours.object_id == theirs.object_id or not self.is_copy or self.lacks_id(theirs), where
        assert getattr(ours.parent, "name", None) == getattr(theirs.parent, "name", None), where
        self(ours.fields, theirs.fields, where)
        if isinstance(theirs, Data):
            self(ours.data, theirs.data, f"{where}.data")

    @staticmethod
    def lacks_id(container):
        io = container.get_read_io()
        builder = io and io.manager.get_builder(container)
        return builder is None or "object_id" not in builder.attributes
