"""Our schemas, resolver and written namespaces against those of PyNWB and HDMF."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pynwb
import pytest
from conftest import ROOT
from hdmf import common
from hdmf.spec import AttributeSpec, DatasetSpec, GroupSpec, LinkSpec, NamespaceCatalog, RefSpec
from ruamel.yaml import YAML

OURS = ROOT / "schemas"
PUBLISHED_COMMON = Path(common.__file__).parent / "hdmf-common-schema/common"
PUBLISHED_CORE = Path(pynwb.__file__).parent / "nwb-schema/core"
NAMESPACES = {
    "hdmf-common": (PUBLISHED_COMMON, "namespace.yaml"),
    "hdmf-experimental": (PUBLISHED_COMMON, "namespace.yaml"),
    "core": (PUBLISHED_CORE, "nwb.namespace.yaml"),
}
PROSE = {"doc", "title", "author", "contact"}
DEFAULTS = [("required", True), ("quantity", 1), ("groups", [])]
SYNONYMS = dict(float="float32", double="float64", short="int16", int="int32", long="int64", uint="uint32")
KINDS = {AttributeSpec: "attribute", DatasetSpec: "dataset", GroupSpec: "group", LinkSpec: "link"}


def structure(node):
    if isinstance(node, dict):
        return {k: structure(v) for k, v in node.items() if k not in PROSE and (k, v) not in DEFAULTS}
    return [structure(item) for item in node] if isinstance(node, list) else node


def read(path):
    return YAML(typ="safe").load(path)


@pytest.mark.parametrize("name", NAMESPACES)
def test_our_schemas_equal_the_published_ones_in_all_but_prose(name):
    folder, file = NAMESPACES[name]
    [ours] = read(OURS / name / file)["namespaces"]
    assert structure(ours) in structure(read(folder / file)["namespaces"])
    for source in [entry["source"] for entry in ours["schema"] if "source" in entry]:
        assert structure(read(OURS / name / source)) == structure(read(folder / source)), source


def dtype_text(dtype):
    if isinstance(dtype, RefSpec):
        return f"reference to {dtype.target_type}"
    if isinstance(dtype, list):
        return "{" + ", ".join(f"{field.name}: {dtype_text(field.dtype)}" for field in dtype) + "}"
    return SYNONYMS.get(dtype, dtype)


def members_of(spec):
    members = [m for key in ("attributes", "datasets", "groups", "links") for m in spec.get(key, [])]
    return {identity(m): m for m in members}


def identity(spec):
    kind = next(kind for cls, kind in KINDS.items() if isinstance(spec, cls))
    return kind, spec.name or spec.get("target_type") or spec.data_type


def differences(ours, theirs, path, is_top=False):
    """Where a spec that we resolved, as `resolved_types` prints it, differs from HDMF's."""
    shape = theirs.get("shape") or []
    expected = dict(
        dtype=dtype_text(theirs.get("dtype")),
        shapes=[list(s) for s in (shape if not shape or isinstance(shape[0], list | tuple) else [shape])],
        value=theirs.get("value"),
        default_value=theirs.get("default_value"),
        required=theirs.required,
        many=not isinstance(theirs, AttributeSpec) and theirs.is_many(),
    )
    found = ours | {key: ours[key] and json.loads(ours[key]) for key in ("value", "default_value")}
    found |= dict(required=ours["least"] > 0, many=ours["most"] != 1)
    faults = [f"{path}: {key} {found[key]} != {value}" for key, value in expected.items() if found[key] != value]
    members, wanted = {(m["kind"], m["name"] or m["type"]): m for m in ours["members"]}, members_of(theirs)
    # Under a typed member, the example prints only what the holder declares.
    if set(members) - set(wanted) or ((is_top or not ours["type"]) and set(wanted) - set(members)):
        faults.append(f"{path}: members {set(members) ^ set(wanted)}")
    for key in set(members) & set(wanted):
        faults += differences(members[key], wanted[key], f"{path}/{key[1]}")
    return faults


def assert_resolved_alike(types, catalog):
    faults = []
    for ours in types:
        place = ours["namespace"], ours["name"]
        assert (ours["name"], *ours["ancestors"]) == catalog.get_hierarchy(*place)
        faults += differences(ours["spec"], catalog.get_spec(*place), ours["name"], is_top=True)
    assert faults == []


@pytest.mark.parametrize("files", [[], [PUBLISHED_COMMON / "namespace.yaml", PUBLISHED_CORE / "nwb.namespace.yaml"]])
def test_every_standard_type_resolves_as_in_python(example, files):
    catalog = pynwb.get_type_map().namespace_catalog
    types = json.loads(example("resolved_types", *files).stdout)
    known = {name for namespace in NAMESPACES for name in catalog.get_namespace(namespace).get_registered_types()}
    assert {ours["name"] for ours in types} == known
    assert_resolved_alike(types, catalog)


WRITE_WITH_EXTENSION = """
import sys, datetime, numpy, pynwb
pynwb.load_namespaces(sys.argv[1])
Spout, Licks = (pynwb.get_class(name, "ndx-licks") for name in ("LickSpout", "Licks"))
nwb = pynwb.NWBFile("licking", "id", datetime.datetime(2026, 1, 2, tzinfo=datetime.UTC))
spout = Spout(name="spout", position=numpy.array([0.5, 0.25]))
nwb.add_device(spout)
nwb.add_acquisition(Licks(spout=spout, contacts=numpy.array([(0.5, "left")], [("duration", "f4"), ("side", "O")])))
with pynwb.NWBHDF5IO(sys.argv[2], "w") as io:
    io.write(nwb)
"""


@pytest.fixture(scope="module")
def licks(example, tmp_path_factory):
    """The namespace that we authored, and a file that PyNWB wrote with it in a process of its own."""
    folder = tmp_path_factory.mktemp("licks")
    namespace = example("author_extension", folder).stdout.strip()
    subprocess.run([sys.executable, "-W", "error", "-c", WRITE_WITH_EXTENSION, namespace, folder / "a.nwb"], check=True)
    return namespace, folder / "a.nwb"


def test_pynwb_writes_with_a_namespace_that_we_authored(example, hdmf, licks):
    namespace, file = licks
    assert json.loads(hdmf("validate", "--json", file).stdout)[0]["findings"] == []
    with pynwb.NWBHDF5IO(file) as io:
        assert_resolved_alike(json.loads(example("resolved_types", namespace).stdout), io.manager.namespace_catalog)


def test_pynwb_reads_and_validates_with_the_specs_that_we_cache(example, licks, tmp_path):
    file = shutil.copy(licks[1], tmp_path)
    example("cache_schema", file, licks[0])
    assert pynwb.validate(path=file) == []
    with pynwb.NWBHDF5IO(file) as io:
        spout = io.read().acquisition["licks"].spout
        assert (spout.reward, list(spout.position)) == ("water", [0.5, 0.25])
    # With nothing loaded beforehand, HDMF has to take core and hdmf-common from our JSON too.
    catalog = NamespaceCatalog(pynwb.spec.NWBGroupSpec, pynwb.spec.NWBDatasetSpec, pynwb.spec.NWBNamespace)
    pynwb.NWBHDF5IO.load_namespaces(catalog, file)
    assert catalog.get_spec("core", "LFP").doc == "Local field potentials."
    assert_resolved_alike(json.loads(example("resolved_types").stdout), catalog)


def test_the_json_schema_takes_sound_files_and_refuses_mistakes(licks):
    language = json.loads((OURS / "hdmf-language.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(language)
    validator = jsonschema.Draft7Validator(language)
    for folder in (OURS, PUBLISHED_COMMON, PUBLISHED_CORE, licks[1].parent):
        files = list(folder.rglob("*.yaml"))
        assert files
        for file in files:
            validator.validate(read(file))
    sound = dict(data_type_def="A", doc="A.")
    assert validator.is_valid({"datasets": [sound]})
    for mistake in [dict(dtpye="int"), dict(dtype="string"), dict(name="a", quantity="*"), dict(shape=["x"])]:
        assert not validator.is_valid({"datasets": [sound | mistake]}), mistake
