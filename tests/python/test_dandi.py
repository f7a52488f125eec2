"""Addresses of the DANDI archive, against an API on loopback."""

import json
import shutil

import h5py
import numpy as np
import pytest
from conftest import ROOT
from dandi_server import KEY, Archive, Storage, answer
from loopback import Server

SAMPLE = ROOT / "samples/session.nwb"
DRAFT = "dandi://dandi/000001@draft"
PATHS = ["SUB-A/other.nwb", "sub-a/sub-a_ses-1.nwb", "sub-a/sub-a_ses-2 #.nwb", "sub-ab/sub-ab.nwb.zarr"]


@pytest.fixture
def archive(hdmf, tmp_path):
    hdmf("convert", SAMPLE, tmp_path / "store.zarr", "--no-sync")
    with Storage() as storage, Archive(storage) as archive:
        archive.ids = [archive.add(tmp_path / "store.zarr" if "zarr" in path else SAMPLE, path) for path in PATHS]
        archive.add(ROOT / "README.md", "sub-a/notes.md")
        settings = {"DANDI_API_URL": archive.api}
        archive.run = lambda *arguments, status=0, **more: hdmf(*arguments, status=status, env=settings | more)
        yield archive


def files_of(archive, address):
    rows = archive.run("summary", address, "--format", "csv").stdout.splitlines()[1:]
    return [row.split(",")[0].removeprefix(f"{DRAFT}/") for row in rows]


def test_every_form_of_address(archive):
    assets = f"{archive.api}/dandisets/000001/versions/draft/assets/"
    for address, paths in {
        "DANDI:000001": PATHS,
        "dandi://dandi/000001": PATHS,
        f"{DRAFT}/sub-a/": PATHS[1:3],
        f"{DRAFT}/sub-a": PATHS[1:3],
        f"{DRAFT}/{PATHS[2]}": PATHS[2:3],
        f"{assets}?path=sub-a": PATHS[1:],
        f"{assets}?glob=*_SES-1*": PATHS[1:2],
    }.items():
        assert files_of(archive, address) == paths, address
    for id in archive.ids[1], archive.ids[3]:
        for address in f"{archive.api}/assets/{id}", f"{archive.api}/assets/{id}/download/", f"{assets}{id}/":
            archive.run("diff", address, SAMPLE)


def test_every_reading_command(archive, tmp_path):
    for path in PATHS[1], PATHS[3]:
        address = f"{DRAFT}/{path}"
        assert archive.run("get", address, "identifier").stdout == "sample-session\n"
        for command in ["ls", "-r"], ["table", "units"]:
            assert archive.run(command[0], address, command[1]).stdout.count("\n") == archive.run(
                command[0], SAMPLE, command[1]
            ).stdout.count("\n")
        archive.run("convert", address, tmp_path / "copy.nwb", "--verify", "--overwrite")
        archive.run("report", address, "-o", tmp_path / "page.html")
    assert archive.run("validate", DRAFT).stdout.count(": valid") == 4
    assert len(archive.run("table", DRAFT, "units", "--where", "id < 2", "--format", "csv").stdout.splitlines()) == 9
    assert json.loads(archive.run("ls", DRAFT, "--json").stdout)[0]["bytes"] == SAMPLE.stat().st_size
    assert "DANDI.NON_DANDI_FILENAME" in archive.run("inspect", DRAFT, "--config", "dandi", status=1).stdout
    assert (
        f"4 NWB files; name one, such as {DRAFT}/SUB-A/other.nwb"
        in archive.run("get", DRAFT, "identifier", status=2).stderr
    )


def test_the_newest_published_version_is_the_default(archive):
    for version in "0.250101.1200", "0.250202.1200":
        archive.add(SAMPLE, "published.nwb", version)
    assert files_of(archive, "DANDI:000001") == ["dandi://dandi/000001@0.250202.1200/published.nwb"]
    assert files_of(archive, "DANDI:000001/draft") == PATHS


def test_what_isnt_there(archive):
    for address, cause in {
        "DANDI:000002": "DANDI has no dandiset 000002",
        "DANDI:000001/0.1.2": "DANDI has no version 0.1.2",
        f"{DRAFT}/sub-a/SUB-A_ses-1.nwb": "no such asset",
        "dandi://elsewhere/000001": "dandi-sandbox",
    }.items():
        assert cause in archive.run("get", address, "identifier", status=2).stderr


def test_a_link_that_redirects_to_the_archive(archive):
    with Server() as links:
        target = f"{archive.api}/dandisets/000001/versions/draft/assets/?path=sub-ab"
        links.respond = lambda handler: (302, b"", {"Location": target})
        assert files_of(archive, f"{links.url}/10.0/dandi.000001") == PATHS[3:]
        assert archive.run("get", f"{links.url}/10.0/dandi.000001", "identifier").stdout == "sample-session\n"


@pytest.mark.parametrize("path", [PATHS[1], PATHS[3]])
def test_the_key_goes_only_to_the_api(archive, path):
    archive.storage.embargoed = True
    address = f"{DRAFT}/{path}"
    assert "put an owner's key in DANDI_API_KEY" in archive.run("ls", address, status=2).stderr
    wrong = archive.run("ls", address, status=2, DANDI_API_KEY="made-up-wrong")
    assert "is wrong" in wrong.stderr and "made-up" not in wrong.stderr
    archive.run("diff", address, SAMPLE, DANDI_API_KEY=KEY)
    assert archive.storage.requests and "made-up" not in str(archive.storage.requests)


def test_the_key_follows_no_redirect_and_no_foreign_page(archive):
    with Archive(archive.storage) as other:
        other.versions = archive.versions
        other.page_size = 100
        pages = f"{other.api}/dandisets/000001/versions/draft/assets/"

        def lead_away(handler):
            if handler.path == "/api/dandisets/000001/":
                handler.answer(302, headers={"Location": "/api/dandisets/000001/?moved"})
            elif "/versions/" in handler.path:
                handler.answer(*answer(count=5, next=pages, results=[]))
            else:
                return False
            return True

        archive.fault = lead_away
        assert archive.run("validate", "DANDI:000001", DANDI_API_KEY=KEY).stdout.count(": valid") == 4
        archive.run("get", f"{other.api}/assets/{archive.ids[1]}", "identifier", DANDI_API_KEY=KEY)
    assert other.requests and KEY not in str(other.requests)
    assert [KEY in str(headers) for _, path, headers in archive.requests if "000001/?" in path] == [False]


def test_a_busy_api_is_asked_again(archive):
    statuses = [429, 500, 502, 503, 504]
    archive.fault = lambda handler: bool(statuses) and not handler.answer(statuses.pop())
    assert files_of(archive, DRAFT) == PATHS and not statuses


def test_a_listing_that_loses_an_asset_is_an_error(archive):
    archive.fault = lambda handler: "page=2" in handler.path and not handler.answer(*answer(next=None, results=[]))
    assert "other assets than it counted" in archive.run("summary", DRAFT, status=2).stderr


def test_a_signed_url_is_renewed_when_it_expires(archive, tmp_path):
    large = shutil.copy(SAMPLE, tmp_path / "large.nwb")
    with h5py.File(large, "r+") as file:
        file["analysis/noise"] = np.random.default_rng(0).random(1_500_000)
    archive.add(large, "large.nwb")

    def expire(handler):
        archive.storage.epoch = int(len(archive.storage.requests) >= 3)

    archive.storage.fault = expire
    archive.run("diff", f"{DRAFT}/large.nwb", large)
    assert sum("/download/" in path for _, path, _ in archive.requests) == 2
