"""What the environment tells OpenMP, which reads it once, when it starts."""

import contextlib
import os
import re
from collections.abc import Iterator

_VARIABLE = "OMP_NUM_THREADS"
WAS_TOLD = all(
    re.fullmatch(r"\s*\+?0*[1-9][0-9]{0,8}\s*", count)
    for count in os.environ.get(_VARIABLE, "").split(",")
)
"""Whether the variable is a list of positive numbers."""


@contextlib.contextmanager
def invalid_setting_hidden() -> Iterator[None]:
    """LLVM's OpenMP misreads an invalid number of threads, and aborts on an empty one."""
    setting = None if WAS_TOLD else os.environ.pop(_VARIABLE, None)
    try:
        yield
    finally:
        if setting is not None:
            os.environ[_VARIABLE] = setting


@contextlib.contextmanager
def affinity_kept() -> Iterator[None]:
    """Under OMP_PROC_BIND or OMP_PLACES, OpenMP ties the thread that loads it to one core."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    try:
        yield
    finally:
        if cores is not None and os.sched_getaffinity(0) != cores:
            os.sched_setaffinity(0, cores)
