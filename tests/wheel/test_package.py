"""The wheel as a whole: what it holds, what it needs, and how it gets on with h5py."""

import importlib.metadata
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import hdmf_rs
import hdmf_rs.pynwb
import pytest
from conftest import ROOT, SAMPLE, run_python


def test_it_is_an_abi3_wheel_that_needs_only_numpy():
    wheel = importlib.metadata.distribution("hdmf-rs")
    assert "Tag: cp311-abi3-" in wheel.read_text("WHEEL")
    assert [need for need in wheel.requires if "extra ==" not in need] == ["numpy>=1.24"]
    assert wheel.version == hdmf_rs.__version__
    assert not Path(hdmf_rs.__file__).is_relative_to(ROOT)


def test_the_module_keeps_its_c_libraries_private():
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", hdmf_rs._native.__file__], text=True)
    # The crate crc-fast exports a C interface of its own, under its own name.
    names = [line.split()[-1] for line in symbols.splitlines() if " crc_fast_" not in line]
    assert names == ["PyInit__native"]


@pytest.mark.parametrize("imports", ["h5py, hdmf_rs", "hdmf_rs, h5py"])
@pytest.mark.parametrize("flags", ["RTLD_LOCAL", "RTLD_GLOBAL"])
def test_it_shares_a_process_with_h5py(tmp_path, imports, flags):
    code = f"""
import os, sys
sys.setdlopenflags(os.RTLD_NOW | os.{flags})
import {imports}
os.chdir(sys.argv[1])
with h5py.File("open.h5", "w") as still_open:
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("data", data=range(100), compression="gzip")
    hdmf_rs.convert("a.h5", "b.h5", verify=True)
    hdmf_rs.mv("b.h5", "/data", "/moved")
    still_open["copy"] = hdmf_rs.open("b.h5", hdf5_reader="libhdf5")["moved"][:]
    print(still_open["copy"][:].sum(), h5py.File("b.h5")["moved"][:].sum())
"""
    assert run_python(code, tmp_path) == "4950 4950"


def test_importing_it_imports_nothing_heavy():
    code = "import sys, hdmf_rs; print([name for name in ('numpy', 'pandas', 'h5py', 'pynwb') if name in sys.modules])"
    assert run_python(code) == "[]"


def test_the_command(tmp_path):
    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "hdmf_rs", *arguments], capture_output=True, text=True)

    assert run("get", SAMPLE, "identifier").stdout == "sample-session\n"
    assert run("--version").stdout == f"hdmf {hdmf_rs.__version__}\n"
    assert [run(*arguments).returncode for arguments in (["validate", SAMPLE], ["ls", "absent"], ["x"])] == [0, 2, 2]


def test_the_stubs_match_the_module(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    stubtest = [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "mypy.ini", "hdmf_rs._native"]
    done = subprocess.run(stubtest, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_everything_has_a_docstring():
    modules = [hdmf_rs, hdmf_rs.pynwb, hdmf_rs._native]
    things = modules + [getattr(module, name) for module in modules for name in module.__all__ if name != "VERSION"]
    for kind in list(filter(inspect.isclass, things)):
        for ours in (base for base in kind.__mro__ if base.__module__.startswith("hdmf_rs")):
            members = [getattr(ours, name) for name in vars(ours) if not name.startswith("_")]
            things += [member for member in members if callable(member) or inspect.isdatadescriptor(member)]
    assert len(things) > 100
    assert [thing for thing in things if not thing.__doc__] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_the_manual_runs(tmp_path, page):
    """A comment after a `print` is what that prints. A block that starts with `# On` needs another machine."""
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    shutil.copy(SAMPLE, tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    for block in blocks:
        compile(block, page, "exec")
    code = "".join(block for block in blocks if not block.startswith("# On"))
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised and done.stdout.splitlines() == promised
