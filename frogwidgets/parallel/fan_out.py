"""One call of the engine's `Runner`: tasks go out in batches, and results come back singly."""

import concurrent.futures
import math
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple

from distributed import Future, KilledWorker

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Job, Live, StopCheck
from frogwidgets.parallel import link as links
from frogwidgets.parallel.staff import Staff
from frogwidgets.parallel.waiting import Wait
from frogwidgets.parallel.worker import Outcome

_SHORTEST_BATCH_S, _LONGEST_BATCH_S = 0.1, 0.5
"""Long against the few ms that Dask spends on a task, and short enough to watch."""
_MOST_TASKS = 256
_BATCH_BYTES = 2**22
_BATCHES_A_THREAD = 2
"""One runs while the next waits, so that no worker idles through a round trip."""
_POLL_S = 0.05


class _Batch(NamedTuple):
    indices: list[int]
    worker: str | None
    future: Future
    parcel_key: str
    is_spare: bool = False
    """Its tasks have been sent again, and whichever copy finishes first counts."""


class FanOut:
    """Only a few batches are out at a time, so `tasks` may be long, and made as they are asked."""

    def __init__(
        self,
        link: links.Link,
        job: Job,
        tasks: Sequence[Any],
        wait_s: float,
        on_crash: Callable[[int], Any] | None = None,
    ) -> None:
        self._link, self._tasks, self._on_crash = link, tasks, on_crash
        self._job = job.job if isinstance(job, Live) else job
        self._show = job.show if isinstance(job, Live) else None
        self._glimpse: concurrent.futures.Future[Any] | None = None
        self._wait_s = wait_s
        self._unsent = 0
        self._unfinished: set[int] = set()
        """Of the tasks that have been sent."""
        self._round: list[int] = []
        self._again: deque[int] = deque()
        self._setbacks: Counter[int] = Counter()
        self._out: dict[concurrent.futures.Future[Any], _Batch] = {}
        self._only: links.Only = None

    def run(self, shared: Any, should_stop: StopCheck) -> Generator[tuple[int, Any], None, None]:
        wait = Wait(self._link, self._wait_s)
        try:
            while (self._unfinished or self._waiting) and not should_stop():
                staff = self._link.staff()
                wait.check(staff)
                yield from self._avoid_the_ailing(staff)
                if staff.threads or not staff.is_ailing:
                    self._send(shared, staff.threads, should_stop)
                if self._out:
                    concurrent.futures.wait(self._out, _POLL_S, concurrent.futures.FIRST_COMPLETED)
                else:
                    time.sleep(_POLL_S)
                for arrived in [each for each in self._out if each.done()]:
                    yield from self._results(arrived)
                self._drop_the_needless()
                self._show_a_glimpse()
        finally:
            self._unfinished.clear()
            self._drop_the_needless()

    @property
    def _waiting(self) -> int:
        return len(self._again) + len(self._tasks) - self._unsent

    def _show_a_glimpse(self) -> None:
        """Of the oldest batch, so that the charts follow one task to its end."""
        if self._show is None or (self._glimpse and not self._glimpse.done()):
            return
        state = self._glimpse.result() if self._glimpse and not self._glimpse.cancelled() else None
        self._glimpse = None
        for batch in self._out.values():
            if batch.worker and not batch.is_spare:
                self._glimpse = self._link.glimpse(batch.parcel_key, batch.worker)
                break
        if isinstance(state, bytes):
            self._show(lambda: pickle.loads(state))

    def _avoid_the_ailing(self, staff: Staff) -> Iterator[tuple[int, Any]]:
        """Send again all that is out, since any of it may wait for what an ailing worker holds.

        The first copies stay out, in case they are nearly done.
        """
        only = frozenset(staff.threads) if staff.is_ailing else None
        if only == self._only:
            return
        was_bound, self._only = self._only is not None, only
        present = {*staff.threads, *staff.paused, *staff.silent}
        for arrival, batch in list(self._out.items()):
            if not batch.is_spare:
                self._out[arrival] = batch._replace(is_spare=True)
                if was_bound and batch.worker not in present:
                    yield from self._retry(batch.indices, None, died=True)
                else:
                    self._again.extend(filter(self._unfinished.__contains__, batch.indices))

    def _drop_the_needless(self) -> None:
        self._again = deque(filter(self._unfinished.__contains__, self._again))
        for arrival, batch in list(self._out.items()):
            if self._unfinished.isdisjoint(batch.indices):
                self._link.drop(self._out.pop(arrival).future, arrival)

    def _send(self, shared: Any, threads: dict[str, int], should_stop: StopCheck) -> None:
        # With no worker yet, a waiting task is what makes an adaptive cluster start one.
        places: dict[Any, int] = threads or {None: 1}
        load = Counter(batch.worker for batch in self._out.values() if not batch.is_spare)
        # On its last try a task queues behind no other, which might kill its worker once more.
        is_last_try = not self._unfinished.isdisjoint(self._setbacks)
        while self._waiting and not should_stop():
            if is_last_try and load.total() >= sum(places.values()):
                return
            worker = min(places, key=lambda place: load[place] / places[place])
            # The last long tasks wait for whichever worker is free first.
            is_long = self._link.seconds_a_task.get(self._job, math.inf) > _SHORTEST_BATCH_S
            is_last = is_long and self._waiting <= sum(places.values())
            if load[worker] >= (1 if is_last else _BATCHES_A_THREAD) * places[worker]:
                return
            load[worker] += 1
            indices, order = self._next_order(sum(places.values()))
            name = getattr(self._job, "__name__", "job").strip("_")
            parcel = self._link.parcel(shared, self._only)
            future = self._link.submit(name, parcel, order, worker, indices[0])
            self._out[self._link.fetch(future)] = _Batch(indices, worker, future, parcel.key)

    def _next_order(self, threads: int) -> tuple[list[int], bytes]:
        if self._again:
            indices = [self._again.popleft()]
            parts = [links.pickled(self._tasks[indices[0]])]
        else:
            indices, parts, size = [], [], self._batch_size(threads)
            while self._waiting and len(parts) < size and sum(map(len, parts)) < _BATCH_BYTES:
                indices.append(self._unsent)
                parts.append(links.pickled(self._tasks[self._unsent]))
                self._unsent += 1
            self._unfinished.update(indices)
        return indices, links.pickled((self._job, self._show is not None, parts))

    def _batch_size(self, threads: int) -> int:
        cost_s = self._link.seconds_a_task.get(self._job)
        if cost_s is None:
            return 1
        if not self._round:
            # Batches shrink towards the end, and come in rounds of one size for every thread, so
            # that all workers finish together.
            each_thread = self._waiting / threads
            batch_s = min(max(each_thread * cost_s / 4, _SHORTEST_BATCH_S), _LONGEST_BATCH_S)
            rounds = max(1, round(each_thread * cost_s / batch_s))
            self._round = [min(math.ceil(each_thread / rounds), _MOST_TASKS)] * threads
        return self._round.pop()

    def _results(self, arrived: concurrent.futures.Future[Any]) -> Iterator[tuple[int, Any]]:
        batch = self._out.pop(arrived)
        batch.future.release()
        reply = None if arrived.cancelled() else arrived.result()
        if isinstance(reply, str):
            raise FrogError(f"{reply} Install frogwidgets {self._link.version} on every worker.")
        if not isinstance(reply, bytes):
            if not batch.is_spare:
                yield from self._retry(batch.indices, reply, isinstance(reply, KilledWorker))
            return
        outcome: Outcome = pickle.loads(reply)
        if outcome.results:
            self._link.seconds_a_task[self._job] = outcome.seconds / len(outcome.results) + 1e-6
        for index, result in zip(batch.indices, outcome.results, strict=False):
            if index in self._unfinished:
                self._unfinished.remove(index)
                yield index, result
        if isinstance(outcome.error, ImportError):
            raise FrogError(f"A worker lacks a module: {outcome.error}.") from outcome.error
        if outcome.error is not None:
            raise outcome.error
        if not batch.is_spare:
            self._again.extend(batch.indices[len(outcome.results) :])

    def _retry(self, indices: list[int], cause: object, died: bool) -> Iterator[tuple[int, Any]]:
        """A batch is lost. Its tasks get one more try, each on its own."""
        for index in filter(self._unfinished.__contains__, indices):
            self._setbacks[index] += 1
            if self._setbacks[index] == 1:
                self._again.append(index)
            elif not died:
                self._link.staff()  # Names the cause, if that is a lost scheduler.
                raise FrogError(f"The cluster at {self._link.address} dropped a task: {cause!r}.")
            elif self._on_crash is None:
                raise FrogError("Every worker that took one task died, perhaps for lack of memory.")
            else:
                self._unfinished.remove(index)
                yield index, self._on_crash(index)
