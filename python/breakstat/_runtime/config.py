"""What this installation runs on."""

import platform

import numpy as np

from .._version import __version__
from .backend import INSTRUCTION_SET, core
from .threads import available_cores, thread_count


def show_config() -> None:
    """Print the versions, the instruction set and the number of threads that a call will use.

    The environment variable BREAKSTAT_SIMD=baseline turns AVX2 and AVX-512 off.
    """
    print(f"breakstat {__version__}")
    print(f"  Instruction set  {INSTRUCTION_SET}, up to {core.lane_count()} resamples at a time")
    print(f"  Threads          {thread_count(None)}, on {available_cores()} usable cores")
    if not core.has_openmp():
        print("  OpenMP           missing from this build, so every call runs on one thread")
    print(f"  Python           {platform.python_version()} on {platform.machine()}")
    print(f"  NumPy            {np.__version__}")
