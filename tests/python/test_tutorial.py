"""The commands of the tutorial print what it shows."""

import re
import shlex
import subprocess

import numpy as np
from conftest import BUILD, ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()
# The example is built from the tutorial's own text.
PROGRAMS = {"cargo run --release --": BUILD / "examples/first_file", "hdmf": BUILD / "hdmf"}


def shown_commands():
    """Each command after a prompt, with the output under it."""
    for block in re.findall(r"^```console\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE):
        for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, output = entry.partition("\n")
            yield command, output


def printed_by(command, folder):
    """Both streams of a command that must succeed, as a terminal would mix them."""
    [start] = [start for start in PROGRAMS if command.startswith(start)]
    arguments = [PROGRAMS[start], *shlex.split(command.removeprefix(start))]
    done = subprocess.run(
        arguments, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}"
    return done.stdout


def test_the_commands_of_the_tutorial(tmp_path):
    commands = list(shown_commands())
    assert len(commands) == TUTORIAL.count("\n$ ") > 0
    for command, output in commands:
        assert printed_by(command, tmp_path) == output, command

    # The prose suggests these two.
    [report] = re.findall(r"`(hdmf report .*?)`", TUTORIAL)
    printed_by(report, tmp_path)
    assert "emg" in (tmp_path / "session.html").read_text()
    [save] = re.findall(r"add `(-o .*?)` to that command", TUTORIAL)
    last_command, _ = commands[-1]
    printed_by(f"{last_command} {save}", tmp_path)
    assert np.load(tmp_path / "emg.npy").tolist() == [[0, 1, 2], [10, 11, 12]]
