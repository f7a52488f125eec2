"""Python compares every value of our copies of generated files. `generated.py` runs any range of seeds."""

import generated
import pytest
from conftest import BUILD


@pytest.mark.parametrize("seed", range(200))
def test_copies_hold_what_python_reads_from_the_source(seed, tmp_path):
    generated.check(BUILD / "hdmf", seed, tmp_path, BUILD / "examples/compare_readers")
