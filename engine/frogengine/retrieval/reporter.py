"""Progress reports, spaced so that they cost the retrieval little."""

import time
from collections.abc import Callable

from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.finishing import model_of, presented, trace_fit
from frogengine.retrieval.trials import Trial
from frogengine.retrieval.watch import Peek, Watch
from frogengine.values.progress import Progress
from frogengine.values.result import Solution

_INTERVAL_S = 0.08


class Reporter:
    def __init__(
        self, case: Case, watch: Watch, listener: Callable[[Progress], None] | None
    ) -> None:
        self._case, self._watch, self._listener = case, watch, listener
        self._stage, self._due_s = "", 0.0
        self._trials: list[Trial] = []
        self._solutions: list[Solution] = []
        if listener is not None:
            watch.on_step = self._on_step

    def announce(self, stage: str) -> None:
        self._stage, self._trials = stage, []

    def on_trial(self, trial: Trial) -> None:
        if self._listener is not None:
            self._solutions.append(Solution(presented(self._case, trial.estimate), trial.residual))
            self._trials.append(trial)
            self._on_step(Watch(), lambda: trial.estimate)

    def finish(self, estimate: Estimate) -> None:
        if self._listener is not None:
            self._stage, self._due_s = "Finished", 0.0
            self._on_step(self._watch, lambda: estimate)

    def _on_step(self, watch: Watch, peek: Peek) -> None:
        started_s = time.monotonic()
        if started_s < self._due_s or self._listener is None:
            return
        # Trials join the main path only when their round ends, and in order of index.
        shown = Watch(path=list(self._watch.path))
        if watch is not self._watch:
            for trial in self._trials:
                shown.append(trial.path)
            shown.append(watch.path)
        estimate = peek()
        fit = trace_fit(self._case, model_of(self._case, estimate))
        pulse = presented(self._case, estimate)
        self._listener(Progress(self._stage, pulse, fit, tuple(shown.path), tuple(self._solutions)))
        now_s = time.monotonic()
        self._due_s = now_s + max(_INTERVAL_S, now_s - started_s)
