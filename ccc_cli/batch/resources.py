"""How many workers this machine, or the container around the command, can carry."""

import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..files.kinds import RAW_SUFFIXES

_CGROUPS = Path("/sys/fs/cgroup")
_LEAST_WORKER_BYTES = 400 * 2**20


def _limits(*names: str) -> Iterator[list[int]]:
    """The numbers in these control files, for this process's group and each group above it."""
    try:
        own = Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
    except OSError:
        return
    for group in (Path(own), *Path(own).parents):
        try:
            words = " ".join((_CGROUPS / group / name).read_text() for name in names).split()
            numbers = [int(word) for word in words]
        except (OSError, ValueError):  # absent, or "max"
            continue
        if min(numbers) >= 0:
            yield numbers


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [*_limits("cpu.max"), *_limits("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")]
    return max(1, min([cores or 1, *(math.ceil(quota / period) for quota, period in quotas)]))


def free_memory() -> int:
    import psutil

    caps = [*_limits("memory.max"), *_limits("memory/memory.limit_in_bytes")]
    return min([psutil.virtual_memory().available, *(cap for (cap,) in caps)])


def default_jobs(pictures: Iterable[Path]) -> int:
    """One worker a core, as far as memory holds the largest picture in each."""
    need = _LEAST_WORKER_BYTES
    for path in pictures:
        if os.path.isfile(path):
            growth = 20 if path.suffix.lower() in RAW_SUFFIXES else 4
            need = max(need, growth * os.path.getsize(path))
    return max(1, min(usable_cores(), free_memory() // need))
