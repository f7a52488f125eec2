"""The files that the example `edit_in_steps` changes, and checking what a crash has left of one."""

import hashlib
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import zarr
from conftest import BUILD, run
from power_cuts import State, read_state, write_state

EDITOR = BUILD / "examples/edit_in_steps"
NAME = "file"
HIDDEN = f"{NAME}/hdmf%edit"
LARGE_VALUES = 5 << 20
# In a flag of strace, this stands for the id of the traced process.
PROCESS_ID = "PROCESS_ID"

# The values of each dataset by its path, and the text of each attribute by PATH@NAME.
Content = dict[str, Any]


def contents(plan: str) -> list[Content]:
    """What the file holds at first, and after each commit of a plan."""
    if plan == "large":
        ramp = np.arange(LARGE_VALUES)
        return [{"@stage": "raw", "large": ramp}, {"@stage": "sorted", "large": np.full_like(ramp, -3)}]
    first = {"@stage": "raw", "probe@draft": "yes", "probe/data": [1, 2, 3, 4, 5, 6, 7], "scratch/notes": [5, 5]}
    first |= {"left": [10], "right": [20, 21]}
    second = first | {"@stage": "sorted", "probe/data": [1, 2, -1, -1, -1, -1, 7, -2, -2, -2, -2, -2]}
    del second["probe@draft"]
    third = {"@stage": "sorted", "sorting/probe/data": second["probe/data"], "sorting/units": [7, 8, 9]}
    third |= {"left": [20, 21], "right": [10]}
    return {"once": [first, third], "twice": [first, second, third], "wait": [first, second]}[plan]


def create(path: Path, layout: str, content: Content) -> None:
    source = path if layout == "hdf5" else path.with_suffix(".source")
    with h5py.File(source, "w") as file:
        for name, values in content.items():
            if "@" not in name:
                storage = {} if name == "large" else {"chunks": (4,), "maxshape": (None,)}
                file.create_dataset(name, data=values, dtype="i8", **storage)
        for name, text in content.items():
            if "@" in name:
                owner, attribute = name.split("@")
                file[owner or "/"].attrs[attribute] = text
    if layout != "hdf5":
        run(BUILD / "hdmf", "convert", source, path, "--format", layout)
        source.unlink()


def gather(group: Any, path: str = "") -> Content:
    found = {f"{path}@{name}": text for name, text in group.attrs.items()}
    for name in group.keys():
        member = group[name]
        inner = f"{path}/{name}".lstrip("/")
        found |= {inner: member[...]} if hasattr(member, "shape") else gather(member, inner)
    return found


def read_with_python(path: Path, is_consolidated: bool) -> Content:
    if path.is_file():
        with h5py.File(path, "r") as file:
            return gather(file)
    with warnings.catch_warnings():
        # zarr-python warns of each file and folder that it doesn't know.
        warnings.simplefilter("ignore")
        if is_consolidated:
            return gather(zarr.open_consolidated(str(path), mode="r"))
        options = {} if zarr.__version__.startswith("2") else {"use_consolidated": False}
        return gather(zarr.open_group(str(path), mode="r", **options))


def digest(state: State) -> bytes:
    summed = hashlib.sha256()
    for name, content in sorted(state.items()):
        summed.update(f"{name}\0{content is None or len(content)}\0".encode())
        summed.update(content or b"")
    return summed.digest()


class Trial:
    """One plan on one layout. A version is the number of commits that a file's content has had."""

    def __init__(self, folder: Path, layout: str, plan: str) -> None:
        self.folder = folder
        self.layout = layout
        self.plan = plan
        self.contents = contents(plan)
        self.shown: list[list[str]] = []
        for content in reversed(self.contents):
            path = self.lay_out({})
            create(path, layout, content)
            self.shown.insert(0, self.show(path))
        self.start = read_state(path.parent)
        self.wants_old_bytes = True
        # The version that each state has recovered to, and those that Python has found in it.
        self.checked: dict[bytes, int] = {}
        self.found_by_python: dict[bytes, set[int | None]] = {}

    def lay_out(self, state: State, place: str = "work") -> Path:
        shutil.rmtree(self.folder / place, ignore_errors=True)
        write_state(state, self.folder / place)
        return self.folder / place / NAME

    def traced(self, command: list[Any], *flags: str) -> tuple["subprocess.CompletedProcess[str]", str]:
        log = self.folder / "log"
        # With -D the command takes the shell's place, so its id is known in time.
        shell = ["bash", "-c", f'exec "${{@//{PROCESS_ID}/$$}}"', "bash"]
        strace = ["strace", "-D", "-o", log, *flags]
        done = subprocess.run([*shell, *strace, *command], capture_output=True, text=True, timeout=120)
        return done, log.read_text()

    def show(self, path: Path) -> list[str]:
        return sorted(run(EDITOR, path, "show").stdout.splitlines())

    def version_by_us(self, path: Path) -> int:
        shown = self.show(path)
        assert shown in self.shown, f"we read a third content: {shown}"
        return self.shown.index(shown)

    def version_of(self, found: Content) -> int:
        for version, content in enumerate(self.contents):
            if found.keys() == content.keys() and all(np.array_equal(found[key], content[key]) for key in found):
                return version
        raise AssertionError(f"Python reads a third content: {found}")

    def versions_by_python(self, path: Path, state: State) -> set[int | None]:
        """None stands for an error. States that differ only deep in the hidden folder are read once."""
        key = digest({name: content for name, content in state.items() if not name.startswith(f"{HIDDEN}/")})
        if key not in self.found_by_python:
            versions: set[int | None] = set()
            for is_consolidated in [False, True] if path.is_dir() else [False]:
                try:
                    found = read_with_python(path, is_consolidated)
                except (OSError, KeyError, ValueError, RuntimeError):
                    versions.add(None)
                else:
                    versions.add(self.version_of(found))
            self.found_by_python[key] = versions
        return self.found_by_python[key]

    def recover(self, path: Path) -> int:
        run(BUILD / "hdmf", "recover", path)
        state = read_state(path.parent)
        assert not [name for name in state if Path(name).parts[0] != NAME or HIDDEN in name or ".partial" in name]
        versions = self.versions_by_python(path, state)
        assert len(versions) == 1, f"Python's ways of reading disagree: {versions}"
        (version,) = versions
        assert version is not None, "Python can't read what was recovered"
        assert version > 0 or state == self.start or not self.wants_old_bytes, "a rollback didn't restore every byte"
        return version

    def check(self, state: State, confirmed: int, original: Path | None = None) -> int:
        """Checks a copy of a crashed state, and any original of it, and gives the version that it recovers to."""
        allowed = {confirmed, confirmed + 1}
        key = digest(state)
        if key not in self.checked:
            path = self.lay_out(state, "copy")
            version = self.version_by_us(original or path)
            assert self.versions_by_python(path, state) <= {version, version + 1, None}
            assert read_state((original or path).parent) == state, "reading has written"
            assert self.recover(path) == version, "we read another content than recovery gives"
            assert not original or self.recover(original) == version
            self.checked[key] = version
        assert self.checked[key] in allowed, f"{confirmed} commits were confirmed, and {self.checked[key]} are left"
        return self.checked[key]
