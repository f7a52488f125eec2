"""Fixtures for the tests against Python's tools. `cargo xtask interop` runs them in two environments.

Every test runs with hdmf-zarr 0.14. Those that take `zarr_format` also run with 0.13.
"""

import os
import subprocess
from pathlib import Path

import hdf5plugin  # noqa: F401
import hdmf_zarr
import numcodecs.pickles
import pytest

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("HDMF_BUILD", ROOT / "target/debug"))
FORMAT = "zarr2" if hdmf_zarr.__version__.startswith("0.13") else "zarr3"


def pytest_collection_modifyitems(items):
    if FORMAT == "zarr2":
        items[:] = [item for item in items if "zarr_format" in item.fixturenames]


def pytest_sessionfinish(session, exitstatus):
    # A selection may have nothing for the older environment.
    if FORMAT == "zarr2" and exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and session.config.option.keyword:
        session.exitstatus = pytest.ExitCode.OK


def run(program, *arguments, status=0, **options):
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == status, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


@pytest.fixture(scope="session")
def zarr_format():
    """The `--format` that this environment's hdmf-zarr writes."""
    return FORMAT


@pytest.fixture(scope="session")
def hdmf():
    """Runs the program, checks its exit status, and gives the finished process."""
    return lambda *arguments, **options: run(BUILD / "hdmf", *arguments, **options)


@pytest.fixture(scope="session")
def example():
    """Runs a Cargo example by name, like `hdmf`."""
    return lambda name, *arguments, **options: run(BUILD / "examples" / name, *arguments, **options)


@pytest.fixture
def unpickle(monkeypatch):
    """Lets Python decode pickles, for stores that the test itself has just made."""
    monkeypatch.setattr(numcodecs.pickles, "ALLOW_UNSAFE_PICKLE_DECODE", True, raising=False)
