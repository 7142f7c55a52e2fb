"""Collecting the results of many jobs, and keeping them if the run is cut short."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import Any, TypeVar

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Job, Runner, StopCheck

Merged = TypeVar("Merged")


def gather(
    runner: Runner,
    job: Job,
    shared: Any,
    tasks: Sequence[Any],
    should_stop: StopCheck,
    on_result: Callable[[dict[int, Any]], None],
    merge: Callable[[dict[int, Any]], Merged],
) -> Merged:
    """Merge the finished tasks, by index. A job returns None if it was stopped halfway."""
    finished: dict[int, Any] = {}
    try:
        with closing(runner(job, shared, tasks, should_stop)) as results:
            for index, outcome in results:
                if outcome is not None:
                    finished[index] = outcome
                    on_result(finished)
    except (FrogError, KeyboardInterrupt) as error:
        with suppress(FrogError):  # Too little had finished.
            error.partial = merge(finished)  # type: ignore[union-attr]
        raise
    return merge(finished)
