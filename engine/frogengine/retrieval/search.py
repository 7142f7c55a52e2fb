"""Rounds of coarse trials and refinements, until the trace is explained or no more can be done."""

import dataclasses
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cmp_to_key

import numpy as np

from frogengine.basics.arrays import ComplexArray
from frogengine.basics.jobs import Job, Runner, run_in_process
from frogengine.light.alignment import match
from frogengine.retrieval.candidates import (
    TIED,
    Candidate,
    polish,
    widened,
    with_blur,
    with_response,
)
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit
from frogengine.retrieval.misfit import blames_instrument, tolerated_misfit
from frogengine.retrieval.trials import CoarseFit, Trial, TrialTask, run_trial
from frogengine.retrieval.variants import variants
from frogengine.retrieval.verdict import AGREEMENT
from frogengine.retrieval.watch import Peek, Watch

DISTINCT = 0.12
"""Pulses whose fields differ by more than this share are different solutions."""
_ROUNDS = (3, 4, 8, 12, 16, 24, 32)
_PAPER_ROUNDS = (2, 3, 4, 6)
_COSTLY_GRID = 64
_STRETCHES = (1.0, 1.0, 1.25, 1.0, 1.5, 0.85, 1.25)


@dataclass
class _Group:
    """Trials that ended at one pulse."""

    best: Trial
    spectrum: ComplexArray
    count: int = 1
    candidate: Candidate | None = None

    @property
    def score(self) -> float:
        return self.best.residual / self.best.expected


class Search:
    def __init__(
        self,
        case: Case,
        runner: Runner,
        watch: Watch,
        announce: Callable[[str], None],
        on_trial: Callable[[Trial], None],
    ) -> None:
        self.case, self._runner, self._watch = case, runner, watch
        self._announce, self._on_trial = announce, on_trial
        self.trials: list[Trial] = []
        self._groups: list[_Group] = []
        self.candidates: list[Candidate] = []
        """Best first."""
        self._common = case.coarse_grid(1.3)
        self._fit_response = bool(case.settings.fit_response)
        self._varied: list[Candidate] = []

    def resume(self, start: Estimate, is_trusted: bool) -> bool:
        """Refine an earlier result, and say whether that was enough."""
        self._announce("Refining")
        best = polish(self.case, start, 0, self._watch, warm=True)
        self.candidates = [best]
        if not best.explains:
            return False
        # A pulse that has hardly moved has no rivals that the earlier retrieval did not try.
        moved = self._distance(self._spectrum(best.estimate), self._spectrum(start))
        if not is_trusted or moved > 2 * DISTINCT:
            self.challenge()
        return True

    def run(self) -> None:
        settings = self.case.settings
        rounds = _PAPER_ROUNDS if self.case.projection != "none" else _ROUNDS
        if settings.trials is not None:
            rounds = (settings.trials,)
        idle = 0
        for number, count in enumerate(rounds):
            before = self.candidates[0] if self.candidates else None
            self._run_trials(self._tasks(number, count))
            if self._watch.should_stop():
                return
            promising = min(group.score for group in self._groups) < 1.5
            if not promising and number < min(1, len(rounds) - 1):
                continue
            self._refine_leaders()
            if self._watch.should_stop():
                return
            if not self.candidates[0].explains:
                self._improve_model()
            if self.candidates[0].explains:
                break
            best = self.candidates[0]
            idle = idle + 1 if before and before.excess_over(best) < TIED else 0
            if idle >= self._patience(best) and self.confirmations(best) >= AGREEMENT:
                break
        if settings.trials is None:
            self.challenge()
        self._allow_for_blur()

    def _patience(self, best: Candidate) -> int:
        """After how many rounds without a better pulse to give up, when none explains the trace."""
        clean = self.case.clean
        is_tolerated = best.check.misfit.structure <= tolerated_misfit(clean)
        if self.case.trial_grid().size > _COSTLY_GRID:
            return 1 if is_tolerated else 3
        # Unless the trace itself shows that its instrument is at fault, try everything.
        return 2 if is_tolerated and blames_instrument(clean, best.check.misfit) else len(_ROUNDS)

    def _allow_for_blur(self) -> None:
        """As a last resort, see whether a finite resolution is what spoils the fit."""
        best, limit = self.candidates[0], tolerated_misfit(self.case.clean)
        structure = best.check.misfit.structure
        if best.explains or structure < min(limit, 0.02) or self.case.settings.method == "paper":
            return
        self._announce("Fitting the resolution")
        blurred = with_blur(self.case, best, self._watch)
        left = blurred.check.misfit.structure
        blur, core = blurred.estimate.blur, self.case.core
        scan_width = (
            2 * core.length_fs if self.case.clean.scheme.scans_delay else np.ptp(self.case.scan)
        )
        # A blur as wide as the trace's own features would hide any fault at all.
        if blur is None or max(blur.frequency_thz / core.band_thz, blur.scan / scan_width) > 0.1:
            return
        if left < 0.4 * structure or (left < 0.7 * structure and left <= limit < structure):
            for group in self._groups:
                group.candidate = blurred if group.candidate is best else group.candidate
            others = [with_blur(self.case, other, self._watch) for other in self.candidates[1:4]]
            self.candidates = [blurred]
            for other in others:
                self._add(other)

    def challenge(self) -> None:
        """Try the near twins of the best pulse, which trials may well have missed."""
        while self.candidates[0] not in self._varied and not self._watch.should_stop():
            best, grid = self.candidates[0], self.case.coarse_grid()
            self._varied.append(best)
            fit = CellFit.of(self.case, grid, best.check.estimate)
            twins = variants(fit.spectrum, deepest=0.35)
            twins = [twin for twin in twins if self._distance(twin, fit.spectrum) > DISTINCT]
            if not twins:
                return
            own, *residuals = CoarseFit(self.case, grid).residuals(fit, [fit.spectrum, *twins])
            close = [k for k in np.argsort(residuals)[:4] if residuals[k] < max(2 * own, 0.12)]
            starts = [dataclasses.replace(fit, spectrum=twins[k]).estimate() for k in close]
            if starts:
                self._run_trials(self._tasks_from(starts))
                self._refine_leaders()

    def agreed(self, candidate: Candidate) -> int:
        """How many trials ended at this solution."""
        own = self._spectrum(candidate.check.estimate)
        return sum(
            group.count
            for group in self._groups
            if group.candidate is candidate or self._distance(group.spectrum, own) < 1.5 * DISTINCT
        )

    def confirmations(self, candidate: Candidate) -> int:
        """How many trials reached this solution's level of misfit, whatever their faint parts."""
        scores = [group.score for group in self._groups if group.candidate is candidate]
        level = max(scores, default=0.0)
        alike = sum(group.count for group in self._groups if group.score <= 1.05 * level)
        return max(alike, self.agreed(candidate))

    def rivals(self) -> list[Candidate]:
        best, *others = self.candidates
        return [other for other in others if other.excess_over(best) < TIED]

    def best_trial(self) -> Trial | None:
        return min(self.trials, key=lambda trial: trial.residual / trial.expected, default=None)

    def _tasks(self, number: int, count: int) -> list[TrialTask]:
        """Later rounds take other windows, more patience, and variants of the best so far."""
        first, grid = len(self.trials), self.case.trial_grid(_STRETCHES[number])
        patience = 1.0 if number < 2 else 4.0
        tasks = [
            TrialTask(first + k, grid, None, self._fit_response, patience) for k in range(count)
        ]
        if self._groups:
            leader = min(self._groups, key=lambda group: group.score).best.estimate
            if self.candidates:
                leader = self.candidates[0].check.estimate
            fit = CellFit.of(self.case, self._common, leader)
            twins = variants(fit.spectrum, deepest=0.9)
            # Each round goes on through the list from where the last one stopped.
            skip = first // 3
            for k in range(min(count // 3, len(twins))):
                twin = dataclasses.replace(fit, spectrum=twins[(skip + k) % len(twins)])
                tasks[-1 - k] = dataclasses.replace(tasks[-1 - k], start=twin.estimate())
        return tasks

    def _tasks_from(self, starts: list[Estimate]) -> list[TrialTask]:
        first, grid = len(self.trials), self.case.trial_grid()
        return [TrialTask(first + k, grid, start) for k, start in enumerate(starts)]

    def _run_trials(self, tasks: list[TrialTask]) -> None:
        self._announce("Coarse trials")
        job: Job = run_trial
        if self._runner is run_in_process and self._watch.on_step is not None:
            job = self._watched_trial
        finished: list[Trial] = []
        try:
            with closing(self._runner(job, self.case, tasks, self._watch.should_stop)) as results:
                for _, trial in results:
                    finished.append(trial)
                    self._on_trial(trial)
        finally:
            # In order of index, so that the result does not depend on which worker was first.
            for trial in sorted(finished, key=lambda trial: trial.index):
                self._file(trial)

    def _watched_trial(self, case: Case, task: TrialTask, should_stop: Callable[[], bool]) -> Trial:
        def on_step(watch: Watch, peek: Peek) -> None:
            assert self._watch.on_step is not None
            self._watch.on_step(watch, peek)

        return run_trial(case, task, should_stop, Watch(should_stop, on_step))

    def _file(self, trial: Trial) -> None:
        self.trials.append(trial)
        self._watch.append(trial.path)
        spectrum = self._spectrum(trial.estimate)
        for group in self._groups:
            if self._distance(spectrum, group.spectrum) < DISTINCT:
                group.count += 1
                if trial.residual / trial.expected < 0.9 * group.score:
                    group.best, group.spectrum, group.candidate = trial, spectrum, None
                return
        self._groups.append(_Group(trial, spectrum))

    def _refine_leaders(self) -> None:
        """A wrong pulse can tie with the right one on a coarse grid, so refine all close ones."""
        ranked = sorted(self._groups, key=lambda group: group.score)
        close = [group for group in ranked[:3] if group.score < 1.25 * ranked[0].score]
        for group in [group for group in close if group.candidate is None]:
            if self._watch.should_stop():
                return
            self._announce("Refining")
            candidate = polish(self.case, group.best.estimate, group.best.index, self._watch)
            group.candidate = self._add(candidate)
            if not self.candidates[0].explains and self.case.trial_grid().size > _COSTLY_GRID:
                return

    def _improve_model(self) -> None:
        """See whether a wider grid, or a response curve, is what the best pulse lacks."""
        if self.case.may_fit_response and self.candidates[0].check.estimate.response is None:
            self._announce("Fitting the response")
            self._fit_response = True
            self._add(with_response(self.case, self.candidates[0], self._watch))
        if not self.candidates[0].explains and not self.candidates[0].was_widened:
            self._announce("Widening the window")
            self._add(widened(self.case, self.candidates[0], self._watch))

    def _add(self, new: Candidate) -> Candidate:
        """Keep one candidate, the better, for each distinct solution. Return the one kept."""
        spectrum = self._spectrum(new.check.estimate)
        for old in self.candidates:
            if self._distance(spectrum, self._spectrum(old.check.estimate)) < DISTINCT:
                if old.excess_over(new) < 0:
                    return old
                self.candidates.remove(old)
                for group in self._groups:
                    group.candidate = new if group.candidate is old else group.candidate
                break
        self.candidates = sorted([*self.candidates, new], key=cmp_to_key(Candidate.excess_over))
        return new

    def _spectrum(self, estimate: Estimate) -> ComplexArray:
        return self._common.spectrum_of(estimate.pulse)

    def _distance(self, spectrum: ComplexArray, other: ComplexArray) -> float:
        return match(spectrum, other, self.case.clean.scheme.reversible).distance
