"""How many workers this machine can really feed."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

WORKER_BYTES = 500 * 2**20
"""An idle worker takes about half of this, and an ordinary retrieval less than the rest."""


def worker_count(root: Path = Path("/")) -> int:
    """One for each usable core, as far as the free memory goes."""
    import psutil
    from dask.system import cpu_count

    cores = min([cpu_count(), *cgroup_cores(root)])
    own_bytes = psutil.Process().memory_info().rss
    allowed = [limit - own_bytes for limit in cgroup_bytes(root)]
    free_bytes = min([psutil.virtual_memory().available, *allowed])
    return max(1, min(round(cores), free_bytes // WORKER_BYTES))


def cgroup_cores(root: Path) -> Iterator[float]:
    for folder in _cgroups(root, "cpu"):
        first_version = _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        match _words(folder / "cpu.max") or first_version:
            case [quota, period] if quota.isdigit():
                yield int(quota) / int(period)


def cgroup_bytes(root: Path) -> Iterator[int]:
    for folder in _cgroups(root, "memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            yield from (int(word) for word in _words(folder / name) if word.isdigit())


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """Our control group and all above it. Dask reads one, but Slurm and systemd limit a parent."""
    for entry in _words(root / "proc/self/cgroup"):
        controllers, _, group = entry.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = PurePosixPath(group.lstrip("/"))
            for level in (own, *own.parents):
                yield root / "sys/fs/cgroup" / controllers / level


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
