"""Checks tables, reports, term sets and HERD archives over a corpus of public files.

Usage: corpus_tables.py CORPUS HDMF [ANNOTATIONS], where ANNOTATIONS is the built example of that name.
"""

import csv
import json
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import frames
import hdf5plugin  # noqa: F401
from hdmf.common import DynamicTable
from hdmf.term_set import TermSet
from pynwb import NWBHDF5IO

tally = Counter()


def run(*command, status=0):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def check_file(path, hdmf, folder):
    run(hdmf, "report", path, "-o", folder / "report.html")
    tally["reports"] += 1
    try:
        io = NWBHDF5IO(path)
        nwb = io.read()
    except Exception:
        tally["files that PyNWB doesn't read as HDF5"] += 1
        return
    with io:
        for table in [found for found in nwb.objects.values() if isinstance(found, DynamicTable)]:
            where = io.manager.get_builder(table).path.removeprefix("root")
            try:
                frames.expected_columns(table)
            except Exception:
                tally["tables that PyNWB makes no frame of"] += 1
                continue
            try:
                outputs = folder / "table.csv", folder / "table.parquet"
                for output in outputs:
                    run(hdmf, "table", path, where, "--raw", "-o", output)
                tally["cells"] += frames.check(table, *outputs)
                tally["equal tables"] += 1
            except AssertionError as error:
                fail(f"{path}:{where}", error)


def check_terms(path, annotations):
    expected = {text: list(term) for text, term in TermSet(str(path)).view_set.items()}
    assert json.loads(run(annotations, "terms", path).stdout) == expected
    tally.update({"equal term sets": 1, "terms": len(expected)})


def fail(where, error):
    print(f"FAIL {where}: {error}")
    tally["failures"] += 1


def main(corpus, hdmf, annotations=None):
    warnings.simplefilter("ignore")
    with open(Path(corpus, "MANIFEST.tsv")) as manifest, tempfile.TemporaryDirectory() as folder:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            path = Path(corpus, entry["path"])
            try:
                if entry["kind"] in ("hdf5", "zarr"):
                    check_file(path, hdmf, Path(folder))
                elif entry["kind"] == "termset" and annotations:
                    check_terms(path, annotations)
                elif entry["kind"] == "herd-zip" and annotations:
                    print(run(annotations, "read", path, status=2).stderr, end="")
            except AssertionError as error:
                fail(path, error)
    print(dict(tally))
    return 1 if tally["failures"] or not tally["equal tables"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
