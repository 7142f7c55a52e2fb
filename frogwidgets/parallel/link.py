"""Our side of a Dask client. No call here blocks, so Stop works even if the scheduler is gone."""

import asyncio
import concurrent.futures
import pickle
import threading
import time
import uuid
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib import metadata
from typing import Any, NamedTuple

import cloudpickle
from distributed import Client, Future

from frogengine.basics.errors import FrogError
from frogwidgets.parallel.staff import Roll, Staff
from frogwidgets.parallel.worker import entry_point, take_glimpse

SILENT_SCHEDULER_S = 60.0
_CENSUS_EVERY_S, _CENSUS_S_A_WORKER = 0.5, 0.02
_FIRST_CENSUS_S = 5
_PIECE_BYTES = 2**23  # Dask warns of any larger task.

Only = frozenset[str] | None
"""The workers to keep to while others ail. Dask takes a silent worker for an idle one."""


class Parcel(NamedTuple):
    """A job's shared input, on the cluster."""

    value: Any
    key: str
    pieces: list[Future]
    only: Only


class Link:
    def __init__(self, client: Client) -> None:
        self.client = client
        self.address = client.scheduler.address
        self.version = metadata.version("frogwidgets")
        self.seconds_a_task: dict[Any, float] = {}
        """What each job cost when it last ran, from which the next batches are sized."""
        self.closed = False
        self._entry = pickled(entry_point(self.version))
        self._parcels: list[Parcel] = []
        self._lock = threading.Lock()
        self._roll, self._staff = Roll(), Staff({})
        self._asked_at = time.monotonic()
        first = self._in_background(self._take_census)
        self._census: concurrent.futures.Future[Any] | None = first
        concurrent.futures.wait([first], _FIRST_CENSUS_S)

    @property
    def unanswered_s(self) -> float:
        """How long the scheduler has kept us waiting."""
        census = self._census
        return 0.0 if census is None or census.done() else time.monotonic() - self._asked_at

    def staff(self) -> Staff:
        """The workers, as last heard. Raises if the scheduler is lost."""
        if self.closed:
            raise FrogError("The cluster has been closed.")
        with self._lock:
            lost = self.client.status != "running"
            pause_s = max(_CENSUS_EVERY_S, _CENSUS_S_A_WORKER * len(self._staff.threads))
            if self._census is None:
                if time.monotonic() - self._asked_at > pause_s and not lost:
                    self._asked_at = time.monotonic()
                    self._census = self._in_background(self._take_census)
            elif self._census.done():
                lost |= self._census.cancelled() or self._census.result() is not None
                self._census = None
        if lost:
            raise self.loss()
        if self.unanswered_s > SILENT_SCHEDULER_S:
            raise FrogError(
                f"The Dask scheduler at {self.address} has been silent for "
                f"{SILENT_SCHEDULER_S:g} s."
            )
        return self._staff

    def loss(self) -> FrogError:
        return FrogError(f"The connection to the Dask scheduler at {self.address} was lost.")

    def parcel(self, shared: Any, only: Only) -> Parcel:
        """Send a shared input, unless it is one of the last few that were sent."""
        with self._lock:
            for parcel in self._parcels:
                is_same = parcel.value is shared and parcel.only == only
                if is_same and not any(piece.cancelled() for piece in parcel.pieces):
                    return parcel
        parcel = Parcel(shared, uuid.uuid4().hex, self._scattered(pickled(shared), only), only)
        with self._lock:
            self._parcels = [parcel, *self._parcels[:2]]
        return parcel

    def submit(
        self, name: str, parcel: Parcel, order: bytes, worker: str | None, rank: int
    ) -> Future:
        pieces = [order] if len(order) <= _PIECE_BYTES else self._scattered(order, parcel.only)
        # Left to itself, Dask would queue every batch on the worker that holds the parcel.
        place = {"workers": [worker], "allow_other_workers": not parcel.only} if worker else {}
        # Handed over as a function, the entry would be taken apart anew at each hop of each task.
        names = {
            "loads": pickle.loads,
            "entry": self._entry,
            "given": [parcel.key, parcel.pieces, pieces],
        }
        return self._submit(name, eval, "loads(entry)(*given)", names, priority=-rank, **place)

    def fetch(self, future: Future) -> concurrent.futures.Future[Any]:
        """The future's value, or its exception as a value."""

        async def value() -> Any:
            error = await future.exception()  # Unlike `gather`, quiet if the future is released.
            if future.status in ("error", "cancelled"):
                return error
            return await self.client.gather(future, asynchronous=True)

        return self._in_background(value)

    def glimpse(self, parcel_key: str, worker: str) -> concurrent.futures.Future[Any]:
        """The pickled state of a live job on this worker. Anything but bytes means no news."""

        async def value() -> Any:
            how: dict[str, Any] = {"workers": [worker], "on_error": "ignore", "asynchronous": True}
            return (await self.client.run(take_glimpse, parcel_key, **how)).get(worker)

        return self._in_background(value)

    def drop(self, future: Future, arrival: concurrent.futures.Future[Any]) -> None:
        """Cancel a task. One whose value is on its way is left to arrive, or Dask would warn."""
        if future.status == "finished":
            arrival.add_done_callback(lambda _: future.release())
        else:
            future.release()

    def close(self) -> None:
        self.closed, self._parcels = True, []

    def _scattered(self, content: bytes, only: Only) -> list[Future]:
        # What `Client.scatter` sends dies with its worker; the scheduler can send a task again.
        pieces = (content[at : at + _PIECE_BYTES] for at in range(0, len(content), _PIECE_BYTES))
        workers = sorted(only) if only else None
        return [self._submit("input", bytes, piece, workers=workers) for piece in pieces]

    def _submit(self, name: str, function: Any, *arguments: Any, **options: Any) -> Future:
        key = f"frogwidgets_{name}-{uuid.uuid4().hex}"
        # Dask keeps its last thousand messages for debugging, and ours hold whole files.
        with suppress(AttributeError):
            self.client.scheduler_comm.recent_message_log.clear()
        try:
            return self.client.submit(function, *arguments, key=key, pure=False, **options)
        except Exception:
            self.staff()  # Names the cause, if that is a lost scheduler.
            raise

    async def _take_census(self) -> None:
        workers = (await self.client.scheduler.identity())["workers"]
        self._staff = self._roll.call(workers, time.monotonic())

    def _in_background(self, call: Callable[[], Awaitable[Any]]) -> concurrent.futures.Future[Any]:
        async def settled() -> Any:
            try:
                return await call()
            except (Exception, asyncio.CancelledError) as error:
                return error

        loop: Any = self.client.loop
        waiting = settled()
        try:
            return asyncio.run_coroutine_threadsafe(waiting, loop.asyncio_loop)
        except (RuntimeError, AttributeError):  # The client's loop has ended.
            waiting.close()
            raise self.loss() from None


def pickled(value: Any) -> bytes:
    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise FrogError(f"The input cannot be sent to a worker: {error}.") from error
