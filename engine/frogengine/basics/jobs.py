"""How the engine hands out work, without knowing who runs it."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

StopCheck: TypeAlias = Callable[[], bool]
Job: TypeAlias = Callable[[Any, Any, StopCheck], Any]
"""A pure module-level function of (shared input, task, stop check). It polls the check often."""
Show: TypeAlias = Callable[[Callable[[], Any]], None]
"""Is offered a job's state at each step, as a call that builds it, and takes it when it likes."""


@dataclass(frozen=True)
class Live:
    """A job whose steps are shown. On a cluster, `show` stays here and is sent some of them."""

    job: Callable[[Any, Any, StopCheck, Show], Any]
    show: Show

    def __call__(self, shared: Any, task: Any, should_stop: StopCheck) -> Any:
        return self.job(shared, task, should_stop, self.show)


def never_stop() -> bool:
    return False


class Runner(Protocol):
    def __call__(
        self, job: Job, shared: Any, tasks: Sequence[Any], should_stop: StopCheck
    ) -> Generator[tuple[int, Any], None, None]:
        """Yield (index of the task, its result) as tasks finish, in any order.

        End early once `should_stop()`, and drop unfinished tasks when the generator is closed.
        `shared` is large and may be the same object over many calls; tasks are small.
        """


def run_in_process(
    job: Job, shared: Any, tasks: Sequence[Any], should_stop: StopCheck
) -> Generator[tuple[int, Any], None, None]:
    for index, task in enumerate(tasks):
        if should_stop():
            return
        yield index, job(shared, task, should_stop)
