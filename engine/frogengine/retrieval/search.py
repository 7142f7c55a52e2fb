"""Rounds of coarse trials and refinements, until the trace is explained or no more can be done."""

import dataclasses
from collections.abc import Callable
from contextlib import closing

import numpy as np

from frogengine.basics.jobs import Job, Runner, StopCheck, run_in_process
from frogengine.retrieval import remedies
from frogengine.retrieval.candidates import TIED, Candidate, polish
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit
from frogengine.retrieval.misfit import blames_instrument, tolerated_misfit
from frogengine.retrieval.pool import DISTINCT, Group, Pool
from frogengine.retrieval.reporter import Reporter
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.trials import CoarseFit, Trial, TrialTask, run_trial
from frogengine.retrieval.variants import variants
from frogengine.retrieval.watch import Watch

_ROUNDS = (3, 4, 8, 12, 16, 24, 32)
_PROJECTED_ROUNDS = (2, 3, 4, 6, 8)
_STRETCHES = (1.0, 1.0, 1.25, 1.0, 1.5, 0.85, 1.25)
"""Of the window, round by round."""
_COSTLY_GRID = 64
_CLOSE = 1.25
"""A wrong pulse can tie with the right one on a coarse grid, so all this close are refined."""
_AGREEMENT = 3
"""How many trials must reach a pulse whose misfit is more than noise."""


class Search:
    def __init__(self, case: Case, runner: Runner, watch: Watch, reporter: Reporter) -> None:
        self.case, self.pool = case, Pool(case)
        self._runner, self._watch, self._reporter = runner, watch, reporter
        self._fit_response = bool(case.settings.fit_response)
        self._is_costly = case.trial_grid().size > _COSTLY_GRID
        self._inherits_trust = False

    @property
    def is_confirmed(self) -> bool:
        """Whether there is reason, besides its residual, to think that no pulse is better."""
        return self._inherits_trust or self.pool.confirmations(self.pool.best) >= _AGREEMENT

    def estimate(self) -> Estimate:
        """The best so far, however early it is."""
        if self.pool.candidates:
            return self.pool.best.estimate
        if self.pool.groups:
            return self.pool.groups[0].best.estimate
        starts = Starts.of(self.case, self.case.grids.coarse())
        return Estimate(starts.grid.pulse_from_spectrum(starts.amplitude))

    def resume(self, start: Estimate, trusted_misfit: float | None) -> bool:
        """Refine an earlier result, and say whether that was enough.

        `trusted_misfit` is its G′ if it was converged.
        """
        self._reporter.announce("Refining")
        best = self.pool.add(polish(self.case, start, 0, self._watch, warm=True))
        # A pulse that has hardly moved has no rivals that the earlier retrieval did not try.
        if trusted_misfit and self.pool.apart(best.estimate, start) < 2 * DISTINCT:
            self._inherits_trust = best.explains or (
                best.check.misfit.relative < _CLOSE * trusted_misfit
                and best.check.misfit.structure <= tolerated_misfit(self.case.clean)
                and blames_instrument(self.case.clean, best.check.misfit)
            )
        if best.explains and not self._inherits_trust:
            self._challenge()
        return best.explains or self._inherits_trust

    def run(self) -> None:
        pool, trials = self.pool, self.case.settings.trials
        rounds: tuple[int, ...] = _ROUNDS if self.case.projection == "none" else _PROJECTED_ROUNDS
        rounds, idle = (trials,) if trials else rounds, 0
        for number, count in enumerate(rounds):
            before = pool.best if pool.candidates else None
            self._run_trials(self._tasks(number, count))
            if self._watch.should_stop():
                return
            if number == 0 and not trials and pool.groups[0].best.score > 1.5:
                # A few more trials cost less than refining one that has likely stalled.
                self._fit_response |= self._is_costly and self.case.may_fit_response
                continue
            self._refine(self._leaders())
            if self._watch.should_stop():
                return
            self._improve_model()
            if pool.best.is_complete:
                # Noise can hide a wrong pulse's misfit, so one lone trial earns a second round.
                if number or pool.confirmations(pool.best) > 1 or self.case.uses_pixels:
                    break
                continue
            idle = idle + 1 if before and before.excess_over(pool.best) < TIED else 0
            if idle >= self._patience() and (pool.best.explains or self.is_confirmed):
                break
        self._challenge()
        if (
            self.case.settings.fit_response is None
            and self.case.clean.scheme.reversible
            and not self.case.may_fit_response
        ):
            self._last_resort(
                "Fitting the response", remedies.with_response, remedies.response_explains
            )
        self._last_resort("Fitting the resolution", remedies.with_blur, remedies.blur_explains)

    def _patience(self) -> int:
        """After how many rounds without a better pulse to give up, when none is complete."""
        clean, misfit = self.case.clean, self.pool.best.check.misfit
        is_tolerated = misfit.structure <= tolerated_misfit(clean)
        if misfit.is_noise:
            return 1 if self.case.uses_pixels or self._is_costly else 2
        if self._is_costly:
            return 1 if is_tolerated else 3
        # Unless the trace itself shows that its instrument is at fault, try everything.
        return 2 if is_tolerated and blames_instrument(clean, misfit) else len(_ROUNDS)

    def _tasks(self, number: int, count: int) -> list[TrialTask]:
        """Later rounds take other windows, more patience, and variants of the best so far."""
        first, grid = self.pool.trials, self.case.trial_grid(_STRETCHES[number])
        starts: list[Estimate | None] = [None] * count
        if number:
            fit = CellFit.of(self.case, self.pool.grid, self.estimate())
            twins = variants(fit.spectrum, self.case.clean.scheme.order, deepest=0.9)
            for k in range(min(count // 3, len(twins))):
                # Each round goes on through the list from about where the last one stopped.
                twin = twins[(first // 3 + k) % len(twins)]
                starts[-1 - k] = dataclasses.replace(fit, spectrum=twin).estimate()
        patience = 1.0 if number < 2 else 4.0
        return [
            TrialTask(first + k, grid, start, self._fit_response, patience)
            for k, start in enumerate(starts)
        ]

    def _challenge(self) -> None:
        """Try the near twins of the best pulse, which trials may well have missed."""
        case, pool = self.case, self.pool
        order = case.clean.scheme.order
        most = 4 * (order - 1)  # A higher order sees less of the faint parts between the gaps.
        challenged: list[Candidate] = []
        while (
            pool.best not in challenged and len(challenged) < most and not self._watch.should_stop()
        ):
            challenged.append(pool.best)
            check, grid = pool.best.check, case.grids.coarse()
            light = abs(check.estimate.pulse.field) ** 2
            if light[abs(check.grid.time_fs) > grid.window_fs / 3].sum() > 2e-3 * light.sum():
                grid = check.grid  # The coarse grid would clip a satellite.
            fit = CellFit.of(case, grid, check.estimate)
            twins = variants(fit.spectrum, order, deepest=0.35, most_gaps=most)
            if not twins:
                return
            own, *residuals = CoarseFit(case, grid).residuals(fit, [fit.spectrum, *twins])
            close = [twins[k] for k in np.argsort(residuals) if residuals[k] < max(2 * own, 0.12)]
            close = [twin for twin in close if pool.distance(twin, fit.spectrum) > DISTINCT][:most]
            grid = case.trial_grid() if case.uses_pixels else grid
            starts = (dataclasses.replace(fit, spectrum=twin).estimate() for twin in close)
            tasks = [TrialTask(pool.trials + k, grid, start) for k, start in enumerate(starts)]
            if tasks:
                groups = self._run_trials(tasks)
                tied = [group for group in groups if group.best.residual < _CLOSE * own]
                self._refine(tied + self._leaders())

    def _run_trials(self, tasks: list[TrialTask]) -> list[Group]:
        self._reporter.announce("Coarse trials")
        job: Job = self._watched_trial if self._runner is run_in_process else run_trial
        finished: list[Trial] = []
        try:
            with closing(self._runner(job, self.case, tasks, self._watch.should_stop)) as results:
                for _, trial in results:
                    finished.append(trial)
                    self._reporter.on_trial(trial)
        finally:
            # In order of index, so that the result does not depend on which worker was first.
            finished.sort(key=lambda trial: trial.task.index)
            groups = [self.pool.file(trial) for trial in finished]
            for trial in finished:
                self._watch.append(trial.path)
        return groups

    def _watched_trial(self, case: Case, task: TrialTask, should_stop: StopCheck) -> Trial:
        return run_trial(case, task, should_stop, Watch(should_stop, self._watch.on_step))

    def _leaders(self) -> list[Group]:
        groups = self.pool.groups
        return [group for group in groups[:3] if group.best.score < _CLOSE * groups[0].best.score]

    def _refine(self, groups: list[Group]) -> None:
        for group in groups:
            if group.candidate is not None or self._watch.should_stop():
                continue
            self._reporter.announce("Refining")
            candidate = polish(self.case, group.best.estimate, group.best.task.index, self._watch)
            group.candidate = self.pool.add(candidate)
            if self._is_costly and not self.pool.best.explains:
                return

    def _improve_model(self) -> None:
        case, pool, watch = self.case, self.pool, self._watch
        lacks_response = case.may_fit_response and pool.best.check.estimate.response is None
        if not pool.best.explains and lacks_response:
            self._reporter.announce("Fitting the response")
            self._fit_response = True
            best, fitted = pool.best, remedies.with_response(case, pool.best, watch)
            if fitted.excess_over(best) < 0:
                pool.replace(best, fitted)
        if not pool.best.is_complete and not pool.best.was_widened:
            self._reporter.announce("Widening the window")
            wider = remedies.widened(case, remedies.with_wings(case, pool.best, watch), watch)
            pool.replace(pool.best, wider)

    def _last_resort(
        self,
        stage: str,
        remedy: Callable[[Case, Candidate, Watch], Candidate],
        helps: Callable[[Case, Candidate, Candidate], bool],
    ) -> None:
        """Fit a fault that a pulse can partly mimic, and keep it only if it is clearly there."""
        case, pool, best = self.case, self.pool, self.pool.best
        if best.explains or best.check.misfit.structure < 0.012 or case.settings.method == "paper":
            return
        self._reporter.announce(stage)
        mended = remedy(case, best, self._watch)
        if helps(case, best, mended):
            others, pool.candidates = pool.candidates[1:4], [best]
            pool.replace(best, mended)
            for other in others:
                pool.add(remedy(case, other, self._watch))
