"""Makes the WavPack chunks in this folder. It needs the reference library and its program `wvunpack`.

They are kept as files, since wavpack-numcodecs has no wheels. Each `.npy` holds what the chunk decodes to.
"""

import ctypes
import ctypes.util
import subprocess
from pathlib import Path

import numpy as np

HYBRID, FAST, HIGH, PAIR_CHANNELS = 0x8, 0x200, 0x800, 0x20000000
CASES = {
    "probe": ("int16", (8, 260), dict(flags=HIGH)),
    "blocks": ("int8", (700, 3), dict(flags=FAST, block_samples=256)),
    "lossy": ("int16", (500, 2), dict(flags=HYBRID, bitrate=3)),
    "saturated": ("int16", (500, 3), dict(flags=HYBRID, bitrate=3, block_samples=100)),
    "wide": ("int32", (300, 1), dict(flags=0)),
    "lossy-floats": ("float32", (200, 2), dict(flags=HYBRID, bitrate=4, float_norm_exp=127)),
    "subnormal": ("float32", (200, 1), dict(flags=0, float_norm_exp=127)),
    "floats": ("float32", (300, 2), dict(flags=0, float_norm_exp=127)),
}
INTEGERS = "bits_per_sample bytes_per_sample qmode flags xmode num_channels float_norm_exp block_samples extra rate"


class Config(ctypes.Structure):
    """The start of `WavpackConfig`, with room for the rest."""

    _fields_ = [
        ("bitrate", ctypes.c_float),
        ("shaping_weight", ctypes.c_float),
        *((name, ctypes.c_int) for name in INTEGERS.split()),
        ("rest", ctypes.c_char * 64),
    ]


def encode(samples, flags, **settings):
    """Encodes frames of channels with the calls that wavpack-numcodecs makes."""
    blocks = []

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int)
    def keep(_, data, length):
        blocks.append(ctypes.string_at(data, length))
        return 1

    library = ctypes.CDLL(ctypes.util.find_library("wavpack"))
    library.WavpackOpenFileOutput.restype = ctypes.c_void_p
    context = ctypes.c_void_p(library.WavpackOpenFileOutput(keep, None, None))
    config = Config(flags=flags | PAIR_CHANNELS, num_channels=samples.shape[1], rate=32000, **settings)
    config.bytes_per_sample = samples.itemsize
    config.bits_per_sample = 8 * samples.itemsize
    words = samples if samples.itemsize == 4 else samples.astype("int32")
    assert library.WavpackSetConfiguration(context, ctypes.byref(config), len(samples))
    assert library.WavpackPackInit(context)
    assert library.WavpackPackSamples(context, words.tobytes(), len(samples))
    assert library.WavpackFlushSamples(context)
    library.WavpackCloseFile(context)
    return b"".join(blocks)


def decode(stored, like):
    done = subprocess.run(["wvunpack", "-q", "--raw", "-", "-o", "-"], input=stored, capture_output=True, check=True)
    return np.frombuffer(done.stdout, like.dtype).reshape(like.shape)


if __name__ == "__main__":
    for name, (dtype, shape, settings) in CASES.items():
        walk = np.random.default_rng(0).normal(size=shape).cumsum(axis=0)
        walk *= {"blocks": 1, "saturated": 9000, "wide": 1e7, "subnormal": 1e-42}.get(name, 20)
        samples = (walk.clip(-32768, 32767) if dtype == "int16" else walk).astype(dtype)
        stored = encode(samples, **settings)
        Path(__file__).with_name(f"{name}.wv").write_bytes(stored)
        np.save(Path(__file__).with_name(f"{name}.npy"), decode(stored, samples) if "bitrate" in settings else samples)
