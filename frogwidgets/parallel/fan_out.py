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
from frogengine.basics.jobs import Job, StopCheck
from frogwidgets.parallel import link as links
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


class FanOut:
    """Only a few batches are out at a time, so `tasks` may be long, and made as they are asked."""

    def __init__(
        self,
        link: links.Link,
        job: Job,
        tasks: Sequence[Any],
        on_crash: Callable[[int], Any] | None = None,
    ) -> None:
        self._link, self._job, self._tasks, self._on_crash = link, job, tasks, on_crash
        self._unsent = 0
        self._round: list[int] = []
        self._again: deque[int] = deque()
        self._setbacks: Counter[int] = Counter()
        self._out: dict[concurrent.futures.Future[Any], _Batch] = {}

    def run(self, shared: Any, should_stop: StopCheck) -> Generator[tuple[int, Any], None, None]:
        staffed_at = time.monotonic()
        try:
            while (self._out or self._waiting) and not should_stop():
                for arrived in [each for each in self._out if each.done()]:
                    yield from self._results(arrived)
                threads = self._link.threads()
                if threads:
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > links.PATIENCE_S:
                    raise FrogError(
                        f"The Dask scheduler at {self._link.address} has had no workers for "
                        f"{links.PATIENCE_S:g} s. Start some, and wait until they have joined."
                    )
                self._send(shared, threads, should_stop)
                concurrent.futures.wait(self._out, _POLL_S, concurrent.futures.FIRST_COMPLETED)
        finally:
            for arrival, batch in self._out.items():
                self._link.drop(batch.future, arrival)
            self._out.clear()

    @property
    def _waiting(self) -> int:
        return len(self._again) + len(self._tasks) - self._unsent

    def _send(self, shared: Any, threads: dict[str, int], should_stop: StopCheck) -> None:
        # With no worker yet, a waiting task is what makes an adaptive cluster start one.
        places: dict[Any, int] = threads or {None: 1}
        load = Counter(batch.worker for batch in self._out.values())
        while self._waiting and not should_stop():
            worker = min(places, key=lambda place: load[place] / places[place])
            if load[worker] >= _BATCHES_A_THREAD * places[worker]:
                return
            load[worker] += 1
            indices, order = self._next_order(sum(places.values()))
            name = getattr(self._job, "__name__", "job").strip("_")
            future = self._link.submit(name, self._link.parcel(shared), order, worker, indices[0])
            self._out[self._link.fetch(future)] = _Batch(indices, worker, future)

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
        return indices, links.pickled((self._job, parts))

    def _batch_size(self, threads: int) -> int:
        cost_s = self._link.seconds_a_task.get(self._job)
        if cost_s is None:
            return 1
        if not self._round:
            # Batches shrink towards the end, and come in rounds of one size for every thread, so
            # that all workers finish together.
            share = self._waiting / threads
            batch_s = min(max(share * cost_s / 4, _SHORTEST_BATCH_S), _LONGEST_BATCH_S)
            rounds = max(1, round(share * cost_s / batch_s))
            self._round = [min(math.ceil(share / rounds), _MOST_TASKS)] * threads
        return self._round.pop()

    def _results(self, arrived: concurrent.futures.Future[Any]) -> Iterator[tuple[int, Any]]:
        batch = self._out.pop(arrived)
        batch.future.release()
        reply = None if arrived.cancelled() else arrived.result()
        if isinstance(reply, str):
            raise FrogError(f"{reply} Install frogwidgets {self._link.version} on every worker.")
        if not isinstance(reply, bytes):
            yield from self._retry(batch.indices, reply)
            return
        outcome: Outcome = pickle.loads(reply)
        if outcome.results:
            self._link.seconds_a_task[self._job] = outcome.seconds / len(outcome.results) + 1e-6
        yield from zip(batch.indices, outcome.results, strict=False)
        if isinstance(outcome.error, ImportError):
            raise FrogError(f"A worker lacks a module: {outcome.error}.") from outcome.error
        if outcome.error is not None:
            raise outcome.error
        self._again.extend(batch.indices[len(outcome.results) :])

    def _retry(self, indices: list[int], cause: object) -> Iterator[tuple[int, Any]]:
        """Dask has given up on a batch. Its tasks get one more try, each on its own."""
        for index in indices:
            self._setbacks[index] += 1
            if self._setbacks[index] == 1:
                self._again.append(index)
            elif not isinstance(cause, KilledWorker):
                self._link.threads()  # Names the cause, if that is a lost scheduler.
                raise FrogError(f"The cluster at {self._link.address} dropped a task: {cause!r}.")
            elif self._on_crash is None:
                raise FrogError("Every worker that took one task died, perhaps for lack of memory.")
            else:
                yield index, self._on_crash(index)
