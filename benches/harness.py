"""What every suite of benchmarks uses: the inputs, the ways to run each side, and the rows of the tables."""

import os
import ssl
import sys
from pathlib import Path

from measure import Command, Measure, once, remove, repeat

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests/python"))

from certificate import write_certificate  # noqa: E402
from loopback import Server as Server  # noqa: E402

PEER = [sys.executable, ROOT / "benches/peers.py"]
INPUTS: dict[str, Command] = {
    "sweeps.nwb": ["series", 140],
    "sweeps10.nwb": ["series", 1400],
    "ephys.nwb": ["recording", "gzip"],
    "raw.nwb": ["recording", "none"],
    "tables.nwb": ["tables"],
    "contiguous.h5": ["bands", "contiguous"],
    "chunked.h5": ["bands", "chunked"],
    "compressed.zarr": ["compressed"],
    "interleaved.nwb": ["interleaved"],
    "sessions": ["sessions", 200],
}
# PyNWB needs far longer for the tables; the ratio is then a lower bound.
PATIENCE = 60
# A peer runs at least this often, unless one run takes this many seconds.
LEAST_RUNS, SLOW = 3, 20


def expect(found: object, wanted: object) -> None:
    if found != wanted:
        raise SystemExit(f"wrong result: {found!r}, not {wanted!r}")


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    line(*columns)
    line(*["---"] * len(columns))


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def ratio(ours: float, peer: float) -> str:
    times = peer / ours
    return f"{times:.{(times < 20) + (times < 2)}f}x"


def against(ours: Measure, peer: Measure) -> list[str]:
    more = ">" if peer.was_stopped else ""
    times = [duration(ours.seconds), more + duration(peer.seconds), more + ratio(ours.seconds, peer.seconds)]
    return [*times, f"{ours.mebibytes:.0f} / {peer.mebibytes:.0f}"]


class Bench:
    def __init__(self, target: Path, runs: int) -> None:
        self.hdmf, self.job = target / "release/hdmf", target / "release/bench-job"
        self.reencode = target / "tools/zarrs/bin/zarrs_reencode"
        self.target = target
        self.inputs, self.out, self.runs = target / "workloads", target / "bench", runs
        remove(self.out)
        self.out.mkdir()
        self.inputs.mkdir(exist_ok=True)

    def input(self, name: str) -> Path:
        if not (path := self.inputs / name).exists():
            once([*PEER, INPUTS[name][0], self.out / name, *INPUTS[name][1:]])
            (self.out / name).rename(path)
        return path

    def ours(self, *command: object, made: Path | None = None) -> Measure:
        return repeat(command, self.runs + 2, made)

    def peer(self, *command: object, made: Path | None = None) -> Measure:
        return repeat(command, max(self.runs, LEAST_RUNS), made, enough=SLOW)

    def python(self, *job: object, made: Path | None = None) -> Measure:
        return repeat([*PEER, *job], max(self.runs, LEAST_RUNS), made, PATIENCE, is_python=True, enough=SLOW)

    def secure_server(self, folder: Path, delay: float) -> Server:
        """A server of HTTPS, whose certificate all later jobs trust."""
        certificate = write_certificate(self.out / "server.pem")
        os.environ.update(SSL_CERT_FILE=certificate, REQUESTS_CA_BUNDLE=certificate)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(certificate)
        return Server(folder, delay=delay, tls=tls)

    def ask(self, *job: object) -> str:
        return repeat([*PEER, *job], 1, is_python=True).output
