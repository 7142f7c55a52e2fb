"""A cluster of processes on this machine, which admits only the process that started it."""

import asyncio
import logging
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker
from typing import Any

import dask
from distributed import LocalCluster, Nanny, Worker

_ANY_LOOPBACK_PORT = "127.0.0.1:0"
_CLOSE_S = 30
_NOTHING_TO_IMPORT = ModuleSpec("__main__", None)
# These serve only to debug Dask. They cost 7 % of a core, and keep a thousand messages alive.
_WITHOUT_SELF_WATCHING = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.low-level-log-length": 4,
}
# Dask always opens HTTP ports, which ask for no key and give away logs, tasks and call stacks.
# They serve nothing until we have closed them.
_WITHOUT_PAGES: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def start(workers: int) -> Iterator[LocalCluster]:
    # Dask imports from its scratch folder, which by default is one that all accounts share.
    with tempfile.TemporaryDirectory(prefix="frogwidgets-", ignore_cleanup_errors=True) as scratch:
        settings = _WITHOUT_SELF_WATCHING | _WITHOUT_PAGES | {"temporary-directory": scratch}
        with _script_hidden(), dask.config.set(settings):
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                worker_class=_Nanny,
                # Loopback is open to every account, so each side must show a key made just now.
                security=True,
                protocol="tls://",
                host="127.0.0.1",
                dashboard_address=_ANY_LOOPBACK_PORT,
                worker_dashboard_address=_ANY_LOOPBACK_PORT,
                scheduler_kwargs={"dashboard": False},
                # Dask can spill none of a retrieval's memory, so a limit would only stall a worker.
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        try:
            cluster.sync(_close_http, cluster.scheduler)
            yield cluster
        finally:
            with suppress(TimeoutError):  # Its workers end with this process at the latest.
                cluster.close(timeout=_CLOSE_S)


async def _close_http(server: Any) -> None:
    server.http_server.stop()


class _Worker(Worker):
    def start_http_server(self, *arguments: Any, **options: Any) -> None:
        super().start_http_server(*arguments, **options)
        self.http_server.stop()


class _Nanny(Nanny):
    """Starts, and restarts, a worker that neither runs the user's script nor hears their Ctrl-C."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        options.update(worker_class=_Worker, dashboard=False)
        super().__init__(*arguments, **options)
        self._starting = asyncio.Lock()

    async def instantiate(self) -> Any:
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its start would lift the mask again.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        # If a worker dies as it starts, two starts would overlap, and the nanny could never close.
        async with self._starting:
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
