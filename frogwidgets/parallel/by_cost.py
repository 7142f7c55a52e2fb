"""A runner that keeps cheap work in this process, and hands costly work to a cluster."""

import math
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from frogengine.basics.jobs import Job, Live, Runner, StopCheck

WORTH_SENDING_S = 0.25
"""Two workers save half of this, which is about what sending it and the round trips cost."""
LONGEST_HERE_S = 0.1
"""A task that has run this long starts again on the cluster. The time is lost once a retrieval."""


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
            if left > 1 and left * self._task_s > WORTH_SENDING_S:
                break
            attempt = _Attempt(should_stop, LONGEST_HERE_S if left > 1 else math.inf)
            result = attempt.run(job, shared, tasks[done])
            if attempt.is_cut:
                self._task_s = WORTH_SENDING_S
                break
            spent_s, done = spent_s + attempt.spent_s, done + 1
            self._task_s = spent_s / done
            yield done - 1, result
        if done < len(tasks) and not should_stop():
            with closing(self._away(job, shared, tasks[done:], should_stop)) as results:
                yield from ((done + index, result) for index, result in results)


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
