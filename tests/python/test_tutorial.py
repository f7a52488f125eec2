"""The commands of the tutorial, and of the page on sharing, print what those show."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
from conftest import BUILD, ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()
# The example is built from the tutorial's own text.
PROGRAMS = {"cargo run --release --": BUILD / "examples/first_file", "hdmf": BUILD / "hdmf"}


def shown_commands(page):
    """Each command after a prompt, with the output under it."""
    for block in re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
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
    commands = list(shown_commands(TUTORIAL))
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


def test_from_the_rig_to_the_archive(tmp_path):
    page = (ROOT / "docs/sharing.md").read_text()
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    environment = os.environ | {"PATH": f"{BUILD}:{Path(sys.executable).parent}:{os.environ['PATH']}"}
    commands = list(shown_commands(page))
    assert len(commands) == page.count("\n$ ") > 0
    for command, output in commands:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run(["bash", "-ec", command], cwd=tmp_path, env=environment, timeout=300, **streams)
        assert (done.stdout, done.returncode) == (output, "would refuse" in output), command
