"""Make a view of a corpus without the Zarr stores that PyNWB can't read from their own files.

sound_stores.py CORPUS VIEW
"""

import csv
import sys
import warnings
from pathlib import Path

from hdmf.build import ConstructError
from hdmf_zarr import NWBZarrIO


def is_sound(store: Path) -> bool:
    try:
        with NWBZarrIO(str(store), mode="r-") as io:
            io.read()
    except ConstructError as error:
        print(f"left out, as PyNWB refuses its own files: {store.name}: {error.args[-1]}")
        return False
    return True


def main(corpus: Path, view: Path) -> None:
    (view / "files").symlink_to(corpus / "files")
    with open(corpus / "MANIFEST.tsv", encoding="utf-8") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    kept = [
        row for row in rows if (row["kind"], row["pynwb_reads"]) != ("zarr", "ok") or is_sound(corpus / row["path"])
    ]
    with open(view / "MANIFEST.tsv", "w", encoding="utf-8") as manifest:
        writer = csv.DictWriter(manifest, list(rows[0]), delimiter="\t")
        writer.writeheader()
        writer.writerows(kept)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(Path, sys.argv[1:]))
