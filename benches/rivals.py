"""The peers that can't be installed beside the others, each in an environment of its own."""

import subprocess
import sys
from pathlib import Path

REQUIREMENTS = {
    "lazynwb": ["lazynwb==1.0.0"],
    # It can't be imported with zarr 3, which it would get by default.
    "neuroconv": ["neuroconv==0.10.2", "zarr==2.18.7", "numcodecs==0.15.1"],
    "nwbinspector": ["nwbinspector==0.7.2"],
}


def python_of(name: str, target: Path) -> Path:
    """The interpreter of that environment. uv makes it, as pip takes minutes to choose the versions."""
    folder = target / "python" / name
    python, stamp = folder / "bin/python", folder / "installed.txt"
    wanted = "\n".join(REQUIREMENTS[name])
    if not stamp.exists() or stamp.read_text() != wanted:
        uv = [sys.executable, "-m", "uv", "--quiet"]
        subprocess.run([*uv, "venv", "--clear", "--python", sys.executable, folder], check=True)
        install = ["pip", "install", "--compile-bytecode", "--python", str(python), *REQUIREMENTS[name]]
        subprocess.run([*uv, *install], check=True)
        stamp.write_text(wanted)
    return python
