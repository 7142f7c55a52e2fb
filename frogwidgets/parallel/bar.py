"""A progress bar for scripts. It shows on a terminal only, and only after half a second."""

import sys
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any

from frogengine.basics.jobs import Job, Runner, StopCheck

Results = Generator[tuple[int, Any], None, None]


def with_bar(runner: Runner, label: str) -> Runner:
    def run(job: Job, shared: Any, tasks: Sequence[Any], should_stop: StopCheck) -> Results:
        return counted(runner(job, shared, tasks, should_stop), label, len(tasks))

    return run


def counted(results: Results, label: str, total: int, done: int = 0) -> Results:
    with closing(results):
        if sys.stderr is None or not sys.stderr.isatty():
            yield from results
            return
        from tqdm import tqdm

        with tqdm(desc=label, total=total, initial=done, delay=0.5, leave=False, unit="") as bar:
            for result in results:
                bar.update()
                yield result
