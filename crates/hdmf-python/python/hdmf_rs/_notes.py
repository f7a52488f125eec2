"""What a job has to say besides its result."""

import warnings
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """Something worth knowing about an object, such as a setting of storage that a copy lacks."""

    path: str
    """The object."""
    message: str
    """What there is to know."""

    def __str__(self) -> str:
        return f"{self.path}: {self.message}"


class NoteWarning(UserWarning):
    """A note of a job whose result has no place for it."""


def warn_of(notes: list[tuple[str, str]], stacklevel: int) -> None:
    """Warns of each note. `stacklevel` counts from the caller."""
    for note in notes:
        warnings.warn(str(Note(*note)), NoteWarning, stacklevel=stacklevel + 1)


def located(path: str, attribute: str | None) -> str:
    """A path, with `@name` for an attribute."""
    return path if attribute is None else f"{path}@{attribute}"
