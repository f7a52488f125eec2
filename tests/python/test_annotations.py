"""Term sets and HERD, against Python HDMF."""

import json
import shutil
import zipfile

import h5py
import pytest
from conftest import ROOT
from hdmf.common import HERD, SimpleMultiContainer, get_hdf5io
from hdmf.term_set import TermSet
from pynwb import NWBHDF5IO, get_type_map, validate

TABLES = "keys", "files", "entities", "objects", "object_keys", "entity_keys"
AREAS = """\
id: https://example.org/areas
name: areas
prefixes:
  UBERON: http://purl.obolibrary.org/obo/UBERON_
  MBA:
    prefix_prefix: MBA
    prefix_reference: https://example.org/mba?id=
enums:
  Areas:
    permissible_values:
      CA1:
        description: >-
          The first field
          of the hippocampus
        meaning: UBERON:0003881
      VISp: {meaning: "MBA:385"}
  Another:
    permissible_values:
      other: {meaning: "MBA:1"}
"""


@pytest.fixture
def areas(tmp_path):
    (tmp_path / "areas.yaml").write_text(AREAS)
    return tmp_path / "areas.yaml"


@pytest.fixture
def ours(example):
    return lambda *arguments: json.loads(example("annotations", *arguments).stdout)


def tables(herd):
    def cell(value):
        return value.decode() if isinstance(value, bytes) else value if isinstance(value, str) else int(value)

    return {name: [[cell(value) for value in row] for row in getattr(herd, name).data[:]] for name in TABLES}


def annotate(nwb, areas):
    """The same ties as `annotate` in `annotations.rs`."""
    herd = HERD(type_map=get_type_map())
    mouse = {"entity_id": "NCBITaxon:10090", "entity_uri": "http://purl.obolibrary.org/obo/NCBITaxon_10090"}
    herd.add_ref(container=nwb.subject, attribute="species", **mouse)
    unit = {"entity_id": "UO:0000094", "entity_uri": "http://purl.obolibrary.org/obo/UO_0000094"}
    herd.add_ref(container=nwb.processing["behavior"]["speed"], attribute="unit", key="m/s", **unit)
    herd.add_ref_termset(container=nwb.electrodes["location"], key="CA1", termset=TermSet(str(areas)))
    herd.add_ref(container=nwb.devices["probe"], key='µ "probe"\tone', entity_id="RRID:1", entity_uri="")
    herd.add_ref(container=nwb.trials["timeseries"].target, field="count", key=herd.keys.row[3], **mouse)
    return herd


@pytest.fixture
def theirs(areas):
    with NWBHDF5IO(ROOT / "samples/session.nwb") as io:
        return annotate(io.read(), areas)


def test_terms_are_those_of_python(ours, areas):
    expected = {text: list(term) for text, term in TermSet(str(areas)).view_set.items()}
    assert ours("terms", areas) == expected and len(expected) == 2


def test_python_reads_our_tables(ours, theirs, areas, tmp_path):
    path, archive = shutil.copy(ROOT / "samples/session.nwb", tmp_path), tmp_path / "herd.zip"
    assert ours("annotate", path, areas, archive) == tables(theirs)
    assert tables(HERD.from_zip(str(archive))) == tables(theirs)
    assert validate(path=path) == []
    with NWBHDF5IO(path) as io:
        nwb = io.read()
        assert tables(nwb.external_resources) == tables(theirs)
    ours("store", archive, tmp_path / "herd.h5")
    with get_hdf5io(tmp_path / "herd.h5", "r") as io:
        assert tables(io.read()) == tables(theirs)


def test_we_read_the_tables_of_python(ours, theirs, tmp_path):
    theirs.to_zip(str(tmp_path / "herd.zip"))
    assert ours("read", tmp_path / "herd.zip") == tables(theirs)
    with get_hdf5io(tmp_path / "herd.h5", "w") as io:
        io.write(theirs)
    assert ours("read", tmp_path / "herd.h5", "/") == tables(theirs)


def test_a_file_from_when_herd_was_experimental(ours, theirs, tmp_path):
    path = tmp_path / "old.h5"
    with get_hdf5io(path, "w") as io:
        io.write(SimpleMultiContainer(name="root"))
    with h5py.File(path, "r+") as file:
        (common,), (experimental,) = (
            file["specifications"][name].values() for name in ("hdmf-common", "hdmf-experimental")
        )
        file.move(f"{common.name}/resources", f"{experimental.name}/resources")
        for group, change in (common, list.remove), (experimental, list.append):
            document = json.loads(group.pop("namespace")[()])
            schema = document["namespaces"][0]["schema"]
            change(
                schema, next((entry for entry in schema if entry.get("source") == "resources"), {"source": "resources"})
            )
            group["namespace"] = json.dumps(document)
    theirs.to_zip(str(tmp_path / "herd.zip"))
    ours("store", tmp_path / "herd.zip", path, "herd")
    with h5py.File(path) as file:
        assert file["herd"].attrs["namespace"] == "hdmf-experimental"
    assert ours("read", path, "/herd") == tables(theirs)


def rewritten(herd, folder, change):
    herd.to_zip(str(folder / "clean.zip"))
    with zipfile.ZipFile(folder / "clean.zip") as clean, zipfile.ZipFile(folder / "changed.zip", "w") as changed:
        for name in clean.namelist():
            if text := change(name.rpartition("/")[2], clean.read(name).decode()):
                changed.writestr(name, text)
    return folder / "changed.zip"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n" + text.replace("\n", " \n\t\t\n\n"),
        lambda text: text.replace("0\t", " 0.0 \t"),
    ],
)
def test_sheets_as_people_save_them(ours, theirs, tmp_path, save):
    def change(name, text):
        return text if name == "entities.tsv" and save("0\t") == " 0.0 \t" else save(text)

    assert ours("read", rewritten(theirs, tmp_path, change)) == tables(theirs)


@pytest.mark.parametrize(
    ("sheet", "text", "cause"),
    [
        ("files.tsv", None, "has no files.tsv"),
        ("files.tsv", "file_object_id\n", "`files_idx` of `objects` is 0 in row 0, but `files` has only 0"),
        ("entity_keys.tsv", "entities_idx\tkeys_idx\n0\t4\n", "`keys_idx` of `entity_keys` is 4"),
        ("entity_keys.tsv", "entities_idx\tkeys_idx\n\n-1\t0\n", 'line 3: `entities_idx` is "-1"'),
        ("entity_keys.tsv", "entities_idx,keys_idx\n0,0\n", "tab-separated"),
        ("entities.tsv", "keys_idx\tentity_id\tentity_uri\n", "older layout"),
        ("keys.tsv", "key\nµ\n".encode("latin-1"), "line 2: the byte 0xB5 is not UTF-8"),
    ],
)
def test_a_broken_archive_gets_its_cause(example, theirs, tmp_path, sheet, text, cause):
    archive = rewritten(theirs, tmp_path, lambda name, clean: text if name == sheet else clean)
    message = example("annotations", "read", archive, status=2).stderr
    assert cause in message and "changed.zip" in message
