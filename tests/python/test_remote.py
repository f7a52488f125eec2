"""HTTP and S3, against servers on loopback only. The program gets no environment but what each test gives it."""

import itertools
import os
import shutil
import threading
import time
import zipfile

import h5py
import numpy as np
import pytest
import zarr
from conftest import ROOT
from hdmf_zarr import NWBZarrIO
from loopback import Server

SAMPLE = ROOT / "samples/session.nwb"
NOISE = np.random.default_rng(0).integers(0, 1 << 14, (40_000, 32), "i2")
NAMES = ["a.nwb", "v2.zarr", "v3.nwb", "sharded.zarr", "stored.zip", "folder.zip"]


@pytest.fixture(scope="module")
def remote(hdmf):
    def run(*arguments, status=0, **variables):
        return hdmf(*arguments, status=status, env={"HDMF_TIMEOUT": "5", **variables})

    return run


@pytest.fixture(scope="module")
def originals(hdmf, tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    shutil.copy(SAMPLE, folder / "a.nwb")
    with h5py.File(folder / "a.nwb", "r+") as f:
        f.create_dataset("noise", data=NOISE, chunks=(500, 32), compression="gzip")
        f["flat"] = NOISE
    hdmf("convert", folder / "a.nwb", folder / "v2.zarr", "--format", "zarr2")
    hdmf("convert", folder / "a.nwb", folder / "v3.nwb", "--format", "zarr3")
    hdmf("convert", folder / "a.nwb", folder / "sharded.zarr", "--shards", "/noise=20000,32")
    shutil.make_archive(folder / "folder", "zip", folder, "sharded.zarr")
    with zipfile.ZipFile(folder / "stored.zip", "w") as archive:
        for path in (folder / "sharded.zarr").rglob("*"):
            archive.write(path, path.relative_to(folder / "sharded.zarr"))
    return folder


@pytest.fixture
def server(originals, tmp_path):
    with Server(shutil.copytree(originals, tmp_path / "served")) as server:
        yield server


@pytest.mark.parametrize("name", NAMES)
def test_every_reading_command_takes_a_url(remote, server, tmp_path, name):
    url, path = f"{server.url}/{name}", server.folder / name
    assert remote("ls", "-r", url).stdout == remote("ls", "-r", path).stdout
    assert remote("get", url, "noise", "--slice", "39999,31").stdout == f"{NOISE[-1, -1]}\n"
    assert "valid" in remote("validate", url).stdout
    remote("diff", url, server.folder / "a.nwb")
    remote("convert", url, tmp_path / "copy.h5", "--verify")
    with h5py.File(tmp_path / "copy.h5") as f:
        assert (f["noise"][:] == NOISE).all() and (f["flat"][:] == NOISE).all()


@pytest.mark.parametrize(("name", "most"), [("a.nwb", 5), ("sharded.zarr", 7)])
def test_neighbouring_chunks_are_fetched_together(remote, server, tmp_path, name, most):
    remote("get", f"{server.url}/{name}", "noise", "-o", tmp_path / "out.npy")
    assert (np.load(tmp_path / "out.npy") == NOISE).all()
    # Opening a single file fetches its last 2 MiB.
    assert len(server.requests) <= most and server.sent < 1.5 * NOISE.nbytes + (2 << 20) * name.endswith("nwb")


def test_chunks_are_fetched_concurrently(remote, server, tmp_path):
    meeting = threading.Barrier(8, timeout=4)
    server.fault = lambda handler: "/noise/c/" in handler.path and meeting.wait() is None
    remote("get", f"{server.url}/v3.nwb", "noise", "--slice", ":4000", "-o", tmp_path / "out.npy")
    assert not meeting.broken


def test_a_user_block_does_not_shift_chunks(remote, server):
    with h5py.File(server.folder / "b.h5", "w", userblock_size=1024) as f:
        f.create_dataset("noise", data=NOISE, chunks=(500, 32))
    remote("diff", f"{server.url}/b.h5", server.folder / "b.h5")


@pytest.mark.parametrize("name", ["a.nwb", "v2.zarr"])
def test_redirects_and_signed_urls_work_and_secrets_stay_out(remote, server, tmp_path, name):
    def guard(handler):
        if handler.path.startswith("/moved/"):
            return handler.answer(302, headers={"Location": handler.path.removeprefix("/moved")}) or True
        if not handler.path.endswith("?signature=hush") or "Authorization" not in handler.headers:
            return handler.answer(403, handler.path.encode()) or True

    server.fault = guard
    url = f"{server.url.replace('//', '//me:hush@')}/moved/{name}?signature=hush"
    said = [remote("convert", url, tmp_path / "copy.zarr"), remote("validate", "--json", url)]
    said += [remote("get", url, "absent", status=2), remote("validate", url + "hush", status=2)]
    server.fault = lambda handler: handler.answer(500, handler.path.encode()) or True
    said.append(remote("ls", url, status=2))
    assert "403 Forbidden" in said[3].stdout + said[3].stderr and "500" in said[4].stderr
    assert not [done for done in said if "hush" in done.stdout + done.stderr]
    assert not [path for path in (tmp_path / "copy.zarr").rglob("*") if path.is_file() and b"hush" in path.read_bytes()]


FAULTS = {
    "503": lambda handler: handler.answer(503),
    "hang-up": lambda handler: setattr(handler, "close_connection", True),
    "half a body": lambda handler: handler.answer(*handler.file(), sent=10),
    "silence": lambda handler: time.sleep(0.8),
}


@pytest.mark.parametrize("has_etags", [True, False])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["a.nwb", "sharded.zarr"])
def test_passing_faults_are_retried(remote, server, name, fault, has_etags):
    count, server.has_etags = itertools.count(), has_etags
    server.fault = lambda handler: next(count) in (0, 3) and (FAULTS[fault](handler) or True)
    got = remote("get", f"{server.url}/{name}", "noise", "--slice", "::9000,0", HDMF_TIMEOUT="0.5").stdout
    assert got.split() == [str(value) for value in NOISE[::9000, 0]]


@pytest.mark.parametrize("fault", FAULTS)
def test_lasting_faults_end_within_a_bound(remote, server, fault):
    server.fault = lambda handler: FAULTS[fault](handler) or True
    assert f"{server.url}/a.nwb: " in remote("ls", f"{server.url}/a.nwb", status=2, HDMF_TIMEOUT="0.2").stderr
    # Each end of the file is asked for at most 15 times.
    assert 2 < len(server.requests) <= 30


def test_what_would_give_wrong_data_is_an_error(remote, server):
    def refused(name, cause):
        done = remote("get", f"{server.url}/{name}", "noise", "--slice", "-1", status=2)
        assert cause in done.stderr and done.stdout == ""

    server.fault = lambda handler: handler.answer(*handler.file(ranges=False)) or True
    refused("a.nwb", "ignores range requests")
    refused("sharded.zarr", "ignores range requests")
    server.fault = lambda handler: "/noise/" in handler.path and (handler.answer(403) or True)
    refused("v2.zarr", "403 Forbidden")
    server.fault = lambda handler: os.utime(server.folder / handler.path[1:]) if handler.file()[0] == 206 else None
    refused("a.nwb", "changed on the server")
    refused("sharded.zarr", "changed on the server")
    server.fault = lambda handler: "/noise/" in handler.path and shutil.rmtree(server.folder / "v2.zarr")
    refused("v2.zarr", "changed on the server")
    refused("absent.nwb", "no such file")


def test_links_lead_off_a_server_only_if_allowed(remote, server, tmp_path):
    (tmp_path / "private").write_bytes(b"secret")
    with Server(server.folder) as other:
        with h5py.File(server.folder / "links.h5", "w") as f:
            f["beside"] = h5py.ExternalLink("a.nwb", "/identifier")
            f["far"] = h5py.ExternalLink(f"{other.url}/a.nwb", "/identifier")
            f["local"] = h5py.ExternalLink(str(SAMPLE), "/identifier")
            f.create_dataset("raw", (6,), "u1", external=[(str(tmp_path / "private"), 0, 6)])
        url = f"{server.url}/links.h5"
        for file, name in (url, "beside"), (url, "far"), (url, "local"), (server.folder / "links.h5", "far"):
            assert "--follow-remote-links" in remote("get", file, name, status=2).stderr
        assert other.requests == [] and not [path for _, path, _ in server.requests if "a.nwb" in path]
        for name in "beside", "far":
            assert remote("get", url, name, "--follow-remote-links").stdout == "sample-session\n"
        for name in "local", "raw":
            remote("get", url, name, "--follow-remote-links", status=2)


@pytest.fixture(scope="module")
def moto():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield server.get_host_and_port()[1]
    server.stop()


@pytest.fixture
def s3(moto, remote):
    """A new bucket behind a front that can be made faulty."""
    import boto3

    keys = dict(aws_access_key_id="test-key", aws_secret_access_key="test-hush")
    with Server(upstream=moto) as front:
        front.client = boto3.client("s3", "us-east-1", endpoint_url=f"http://127.0.0.1:{moto}", **keys)
        front.bucket = f"bucket{front.server_port}"
        front.client.create_bucket(Bucket=front.bucket)
        front.place = f"s3://{front.bucket}"
        front.keys = lambda: [o["Key"] for o in front.client.list_objects_v2(Bucket=front.bucket).get("Contents", [])]
        signed = {name.upper(): value for name, value in keys.items()}
        front.run = lambda *arguments, status=0: remote(*arguments, status=status, AWS_ENDPOINT_URL=front.url, **signed)
        yield front


@pytest.mark.parametrize(("layout", "last"), [("zarr3", "zarr.json"), ("zarr2", ".zgroup")])
def test_an_upload_writes_its_root_last_and_python_reads_it(s3, tmp_path, layout, last):
    failed = set()
    s3.fault = lambda h: (
        h.command == "PUT" and "/data/" in h.path and h.path not in failed and not (failed.add(h.path) or h.answer(503))
    )
    s3.run("convert", SAMPLE, f"{s3.place}/my day/a.zarr", "--format", layout, "--verify")
    assert failed and [path for method, path, _ in s3.requests if method == "PUT"][-1].endswith(f"a.zarr/{last}")
    s3.run("diff", SAMPLE, f"{s3.place}/my day/a.zarr")
    for key in s3.keys():
        (tmp_path / key).parent.mkdir(parents=True, exist_ok=True)
        s3.client.download_file(s3.bucket, key, str(tmp_path / key))
    with h5py.File(SAMPLE) as f:
        copy = zarr.open_array(tmp_path / "my day/a.zarr/acquisition/probe/data", mode="r")
        assert (copy[:] == f["acquisition/probe/data"][:]).all()
    # hdmf-zarr 0.14 can't read a v2 table with a ragged column of references, even one that 0.13 wrote.
    if layout == "zarr3":
        with NWBZarrIO(str(tmp_path / "my day/a.zarr"), mode="r") as io:
            assert io.read().identifier == "sample-session"


def test_a_partial_upload_never_opens_and_does_not_block_the_next(s3):
    url = f"{s3.place}/a.zarr"
    s3.fault = lambda handler: "/probe/data/c/1" in handler.path and (handler.answer(403) or True)
    assert "403 Forbidden" in s3.run("convert", SAMPLE, url, status=2).stderr
    assert s3.keys() and "a.zarr/zarr.json" not in s3.keys()
    s3.fault = lambda handler: False
    s3.run("ls", url, status=2)
    s3.run("convert", SAMPLE, url)
    assert "exists already" in s3.run("convert", SAMPLE, url, status=2).stderr
    assert "is the source" in s3.run("convert", url, url, "--overwrite", status=2).stderr
    s3.run("convert", SAMPLE, url, "--overwrite", "--chunks", "/absent=1", status=2)
    s3.run("diff", SAMPLE, url)
    s3.run("convert", SAMPLE, url, "--overwrite", "--format", "zarr2")
    assert not [key for key in s3.keys() if key.endswith(("zarr.json", "partial"))]

    s3.client.put_object(Bucket=s3.bucket, Key="thesis.zarr/chapter", Body=b"text")
    assert (
        "won't be overwritten" in s3.run("convert", SAMPLE, f"{s3.place}/thesis.zarr", "--overwrite", status=2).stderr
    )


def test_public_objects_need_no_credentials_and_private_ones_use_a_profile(s3, remote, tmp_path):
    s3.client.put_object(Bucket=s3.bucket, Key="open.nwb", Body=SAMPLE.read_bytes(), ACL="public-read")
    s3.client.put_object(Bucket=s3.bucket, Key="closed.nwb", Body=SAMPLE.read_bytes())
    assert remote("get", f"{s3.place}/open.nwb", "identifier", AWS_ENDPOINT_URL=s3.url).stdout == "sample-session\n"
    assert "403" in remote("ls", f"{s3.place}/closed.nwb", status=2, AWS_ENDPOINT_URL=s3.url).stderr
    assert not [headers for _, _, headers in s3.requests if "authorization" in map(str.lower, headers)]

    (tmp_path / ".aws").mkdir()
    (tmp_path / ".aws/credentials").write_text(
        "[lab]\r\naws_access_key_id = from-file\r\naws_secret_access_key = hush\r\n"
    )
    remote("ls", f"{s3.place}/closed.nwb", AWS_ENDPOINT_URL=s3.url, HOME=str(tmp_path), AWS_PROFILE="lab")
    assert "Credential=from-file/" in str(s3.requests[-1][2])
