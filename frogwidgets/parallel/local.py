"""A cluster of processes on this machine, which listens on loopback alone."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker
from typing import Any

import dask
from distributed import LocalCluster, Nanny

_ANY_LOOPBACK_PORT = "127.0.0.1:0"
_NOTHING_TO_IMPORT = ModuleSpec("__main__", None)
# These serve only to debug Dask. They cost 7 % of a core, and keep a thousand messages alive.
_WITHOUT_SELF_WATCHING = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.low-level-log-length": 4,
}


def start(workers: int) -> LocalCluster:
    with _script_hidden(), dask.config.set(_WITHOUT_SELF_WATCHING):
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            worker_class=_Nanny,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=_ANY_LOOPBACK_PORT,
            worker_dashboard_address=_ANY_LOOPBACK_PORT,
            scheduler_kwargs={"dashboard": False},
            # Dask can spill none of a retrieval's memory, so a limit would only stall the worker.
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )


class _Nanny(Nanny):
    """Starts, and restarts, a worker that neither runs the user's script nor hears their Ctrl-C."""

    async def instantiate(self) -> Any:
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its start would lift the mask again.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        with _script_hidden():
            return await super().instantiate()


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned process imports the main script, so one without a `__main__` guard would loop."""
    main = sys.modules["__main__"]
    before = getattr(main, "__spec__", None)
    main.__spec__ = _NOTHING_TO_IMPORT
    try:
        yield
    finally:
        if before is not _NOTHING_TO_IMPORT:
            main.__spec__ = before
