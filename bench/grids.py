"""The memory that a large cube adds."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .estimate import SEED
from .report import store_table

SHAPE = (200, 1000, 1000)
_OPENERS = {
    "`numpy.load(mmap_mode='r')`": "stored",
    "Dask, in chunks of 200 × 100 × 100": (
        "dask.array.random.default_rng(1).standard_normal("
        f"{SHAPE}, chunks=(200, 100, 100), dtype='float32')"
    ),
}
_SCRIPT = """
import re, sys, time, dask.array, numpy, breakstat as bs
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
stored = numpy.load(sys.argv[1], mmap_mode="r")
cube, before, started = {}, peak(), time.monotonic()
bs.batch(bs.cusum_test, cube, method="asymptotic")
print((peak() - before) * 1024 // 10**6, round(time.monotonic() - started))
"""


def main() -> None:
    rng, rows = np.random.default_rng(SEED), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cube.npy"
        cube = np.lib.format.open_memmap(path, "w+", np.float32, SHAPE)
        for image in cube:
            rng.standard_normal(dtype=np.float32, out=image)
        cube.flush()
        for name, opener in _OPENERS.items():
            command = [sys.executable, "-c", _SCRIPT.format(opener), path]
            rows.append([name, *subprocess.check_output(command, text=True).split()])
    store_table("grid-memory", ["Cube", "Added MB", "Seconds"], rows)
