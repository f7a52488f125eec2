"""The jobs that compare the Python package with its peers: binding.py TOOL JOB PATH

A job prints its result, and then its seconds with the opening and without the imports.
"""

import importlib
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

PROBE = "acquisition/probe/data"


def spikes(column: Any) -> str:
    return f"{len(column)} {sum(map(len, column))}"


def ours(job: str) -> Callable[[str], object]:
    import hdmf_rs
    import numpy  # noqa: F401
    import pandas  # noqa: F401
    from hdmf_rs.pynwb import NWBIO

    jobs: dict[str, Callable[[str], object]] = {
        "field": lambda path: hdmf_rs.open(path)["identifier"][()],
        "series": lambda path: sum(series["data"][:].size for series in hdmf_rs.open(path).find("TimeSeries")),
        "units": lambda path: spikes(hdmf_rs.open(path).table("units").to_pandas()["spike_times"]),
        "data": lambda path: hdmf_rs.open(path)[PROBE][:][::1000].sum(),
        "objects": lambda path: len(NWBIO(path).read().objects),
    }
    return jobs[job]


def pynwb(job: str) -> Callable[[str], object]:
    from pynwb import NWBHDF5IO, TimeSeries

    jobs: dict[str, Callable[[Any], object]] = {
        "field": lambda nwb: nwb.identifier,
        "series": lambda nwb: sum(each.data[:].size for each in nwb.objects.values() if isinstance(each, TimeSeries)),
        # With `index`, a region stays positions, as it does for us. That is PyNWB's faster way.
        "units": lambda nwb: spikes(nwb.units.to_dataframe(index=True)["spike_times"]),
        "data": lambda nwb: nwb.acquisition["probe"].data[:][::1000].sum(),
        "objects": lambda nwb: len(nwb.objects),
    }
    return lambda path: jobs[job](NWBHDF5IO(path).read())


def lazynwb(job: str) -> Callable[[str], object]:
    import lazynwb
    import pandas  # noqa: F401

    jobs: dict[str, Callable[[str], object]] = {
        "units": lambda path: spikes(lazynwb.get_df(path, "/units", exclude_array_columns=False)["spike_times"]),
    }
    return jobs[job]


def importing(job: str) -> Callable[[str], object]:
    return lambda names: len([importlib.import_module(name) for name in names.split()]) > 0


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tool, name, argument = sys.argv[1:]
    work = globals()[tool](name)
    if pandas := sys.modules.get("pandas"):
        # pandas finishes its imports when it makes its first frame.
        pandas.DataFrame({"column": [1]})
    begin = time.perf_counter()
    result = work(argument)
    print(result, time.perf_counter() - begin, sep="\n")
