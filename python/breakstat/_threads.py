"""How many threads a call may use."""

import functools
import math
import os
from pathlib import Path

from . import _checks
from ._ambient import AMBIENT
from ._backend import core

_MOST_THREADS = 4096
_OPENMP_WAS_TOLD = "OMP_NUM_THREADS" in os.environ  # OpenMP reads it once, too.


def _quota_in(folder: Path) -> float:
    """The processors that one control group grants, in version 2 or version 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
        except (OSError, ValueError):
            continue
        if quota > 0 and period > 0:
            return quota / period
    return math.inf


@functools.cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The tightest quota on this process or a group above it, which OpenMP does not see."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return math.inf
    quotas = [math.inf]
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            group = Path(name.lstrip("/"))
            mount = root / "sys/fs/cgroup" / controllers
            quotas += [_quota_in(mount / folder) for folder in (group, *group.parents)]
    return min(quotas)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


def thread_count(workers: object) -> int:
    """`workers`; else OMP_NUM_THREADS or threadpoolctl; else the cores that we may use."""
    if workers is None:
        if ambient := AMBIENT.get():
            return ambient.threads
        threads = core.openmp_threads()
        return threads if _OPENMP_WAS_TOLD else min(threads, available_cores())
    if _checks.is_integer(workers) and workers == -1:
        return available_cores()
    return min(_checks.integer("workers", workers, 1), _MOST_THREADS)
