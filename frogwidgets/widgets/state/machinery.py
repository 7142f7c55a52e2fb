"""The compiled solver and the Dask cluster, made ready in the background."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from frogwidgets.widgets.state.tasks import Task, Tasks

if TYPE_CHECKING:
    from frogwidgets.parallel import Cluster

_NO_CLUSTER = "No cluster"
_POLL_S = 2.0
_IS_WARM = threading.Event()
"""The kernels stay loaded, so a second workbench in this process need not wait for them."""


class Machinery:
    def __init__(self, tasks: Tasks, client: Any) -> None:
        self._tasks, self._state = tasks, tasks.state
        self._compiled = threading.Event()
        self.cluster: Cluster | None = None
        """None until one is ready. Work runs in this process meanwhile."""
        self._state.update(solver_status="Loading the solver…", cluster_status=_NO_CLUSTER)
        tasks.start("compile", "", self._compile)
        if client is not False:
            self.connect(client)

    def wait_for_solver(self, task: Task) -> bool:
        """False if the task was stopped first. Compiling itself cannot be interrupted."""
        while not self._compiled.wait(0.05):
            task.say("Waiting for the solver…")
            if task.stop.is_set():
                return False
        return True

    def connect(self, client: Any) -> None:
        """Move to this cluster, or for None to a local one. The old one serves until then."""
        is_local = client is None or (isinstance(client, str) and client == "local")

        def work(task: Task) -> None:
            from frogwidgets.parallel import opened

            # Workers that started now would each compile the kernels again.
            while not self._compiled.wait(0.05):
                if task.stop.is_set():
                    return
            with ExitStack() as lease:
                try:
                    cluster = lease.enter_context(_LOCAL.lease() if is_local else opened(client))
                    cluster.warm_up(task.stop.is_set)
                except Exception:
                    task.publish(cluster_status=self._described())
                    raise
                task.then(lambda: self._adopt(cluster, lease.pop_all()))

        self._state.update(cluster_status="Starting the cluster…" if is_local else "Connecting…")
        self._tasks.start("connect", "", work)

    def _compile(self, task: Task) -> None:
        try:
            from frogengine.retrieval.warm_up import is_compiled, warm_up

            if not _IS_WARM.is_set():
                if not is_compiled():
                    task.publish(solver_status="Compiling the solver, this once…")
                warm_up()
                _IS_WARM.set()
            task.publish(solver_status="Solver ready")
        except Exception:
            task.publish(solver_status="The solver did not load")
            raise
        finally:
            self._compiled.set()

    def _adopt(self, cluster: "Cluster", lease: ExitStack) -> None:
        def hold(task: Task) -> None:
            with lease:
                while not task.stop.wait(_POLL_S):
                    if self._tasks.current("connect") is None:
                        task.publish(cluster_status=self._described())

        self.cluster = cluster
        self._state.update(cluster_status=self._described())
        self._tasks.start("cluster", "", hold)

    def _described(self) -> str:
        return self.cluster.describe() if self.cluster else _NO_CLUSTER


class _SharedCluster:
    """One local cluster for all workbenches, or each re-run of a cell would start another."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    @contextmanager
    def lease(self) -> Iterator["Cluster"]:
        from frogwidgets.parallel import Cluster

        with self._lock:
            if is_new := not self._users:
                self._cluster = Cluster()
            self._users += 1
        try:
            if is_new:
                self._cluster.client.run(_yield_to_the_page)
            yield self._cluster
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._cluster.close()


def _yield_to_the_page() -> None:
    """Workers fill every core, and the browser and the kernel would wait their turn to draw."""
    if sys.platform != "win32":
        os.nice(5)


_LOCAL = _SharedCluster()
