"""How many threads a call may use."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from .. import _checks
from . import openmp
from .ambient import AMBIENT
from .backend import core

_MOST_THREADS = 4096
_IMPORTING_PROCESS = os.getpid()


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


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _mounts(root: Path, controllers: str) -> Iterator[tuple[Path, str]]:
    """Where a hierarchy may be mounted, and the group that each mount starts from."""
    for line in _lines(root / "proc/self/mountinfo"):
        _, _, _, start, place, *_, kind, _, options = line.split(" ")
        if (
            kind == "cgroup2"
            if not controllers
            else kind == "cgroup" and "cpu" in options.split(",")
        ):
            yield root / place.lstrip("/").replace(r"\040", " "), start
    # The usual places serve where the table of mounts is hidden.
    for name in ("cpu", "cpu,cpuacct", "cpuacct,cpu") if controllers else ("",):
        yield root / "sys/fs/cgroup" / name, "/"


@functools.cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The tightest quota on this process or a group above it, which OpenMP does not see."""
    quotas = [math.inf]
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, name = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        for mount, start in _mounts(root, controllers):
            group = PurePosixPath(name.removeprefix(start).lstrip("/"))
            quotas += [_quota_in(mount / folder) for folder in (group, *group.parents)]
    return min(quotas)


def available_cores() -> int:
    return math.ceil(min(core.usable_cores(), cpu_quota()))


def thread_count(workers: object) -> int:
    """`workers`; else OMP_NUM_THREADS or threadpoolctl; else the cores that we may use."""
    if workers is None:
        if ambient := AMBIENT.get():
            return ambient.threads
        if os.getpid() != _IMPORTING_PROCESS:
            return 1  # A forked child has siblings, who want the other cores.
        threads = core.openmp_threads()
        return threads if openmp.WAS_TOLD else min(threads, available_cores())
    if _checks.is_integer(workers) and workers == -1:
        return available_cores()
    return min(_checks.integer("workers", workers, 1), _MOST_THREADS)
