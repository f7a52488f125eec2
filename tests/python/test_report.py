"""The page of `hdmf report`, in Chromium."""

import os
import shutil

import h5py
import numpy as np
import pytest
from conftest import ROOT
from loopback import Server

SAMPLE = ROOT / "samples/session.nwb"
FLAGS = "gpu", "quic", "background-networking", "component-update", "sync"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    if not program and not os.environ.get("CI"):
        pytest.skip("chromium isn't on PATH")
    assert program, "chromium isn't on PATH"
    # The older environment collects this file too, and has no Playwright.
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS)]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def report(hdmf, browser, tmp_path):
    """Opens the report of a file, which must raise no error and ask for nothing else."""
    page, faults, output = browser.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("data:", output.as_uri())) or faults.append(request))

    def show(source):
        hdmf("report", source, "-o", output)
        page.goto(output.as_uri())
        return page

    yield show
    page.close()
    assert faults == []


def shown(page):
    return page.locator("#tree summary b").filter(visible=True).all_inner_texts()


def test_the_tree_opens_and_is_searched(report):
    page = report(SAMPLE)
    assert "acquisition" in shown(page) and "photos" not in shown(page)
    page.locator("#tree summary", has_text="acquisition").first.click()
    assert "photos" in shown(page)

    page.fill("#search", "MUSCULUS")
    assert shown(page) == ["/", "general", "subject", "species"]
    assert page.inner_text("#matches") == "1 match"
    page.fill("#search", "behavior/speed")
    assert shown(page) == ["/", "processing", "behavior", "speed"]
    page.fill("#search", "no such thing")
    assert shown(page) == []

    page.click("#storage a:text-is('/acquisition/probe/data')")
    facts = page.inner_text("#tree :target")
    assert "2,000 × 4" in facts and "gzip" in facts
    page.click("#expand")
    assert "spike_times" in shown(page)


def test_the_page_shows_the_session(report):
    page = report(SAMPLE)
    assert page.inner_text("h1") == "Simulated theta rhythm in CA1 during running"
    assert "Mus musculus" in page.inner_text("#overview") and "0 errors" in page.inner_text("#validation")
    assert page.locator("#series svg .line").count() == 4 + 1
    assert page.evaluate("document.querySelector('#images img').naturalWidth") == 48
    assert "2 more rows" in page.inner_text("#tables")
    with h5py.File(SAMPLE) as file:
        spikes, stored = len(file["units/spike_times"]), file["acquisition/probe/data"].id.get_storage_size()
    # Spikes within half a pixel are drawn once.
    assert 0.9 * spikes < page.get_attribute("#units .spikes", "d").count("M") <= spikes
    assert f"{stored / 1000:.1f} kB" in page.inner_text("#storage")


def test_markup_and_damage_stay_in_their_place(report, tmp_path):
    path, markup = shutil.copy(SAMPLE, tmp_path), "\"'><u id=injected><script>console.log(1)</script>"
    with h5py.File(path, "r+") as file:
        file["session_description"][()] = markup
        file["general/extracellular_ephys/electrodes/location"][0] = markup
        file["units/spike_times"].attrs["description"] = markup
        file["processing/behavior/speed/data"].attrs["unit"] = markup
        file.create_group(markup.replace("/", "")).attrs.update({markup: markup, "neurodata_type": markup})
        file["acquisition/gone"] = h5py.ExternalLink(markup, "/x")
        file["units/spike_times_index"][1] = 1
        chunk = file["acquisition/probe/data"].id.get_chunk_info(0)
    with open(path, "r+b") as file:
        file.seek(chunk.byte_offset)
        file.write(bytes(chunk.size))
    page = report(path)
    assert page.locator("u").count() == 0 and page.locator("script").count() == 1
    assert page.inner_text("h1") == markup
    assert page.locator("#series .problem").count() == page.locator("#series svg").count() == 1
    assert "spike_times_index" in page.inner_text("#tables .problem")
    assert "Invalid" in page.inner_text("#overview")


def test_a_long_remote_recording_takes_few_requests(hdmf, tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    with h5py.File(path, "r+") as file:
        series = file.create_group("acquisition/long")
        series.create_dataset("data", data=np.ones((2_000_000, 16), "i2"), chunks=(1000, 16))
        series["timestamps"] = np.arange(2_000_000.0)
    with Server(tmp_path) as server:
        hdmf("report", f"{server.url}/session.nwb", "-o", tmp_path / "report.html")
    print(len(server.requests), "requests,", server.sent, "bytes of", os.path.getsize(path))
    assert "First 1,000 of 2,000,000 samples" in (tmp_path / "report.html").read_text()
    assert len(server.requests) < 15 and server.sent < os.path.getsize(path) / 20
