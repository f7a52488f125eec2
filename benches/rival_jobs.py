"""The jobs of the peers that have an environment of their own: rival_jobs.py TOOL ARGUMENT...

A job prints its result, and then its seconds without the imports.
"""

import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable


def nwbinspector(folder: str, processes: str) -> Callable[[], object]:
    from nwbinspector import inspect_all

    # We make the checks of regions only with an atlas.
    checks = ["electrodes", "imaging_plane", "intracellular_electrode"]
    ignored = [f"check_{name}_location_allen_ccf" for name in checks]
    found = inspect_all(folder, ignore=ignored, progress_bar=False, n_jobs=int(processes))
    return lambda: " ".join(sorted(message.check_function_name for message in found))


def neuroconv(source: str, copy: str) -> Callable[[], object]:
    from neuroconv.tools.nwb_helpers import repack_nwbfile

    return lambda: repack_nwbfile(nwbfile_path=source, export_nwbfile_path=copy, export_backend="hdf5")


def lazynwb(*paths: str) -> Callable[[], object]:
    import lazynwb
    import polars

    def good_units() -> str:
        is_good = (polars.col("quality") > 0.8) & (polars.col("location") == "CA1")
        units = lazynwb.scan_nwb(paths, "/units", disable_progress=True).filter(is_good).collect()
        return f"{len(units)} {units['spike_times'].list.len().sum()}"

    return good_units


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as empty:
        # Each run meets the files for the first time, as ours does.
        os.environ["LAZYNWB_CATALOG_CACHE_PATH"] = f"{empty}/catalog.sqlite"
        work = globals()[sys.argv[1]](*sys.argv[2:])
        begin = time.perf_counter()
        result = work()
        print(result, time.perf_counter() - begin, sep="\n")
