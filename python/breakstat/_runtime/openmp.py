"""What the environment tells OpenMP, which reads it once, when it starts."""

import contextlib
import os
import re
from collections.abc import Iterator

_VARIABLE, _AFFINITY = "OMP_NUM_THREADS", "GOMP_CPU_AFFINITY"
WAS_TOLD = all(
    re.fullmatch(r"\s*\+?0*[1-9][0-9]{0,8}\s*", count)
    for count in os.environ.get(_VARIABLE, "").split(",")
)
"""Whether the number of threads is a list of positive numbers."""


def _own_cores() -> set[int] | None:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None


@contextlib.contextmanager
def invalid_settings_hidden() -> Iterator[None]:
    """LLVM's OpenMP aborts on an empty number of threads, and GNU's on a core that is absent."""
    named = re.findall(r"(?<![:\d])\d{1,9}", os.environ.get(_AFFINITY, ""))
    is_valid = {_VARIABLE: WAS_TOLD, _AFFINITY: set(map(int, named)) <= (_own_cores() or set())}
    hidden = {k: os.environ.pop(k) for k in is_valid if k in os.environ and not is_valid[k]}
    try:
        yield
    finally:
        os.environ.update(hidden)


@contextlib.contextmanager
def affinity_kept() -> Iterator[None]:
    """Under OMP_PROC_BIND or OMP_PLACES, OpenMP ties the thread that loads it to one core."""
    cores = _own_cores()
    try:
        yield
    finally:
        if cores is not None and os.sched_getaffinity(0) != cores:
            os.sched_setaffinity(0, cores)
