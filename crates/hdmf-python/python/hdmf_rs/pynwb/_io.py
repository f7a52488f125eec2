"""The reader that PyNWB's code can use in place of its own."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pynwb
from hdmf.backends.errors import UnsupportedOperation
from hdmf.backends.io import HDMFIO
from hdmf.build import BuildManager
from hdmf.spec import SpecReader

from .._access import Place
from .._group import File, Group, open
from ._builders import Builders


def one_text(value: Any) -> str:
    """Some writers store a text as a list of one."""
    return str(value.item() if isinstance(value, np.ndarray) else value)


class CachedSpecs(SpecReader):  # type: ignore[misc]
    """Reads the documents of one cached namespace."""

    def __init__(self, documents: Group) -> None:
        super().__init__(source=f"{documents.file.location}:{documents.path}")
        self.documents = documents

    def read_spec(self, path: str) -> Any:
        """The document of this name."""
        return json.loads(one_text(self.documents[path][()]))

    def read_namespace(self, path: str) -> Any:
        """The namespaces that the document of this name declares."""
        return self.read_spec(path)["namespaces"]


def load_cached(file: File, catalog: Any, names: list[str] | None) -> Any:
    """Loads the newest version of these cached namespaces, or of all."""
    cached = dict(file._connection.handle().cached_namespaces())
    readers = {name: CachedSpecs(file[cached[name]]) for name in (cached if names is None else names)}
    return catalog.load_namespaces("namespace", reader=readers) if readers else {}


class NWBIO(HDMFIO):  # type: ignore[misc]
    """Reads any NWB file or store, on a disk or a server, as a `pynwb.NWBFile` with lazy data.

    It only reads. To write what was read, hand it to PyNWB's `export` with
    `write_args={"link_data": False}`.

    Args:
        path: A path or a URL.
        mode: Only `r`.
        load_namespaces: Whether to use the extensions that the file caches.
        manager: A `BuildManager` of your own, in which case no cached namespace is loaded.
        herd_path: A zipped HERD to read with the file.
        settings: As for `hdmf_rs.open`.
        follow_remote_links: As for `hdmf_rs.open`.
    """

    def __init__(
        self,
        path: Place,
        mode: str = "r",
        load_namespaces: bool = True,
        manager: Any = None,
        *,
        herd_path: str | None = None,
        settings: Mapping[str, str] | None = None,
        follow_remote_links: bool = False,
    ) -> None:
        if mode != "r":
            raise UnsupportedOperation(f"NWBIO only reads, so its mode can't be {mode!r}")
        self._open_file = partial(open, path, settings=settings, follow_remote_links=follow_remote_links)
        self._file = self._open_file()
        if manager is None:
            type_map = pynwb.get_type_map()
            if load_namespaces:
                load_cached(self._file, type_map, None)
            manager = BuildManager(type_map)
        self._builders = Builders(manager)
        super().__init__(manager, source=self._file.location, herd_path=herd_path)

    @property
    def source(self) -> str:
        """The path of the file, or its URL without any secrets."""
        return self._file.location

    @property
    def mode(self) -> str:
        """It is always `r`."""
        return "r"

    @property
    def nwb_version(self) -> tuple[str | None, tuple[int | str, ...] | None]:
        """The version of NWB as the file states it and as its parts, or None twice."""
        stated = self._file.attrs.get("nwb_version")
        if stated is None:
            return None, None
        version = one_text(stated)
        parts = re.split(r"[-._]", version.removeprefix("NWB-"))
        return version, tuple(int(part) if part.isdecimal() else part for part in parts)

    def _why_not_nwb(self) -> str | None:
        version, parts = self.nwb_version
        if parts is None:
            return "it states no `nwb_version`, so it is no file of NWB 2"
        if isinstance(parts[0], str) or parts[0] < 2:
            return f"it is of NWB {version}, and PyNWB reads only NWB 2 and later"
        return None

    def read(self, skip_version_check: bool = False) -> Any:
        """The `pynwb.NWBFile`. Its arrays read when they are indexed, for as long as this is open.

        Raises:
            TypeError: It is no file of NWB 2 or later.
        """
        if not skip_version_check and (cause := self._why_not_nwb()):
            raise TypeError(f"{self.source}: {cause}; hdmf_rs.open reads it all the same")
        return super().read()

    def read_builder(self) -> Any:
        """The `GroupBuilder` of the root."""
        self._file._connection.check_open()
        return self._builders.of(self._file)

    def write_builder(self, *arguments: object, **keywords: object) -> None:
        """Refuses."""
        raise UnsupportedOperation(f"{self.source}: NWBIO only reads; export with NWBHDF5IO, or see hdmf_rs.set")

    def open(self) -> None:
        """Opens the file again, if it was closed. What was read before stays closed."""
        if self._file.closed:
            self._file = self._open_file()
            self._builders = Builders(self.manager)

    def is_open(self) -> bool:
        """Whether the file is open."""
        return not self._file.closed

    def close(self) -> None:
        """Closes the file, and those that it links to."""
        self._file.close()

    @staticmethod
    def can_read(path: Place) -> bool:
        """Whether there is a file of NWB 2 or later at `path`."""
        try:
            with NWBIO(path, load_namespaces=False) as io:
                return io._why_not_nwb() is None
        except (OSError, ValueError):
            return False

    @classmethod
    def load_namespaces(cls, namespace_catalog: Any, path: Place, namespaces: list[str] | None = None) -> Any:
        """Loads the namespaces that the file at `path` caches into a `NamespaceCatalog` or a `TypeMap`."""
        with open(path) as file:
            return load_cached(file, namespace_catalog, namespaces)

    def load_namespaces_io(self, namespace_catalog: Any, namespaces: list[str] | None = None) -> Any:
        """Loads the namespaces that this file caches into a `NamespaceCatalog` or a `TypeMap`."""
        return load_cached(self._file, namespace_catalog, namespaces)
