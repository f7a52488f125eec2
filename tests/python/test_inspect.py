"""`hdmf inspect`: each check, against nwbinspector where that is installed, and the command around them."""

import json
import shlex
import shutil
import subprocess

import h5py
import pytest
from conftest import BUILD
from practices import FAULTS, MOVIE, PROBE, SUBJECT, TRIALS, WHEEL, fill, put, remove, write_good

LEVELS = ["CRITICAL", "BEST_PRACTICE_VIOLATION", "BEST_PRACTICE_SUGGESTION"]
# nwbinspector sees this fault only in objects that are still in memory, as no file can leave out `external_file` alone.
BEYOND_NWBINSPECTOR = {"image_series_starting_frame_without_external_file"}


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    path = tmp_path_factory.mktemp("practices") / "good.nwb"
    write_good(path)
    path.with_name("atlas.txt").write_text("CA1\nField CA1\n")
    return path


def spoiled(good, folder, *changes, name="session.nwb"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(good, path)
    path.with_name("movie.avi").touch()
    with h5py.File(path, "r+") as file:
        for change in changes:
            change(file)
    return path


def inspect(tmp_path, *arguments):
    """The exit status, the printed text and the messages."""
    out = tmp_path / "findings.json"
    command = [BUILD / "hdmf", "inspect", *arguments, "--json-file-path", out, "--overwrite"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.stderr == ""
    return done.returncode, done.stdout, json.loads(out.read_text())["messages"]


def of_checks(messages):
    keys = ["check_function_name", "importance", "severity", "object_type", "object_name"]
    return sorted(tuple(message[key] for key in keys) for message in messages if message["importance"] in LEVELS)


def upstream(path, **keywords):
    import nwbinspector
    from nwbinspector import InspectorOutputJSONEncoder

    found = nwbinspector.inspect_nwbfile(path, skip_validate=True, **keywords)
    return json.loads(json.dumps(list(found), cls=InspectorOutputJSONEncoder))


def test_a_good_file_passes_every_check(good, tmp_path, zarr_format):
    status, text, messages = inspect(tmp_path, good, "--atlas", good.with_name("atlas.txt"))
    assert (status, text, messages) == (0, "1 file: no findings\n", [])
    if zarr_format == "zarr2":
        import nwbinspector

        assert upstream(good) == []
        assert {check.__name__ for check in nwbinspector.available_checks} == {f"check_{name}" for name in FAULTS}


@pytest.mark.parametrize("check", FAULTS)
def test_each_check_fires(good, tmp_path, hdmf, zarr_format, check):
    name, *changes = FAULTS[check]
    ending = "h5" if check == "file_extension" else "nwb"
    path = spoiled(good, tmp_path, *changes, name=f"session.{ending}")
    flags = ["--atlas", good.with_name("atlas.txt"), "--skip-validate"]
    status, _, messages = inspect(tmp_path, path, *flags)
    assert {each["object_name"] for each in messages if each["check_function_name"] == f"check_{check}"} == {name}
    assert status == any(each["importance"] == "CRITICAL" for each in messages)

    store = tmp_path / f"session.{ending}.zarr"
    hdmf("convert", path, store, "--format", zarr_format, "--no-sync")
    assert of_checks(inspect(tmp_path, store, *flags)[2]) == of_checks(messages)
    if zarr_format == "zarr2":
        theirs = of_checks(upstream(path))
        if check in BEYOND_NWBINSPECTOR:
            assert not any(found[0] == f"check_{check}" for found in theirs)
        else:
            assert of_checks(messages) == theirs


def test_a_position_just_past_the_table_is_found(good, tmp_path):
    _, _, messages = inspect(tmp_path, spoiled(good, tmp_path, fill(f"{PROBE}/electrodes", [0, 1, 3])))
    assert {(each["importance"], each["check_function_name"], each["location"]) for each in messages} == {
        ("CRITICAL", "check_dynamic_table_region_data_validity", f"/{PROBE}/electrodes"),
        ("PYNWB_VALIDATION", "DynamicTableRegion", f"/{PROBE}/electrodes"),
    }


def test_a_path_of_windows_is_absolute_everywhere(good, tmp_path):
    _, _, messages = inspect(tmp_path, spoiled(good, tmp_path, fill(f"{MOVIE}/external_file", ["C:\\lab\\movie.avi"])))
    assert [each["check_function_name"] for each in messages] == ["check_image_series_external_file_relative"]


def test_a_series_without_data_is_empty(good, tmp_path):
    _, _, messages = inspect(tmp_path, spoiled(good, tmp_path, remove(f"{WHEEL}/data")), "--skip-validate")
    assert [each["check_function_name"] for each in messages] == ["check_time_series_data_is_not_empty"]


def test_the_suggested_commands_mend_the_file(good, tmp_path):
    words = {
        "P<DAYS>D": "P90D",
        "GENUS SPECIES": "Mus musculus",
        "LAST, FIRST": "Doe, Jane",
        "YYYY-MM-DDTHH:MM:SS+HH:MM": "2025-05-06T10:00:00+02:00",
        "=HERTZ": "=30",
        "=SECONDS": "=1e-4",
        "=VOLTS": "=1e-6",
        "=NANOMETERS": "=500",
        "=NUMBER": "=25",
        "=SEX": "=XX",
        "=REGION": "=CA1",
        "=UNIT": "=radians",
        "/NAME": "/misc",
        '"PATH"': '"movie.avi"',
    }
    mended = 0
    for check, (_, *changes) in FAULTS.items():
        path = spoiled(good, tmp_path, *changes, name="a session.nwb")
        flags = ["--select", f"check_{check}", "--atlas", good.with_name("atlas.txt"), "--skip-validate"]
        commands = [each["message"].partition(": hdmf ")[2] for each in inspect(tmp_path, path, *flags)[2]]
        if any(commands):
            for word, value in words.items():
                commands[0] = commands[0].replace(word, value)
            done = subprocess.run([BUILD / "hdmf", *shlex.split(commands[0])], capture_output=True, text=True)
            assert done.returncode == 0, f"{check}: {commands[0]}\n{done.stderr}"
            assert inspect(tmp_path, path, *flags)[2] == [], check
            mended += 1
    assert mended > 35


def test_levels_and_choices(good, tmp_path, zarr_format, hdmf):
    changes = [FAULTS[name][1] for name in ("keywords", "subject_id_no_slashes", "data_orientation")]
    path = spoiled(good, tmp_path, *changes, name="sub-m1/sub-m1.nwb")
    config = tmp_path / "lab.yaml"
    config.write_text("CRITICAL:\n  - check_keywords\nSKIP:\n  - check_data_orientation\n", "utf-16")

    def found(*flags):
        status, _, messages = inspect(tmp_path, path, *flags)
        return status, {each["check_function_name"][6:]: LEVELS.index(each["importance"]) for each in messages}

    assert found() == (1, {"data_orientation": 0, "subject_id_no_slashes": 1, "keywords": 2})
    assert found("--config", "dandi") == (1, {"data_orientation": 1, "subject_id_no_slashes": 0, "keywords": 2})
    assert found("--config", config, "--threshold", "CRITICAL") == (1, {"keywords": 0})
    assert found("--ignore", "check_data_orientation,check_keywords") == (0, {"subject_id_no_slashes": 1})
    assert found("--select", "check_keywords") == (0, {"keywords": 2})
    assert "did you mean `check_keywords`" in hdmf("inspect", path, "--select", "check_keyword", status=2).stderr
    assert "--overwrite" in hdmf("inspect", path, "--json-file-path", tmp_path / "findings.json", status=2).stderr
    assert "won't be overwritten" in hdmf("inspect", path, "--report-file-path", path, "--overwrite", status=2).stderr
    if zarr_format == "zarr2":
        from nwbinspector import load_config

        theirs = upstream(path, config=load_config("dandi"))
        ours = inspect(tmp_path, path, "--config", "dandi")[2]
        assert of_checks(ours) == of_checks(theirs) and ours[0].keys() == theirs[0].keys()


def test_a_protein_needs_no_age(good, tmp_path):
    changes = put(f"{SUBJECT}/subject_id", "protein-7"), put(f"{SUBJECT}/age", "none"), put(f"{SUBJECT}/sex", "")
    assert inspect(tmp_path, spoiled(good, tmp_path, *changes), "--threshold", "CRITICAL")[2] == []


def test_a_folder(good, tmp_path):
    folder = tmp_path / "sessions"
    for number in 10, 2, 1, 3, 4:
        identifier = put("identifier", "twin" if number in (2, 10) else str(number))
        spoiled(good, folder, FAULTS["keywords"][1], identifier, name=f"day/{number}.nwb")
    (folder / "._1.nwb").write_text("made by macOS")
    (folder / "day/loop").symlink_to(folder)
    status, text, messages = inspect(tmp_path, folder)
    [twins] = [each for each in messages if each["check_function_name"] == "check_unique_identifiers"]
    assert status == 1 and "2.nwb, 10.nwb" in twins["message"] and twins["file_path"] == f"{folder}/day/10.nwb"
    assert text.count("check_keywords") == 1 and "3.nwb and 2 more files" in text and "hdmf set FILE" in text
    assert text.count("allen_ccf was skipped, as no atlas was given") == 3
    assert inspect(tmp_path, folder, "--detailed")[1].count("check_keywords") == 5


def test_damage_stops_no_other_check(good, tmp_path, hdmf):
    folder = tmp_path / "sessions"
    path = spoiled(good, tmp_path, FAULTS["keywords"][1], FAULTS["ids_unique"][1])
    folder.mkdir()
    hdmf("convert", path, folder / "a.nwb.zarr", "--codec", "gzip")
    (folder / "a.nwb.zarr" / TRIALS / "start_time/c/0").write_bytes(b"damaged")
    (folder / "a.nwb.zarr/acquisition/wheel/zarr.json").write_text("{")
    (folder / "b.nwb").write_text("not HDF5")
    status, _, messages = inspect(tmp_path, folder)
    found = {(each["check_function_name"], each["location"], each["importance"] == "ERROR") for each in messages}
    assert status == 2
    assert found >= {("check_keywords", "/", False), ("check_ids_unique", f"/{TRIALS}", False), ("open", "/", True)}
    assert found >= {("check_time_interval_time_columns", f"/{TRIALS}", True), ("read", "/acquisition/wheel", True)}


def test_the_rules_of_dandi(good, tmp_path, hdmf):
    def verdict(*paths):
        status, text, messages = inspect(tmp_path, *paths, "--config", "dandi")
        return status, text.splitlines()[-1], [each["check_function_name"] for each in messages]

    folder = tmp_path / "000001"
    path = spoiled(good, folder, name="sub-m1/sub-m1_ses-s1_ecephys.nwb")
    assert verdict(folder) == verdict(path) == verdict(path.parent) == (0, "DANDI would accept the upload.", [])
    assert "it makes others too" in verdict(folder, "--skip-validate")[1]

    def with_link(file):
        file["analysis/other"] = h5py.ExternalLink(path, "/analysis")

    for name, changes, broken in [
        ("sub-m1/day 1.nwb", [], "DANDI.NON_DANDI_FILENAME"),
        ("raw/sub-m1/sub-m1.nwb", [], "DANDI.NON_DANDI_FOLDERNAME"),
        ("sub-m2/sub-m1.nwb", [], "DANDI.METADATA_MISMATCH_SUBJECT"),
        ("sub-m1/sub-m1.nwb", [with_link], "DANDI.EXTERNAL_LINK"),
    ]:
        (folder / "dandiset.yaml").touch()
        wrong = spoiled(good, folder, *changes, name=name)
        assert verdict(wrong) == (1, f"DANDI would refuse the upload of {wrong}.", [broken])

    store = path.with_suffix(".nwb.zarr")
    hdmf("convert", path, store)
    assert verdict(store)[::2] == (1, ["dandi_zarr.tree_depth_exceeded"])
    hdmf("convert", path, store, "--preset", "archive", "--overwrite")
    assert verdict(store) == (0, "DANDI would accept the upload.", [])


def test_the_report_shows_the_findings(good, tmp_path, hdmf):
    hdmf("report", spoiled(good, tmp_path, FAULTS["subject_age"][1]), "-o", tmp_path / "page.html")
    assert "check_subject_age" in (tmp_path / "page.html").read_text()
