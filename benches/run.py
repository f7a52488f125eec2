"""The benchmarks that `cargo xtask bench` runs: us and the peers in turn, each result checked, as Markdown tables."""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

from harness import LEAST_RUNS, PEER, ROOT, SLOW, Server, against, duration, expect, line, ratio, table
from measure import Command, Measure, once, remove, repeat, size
from rivals import python_of
from sharing import Sharing

NOTES = "Corrected afterwards."


class Suites(Sharing):
    def reading(self) -> None:
        table("Reading", "Job", "hdmf", "PyNWB", "Ratio", "Peak MiB")
        sweeps, ephys = self.input("sweeps10.nwb"), self.input("ephys.nwb")
        opened, listed = self.python("read", sweeps, "open"), self.ours(self.hdmf, "ls", "-r", sweeps)
        expect(listed.output.count(" CurrentClamp"), 1400)
        line("`ls -r` of sweeps10, against opening it", *against(listed, opened))
        for name, command, peer in [
            ("`get` of one value from sweeps10", [self.hdmf, "get", sweeps, "identifier"], opened),
            ("read all of ephys's data", [self.job, "read", ephys], self.python("read", ephys, "all")),
        ]:
            expect((ours := self.ours(*command)).output, peer.output)
            line(name, *against(ours, peer))
        peer = self.python("read", sweeps, "validate")
        expect(peer.output, "0")
        line("`validate` sweeps10", *against(self.ours(self.hdmf, "validate", sweeps), peer))

    def convert(
        self, name: str, source: Path, copy: str, *flags: str, peer: Command = (), original: Path | None = None
    ) -> None:
        made, theirs = self.out / copy, self.out / f"peer-{copy}"
        if peer:
            other = self.peer(*peer, theirs, made=theirs)
        else:
            other = self.python("export", source, theirs, made=theirs)
        synced = repeat([self.hdmf, "convert", source, made, *flags], self.runs, made)
        ours = self.ours(self.hdmf, "convert", source, made, "--no-sync", *flags, made=made)
        once([self.hdmf, "diff", source, made])
        self.ask("check_arrays", original or source, made)
        sizes = f"{size(made) / 1e6:.2f} / " + ("-" if other.was_stopped else f"{size(theirs) / 1e6:.2f}")
        line(name, *against(ours, other), sizes, duration(synced.seconds))
        remove(theirs)

    def converting(self) -> None:
        table("Converting", "Job", "hdmf", "Peer", "Ratio", "Peak MiB", "Output MB", "hdmf, synced")
        ephys, raw, store = self.input("ephys.nwb"), self.input("raw.nwb"), self.out / "ephys.zarr"
        self.convert("sweeps to Zarr", self.input("sweeps.nwb"), "sweeps.zarr")
        sweeps10, result = self.input("sweeps10.nwb"), self.out / "result.zarr"
        once([self.hdmf, "convert", sweeps10, result])
        copy: Command = ["cp", "-r", "--reflink=never", result]
        self.convert("sweeps10 to Zarr, against `cp -r` of the result", sweeps10, "sweeps10.zarr", peer=copy)
        self.convert("ephys to Zarr, codec kept", ephys, store.name)
        self.convert("the same, against `cp`", ephys, store.name, peer=["cp", "--reflink=never", ephys])
        self.convert("that store to HDF5", store, "back.nwb", original=ephys)
        self.convert("raw to Zarr with zstd", raw, "raw.zarr", "--codec", "zstd")
        self.convert("tables to Zarr", self.input("tables.nwb"), "tables.zarr")
        if not shutil.which("h5repack"):
            raise SystemExit("h5repack is needed; Debian has it in hdf5-tools")
        data = "/acquisition/probe/data"
        repack: Command = [
            "h5repack",
            "-l",
            f"{data}:CHUNK=5461x384",
            "-f",
            f"{data}:SHUF",
            "-f",
            f"{data}:GZIP=4",
            raw,
        ]
        self.convert("raw to HDF5 with gzip 4, against `h5repack`", raw, "gzip.nwb", "--codec", "gzip:4", peer=repack)
        lz4 = self.out / "lz4.zarr"
        once([self.hdmf, "convert", raw, lz4, "--codec", "blosc-lz4"])
        blosc = {"cname": "zstd", "clevel": 3, "shuffle": "shuffle", "typesize": 2, "blocksize": 0}
        codec = json.dumps([{"name": "blosc", "configuration": blosc}])
        reencode: Command = [self.reencode, "--bytes-to-bytes-codecs", codec, f"{lz4}{data}"]
        name = "Blosc lz4 to Blosc zstd 3, against `zarrs_reencode`"
        self.convert(name, lz4, "zstd.zarr", "--codec", "blosc-zstd:3", peer=reencode, original=raw)

    def authoring(self) -> None:
        table("Authoring", "Job", "hdmf", "PyNWB", "Ratio", "Peak MiB")
        made = self.out / "new.nwb"
        for name, job, count, counts in [
            ("add 100,000 table rows", "rows", 100_000, "100000 0"),
            ("build and write 1,400 series", "series", 1400, "0 1400"),
        ]:
            peer, ours = self.python(job, made, count, made=made), self.ours(self.job, job, made, count, made=made)
            expect(self.ask("check_counts", made), counts)
            line(name, *against(ours, peer))

    def on_fresh_copies(self, source: Path, runs: int, command: Callable[[Path], Measure]) -> Measure:
        """The median run of an edit that sets the notes, each on a copy that has reached the disk."""
        found = []
        for _ in range(runs):
            copy = Path(shutil.copy(source, self.out / "edited.nwb"))
            os.sync()
            found.append(command(copy))
            expect(self.ask("check_notes", copy), NOTES)
        return sorted(found, key=lambda run: run.seconds)[runs // 2]

    def editing(self) -> None:
        def ours(source: Path) -> Measure:
            setting = f"/general/notes={NOTES}"
            return self.on_fresh_copies(source, self.runs + 2, lambda copy: once([self.hdmf, "set", copy, setting]))

        table("Editing in place", "Job", "hdmf", "Against", "Ratio", "Peak MiB")
        ephys, sweeps = self.input("ephys.nwb"), self.input("sweeps10.nwb")
        line("`set` on ephys, against `set` on the sample", *against(ours(ephys), ours(ROOT / "samples/session.nwb")))
        peer = self.on_fresh_copies(
            sweeps, LEAST_RUNS, lambda copy: repeat([*PEER, "edit", copy, NOTES], 1, is_python=True)
        )
        line("`set` on sweeps10, against PyNWB", *against(ours(sweeps), peer))

        table("Appending in place", "Job", "Time", "Journal kB", "Peak MiB")
        copy = Path(shutil.copy(ephys, self.out / "edited.nwb"))
        run = repeat([self.job, "append", copy, 400], 1)
        expect(size(copy) - size(ephys) >= 400e6, True)
        line("400 MB to ephys", duration(run.seconds), f"{int(run.output) / 1e3:.0f}", f"{run.mebibytes:.0f}")
        remove(copy)

    def scaling(self) -> None:
        table("Ten times the work", "Job", "Once", "Ten times", "Time grows", "Peak MiB")
        source, copy = self.out / "scaled.nwb", self.out / "scaled.zarr"
        for what, job, count in [
            ("series", "series", 1400),
            ("rows", "rows", 10**5),
            ("references", "references", 10**5),
            ("MB", "stream", 400),
        ]:
            found: dict[str, list[Measure]] = {}
            for times in 1, 10:
                runs = self.runs if times == 1 else 1
                steps: dict[str, list[object]] = {"convert": []}
                if job == "stream":
                    budget: list[object] = ["--memory", "256MiB"]
                    columns = f"/data={min(count * times * 1302, 1 << 21)},1"
                    steps = {
                        "re-encode": [*budget, "--codec", "blosc-lz4"],
                        "rechunk by channel": [*budget, "--chunks", columns],
                    }
                found.setdefault("write", []).append(repeat([self.job, job, source, count * times], runs, source))
                for step, flags in steps.items():
                    found.setdefault(step, []).append(
                        repeat([self.hdmf, "convert", source, copy, "--no-sync", *flags], runs, copy)
                    )
                    once([self.hdmf, "diff", source, copy])
            for step, (small, large) in found.items():
                growth, peaks = (
                    f"{large.seconds / small.seconds:.1f}x",
                    f"{small.mebibytes:.0f} / {large.mebibytes:.0f}",
                )
                line(f"{step} {count:,} {what}", duration(small.seconds), duration(large.seconds), growth, peaks)

    def paper(self) -> None:
        table("The sparse write", "Format", "Valid MB", "Stored MB", "Memory added, MB", "Time")
        for name in "sparse.h5", "sparse.zarr":
            run = repeat([self.job, "sparse", self.out / name], 1)
            valid, kibibytes = map(int, run.output.split())
            sizes = [f"{count / 1e6:.1f}" for count in (valid, size(self.out / name), kibibytes * 1024)]
            line(name.split(".")[1], *sizes, duration(run.seconds))
            remove(self.out / name)
        table("Reading 512 time steps", "Layout", "hdmf", "h5py", "Ratio")
        for layout in "contiguous", "chunked":
            self.timed_inside(layout, "window", self.input(f"{layout}.h5"))

    def timed_inside(self, name: str, *job: object) -> None:
        """A job that has one name for us and for Python, and prints its own seconds and then a sum."""
        ours, peer = [], []
        for _ in range(self.runs + 2):
            our_seconds, our_sum = once([self.job, *job]).output.split()
            their_seconds, their_sum = self.ask(*job).split()
            expect(our_sum, their_sum)
            ours.append(float(our_seconds))
            peer.append(float(their_seconds))
        line(name, duration(median(ours)), duration(median(peer)), ratio(median(ours), median(peer)))

    def windows(self) -> None:
        table("200 random windows of a Zarr v3 array", "Array", "hdmf", "tensorstore", "Ratio")
        for name, array in ("zstd", "zstd"), ("Blosc zstd in shards", "sharded"):
            self.timed_inside(name, "random_windows", self.input("compressed.zarr"), array)

    def cores(self) -> None:
        table("Two cores against one", "Job", "2 cores", "1 core", "Ratio", "Peak MiB")
        if len(cores := sorted(os.sched_getaffinity(0))) < 2:
            raise SystemExit("this suite needs two cores")
        files = [shutil.copy(self.input("sweeps10.nwb"), self.out / f"session{n}.nwb") for n in range(16)]
        two, one = (
            self.ours("taskset", "--cpu-list", allowed, self.hdmf, "validate", *files)
            for allowed in (f"{cores[0]},{cores[1]}", cores[0])
        )
        expect(two.output, one.output)
        expect(two.output.count(": valid"), len(files))
        line("`validate` 16 copies of sweeps10", *against(two, one))

    def memory(self) -> None:
        table("Memory for 14,000 series", "Job", "Peak MiB", "Time")
        source, store = self.out / "many.nwb", self.out / "many.zarr"
        once([self.job, "series", source, 14_000])
        converted = repeat([self.hdmf, "convert", source, store, "--no-sync"], 1, store)
        once([self.hdmf, "diff", source, store])
        line("`convert` to Zarr", f"{converted.mebibytes:.0f}", duration(converted.seconds))
        for name, path in ("HDF5 file", source), ("Zarr store", store):
            listed = once([self.hdmf, "ls", "-r", path])
            expect(listed.output.count(" CurrentClamp"), 14_000)
            line(f"`ls -r` of the {name}", f"{listed.mebibytes:.0f}", duration(listed.seconds))
        remove(store)

    def in_python(self, tool: str, job: str, argument: object) -> Measure:
        python = python_of(tool, self.target) if tool == "lazynwb" else sys.executable
        runs = self.runs + 2 if tool in ("ours", "importing") else max(self.runs, LEAST_RUNS)
        return repeat([python, ROOT / "benches/binding.py", tool, job, argument], runs, is_python=True, enough=SLOW)

    def binding(self) -> None:
        table("From Python", "Job", "hdmf_rs", "Peer", "Ratio")
        sweeps, ephys = self.input("sweeps10.nwb"), self.input("ephys.nwb")
        for name, peer, job, path in [
            ("one field of sweeps10", "pynwb", "field", sweeps),
            ("the data of all its series", "pynwb", "series", sweeps),
            ("ephys's units as a pandas frame", "pynwb", "units", ephys),
            ("the same, against lazynwb", "lazynwb", "units", ephys),
            ("all of ephys's data", "pynwb", "data", ephys),
            ("`NWBIO.read()` of sweeps10", "pynwb", "objects", sweeps),
        ]:
            ours, theirs = self.in_python("ours", job, path), self.in_python(peer, job, path)
            expect(ours.output, theirs.output)
            line(name, *against(ours, theirs)[:3])
        theirs = self.in_python("importing", "", "pynwb")
        for name, modules in ("`import hdmf_rs`", "hdmf_rs"), ("the same with NumPy", "hdmf_rs numpy"):
            line(f"{name}, against `import pynwb`", *against(self.in_python("importing", "", modules), theirs)[:3])

    def remote(self) -> None:
        ephys, sweeps = self.input("ephys.nwb"), self.input("sweeps10.nwb")
        with Server(self.inputs) as server:
            table("Requests to a loopback server", "Job", "Requests", "MiB")
            for name, command in [
                (
                    "`get` of one sample from ephys",
                    ["get", ephys.name, "/acquisition/probe/data", "--slice", "300000,200"],
                ),
                ("`ls -r` of sweeps10", ["ls", sweeps.name, "-r"]),
            ]:
                server.requests, server.sent = [], 0
                got, local = (
                    once([self.hdmf, command[0], f"{place}/{command[1]}", *command[2:]])
                    for place in (server.url, self.inputs)
                )
                expect(got.output, local.output)
                line(name, len(server.requests), f"{server.sent / 2**20:.1f}")
            table("With 30 ms a request", "Job on ephys", "hdmf", "PyNWB with remfile", "Ratio")
            server.delay, url = 0.03, f"{server.url}/{ephys.name}"
            for name, job in ("open", "open"), ("one second of all channels", "slice"), ("spike times", "column"):
                ours, peer = self.ours(self.job, job, url), self.python("read", url, job)
                expect(ours.output, peer.output)
                line(name, *against(ours, peer)[:3])


# Those that start a server come last, as it swells this process, and with it the least peak of any child.
SUITES = [
    *"reading converting authoring editing paper windows cores scaling memory binding".split(),
    *"inspecting packing listing querying remote".split(),
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser("cargo xtask bench", description=__doc__)
    parser.add_argument("--target", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--runs", type=int, default=3, help="hdmf gets two more runs, and a quick peer at least three")
    parser.add_argument("suites", nargs="*", choices=SUITES, help="all by default")
    arguments = parser.parse_args()
    bench = Suites(arguments.target, arguments.runs)
    for suite in arguments.suites or SUITES:
        getattr(bench, suite)()
    remove(bench.out)
