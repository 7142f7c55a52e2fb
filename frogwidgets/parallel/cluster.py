"""A Dask cluster that is ours, borrowed, or at an address."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Self

from frogengine.basics.arrays import require_positive, require_whole
from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Job, StopCheck, never_stop

WAIT_S = 60.0
_CONNECT_S = 5


class Cluster:
    """Somewhere to run, to pass as `client=` to any number of calls, from any thread.

    Args:
        client_or_address: None or "local" starts workers on this machine. A scheduler's address,
            or a Dask cluster such as a `SLURMCluster`, is connected to. A `distributed.Client` is
            borrowed, and never closed.
        workers: How many to start here. By default, as many as the cores and free memory allow.
        wait_s: How long a call waits while no worker can work, as in a job queue. `math.inf` waits
            until it is stopped. In seconds.

    Example:
        >>> from frogwidgets.parallel import Cluster
        >>> with Cluster(workers=2) as cluster:
        ...     band = fw.error_band(result, client=cluster)
    """

    def __init__(
        self, client_or_address: Any = None, *, workers: int | None = None, wait_s: float = WAIT_S
    ) -> None:
        if wait_s != math.inf:
            require_positive(wait_s, "wait_s")
        self._wait_s = wait_s
        given = (
            client_or_address.strip() if isinstance(client_or_address, str) else client_or_address
        )
        self._is_local = given is None or (isinstance(given, str) and given == "local")
        if workers is not None:
            require_whole(workers, "workers", 1, 1024)
            if not self._is_local:
                raise FrogError("The number of workers can be chosen only for a local cluster.")
        from frogwidgets.parallel.link import Link

        with ExitStack() as started:
            self.client = _client(_local(workers, started) if self._is_local else given, started)
            self._link = Link(self.client)
            self._started = started.pop_all()

    def run(
        self,
        job: Job,
        shared: Any,
        tasks: Sequence[Any],
        should_stop: StopCheck = never_stop,
        *,
        on_crash: Callable[[int], Any] | None = None,
    ) -> Generator[tuple[int, Any], None, None]:
        """The engine's `Runner`. `on_crash(index)` stands in for a task that kills its workers."""
        from frogwidgets.parallel.fan_out import FanOut

        return FanOut(self._link, job, tasks, self._wait_s, on_crash).run(shared, should_stop)

    def warm_up(self, should_stop: StopCheck = never_stop) -> None:
        """Load the kernels on every worker, so that the first retrieval need not wait for that."""
        for _ in self.run(_warm_up, None, range(len(self._link.staff().threads)), should_stop):
            pass

    def describe(self) -> str:
        """Its state in a few words, without waiting for the scheduler."""
        try:
            staff = self._link.staff()
        except FrogError as error:
            return str(error)
        threads = staff.threads
        workers = f"{len(threads) or 'No'} worker{'' if len(threads) == 1 else 's'}"
        if sum(threads.values()) > len(threads):
            workers += f" with {sum(threads.values())} threads"
        place = "on this machine" if self._is_local else f"at {self._link.address}"
        return ", ".join([f"{workers} {place}", *staff.ailments()])

    def close(self) -> None:
        """End what this object started, and nothing else."""
        self._link.close()
        self._started.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Cluster({self.describe()})"


@contextmanager
def opened(client: Any) -> Iterator[Cluster]:
    """The cluster that a `client=` argument stands for, for the length of one call."""
    if isinstance(client, Cluster):
        yield client
    else:
        with Cluster(client) as cluster:
            yield cluster


def _local(workers: int | None, started: ExitStack) -> Any:
    from frogwidgets.parallel import local, resources

    try:
        return started.enter_context(local.start(workers or resources.worker_count()))
    except (OSError, RuntimeError) as error:
        raise FrogError(f"The local Dask cluster did not start: {error}") from error


def _client(given: Any, started: ExitStack) -> Any:
    from distributed import Client

    if isinstance(given, Client):
        if given.asynchronous:
            raise FrogError(
                "The Dask client is asynchronous. Pass its scheduler's address instead."
            )
        if given.status != "running":
            raise FrogError("The Dask client is closed, or has lost its scheduler.")
        return given
    address = getattr(given, "scheduler_address", given)
    if not isinstance(address, str):
        raise FrogError(
            'client must be None, "local", the address of a scheduler, a distributed.Client or a '
            f"Cluster, not {type(given).__name__}."
        )
    if "://" not in address and not address.rpartition(":")[2].isdigit():
        raise FrogError(f"{address!r} is not a scheduler's address, such as tcp://node1:8786.")
    try:
        client = Client(given, timeout=_CONNECT_S, set_as_default=False)
    except OSError as error:
        raise FrogError(f"No Dask scheduler answers at {address}.") from error
    except Exception as error:  # A bad address, or a server that does not speak Dask.
        raise FrogError(f"Cannot connect to a Dask scheduler at {address}: {error}") from error
    started.callback(_close, client)
    # Dask holds a message back for 10 ms after the last, and a worker would idle meanwhile.
    with suppress(AttributeError):
        client.scheduler_comm.interval = 0.001
    return client


def _close(client: Any) -> None:
    with suppress(TimeoutError):  # A silent scheduler does not hear our goodbye.
        client.close()


def _warm_up(shared: None, task: int, should_stop: StopCheck) -> None:
    from frogengine.retrieval.warm_up import warm_up

    warm_up()
