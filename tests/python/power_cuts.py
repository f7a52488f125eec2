"""A model of a disk that loses power, driven by strace's log of a program's writes.

A file's data lasts only once that file is synced, and a name only once its folder is. A rename is whole or
absent, and lasts only once both of its folders are synced. Anything else may be dropped, torn or reordered.
"""

import os
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# The content of each file by its relative path, and None for each folder.
State = dict[str, bytes | None]

SECTOR = 512
LOG_FLAGS = ["-f", "-y", "-xx", "-s", str(1 << 24)]
# A descriptor with its path, a string, or anything else.
ARGUMENT = re.compile(r'(\w+)<([^>]*)>(?:\(deleted\))?|"([^"]*)"|([^, ]+)')


def read_state(folder: Path) -> State:
    return {str(path.relative_to(folder)): None if path.is_dir() else path.read_bytes() for path in folder.rglob("*")}


def write_state(state: State, folder: Path) -> None:
    folder.mkdir()
    for name, content in sorted(state.items()):
        if content is None:
            (folder / name).mkdir()
        else:
            (folder / name).write_bytes(content)


@dataclass
class Call:
    """A line of the log. A path that is relative to a descriptor is joined to that."""

    name: str
    result: int
    descriptor: int = -1
    paths: list[Path] = field(default_factory=list)
    data: bytes = b""
    words: list[str] = field(default_factory=list)

    @staticmethod
    def parse(name: str, arguments: str, result: int) -> "Call":
        call = Call(name, result)
        base = None
        for descriptor, opened, text, word in ARGUMENT.findall(arguments):
            raw = bytes.fromhex((opened or text).replace("\\x", ""))
            if word:
                call.words.append(word)
            elif descriptor:
                call.descriptor = int(descriptor) if descriptor.isdigit() else -1
                base = Path(os.fsdecode(raw))
            elif "write" in name:
                call.data = raw[:result]
            else:
                call.paths.append((base or Path()) / os.fsdecode(raw))
                base = None
        if base:
            call.paths.append(base)
        return call


@dataclass
class Write:
    """Bytes at an offset, or without them a change of the length."""

    offset: int
    data: bytes | None

    def apply(self, content: bytearray) -> None:
        content.extend(bytes(max(0, self.offset - len(content))))
        if self.data is None:
            del content[self.offset :]
        else:
            content[self.offset : self.offset + len(self.data)] = self.data

    def sectors(self) -> list["Write"]:
        if self.data is None:
            return [self]
        end = self.offset + len(self.data)
        edges = [self.offset, *range(self.offset // SECTOR * SECTOR + SECTOR, end, SECTOR), end]
        spans = zip(edges, edges[1:], strict=False)
        return [Write(start, self.data[start - self.offset : stop - self.offset]) for start, stop in spans]


@dataclass(eq=False)
class Inode:
    is_folder: bool
    synced: bytearray = field(default_factory=bytearray)
    unsynced: list[Write] = field(default_factory=list)

    def content(self, dice: random.Random, kept: float) -> bytes:
        writes = self.unsynced
        if kept < 1:
            writes = [write for write in writes if dice.random() < kept]
            parts = [write.sectors() if dice.random() < 0.5 else [write] for write in writes]
            writes = [part for torn in parts for part in torn if len(torn) == 1 or dice.random() < kept]
            dice.shuffle(writes)
        content = bytearray(self.synced)
        for write in writes:
            write.apply(content)
        return bytes(content)

    def sync(self) -> None:
        for write in self.unsynced:
            write.apply(self.synced)
        self.unsynced = []


Place = tuple[Inode, str]


@dataclass
class Naming:
    """A creation, a rename or a removal, and the folders that must still be synced for it to last."""

    inode: Inode
    place: Place | None
    unsynced: set[Inode]


class Disk:
    def __init__(self, folder: Path, state: State, heeds_syncs: bool = True) -> None:
        self.folder = folder
        self.heeds_syncs = heeds_syncs
        self.root = Inode(is_folder=True)
        self.names: dict[Place, Inode] = {}
        self.namings: list[Naming] = []
        self.positions: dict[int, int] = {}
        # How many lines the program has printed, each of which confirms a commit.
        self.confirmed = 0
        for name, content in sorted(state.items()):
            self.name(Inode(content is None, bytearray(content or b"")), None, self.place(folder / name))
        self.sync_all()

    def place(self, path: Path) -> Place:
        return self.inode(path.parent), path.name

    def inode(self, path: Path) -> Inode:
        return self.root if path == self.folder else self.names[self.place(path)]

    def name(self, inode: Inode, old: Place | None, new: Place | None) -> None:
        if old:
            del self.names[old]
        if new:
            self.names[new] = inode
        self.namings.append(Naming(inode, new, {place[0] for place in (old, new) if place}))

    def sync(self, inode: Inode) -> None:
        inode.sync()
        for naming in self.namings:
            naming.unsynced.discard(inode)

    def sync_all(self) -> None:
        for naming in self.namings:
            naming.inode.sync()
            naming.unsynced.clear()

    def replay(self, log: str) -> Iterator[str]:
        """Follows the log, and yields each call after which a power cut could leave something else."""
        assert "<unfinished" not in log, "the calls of several threads overlap"
        for name, arguments, result in re.findall(r"^\d+ +(\w+)\((.*)\) += (\d+)", log, flags=re.M):
            call = Call.parse(name, arguments, int(result))
            if name == "write" and call.descriptor == 1:
                self.confirmed += 1
                yield "confirmation"
            elif call.paths[-1].is_relative_to(self.folder) and self.follow(call):
                yield name

    def follow(self, call: Call) -> bool:
        path = call.paths[-1]
        if call.name == "openat":
            self.positions[call.result] = 0
            if "O_CREAT" in call.words[0] and self.place(path) not in self.names:
                self.name(Inode(is_folder=False), None, self.place(path))
            elif "O_TRUNC" in call.words[0]:
                self.inode(path).unsynced.append(Write(0, None))
            else:
                return False
        elif call.name == "write":
            self.inode(path).unsynced.append(Write(self.positions[call.descriptor], call.data))
            self.positions[call.descriptor] += call.result
        elif call.name == "pwrite64":
            self.inode(path).unsynced.append(Write(int(call.words[-1]), call.data))
        elif call.name == "ftruncate":
            self.inode(path).unsynced.append(Write(int(call.words[-1]), None))
        elif call.name.startswith("mkdir"):
            self.name(Inode(is_folder=True), None, self.place(path))
        elif call.name.startswith("rename"):
            self.name(self.inode(call.paths[0]), self.place(call.paths[0]), self.place(path))
        elif call.name in ("unlink", "unlinkat", "rmdir"):
            self.name(self.inode(path), self.place(path), None)
        elif call.name not in ("fsync", "fdatasync", "syncfs"):
            raise AssertionError(f"the model doesn't know {call.name}")
        elif self.heeds_syncs and call.name == "syncfs":
            self.sync_all()
        elif self.heeds_syncs:
            self.sync(self.inode(path))
        return True

    def after_cut(self, dice: random.Random, kept: float) -> State:
        """What the disk may hold if each thing that isn't synced survives with the chance `kept`."""
        names: dict[Place, Inode] = {}
        places: dict[Inode, Place | None] = {}
        for naming in self.namings:
            if naming.unsynced and dice.random() >= kept:
                continue
            old = places.get(naming.inode)
            if old and names.get(old) is naming.inode:
                del names[old]
            places[naming.inode] = naming.place
            if naming.place:
                names[naming.place] = naming.inode

        state: State = {}
        pending = [(self.root, "")]
        while pending:
            folder, prefix = pending.pop()
            for (parent, name), inode in names.items():
                if parent is folder and inode.is_folder:
                    state[prefix + name] = None
                    pending.append((inode, f"{prefix}{name}/"))
                elif parent is folder:
                    state[prefix + name] = inode.content(dice, kept)
        return state
