"""The tie between Python's objects and an open file, which lasts through `fork` and `pickle`."""

from __future__ import annotations

import os
from typing import Any

from ._access import Access
from ._native import Handle, location_of


class Connection:
    """A file that each process opens for itself, when it first needs it."""

    def __init__(self, address: str, access: Access, stamp: str | None = None) -> None:
        self._address = address
        self.location = location_of(address)
        self.access = access
        self.is_closed = False
        # It is set if the address lost its query in a pickle, and so may name something else.
        self._stamp = stamp
        self._opened: tuple[int, Handle] | None = None
        self._linked: dict[str, Connection] = {}

    def check_open(self) -> None:
        """Fails if the file was closed."""
        if self.is_closed:
            raise ValueError(f"{self.location}: the file is closed")

    def handle(self) -> Handle:
        """The open file of this process."""
        self.check_open()
        opened = self._opened
        if opened is None or opened[0] != os.getpid():
            opened = self._opened = os.getpid(), self._open()
            # An address of DANDI may leave the version open, and the file's own names it.
            if opened[1].address.startswith("dandi://"):
                self._address = self.location = opened[1].address
        return opened[1]

    def _open(self) -> Handle:
        if self._stamp is None:
            return Handle(self._address, self.access.keywords())
        explanation = "it was pickled without the query of its URL, which may hold a key"
        try:
            handle = Handle(self._address, self.access.keywords())
        except OSError as error:
            raise type(error)(f"{error}; {explanation}") from None
        if (handle.stamp() or "") != self._stamp:
            raise OSError(f"{self.location}: this is not the file that was opened; {explanation}")
        return handle

    def leading_to(self, other: Handle | None) -> Connection:
        """The connection to a file that this one links to, or with None this one."""
        if other is None:
            return self
        known = self._linked.get(other.address)
        if known is None or known.is_closed:
            known = self._linked[other.address] = Connection(other.address, self.access)
            known._opened = os.getpid(), other
        return known

    def close(self) -> None:
        """Closes the file, and those that it led to."""
        self.is_closed = True
        opened, self._opened = self._opened, None
        if opened is not None:
            opened[1].close()
        for linked in list(self._linked.values()):
            linked.close()

    def __reduce__(self) -> tuple[Any, ...]:
        self.check_open()
        stamp = self._stamp
        if "?" in self._address and "?" not in self.location:
            stamp = self.handle().stamp() or ""
        return Connection, (self.location, self.access.without_secrets(), stamp)

    def __deepcopy__(self, memo: object) -> Connection:
        return self
