"""Fixtures for the tests of the installed Python package. `cargo xtask wheel` runs them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import hdmf_rs
import pytest

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "samples/session.nwb"
sys.path.append(str(ROOT / "tests/python"))

from bucket import Bucket  # noqa: E402
from loopback import Server  # noqa: E402

FORMATS = ["hdf5", "zarr2", "zarr3"]


def run_python(code, *arguments, python=sys.executable):
    """What a script prints, in a process of its own."""
    done = subprocess.run([python, "-c", code, *map(str, arguments)], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def in_format(source, folder, format):
    if format == "hdf5":
        return Path(shutil.copy(source, folder))
    copy = folder / f"{source.stem}-{format}.zarr"
    hdmf_rs.convert(source, copy, format=format, sync=False)
    return copy


@pytest.fixture(params=FORMATS)
def session(request, tmp_path):
    """A copy of the sample in each format."""
    return in_format(SAMPLE, tmp_path, request.param)


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path) as server:
        yield server


@pytest.fixture
def bucket():
    with Bucket() as bucket:
        bucket.settings = {
            "AWS_ENDPOINT_URL": bucket.url,
            "AWS_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "made-up-key",
            "AWS_SECRET_ACCESS_KEY": "made-up-secret",
        }
        yield bucket


@pytest.fixture(scope="session")
def older_python():
    """The Python that has hdmf-zarr 0.13, which writes Zarr v2."""
    return os.environ["HDMF_ZARR2_PYTHON"]


def write_rich(path, python=sys.executable):
    subprocess.run([python, Path(__file__).with_name("many_fields.py"), path], check=True, timeout=120)
    return path


@pytest.fixture(scope="session")
def rich(tmp_path_factory):
    """A file that PyNWB wrote, with an extension that this process doesn't know."""
    return write_rich(tmp_path_factory.mktemp("rich") / "rich.nwb")
