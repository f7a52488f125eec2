"""Where a file is and how it is reached, and which of that may leave the process."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ._native import location_of

Place: TypeAlias = str | os.PathLike[str]

URL = re.compile(r"[a-z][a-z0-9+.-]+://|file:/|dandi:\d", re.IGNORECASE)
# Only these go into a pickle. Any other setting may be a key.
PUBLIC_SETTINGS = {
    "AWS_DEFAULT_REGION",
    "AWS_ENDPOINT",
    "AWS_ENDPOINT_URL",
    "AWS_ENDPOINT_URL_S3",
    "AWS_PROFILE",
    "AWS_REGION",
    "AWS_REQUEST_PAYER",
    "AWS_SKIP_SIGNATURE",
    "AWS_VIRTUAL_HOSTED_STYLE_REQUEST",
    "DANDI_API_URL",
    "DANDI_SANDBOX_API_URL",
    "EMBER_DANDI_API_URL",
    "HDMF_TIMEOUT",
}


def address_of(place: Place, folder: str | None = None) -> str:
    """A URL, or a path that means the same in any working folder."""
    text = os.fsdecode(place)
    # `abspath` would drop a `..` together with the symbolic link before it.
    return text if URL.match(text) or os.path.isabs(text) else os.path.join(folder or os.getcwd(), text)


def listed(names: object) -> list[str]:
    """Takes one name for a list of one, and not for a list of its letters."""
    if isinstance(names, str | os.PathLike):
        return [os.fsdecode(names)]
    return [os.fsdecode(name) for name in names]  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Access:
    """The settings with which a file is opened."""

    settings: Mapping[str, str] = field(default_factory=dict, repr=False)
    follow_remote_links: bool = False
    hdf5_reader: str | None = None

    def keywords(self) -> dict[str, object]:
        """The form in which the native module takes them."""
        environment = None
        if self.settings:
            environment = {name: value for name, value in os.environ.items() if (name + value).isprintable()}
            # A token of the environment belongs to the environment's key.
            if "AWS_ACCESS_KEY_ID" in self.settings:
                environment.pop("AWS_SESSION_TOKEN", None)
            environment.update(self.settings)
        return {
            "environment": environment,
            "follow_remote_links": self.follow_remote_links,
            "hdf5_reader": self.hdf5_reader,
        }

    def without_secrets(self) -> Access:
        """The settings that may be pickled."""
        public = {name: location_of(value) for name, value in self.settings.items() if name in PUBLIC_SETTINGS}
        return replace(self, settings=public)
