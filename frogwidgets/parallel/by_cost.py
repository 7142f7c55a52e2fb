"""A runner that keeps cheap work in this process, and hands costly work to a cluster."""

import math
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from frogengine.basics.jobs import Job, Live, Runner, StopCheck

WORTH_SAVING_S = 0.06
"""A little more than sending a round and its round trips cost."""
LONGEST_HERE_S = 0.1
"""A task that has run this long starts again on the cluster, and sooner if many are waiting."""


class ByCost:
    """For the rounds of one retrieval, each of which is taken to cost as the last one did.

    Jobs are pure and seeded, so where a task ran never shows in its result.
    """

    def __init__(self, away: Runner) -> None:
        self._away = away
        self._task_s = 0.0

    def __call__(
        self, job: Job, shared: Any, tasks: Sequence[Any], should_stop: StopCheck
    ) -> Generator[tuple[int, Any], None, None]:
        done, spent_s = 0, 0.0
        while (left := len(tasks) - done) and not should_stop():
            # Two workers save the time of every second task.
            if left // 2 * self._task_s > WORTH_SAVING_S:
                break
            attempt = _Attempt(should_stop, _patience_s(left, done, spent_s))
            result = attempt.run(job, shared, tasks[done])
            if attempt.is_cut:
                break
            spent_s, done = spent_s + attempt.spent_s, done + 1
            self._task_s = spent_s / done
            yield done - 1, result
        if done < len(tasks) and not should_stop():
            began_s = time.monotonic()
            with closing(self._away(job, shared, tasks[done:], should_stop)) as results:
                yield from ((done + index, result) for index, result in results)
            self._task_s = (time.monotonic() - began_s) / math.ceil(left / 2)


def _patience_s(left: int, done: int, spent_s: float) -> float:
    """How long a task may run before the round's mean shows that to start it again would pay."""
    weight = left // 2 / (done + 1)
    if weight <= 1:
        return LONGEST_HERE_S if left > 1 else math.inf
    return min((WORTH_SAVING_S - weight * spent_s) / (weight - 1), LONGEST_HERE_S)


class _Attempt:
    """One task in this process, timed by its own CPU time and without that of its charts."""

    def __init__(self, should_stop: StopCheck, most_s: float) -> None:
        self._should_stop, self._most_s = should_stop, most_s
        self._began_s, self.is_cut = time.thread_time(), False

    @property
    def spent_s(self) -> float:
        return time.thread_time() - self._began_s

    def run(self, job: Job, shared: Any, task: Any) -> Any:
        if not isinstance(job, Live):
            return job(shared, task, self._stop_or_cut)

        def show(state: Callable[[], Any]) -> None:
            before_s = time.thread_time()
            job.show(state)
            self._began_s += time.thread_time() - before_s

        return job.job(shared, task, self._stop_or_cut, show)

    def _stop_or_cut(self) -> bool:
        self.is_cut |= self.spent_s > self._most_s
        return self.is_cut or self._should_stop()
