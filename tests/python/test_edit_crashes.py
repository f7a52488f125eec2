"""Edits in place that are killed, lose their power, fill the disk or meet a second writer.

Run it with `-s` to see how many states each test has checked.
"""

import collections
import os
import random
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import h5py
import pytest
import zarr
from conftest import BUILD, run
from edited_files import EDITOR, HIDDEN, NAME, PROCESS_ID, Trial, create
from power_cuts import LOG_FLAGS, Disk, read_state
from test_kills import CHANGES

HDMF = BUILD / "hdmf"
SYNCS = ("fsync", "fdatasync", "syncfs")
# A Zarr edit makes ten times as many calls.
CUTS_PER_CALL = {"hdf5": 30, "zarr2": 2, "zarr3": 2}

pytestmark = pytest.mark.skipif(not shutil.which("strace") and "CI" not in os.environ, reason="needs strace")


@pytest.fixture(params=["hdf5", "zarr"])
def layout(request, zarr_format):
    if request.param == "hdf5" and zarr_format == "zarr2":
        pytest.skip("both environments have the same h5py")
    return zarr_format if request.param == "zarr" else "hdf5"


@pytest.fixture
def folder():
    """A folder in memory where there is one, as thousands of real syncs would only take time."""
    in_memory = Path("/dev/shm")
    has_room = in_memory.is_dir() and shutil.disk_usage(in_memory).free > 1 << 30
    with tempfile.TemporaryDirectory(dir=in_memory if has_room else None) as name:
        yield Path(name).resolve()


def spread(items, count):
    """About `count` of the items, evenly, with the last among them."""
    return items[:: -max(1, len(items) // count)][::-1]


def edit_command(trial):
    return [EDITOR, trial.folder / "work" / NAME, trial.plan]


def recover_command(trial):
    return [HDMF, "recover", trial.folder / "work" / NAME]


class Point(NamedTuple):
    """A call by its number among those of its name in its thread, which is how strace counts.

    The main thread is traced alone. A call of another is aimed at by its file, and counted among those on that.
    """

    name: str
    nth: int
    file: str | None


def calls_of(trial, state, command):
    """The calls by which a command changes the disk, in their order."""
    trial.lay_out(state)
    done, log = trial.traced(command, "-f", "-y", "-s", "0", "-e", f"trace={CHANGES}")
    assert done.returncode == 0, done.stderr
    calls = re.findall(r"^(\d+) +(\w+)\((.*)", log, flags=re.M)
    main = calls[0][0]
    counts = collections.Counter()
    points = []
    for thread, name, rest in calls:
        path = re.search(rf'[<"]({re.escape(str(trial.folder))}[^>"]*)', rest)
        file = path and path[1].replace(f".partial-{main}-", f".partial-{PROCESS_ID}-")
        key = (name, None if thread == main else file)
        if thread == main or file:
            counts[key] += 1
        if file and (name != "openat" or "O_CREAT" in rest):
            points.append(Point(name, counts[key], key[1]))
    return points


def disturbed(trial, state, command, point, fault="signal=KILL"):
    """Runs a command with a fault at one call, and gives the process and what it left."""
    path = trial.lay_out(state)
    aim = ["-f", "-P", point.file] if point.file else []
    fault_flags = ["-e", f"trace={point.name}", "-e", f"inject={point.name}:{fault}:when={point.nth}"]
    done, _ = trial.traced(command, *aim, *fault_flags)
    assert fault != "signal=KILL" or done.returncode == -signal.SIGKILL, point
    return done, read_state(path.parent)


def has_journal(state):
    return f"{NAME}.hdmf-journal" in state or f"{HIDDEN}/journal" in state


def kill_and_check(trial, state, command, point):
    done, left = disturbed(trial, state, command, point)
    try:
        return trial.check(left, done.stdout.count("committed"), original=trial.folder / "work" / NAME), left
    except AssertionError as error:
        error.add_note(f"killed at {point} of {command}")
        raise


def half_done(trial):
    """The last state of a commit that Python refuses to open."""
    for point in reversed(calls_of(trial, trial.start, edit_command(trial))):
        if point.name in SYNCS:
            _, left = disturbed(trial, trial.start, edit_command(trial), point)
            if trial.versions_by_python(trial.folder / "work" / NAME, left) == {None}:
                return left
    raise AssertionError("Python could open the file at every moment")


def test_a_kill_at_any_call_of_an_edit_or_its_recovery_leaves_the_old_or_the_new(layout, folder):
    trial = Trial(folder, layout, "once")
    points = calls_of(trial, trial.start, edit_command(trial))
    outcomes = [kill_and_check(trial, trial.start, edit_command(trial), point) for point in points]
    assert {version for version, _ in outcomes} == {0, 1}

    unfinished = [left for _, left in outcomes if has_journal(left)]
    second_kills = 0
    for state in spread(unfinished, 10 if layout == "hdf5" else 2):
        for point in calls_of(trial, state, recover_command(trial)):
            assert kill_and_check(trial, state, recover_command(trial), point)[0] == 0
            second_kills += 1
    assert second_kills > 10
    print(f"\n{layout}: {len(points)} kills, {second_kills} in recovery, {len(trial.checked)} states")


def test_a_kill_keeps_what_a_flush_has_committed(layout, folder):
    trial = Trial(folder, layout, "twice")
    # A kill at a sync leaves the same bytes as one at the next call.
    points = [point for point in calls_of(trial, trial.start, edit_command(trial)) if point.name not in SYNCS]
    versions = [kill_and_check(trial, trial.start, edit_command(trial), point)[0] for point in points]
    assert versions == sorted(versions) and {0, 1} <= set(versions)
    print(f"\n{layout}: {len(points)} kills, {len(trial.checked)} states")


def test_a_kill_of_an_edit_too_large_for_memory_leaves_the_old(folder):
    trial = Trial(folder, "hdf5", "large")
    points = calls_of(trial, trial.start, edit_command(trial))
    sample = spread(points, 2) + spread([point for point in points if point.name in SYNCS], 3)
    outcomes = collections.Counter()
    for point in dict.fromkeys(sample):
        version, left = kill_and_check(trial, trial.start, edit_command(trial), point)
        outcomes[version, left[NAME] != trial.start[NAME]] += 1
    assert outcomes[0, True] > 1 and outcomes[1, True] > 0
    print(f"\nhdf5: {outcomes.total()} kills of {len(points)} possible")


def cut_power(trial, state, command, cuts_per_call, heeds_syncs=True):
    """Checks seeded power cuts after each call of a command."""
    path = trial.lay_out(state)
    done, log = trial.traced(command, *LOG_FLAGS, "-e", f"trace={CHANGES}")
    assert done.returncode == 0, done.stderr
    disk = Disk(path.parent, state, heeds_syncs)
    dice = random.Random(0)
    for nth, call in enumerate(disk.replay(log)):
        # What a recovery prints confirms no commit.
        confirmed = disk.confirmed if command[0] == EDITOR else 0
        # Nothing at all of what isn't synced is kept when a commit has just been confirmed.
        chances = [dice.choice([0.2, 0.5, 0.8]) for _ in range(cuts_per_call)] + [0] * (call == "confirmation")
        for kept in chances:
            try:
                trial.check(disk.after_cut(dice, kept), confirmed)
            except AssertionError as error:
                error.add_note(f"the power was cut after call {nth}, {call}, of {command}")
                raise
    if disk.after_cut(dice, 1) != read_state(path.parent):
        pytest.fail("the model has missed a write")


@pytest.mark.parametrize("plan", ["once", "twice"])
def test_a_power_cut_leaves_the_old_or_the_new_and_loses_no_commit(layout, folder, plan):
    trial = Trial(folder, layout, plan)
    cut_power(trial, trial.start, edit_command(trial), CUTS_PER_CALL[layout])
    assert set(trial.checked.values()) == set(range(len(trial.contents)))
    print(f"\n{layout}, {plan}: {len(trial.checked)} states")


def test_a_power_cut_in_recovery_leaves_the_old(layout, folder):
    trial = Trial(folder, layout, "once")
    cut_power(trial, half_done(trial), recover_command(trial), CUTS_PER_CALL[layout])
    assert set(trial.checked.values()) == {0}
    print(f"\n{layout}: {len(trial.checked)} states")


def test_the_power_cuts_would_show_missing_syncs(layout, folder):
    trial = Trial(folder, layout, "once")
    # A few stray bytes or a lost commit would be too mild a way to fail.
    trial.wants_old_bytes = False
    with pytest.raises(AssertionError) as failure:
        cut_power(trial, trial.start, edit_command(trial), CUTS_PER_CALL[layout], heeds_syncs=False)
    assert "the power was cut" in failure.value.__notes__[0]
    assert "were confirmed" not in str(failure.value)
    print(f"\n{layout}: {str(failure.value).strip()[:200]!r}")


def assert_refused(trial, state):
    path = trial.lay_out(state)
    for command in [[HDMF, "recover", path], [EDITOR, path, "once"], [EDITOR, path, "show"]]:
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode > 0 and "journal" in done.stderr, (command, done.stderr)
        assert read_state(path.parent) == state


def test_a_journal_is_not_applied_to_another_file(layout, folder):
    trial = Trial(folder, layout, "once")
    journal = {name: content for name, content in half_done(trial).items() if "hdmf-journal" in name or HIDDEN in name}
    path = trial.lay_out({})
    create(path, layout, trial.contents[0] | {"@stage": "other", "left": [11]})
    assert_refused(trial, read_state(path.parent) | journal)


def test_a_journal_is_not_applied_to_a_file_that_python_has_changed(layout, folder):
    trial = Trial(folder, layout, "once")
    path = folder / "work" / NAME
    opened_as = set()
    for point in calls_of(trial, trial.start, edit_command(trial)):
        if point.name not in SYNCS:
            continue
        _, left = disturbed(trial, trial.start, edit_command(trial), point)
        versions = trial.versions_by_python(path, left)
        if not has_journal(left) or None in versions or versions <= opened_as:
            continue
        opened_as |= versions
        data = "sorting/probe/data" if versions == {1} else "probe/data"
        if layout == "hdf5":
            with h5py.File(path, "r+") as file:
                file[data][3] = 99
        else:
            zarr.open_group(str(path), mode="r+")[data][3] = 99
        assert_refused(trial, read_state(path.parent))
    assert opened_as == {0, 1}


def test_editing_or_replacing_a_crashed_file_needs_no_recovery(hdmf, layout, folder):
    trial = Trial(folder, layout, "once")
    state = half_done(trial)
    path = trial.lay_out(state)
    run(*edit_command(trial))
    assert not has_journal(read_state(path.parent)) and trial.recover(path) == 1

    create(folder / "source.h5", "hdf5", trial.contents[1])
    trial.lay_out(state)
    hdmf("convert", folder / "source.h5", path, "--format", layout, "--overwrite")
    assert not has_journal(read_state(path.parent)) and trial.recover(path) == 1


def in_own_mounts(script, folder):
    isolate = ["--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run(["unshare", *isolate, "true"]).returncode:
        pytest.skip("needs a mount namespace of its own")
    return run("unshare", *isolate, "sh", "-ec", script, cwd=folder)


def test_a_crashed_file_is_read_on_a_read_only_disk(layout, folder):
    trial = Trial(folder, layout, "once")
    trial.lay_out(half_done(trial))
    script = f"""
        mkdir disk && mount -t tmpfs none disk && cp -r work/. disk && mount -o remount,ro disk
        '{EDITOR}' disk/{NAME} show
    """
    assert sorted(in_own_mounts(script, folder).stdout.splitlines()) == trial.shown[0]


def test_a_full_disk_rolls_back(layout, folder):
    trial = Trial(folder, layout, "once")
    # The disk has one more page each time, until the edit fits.
    script = f"""
        mkdir disk && mount -t tmpfs -o size=1m none disk
        for pages in $(seq 0 100); do
            rm -rf disk/* && cp -r work/{NAME} disk
            head -c $((pages * $(getconf PAGESIZE))) /dev/zero > disk/room
            cat /dev/zero > disk/ballast 2> /dev/null || rm disk/room
            '{EDITOR}' disk/{NAME} once && break
            rm disk/ballast && cp -r disk failed-$pages
        done
        rm disk/ballast && cp -r disk fitted
    """
    errors = in_own_mounts(script, folder).stderr
    failed = list(folder.glob("failed-*"))
    assert len(failed) > 2 and sum("No space left" in line for line in errors.splitlines()) == len(failed)
    assert all(read_state(left) == trial.start for left in failed)
    assert trial.recover(folder / "fitted" / NAME) == 1
    print(f"\n{layout}: {len(failed)} disks were too full")


def test_a_call_that_fails_rolls_back(layout, folder):
    trial = Trial(folder, layout, "once")
    points = spread(calls_of(trial, trial.start, edit_command(trial)), 40)
    for point in points:
        done, left = disturbed(trial, trial.start, edit_command(trial), point, "error=EIO")
        if done.returncode == 0 or "the edit was made" in done.stderr:
            assert trial.check(left, 1) == 1, point
        else:
            assert left == trial.start and "panicked" not in done.stderr, (point, done.stderr)
    print(f"\n{layout}: {len(points)} failed calls")


def test_a_second_writer_is_refused(layout, folder):
    trial = Trial(folder, layout, "wait")
    path = folder / "work" / NAME
    with subprocess.Popen(edit_command(trial), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as first:
        assert first.stdout.readline() == "waiting\n"
        before = read_state(path.parent)
        for command in [[EDITOR, path, "once"], [HDMF, "recover", path]]:
            assert subprocess.run(command, capture_output=True).returncode > 0
        if layout == "hdf5":
            with pytest.raises(OSError, match="lock"):
                h5py.File(path, "r+")
        assert read_state(path.parent) == before
        assert first.communicate("\n")[0] == "committed\n"
    assert trial.recover(path) == 1


def test_a_file_that_h5py_is_writing_is_not_edited(folder):
    trial = Trial(folder, "hdf5", "once")
    with h5py.File(folder / "work" / NAME, "r+"):
        assert "lock" in run(*edit_command(trial), status=1).stderr
    assert trial.version_by_us(folder / "work" / NAME) == 0
