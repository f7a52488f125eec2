"""Seeded random keys give what NumPy gives."""

import h5py
import hdmf_rs
import numpy as np
import pytest
from conftest import FORMATS, in_format

ARRAYS = {
    "scalar": (np.array(7.5), None),
    "line": (np.arange(23), (5,)),
    "plane": (np.arange(77, dtype="f4").reshape(7, 11), None),
    "cube": (np.arange(210, dtype=">i2").reshape(5, 6, 7), (2, 4, 3)),
    "four": (np.arange(120, dtype="u1").reshape(2, 3, 4, 5), (1, 2, 3, 2)),
    "empty": (np.zeros((3, 0, 2)), None),
    "texts": (np.arange(12).astype(str).astype(h5py.string_dtype()).reshape(3, 4), (2, 3)),
    "records": (np.array([(n, n / 2) for n in range(12)], "i4,f8").reshape(4, 3), (3, 2)),
}


def random_part(noise, rest):
    """A part of a key, which now and then is out of bounds, and the number of axes that it takes."""
    length = rest[0] if rest else 1
    position = lambda size=None: noise.integers(-length, length + (noise.random() < 0.05 or not length), size)  # noqa: E731
    bound = lambda: None if noise.random() < 0.3 else int(noise.integers(-length - 2, length + 3))  # noqa: E731
    match noise.integers(16):
        case 0 | 1:
            return int(position()), 1
        case 2:
            return position(), 1
        case 3 | 4:
            return position(noise.choice([0, 1, 3, 3])).tolist(), 1
        case 5:
            return position([(3,), (2, 1), (2, 3)][noise.integers(3)]).astype("i1"), 1
        case 6:
            return noise.random(length) < 0.5, 1
        case 7:
            return noise.random(rest[:2]) < 0.4, 2
        case 8:
            return None, 0
        case 9:
            return ..., int(noise.integers(len(rest) + 1))
        case 10 if noise.random() < 0.3:
            return bool(noise.integers(2)), 0
    return slice(bound(), bound(), [None, 1, 2, 5, -1, -3][noise.integers(6)]), 1


def random_key(noise, shape):
    parts = []
    for _ in range(noise.integers(len(shape) + 2)):
        part, axes = random_part(noise, shape)
        parts.append(part)
        shape = shape[axes:]
    return parts[0] if len(parts) == 1 and noise.random() < 0.5 else tuple(parts)


@pytest.fixture(scope="module")
def arrays(tmp_path_factory):
    path = tmp_path_factory.mktemp("indexing") / "arrays.h5"
    with h5py.File(path, "w") as file:
        for name, (array, chunks) in ARRAYS.items():
            file.create_dataset(name, data=array, chunks=chunks, compression=chunks and "gzip")
    return path


@pytest.mark.parametrize("name", ARRAYS)
@pytest.mark.parametrize("format", FORMATS)
def test_random_keys(arrays, tmp_path, format, name):
    array, _ = ARRAYS[name]
    dataset = hdmf_rs.open(in_format(arrays, tmp_path, format))[name]
    noise = np.random.default_rng([FORMATS.index(format), len(name)])
    equal = 0
    for _ in range(600):
        key = random_key(noise, array.shape)
        try:
            expected = array[key]
        except IndexError:
            with pytest.raises(IndexError, match=name):
                dataset[key]
            continue
        try:
            found = dataset[key]
        except IndexError:
            # NumPy overlooks a position out of bounds where nothing is picked.
            assert expected.size == 0, key
            continue
        assert type(found) is type(expected), key
        assert np.shape(found) == np.shape(expected), key
        assert np.array_equal(found, expected), key
        equal += 1
    assert equal > 200


def test_many_scattered_points(tmp_path):
    array = np.arange(3000 * 3000, dtype="i4").reshape(3000, 3000)
    with h5py.File(tmp_path / "large.h5", "w") as file:
        file.create_dataset("data", data=array, chunks=(500, 500))
    rows, columns = np.random.default_rng(0).integers(-3000, 3000, (2, 6000))
    assert np.array_equal(hdmf_rs.open(tmp_path / "large.h5")["data"][rows, columns], array[rows, columns])


def test_odd_keys(arrays):
    line = hdmf_rs.open(arrays)["line"]
    assert line[-(10**30) : 10**30 : 10**30].tolist() == [0]
    assert line[range(3, 0, -1)].tolist() == [3, 2, 1]
    for key in 1.0, [0.5], 10**30, np.array([2**64 - 1], "u8"), (..., ...), [True], {}:
        with pytest.raises(IndexError, match="arrays.h5: /line"):
            line[key]
    with pytest.raises(ValueError, match="zero"):
        line[::0]
    with pytest.raises(KeyError, match="no field `x`"):
        line["x"]
