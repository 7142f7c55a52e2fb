"""Running trials, and reporting on a retrieval seldom enough that it costs little."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from frogengine.basics.jobs import Live, Runner, Show, StopCheck
from frogengine.model.fit import Fit
from frogengine.model.trial import Trial, TrialTask
from frogengine.model.watch import Peek, Watch
from frogengine.retrieval.case import Case
from frogengine.retrieval.results import presented, quick_trace_fit
from frogengine.values.progress import Progress
from frogengine.values.result import Solution

_INTERVAL_S = 0.1
_FRACTIONS = {"Coarse trials": 0.1, "Refining": 0.4, "Fitting the instrument": 0.5, "Finished": 1.0}
"""About how much of a retrieval lies before each stage."""


@dataclass(frozen=True)
class _Watched:
    """A trial that offers its path and its fit at each step, wherever it runs."""

    job: Callable[..., Trial]

    def __call__(self, shared: Any, task: TrialTask, should_stop: StopCheck, show: Show) -> Trial:
        watch = Watch(should_stop, lambda own, peek: show(lambda: (list(own.path), peek())))
        return self.job(shared, task, should_stop, watch)


class Reporter:
    def __init__(
        self,
        case: Case,
        runner: Runner,
        should_stop: StopCheck,
        listener: Callable[[Progress], None] | None = None,
    ) -> None:
        self._case, self._runner, self._listener = case, runner, listener
        self.watch = Watch(should_stop, self._on_step if listener else None)
        self.trials: list[Trial] = []
        """All that have finished, in order of index."""
        self._stage, self._due_s, self._fraction = "", 0.0, 0.0
        self._unfiled: list[Trial] = []
        self._solutions: list[Solution] = []
        self._so_far = Watch()
        """The main path and this round's finished trials, which join it when the round ends."""

    def announce(self, stage: str) -> None:
        self._stage = stage
        self._fraction = max(self._fraction + 0.1 * (1 - self._fraction), _FRACTIONS.get(stage, 0))

    def run_trials(
        self, job: Callable[..., Trial], shared: Any, tasks: list[TrialTask]
    ) -> list[Trial]:
        self.announce("Coarse trials")
        self._so_far = Watch(path=list(self.watch.path))
        chosen = job if self._listener is None else Live(_Watched(job), self._on_trial_step)
        try:
            with closing(self._runner(chosen, shared, tasks, self.watch.should_stop)) as results:
                for _, trial in results:
                    self._on_trial(trial)
        finally:
            # In order of index, so that the result does not depend on which worker was first.
            finished, self._unfiled = sorted(self._unfiled, key=lambda each: each.task.index), []
            self.trials += finished
            for trial in finished:
                self.watch.append(trial.path)
        return finished

    def finish(self, fit: Fit) -> None:
        self.announce("Finished")
        self._due_s = 0.0
        self._on_step(self.watch, lambda: fit)

    def _on_trial(self, trial: Trial) -> None:
        self._unfiled.append(trial)
        if self._listener is not None:
            self._solutions.append(Solution(presented(self._case, trial.fit), trial.fit.residual))
            self._so_far.append(trial.path)
            self._on_step(Watch(), lambda: trial.fit)

    def _on_trial_step(self, state: Callable[[], Any]) -> None:
        if time.monotonic() >= self._due_s:
            path, fit = state()
            self._on_step(Watch(path=path), lambda: fit)

    def _on_step(self, watch: Watch, peek: Peek) -> None:
        started_s = time.monotonic()
        if started_s < self._due_s or self._listener is None:
            return
        cpu_before_s = time.thread_time()
        shown = watch
        if watch is not self.watch:
            shown = Watch(path=list(self._so_far.path))
            shown.append(watch.path)
        fit, trials = peek(), tuple(self._solutions)
        pulse, traces = presented(self._case, fit), quick_trace_fit(self._case, fit)
        # By this thread's own time, or a wait for a busy core would put off the next report too.
        making_s, made_s = time.thread_time() - cpu_before_s, time.monotonic()
        self._listener(
            Progress(self._stage, pulse, traces, tuple(shown.path), trials, self._fraction)
        )
        now_s = time.monotonic()
        cost_s = making_s + now_s - made_s
        self._due_s = max(started_s + _INTERVAL_S, now_s + cost_s)
