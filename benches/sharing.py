"""The suites for what lies between a lab and an archive: inspecting, packing, and asking many files."""

import json
from pathlib import Path

from harness import LEAST_RUNS, ROOT, SLOW, Bench, Server, against, expect, line, table
from measure import Measure, once, remove, repeat, size
from rivals import python_of

GOOD_UNITS = "quality > 0.8 and location = 'CA1'"


class Sharing(Bench):
    def rival(self, tool: str, *arguments: object, made: Path | None = None) -> Measure:
        command = [python_of(tool, self.target), ROOT / "benches/rival_jobs.py", tool, *arguments]
        return repeat(command, max(self.runs, LEAST_RUNS), made, is_python=True, enough=SLOW)

    def inspecting(self) -> None:
        table("Inspecting", "Job", "hdmf", "nwbinspector", "Ratio", "Peak MiB")
        folder, findings = self.input("sessions"), self.out / "findings.json"
        ours = self.ours(self.hdmf, "inspect", folder, "--json-file-path", findings, made=findings)
        messages = json.loads(findings.read_text())["messages"]
        for name, processes in ("`inspect` 200 sessions", 1), ("the same, against `--n-jobs 2`", 2):
            theirs = self.rival("nwbinspector", folder, processes)
            expect(sorted(message["check_function_name"] for message in messages), theirs.output.split())
            line(name, *against(ours, theirs))

    def packing(self) -> None:
        table("Packing for an archive", "Job", "hdmf", "NeuroConv", "Ratio", "Peak MiB", "Output MB")
        raw, made, theirs = self.input("raw.nwb"), self.out / "packed.nwb", self.out / "repacked.nwb"
        peer = self.rival("neuroconv", raw, theirs, made=theirs)
        ours = self.ours(self.hdmf, "convert", raw, made, "--preset", "archive", made=made)
        self.ask("check_arrays", raw, made)
        line("raw with `--preset archive`", *against(ours, peer), f"{size(made) / 1e6:.2f} / {size(theirs) / 1e6:.2f}")
        remove(theirs)

    def listing(self) -> None:
        table("`ls -r` of a file on a server", "File", "Requests", "MiB", "Requests, packed", "MiB, packed")
        for name in "sweeps10", "ephys", "interleaved":
            source, packed = self.input(f"{name}.nwb"), self.out / f"{name}-packed.nwb"
            once([self.hdmf, "convert", source, packed, "--preset", "archive"])
            cells: list[object] = []
            for path in source, packed:
                with Server(path.parent) as server:
                    listed = once([self.hdmf, "ls", "-r", f"{server.url}/{path.name}"])
                expect(listed.output, once([self.hdmf, "ls", "-r", path]).output)
                cells += [len(server.requests), f"{server.sent / 2**20:.1f}"]
            line(name, *cells)
            remove(packed)

    def querying(self) -> None:
        table("Good units of 200 sessions", "Files", "hdmf", "lazynwb", "Ratio")
        folder, made = self.input("sessions"), self.out / "units.parquet"
        names = sorted(path.name for path in folder.iterdir())
        # lazynwb doesn't speak plain HTTP.
        with self.secure_server(folder, delay=0.03) as server:
            for where, place in ("local", folder), ("with 30 ms a request", server.url):
                paths = [f"{place}/{name}" for name in names]
                ours = self.ours(self.hdmf, "table", *paths, "units", "--where", GOOD_UNITS, "-o", made, made=made)
                theirs = self.rival("lazynwb", *paths)
                expect(self.ask("check_units", made), theirs.output)
                line(where, *against(ours, theirs)[:3])
