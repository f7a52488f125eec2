"""Servers that are odd or faulty, on loopback only. The outcome is always the right data or an error."""

import gzip
import hashlib
import itertools
import json
import re
import ssl
import subprocess
import time
from urllib.parse import parse_qsl

import h5py
import numpy as np
import pytest
import zarr
from bucket import Bucket, report
from certificate import write_certificate
from conftest import BUILD
from loopback import Server

VALUES = np.arange(1, 13, dtype="i4").reshape(6, 2)
OLD_VALUES = -VALUES


@pytest.fixture
def bucket():
    with Bucket() as bucket:
        yield bucket


@pytest.fixture
def run(bucket, tmp_path):
    """Runs the program against the bucket. With `status=None` it may succeed or refuse."""

    def run(*arguments, status=0, **variables):
        environment = {"AWS_ENDPOINT_URL": bucket.url, "HDMF_TIMEOUT": "20", **variables}
        command = [BUILD / "hdmf", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment, cwd=tmp_path)
        assert done.returncode in ((0, 2) if status is None else (status,)), done.stdout + done.stderr
        return done

    return run


def write_store(path, version=3, values=VALUES, consolidate=True, **settings):
    root = zarr.open_group(path, mode="w", zarr_format=version)
    root.create_array("x", data=values, chunks=(3, 2), attributes={"unit": "V"}, **settings)
    if consolidate:
        zarr.consolidate_metadata(path)
    return path


def write_file(path, values=VALUES):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=values, chunks=(3, 2)).attrs["unit"] = "V"
    return path


def assert_right(path, values=VALUES):
    with h5py.File(path) as file:
        assert np.array_equal(file["x"][:], values) and file["x"].attrs["unit"] == "V"


def stored_values(bucket, prefix):
    """The values of an uploaded store by its own files, as zarr-python reads them; `None` if it doesn't open."""
    prototype = zarr.core.buffer.default_buffer_prototype().buffer
    files = {key.removeprefix(prefix): prototype.from_bytes(content) for key, content in bucket.below(prefix).items()}
    if "zarr.json" not in files:
        return None
    return zarr.open_group(zarr.storage.MemoryStore(files), mode="r", use_consolidated=False)["x"][:]


def resized(answer, body):
    status, _, headers = answer
    return status, body, headers


SPOILERS = {
    "refuse": lambda handler: report(403, "AccessDenied"),
    "shorten": lambda handler: resized(answer := handler.server.respond(handler), answer[1][: len(answer[1]) // 2]),
    "empty": lambda handler: resized(handler.server.respond(handler), b""),
    "claim success": lambda handler: (200, b"", {}),
}


def each_spoiled_answer(bucket, spoiler):
    """Yields once for each request of what the caller then runs, with the answer to that one spoiled."""
    for nth in itertools.count():
        count = itertools.count()

        def fault(handler, nth=nth, count=count):
            return next(count) == nth and (handler.answer(*SPOILERS[spoiler](handler)) or True)

        bucket.fault = fault
        yield
        if next(count) <= nth:
            assert nth > 1
            return


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("scheme", ["http", "s3"])
@pytest.mark.parametrize("name", ["a.h5", "v2.zarr", "shards.zarr"])
def test_no_spoiled_answer_gives_a_wrong_copy(bucket, run, tmp_path, name, scheme, spoiler):
    if name == "a.h5":
        # Large enough for its chunks to lie outside what is fetched on opening.
        with h5py.File(tmp_path / name, "w") as file:
            file["before"] = np.ones(150_000, "u1")
            file.create_dataset("x", data=VALUES, chunks=(3, 2)).attrs["unit"] = "V"
            file["after"] = np.ones(2_200_000, "u1")
    elif name == "v2.zarr":
        write_store(tmp_path / name, version=2, compressors={"id": "zlib", "level": 1})
    else:
        write_store(tmp_path / name, shards=(6, 2), compressors=None)
    bucket.add(tmp_path / name, name)
    bucket.may_list = scheme == "s3"
    url = f"s3://lab/{name}" if scheme == "s3" else f"{bucket.url}/lab/{name}"
    for _ in each_spoiled_answer(bucket, spoiler):
        done = run("convert", url, "copy.h5", "--overwrite", "--no-sync", status=None)
        if done.returncode == 0:
            assert_right(tmp_path / "copy.h5")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_no_spoiled_answer_loses_both_the_old_store_and_the_new(bucket, run, tmp_path, spoiler):
    bucket.add(write_store(tmp_path / "old.zarr", values=OLD_VALUES), "a.zarr")
    before = bucket.objects.copy()
    write_file(tmp_path / "new.h5")
    for _ in each_spoiled_answer(bucket, spoiler):
        bucket.objects = before.copy()
        done = run("convert", "new.h5", "s3://lab/a.zarr", "--overwrite", status=None)
        found = stored_values(bucket, "a.zarr/")
        if done.returncode == 0:
            assert np.array_equal(found, VALUES)
        elif found is None:
            assert "is whole at" in done.stderr
            assert np.array_equal(stored_values(bucket, "a.zarr/.hdmf-upload/1/"), VALUES)
        else:
            assert np.array_equal(found, OLD_VALUES) or np.array_equal(found, VALUES)
    assert done.returncode == 0 and not [key for key in bucket.objects if ".hdmf-" in key]


@pytest.mark.parametrize("may_copy", [True, False])
def test_overwriting_leaves_nothing_of_the_old_store(bucket, run, tmp_path, may_copy):
    bucket.add(write_store(tmp_path / "old.zarr", version=2, values=np.ones((30, 2))), "a.zarr")
    bucket.objects["a.zarr/"] = b""
    bucket.may_copy, bucket.paging, bucket.page_size = may_copy, "marker", 3
    run("convert", write_file(tmp_path / "new.h5"), "s3://lab/a.zarr", "--overwrite", "--verify")
    names = {key.removeprefix("a.zarr/") for key in bucket.objects}
    assert names == {"", ".hdmf.json", "zarr.json", "x/zarr.json", "x/c/0/0", "x/c/1/0"}
    assert np.array_equal(stored_values(bucket, "a.zarr/"), VALUES)


def test_an_unreadable_source_leaves_the_old_store_as_it_was(bucket, run, tmp_path):
    bucket.add(write_store(tmp_path / "old.zarr", values=OLD_VALUES), "a.zarr")
    before = bucket.objects.copy()
    (write_store(tmp_path / "new.zarr") / "x/c/1/0").write_bytes(b"damage")
    run("convert", "new.zarr", "s3://lab/a.zarr", "--overwrite", "--codec", "gzip", status=2)
    assert bucket.objects == before


def test_an_upload_never_overwrites_what_it_reads(bucket, run, tmp_path):
    bucket.add(write_store(tmp_path / "a.zarr"), "a.zarr")
    bucket.add(write_file(tmp_path / "raw.h5"), "a.zarr/raw.h5")
    for name, target in ("near.h5", "a.zarr/raw.h5"), ("far.h5", f"{bucket.url}/lab/a.zarr/raw.h5"):
        with h5py.File(tmp_path / name, "w") as file:
            file["x"] = h5py.ExternalLink(target, "/x")
    bucket.add(tmp_path / "near.h5", "near.h5")
    before = bucket.objects.copy()

    def alias(handler):
        handler.path = handler.path.replace("/mirror/", "/lab/").replace("/download/7", "/lab/a.zarr/raw.h5")

    bucket.fault = alias
    web = f"{bucket.url}/lab"
    sources = [f"{web}/a.zarr/", "S3://lab//a.zarr", f"{bucket.url}/mirror/a.zarr", f"{web}/a%2Ezarr/raw.h5"]
    for source in [*sources, f"{bucket.url}/download/7"]:
        assert "is the source" in run("convert", source, "s3://lab/a.zarr", "--overwrite", status=2).stderr
    assert "lies inside" in run("convert", f"{web}/a.zarr", "s3://lab/a.zarr/in.zarr", status=2).stderr
    for source, flags in itertools.product([f"{web}/near.h5", "far.h5"], [[], ["--follow-remote-links"]]):
        assert "links to" in run("convert", source, "s3://lab/a.zarr", "--overwrite", *flags, status=2).stderr
    assert bucket.objects == before


@pytest.mark.parametrize("key", ["x/zarr.json", "x/c/1/0", ".hdmf.json", "zarr.json"])
def test_verifying_an_upload_reads_every_file_back(bucket, run, tmp_path, key):
    def spoil(handler):
        if handler.command == "PUT" and handler.path == f"/lab/a.zarr/{key}":
            spoiled = handler.body.replace(b'"V"', b'"A"').replace(b'"int32"', b'"int64"')
            handler.body = spoiled if spoiled != handler.body else bytes(len(handler.body))

    bucket.fault = spoil
    run("convert", write_file(tmp_path / "a.h5"), "s3://lab/a.zarr", "--verify", status=2)
    assert stored_values(bucket, "a.zarr/") is None


def test_a_steady_upload_may_outlast_the_timeout(bucket, run, tmp_path):
    def sip(stream, length):
        pieces = []
        for start in range(0, length, 1 << 20):
            pieces.append(stream.read(min(1 << 20, length - start)))
            time.sleep(0.1 * (length > 1 << 20))
        return b"".join(pieces)

    bucket.receive = sip
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", data=np.ones(24 << 20, "u1"), chunks=(24 << 20,))
    run("convert", "a.h5", "s3://lab/a.zarr", HDMF_TIMEOUT="1")
    assert [path for method, path, _ in bucket.requests if method == "PUT"].count("/lab/a.zarr/x/c/0") == 1


@pytest.mark.parametrize("paging", ["token", "marker", "stuck"])
def test_a_listing_is_read_to_its_end_or_not_used(bucket, run, tmp_path, paging):
    root = zarr.open_group(write_store(tmp_path / "a.zarr", consolidate=False))
    for name in "abc":
        root.create_group(name)
    bucket.add(tmp_path / "a.zarr", "a.zarr")
    bucket.paging, bucket.page_size = paging, 2
    if paging == "stuck":
        assert "truncated" in run("convert", "s3://lab/a.zarr", "copy.h5", status=2).stderr
        assert "truncated" in (done := run("ls", "s3://lab/a.zarr", status=2)).stdout + done.stderr
    else:
        assert run("ls", "s3://lab/a.zarr").stdout == run("ls", "a.zarr").stdout
        run("diff", "s3://lab/a.zarr", "a.zarr")


@pytest.mark.parametrize("key", ["x/c/1/0", "x/zarr.json", ".hdmf.json"])
def test_a_listed_file_that_vanishes_is_an_error(bucket, run, tmp_path, key):
    run("convert", write_file(tmp_path / "a.h5"), "s3://lab/a.zarr")
    bucket.fault = lambda handler: handler.path.endswith(key) and (handler.answer(404) or True)
    assert key in run("convert", "s3://lab/a.zarr", "copy.h5", status=2).stderr


@pytest.mark.parametrize("may_list", [True, False])
def test_undeclared_nested_keys_are_found(bucket, run, tmp_path, may_list):
    store = write_store(tmp_path / "a.zarr", 2, consolidate=False, chunk_key_encoding={"name": "v2", "separator": "/"})
    array = json.loads((store / "x/.zarray").read_text())
    del array["dimension_separator"]
    (store / "x/.zarray").write_text(json.dumps(array))
    copied = {".zgroup": {"zarr_format": 2}, "x/.zarray": array, "x/.zattrs": {"unit": "V"}}
    (store / ".zmetadata").write_text(json.dumps({"zarr_consolidated_format": 1, "metadata": copied}))
    bucket.add(store, "a.zarr")
    bucket.may_list = may_list
    assert run("get", "s3://lab/a.zarr", "x").stdout == run("get", store, "x").stdout
    run("convert", "s3://lab/a.zarr", "copy.h5", "--verify")
    assert_right(tmp_path / "copy.h5")


@pytest.mark.parametrize("url", ["s3://lab/a.zarr", "{}/lab/a.zarr/"])
def test_a_copy_goes_by_the_own_files_of_a_store_with_stale_consolidated_metadata(bucket, run, tmp_path, url):
    root = zarr.open_group(write_store(tmp_path / "a.zarr", 2, VALUES[:3]), use_consolidated=False)
    root["x"].append(VALUES[3:])
    root.create_array("specifications/core/late", data=VALUES)
    bucket.add(tmp_path / "a.zarr", "a.zarr")
    url = url.format(bucket.url)
    assert "late" in run("ls", "-r", url).stdout
    assert "stale" in run("convert", url, "copy.h5").stderr
    assert_right(tmp_path / "copy.h5")
    run("diff", "copy.h5", "a.zarr")
    run("diff", url, "a.zarr")
    bucket.may_list = False
    assert "/specifications" in run("convert", url, "other.h5", status=2).stderr


@pytest.mark.parametrize("may_list", [True, False])
@pytest.mark.parametrize("version", [2, 3])
def test_an_array_that_only_the_consolidated_metadata_knows_is_no_fill(bucket, run, tmp_path, version, may_list):
    bucket.add(write_store(tmp_path / "a.zarr", version), "a.zarr")
    bucket.may_list = may_list
    for key in bucket.below("a.zarr/x/"):
        del bucket.objects[key]
    for command in ("get", "x"), ("convert", "copy.h5"), ("diff", "a.zarr"):
        done = run(command[0], "s3://lab/a.zarr", command[1], status=2)
        assert "/x" in done.stderr and "only the consolidated metadata" in done.stderr


def test_403_means_absent_only_with_proof(bucket, run, tmp_path):
    sparse = VALUES * (np.arange(6) < 3)[:, None].astype("i4")
    bucket.add(write_store(tmp_path / "sparse.zarr", values=sparse), "sparse.zarr")
    run("convert", write_file(tmp_path / "a.h5"), "s3://lab/ours.zarr")
    bucket.add(write_store(tmp_path / "full.zarr", 2), "full.zarr")

    bucket.hides_absence = True
    assert run("get", "s3://lab/sparse.zarr", "x").stdout == run("get", "sparse.zarr", "x").stdout
    bucket.may_list = False
    assert "403" in run("get", "s3://lab/sparse.zarr", "x", status=2).stderr
    assert ".hdmf.json" in run("convert", "s3://lab/full.zarr", "copy.h5").stderr
    assert_right(tmp_path / "copy.h5")

    bucket.hides_absence = False
    bucket.fault = lambda handler: handler.path.endswith("/.hdmf.json") and (handler.answer(403) or True)
    assert ".hdmf.json" in run("ls", "s3://lab/ours.zarr", status=2).stderr


def in_pieces(handler, status, body, headers):
    handler.send_response(status)
    for name, value in {**headers, "Transfer-Encoding": "chunked"}.items():
        handler.send_header(name, value)
    handler.end_headers()
    for start in range(0, len(body), 1000):
        piece = body[start : start + 1000]
        handler.wfile.write(f"{len(piece):x}\r\n".encode() + piece + b"\r\n")
    handler.wfile.write(b"0\r\n\r\n")


def compressed(handler, status, body, headers):
    handler.answer(status, gzip.compress(body), {**headers, "Content-Encoding": "gzip"})


def stingy(handler, status, body, headers):
    if status == 206 and len(body) > 2000:
        first, _, rest = headers["Content-Range"].removeprefix("bytes ").partition("-")
        body = body[:2000]
        headers = {**headers, "Content-Range": f"bytes {first}-{int(first) + 1999}/{rest.partition('/')[2]}"}
    handler.answer(status, body, headers)


def mistagged(handler, status, body, headers):
    handler.answer(status, body, {**headers, "ETag": f'"{"0" * 32}"'})


def rangeless(handler, status, body, headers):
    handler.answer(*handler.server.get(handler.path.removeprefix("/lab/"), None))


@pytest.mark.parametrize(
    ("manner", "name"),
    [
        (in_pieces, "a.h5"),
        (in_pieces, "a.zarr"),
        (compressed, "a.zarr"),
        (stingy, "a.h5"),
        (mistagged, "a.zarr"),
        (rangeless, "a.h5"),
    ],
)
def test_all_that_http_allows_is_read(bucket, run, tmp_path, manner, name):
    bucket.add(write_file(tmp_path / name) if name == "a.h5" else write_store(tmp_path / name), name)
    bucket.may_list = False
    bucket.fault = lambda handler: manner(handler, *bucket.respond(handler)) or True
    no_roots = {"SSL_CERT_FILE": str(tmp_path / "absent"), "SSL_CERT_DIR": str(tmp_path / "absent")}
    run("convert", f"{bucket.url}/lab/{name}", "copy.h5", "--verify", **no_roots)
    assert_right(tmp_path / "copy.h5")


def test_a_url_is_asked_for_as_it_is_given(bucket, run, tmp_path):
    bucket.add(write_file(tmp_path / "a.h5"), "assets/405/download/")
    bucket.add(tmp_path / "a.h5", "a.h5")
    for key in "assets/405/download/", "a.h5/":
        run("diff", f"{bucket.url}/lab/{key}", "a.h5")
    assert "no such file" in run("ls", f"{bucket.url}/lab/405", status=2).stderr


def test_a_page_or_a_range_of_other_bytes_is_not_taken_for_data(bucket, run, tmp_path):
    bucket.add(write_store(tmp_path / "a.zarr"), "a.zarr")
    page = 200, b"<!DOCTYPE html><p>Please log in", {"Content-Type": "text/html"}
    bucket.fault = lambda handler: "/x/c/" in handler.path and (handler.answer(*page) or True)
    assert "web page" in run("get", f"{bucket.url}/lab/a.zarr", "x", status=2).stderr

    bucket.add(write_file(tmp_path / "a.h5"), "a.h5")
    bucket.fault = lambda handler: handler.answer(*bucket.get("a.h5", "bytes=8-99")) or True
    assert "other bytes" in run("ls", f"{bucket.url}/lab/a.h5", status=2).stderr


def test_every_kind_of_request_is_signed_as_botocore_signs_it(bucket, run, tmp_path):
    from botocore.auth import S3SigV4Auth
    from botocore.awsrequest import AWSRequest
    from botocore.credentials import Credentials

    keys = {"AWS_ACCESS_KEY_ID": "key", "AWS_SECRET_ACCESS_KEY": "hush", "AWS_SESSION_TOKEN": "token"}
    signer = S3SigV4Auth(Credentials(*keys.values()), "s3", "eu-west-1")
    wrongly_signed = []

    def check(handler):
        names, given = re.search(r"SignedHeaders=(.*), Signature=(.*)", handler.headers["Authorization"]).groups()
        path, _, query = handler.path.partition("?")
        headers = {name: handler.headers[name] for name in names.split(";")}
        request = AWSRequest(handler.command, bucket.url + path, headers, params=dict(parse_qsl(query, True)))
        request.context["timestamp"] = headers["x-amz-date"]
        expected = signer.signature(signer.string_to_sign(request, signer.canonical_request(request)), request)
        if given != expected or headers["x-amz-content-sha256"] != hashlib.sha256(handler.body).hexdigest():
            wrongly_signed.append(handler.path)

    bucket.fault, bucket.page_size = check, 2
    write_file(tmp_path / "a.h5")
    for _ in "new", "again":
        run("convert", "a.h5", "s3://lab/µ +&~%?.zarr", "--overwrite", "--verify", AWS_REGION="eu-west-1", **keys)
    assert wrongly_signed == []
    assert {method for method, _, _ in bucket.requests} == {"GET", "PUT", "POST", "DELETE"}


def test_https_needs_a_trusted_certificate_even_after_a_redirect(bucket, run, tmp_path):
    trusted = write_certificate(tmp_path / "server.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(trusted)
    write_file(tmp_path / "a.h5")
    with Server(tmp_path, tls=tls) as secure:
        bucket.fault = lambda handler: handler.answer(302, headers={"Location": f"{secure.url}/a.h5"}) or True
        url = bucket.url.replace("//", "//me:hush@") + "/a.h5"
        run("diff", url, "a.h5", SSL_CERT_FILE=trusted)
        assert secure.requests and "authorization" not in str(secure.requests).lower()
        other = write_certificate(tmp_path / "other.pem")
        assert "certificate" in run("ls", url, status=2, SSL_CERT_FILE=other).stderr
