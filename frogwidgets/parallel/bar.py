"""A progress bar for scripts."""

import sys
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any

from frogengine.basics.jobs import Job, Runner, StopCheck


def with_bar(runner: Runner, label: str) -> Runner:
    """The same runner, with a bar on a terminal once a call has lasted half a second."""
    if sys.stderr is None or not sys.stderr.isatty():
        return runner

    def run(
        job: Job, shared: Any, tasks: Sequence[Any], should_stop: StopCheck
    ) -> Generator[tuple[int, Any], None, None]:
        from tqdm import tqdm

        with (
            tqdm(desc=label, total=len(tasks), delay=0.5, leave=False, unit="") as bar,
            closing(runner(job, shared, tasks, should_stop)) as results,
        ):
            for result in results:
                bar.update()
                yield result

    return run
