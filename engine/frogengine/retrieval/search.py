"""Rounds of coarse trials and refinements, until the trace is explained or no more can be done."""

from collections.abc import Collection
from dataclasses import replace
from functools import cmp_to_key, partial

from frogengine.basics import effort
from frogengine.basics.arrays import ComplexArray
from frogengine.instrument.response import Response
from frogengine.instrument.smearing import Smearing
from frogengine.light.alignment import match
from frogengine.light.variants import variants
from frogengine.model.fit import Fit
from frogengine.model.refinement import GivesUp, never
from frogengine.model.trial import Trial, TrialTask
from frogengine.model.watch import Watch
from frogengine.paper.algorithm import coarse_trial
from frogengine.paper.problem import PaperProblem
from frogengine.retrieval import levels, limits
from frogengine.retrieval.case import Case
from frogengine.retrieval.reporter import Reporter
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.trials import CoarseFit, run_trial
from frogengine.retrieval.twins import as_measured, has_returned, less_blurred, turned_round


def _explains(fit: Fit) -> bool:
    """Whether it leaves only noise, in the trace and in any measured spectrum."""
    return fit.judged.misfit.is_noise and fit.judged.spectrum_departure < limits.SPECTRUM_AGREES


class Search:
    def __init__(self, case: Case, reporter: Reporter) -> None:
        self.case, self._reporter, self._watch = case, reporter, reporter.watch
        self.fits: list[Fit] = []
        """One for each distinct pulse, the best first."""
        self.frees_instrument = False
        self._target = case
        """What the trials fit: at first the trace, and later the trace less its instrument."""
        self._trials: dict[Case, list[Trial]] = {}
        """By their target, since scores on different ones cannot be compared."""
        self._rounds = 0
        self._ends: list[tuple[Fit, Fit]] = []
        """Each start that has been refined with the present model, and where it ended."""
        self._origins: dict[Fit, Fit] = {}
        """For each refined fit, the first start that it descends from."""
        self._inherits_trust = False
        self._common_grid = case.coarse_grid(1.3)
        self._spectra: dict[Fit, ComplexArray] = {}
        self._distances: dict[frozenset[Fit], float] = {}
        self._is_costly = case.coarse_grid().size > limits.COSTLY_GRID

    @property
    def best(self) -> Fit:
        """The best so far, however early it is."""
        if self.fits or self._trials:
            return self.fits[0] if self.fits else self._leaders(1.0)[0].fit
        starts = Starts.of(self.case, self.case.coarse_grid())
        return Fit(starts.grid, starts.amplitude + 0j)

    @property
    def explains(self) -> bool:
        return bool(self.fits) and _explains(self.best)

    @property
    def is_confirmed(self) -> bool:
        """Whether there is reason, besides its residual, to think that no pulse is better."""
        return (
            self._inherits_trust or self._is_decisive or self._confirmations() >= limits.AGREEMENT
        )

    @property
    def _is_decisive(self) -> bool:
        return self.explains and self.best.judged.misfit.relative < limits.DECISIVE

    @property
    def plain_score(self) -> float:
        """Of the best trial on the trace as it was recorded."""
        return min(map(_score, self._trials.get(self.case, [])), default=0.0)

    def resume(self, start: Fit, trusted_misfit: float | None) -> bool:
        """Refine an earlier result, and say whether that was enough.

        `trusted_misfit` is the G′ that it left, if it was converged.
        """

        def is_near() -> bool:
            return self._apart(self.best, start) < 2 * limits.DISTINCT

        self.frees_instrument = self.case.shows_faults
        self._finish(start, is_close=True)
        if is_near() and not self.explains and not self.frees_instrument:
            self.frees_instrument = True
            self._finish(self.best)
        # A pulse that has hardly moved has no rivals that the earlier retrieval did not try.
        if trusted_misfit is not None and is_near():
            is_as_good = self.best.judged.misfit.relative < limits.CLOSE * trusted_misfit
            self._inherits_trust = self.explains or is_as_good
        is_enough = self._inherits_trust or (self.explains and not self.frees_instrument)
        self.frees_instrument &= is_enough
        return is_enough

    def fit_plainly(self) -> None:
        """With a perfect instrument, until only noise is left or the trials agree on more."""
        while self._rounds < limits.PLAIN_ROUNDS and self._next_round():
            is_first = self._rounds == 1
            # A few more trials cost less than refining one that has likely stalled.
            scores_badly = self._leaders(1.0)[0].score > limits.LIKELY_STALLED
            has_stalled = scores_badly and (is_first or (self._is_costly and self.is_confirmed))
            if not self.case.shows_faults and (self.case.settings.trials or not has_stalled):
                self._refine(self._leaders(limits.CLOSE), 3)
            if self.explains:
                # Noise can hide a wrong pulse's misfit, so one lone trial earns a second round.
                if not is_first or self._confirmations() > 1:
                    return
            elif not is_first and (self.case.shows_faults or self._has_settled):
                return

    def fit_instrument(self) -> None:
        """With every fault that the trace can tell, until rounds of trials find nothing better.

        Trials know no instrument, so they rank pulses poorly, and several must be refined.
        """
        self.frees_instrument, self._ends, idle = True, [], 0
        if self.fits:
            self._finish(self.best)
        else:
            self._refine(self._leaders(1.0), 1)
        while not (self._is_decisive or self._watch.should_stop()):
            before = self.best
            is_good = before.judged.misfit.structure < limits.TRUSTED_INSTRUMENT
            if self._is_costly and self.is_confirmed and not idle and not self._is_poor:
                return
            if is_good and not idle:
                self._target = levels.without_instrument(self.case, before)
            has_run = self._next_round()
            is_noise = before.judged.misfit.is_noise
            self._refine(self._news(limits.CLOSE if is_noise else limits.ROUGHLY_CLOSE), 2)
            idle = 0 if before.judged.excess_over(self.best.judged) > limits.TIED else idle + 1
            is_good = self.best.judged.misfit.structure < limits.TRUSTED_INSTRUMENT
            patience = 1 if is_good or self._is_costly else limits.IDLE_ROUNDS
            if not has_run or idle >= patience + (not self.is_confirmed):
                return

    def challenge(self) -> None:
        """Try the near twins of the best pulse, which trials may well have missed."""
        if self.fits and not self._inherits_trust:
            if self.frees_instrument and self.case.clean.scheme.reversible:
                self._challenge_from(turned_round(self._origins[self.best], self.best))
            if (amplitude := self.case.model(self.best.grid).amplitude) is not None:
                self._challenge_from(as_measured(self.best, amplitude))
            if self.case.stated.smearing_fs is None:
                self._challenge_smearing(self.best)
        order = self.case.clean.scheme.order
        most = 4 * (order - 1)  # A higher order sees less of the faint parts between the gaps.
        challenged: list[Fit] = []
        while self.fits and self.best not in challenged and len(challenged) < most:
            challenged.append(best := self.best)
            grid, light = self.case.coarse_grid(), abs(best.pulse.field) ** 2
            if (
                light[abs(best.grid.time_fs) > grid.window_fs / 3].sum()
                > limits.CRAMPED * light.sum()
            ):
                grid = best.grid  # The coarse grid would clip a satellite.
            fit = best.on(grid)
            twins = variants(fit.spectrum, order, deepest=0.35, most_gaps=most)
            if not twins or self._inherits_trust or self._watch.should_stop():
                return
            if self._watch.is_late and not self.explains:
                return
            coarse = self._target.once(CoarseFit, grid, self._needs_response)
            own, *residuals = coarse.residuals(fit, [fit.spectrum, *twins])
            close = [
                replace(fit, spectrum=twin)
                for residual, twin in sorted(
                    zip(residuals, twins, strict=True), key=lambda each: each[0]
                )
                if residual < max(2 * own, limits.DISTINCT)
                and self._distance(twin, fit.spectrum) > limits.DISTINCT
            ]
            first = len(self._reporter.trials)
            tasks = [
                TrialTask(first + number, grid, twin, self._needs_response)
                for number, twin in enumerate(close[:most])
            ]
            trials = sorted(self._run_trials(tasks), key=_score) if tasks else []
            if trials and self.frees_instrument:
                # Trials bend a pulse to stand for the instrument, so this one may bend too.
                bent = coarse.solve(fit, 0.01, Watch(self._watch.should_stop))
                self._ends.append((bent, best))
                own = bent.residual
            # Where a fit is costly and leaves more than noise, a tie would prove nothing.
            is_moot = self._is_costly and not self.explains
            margin = 1 / limits.SAME_MISFIT if is_moot else limits.CLOSE
            tied = [each for each in trials if each.fit.residual < margin * own]
            self._refine(tied, 1 if self.frees_instrument else most)

    def rivals(self) -> list[Fit]:
        """Where many pulses fit nearly as well, others that were never tried may fit better."""
        excess = {other: other.judged.excess_over(self.best.judged) for other in self.fits[1:]}
        near = [other for other in excess if excess[other] < 5 * limits.TIED]
        crowd = len(near) if near and self.explains else 1
        return [other for other in near if excess[other] < limits.TIED * crowd]

    def agreed(self, fit: Fit) -> int:
        """How many trials ended at this pulse or, if the instrument has moved it, led to it."""
        trials = self._reporter.trials
        near = sum(self._apart(each.fit, fit) < 1.5 * limits.DISTINCT for each in trials)
        is_moved = self.frees_instrument and fit in self.fits[:1]
        return max(near, self._confirmations()) if is_moved else near

    def _challenge_from(
        self, start: Fit | None, gives_up: GivesUp = never, held: Collection[str] = ()
    ) -> None:
        if start is None or self._watch.should_stop() or self._watch.is_late:
            return
        self._reporter.announce("Fitting the instrument")
        twin = levels.finished(
            self.case, start, self._watch, True, self.best, gives_up=gives_up, held=held
        )
        if not gives_up(twin):
            self._rank(start, twin)

    def _challenge_smearing(self, source: Fit) -> None:
        for start in less_blurred(source):
            # Freed at once, the smearing would take back its share before the pulse had settled.
            self._challenge_from(start, partial(has_returned, source, start), held=[Smearing.name])

    @property
    def _needs_response(self) -> bool:
        return self.frees_instrument and Response.name in self.best.terms[0]

    def _next_round(self) -> bool:
        """Later rounds take other windows, more patience, and variants of the best so far."""
        number, given = self._rounds, self.case.settings.trials
        rounds = (given,) if given else limits.ROUNDS
        if number >= len(rounds) or (number and self._watch.is_late):
            return False
        self._rounds += 1
        count = min(rounds[number], limits.ROUNDS[2] if self.frees_instrument else rounds[number])
        first, grid = len(self._reporter.trials), self.case.coarse_grid(limits.STRETCHES[number])
        starts: list[Fit | None] = [None] * count
        if number:
            fit = self.best.on(self._common_grid)
            twins = variants(fit.spectrum, self.case.clean.scheme.order, deepest=0.9)
            for k in range(min(count // 3, len(twins))):
                # Each round goes on through the list from about where the last one stopped.
                starts[-1 - k] = replace(fit, spectrum=twins[(first // 3 + k) % len(twins)])
        patience = 1.0 if number < 2 or self.case.shows_faults else 4.0
        # A spectrum or a filter tells a response from the pulse, even on a coarse grid.
        is_told = self.case.clean.spectrum is not None or not self.case.clean.scheme.scans_delay
        frees = is_told and (self.case.shows_faults or number > (not self._is_costly))
        frees = frees or self._needs_response
        started_s = effort.seconds()
        self._run_trials(
            [TrialTask(first + k, grid, each, frees, patience) for k, each in enumerate(starts)]
        )
        if not number:
            each_s = (effort.seconds() - started_s) / count
            patience_s = max(limits.PATIENCE_S, (limits.PATIENCE_TRIALS + (given or 0)) * each_s)
            self._watch.due_s = started_s + patience_s
        return not self._watch.should_stop()

    def _run_trials(self, tasks: list[TrialTask]) -> list[Trial]:
        settings = self.case.settings
        if settings.projection in (None, "none"):
            trials = self._reporter.run_trials(run_trial, self._target, tasks)
        else:
            problem = PaperProblem(self.case.clean, replace(settings, pulse_shape="constant"))
            tasks = [replace(task, grid=problem.ladder()[0]) for task in tasks]
            trials = self._reporter.run_trials(coarse_trial, problem, tasks)
        effort.add(sum(trial.effort_ps for trial in trials))
        if trials:
            self._trials.setdefault(self._target, []).extend(trials)
        return trials

    def _confirmations(self) -> int:
        """How many fresh trials reached the least misfit, whatever their faint parts."""
        agreeing = set(self._leaders(limits.SAME_MISFIT))
        if (
            self.frees_instrument and self.fits
        ):  # Then the least misfit need not be the best pulse's.
            sources = [start for start, end in self._ends if self._is_best(end)]
            agreeing |= {
                trial
                for trial in self._leaders(limits.ROUGHLY_CLOSE)
                if any(self._apart(trial.fit, each) < 1.5 * limits.DISTINCT for each in sources)
            }
        return sum(trial.task.start is None for trial in agreeing)

    def _leaders(self, factor: float) -> list[Trial]:
        """The trials whose score is within this factor of the best on their target, in order."""
        behind = {
            trial: trial.score / (min(map(_score, trials)) or 1.0)
            for trials in reversed(self._trials.values())
            for trial in trials
        }
        return sorted((each for each in behind if behind[each] <= factor), key=behind.__getitem__)

    @property
    def _is_overdue(self) -> bool:
        return bool(self.fits) and self._watch.is_late

    @property
    def _has_settled(self) -> bool:
        """Trials also agree on a poor fit when their one window clips the pulse."""
        may_be_clipped = len(set(limits.STRETCHES[: self._rounds])) == 1
        return self.is_confirmed and not (may_be_clipped and self._is_poor)

    @property
    def _is_poor(self) -> bool:
        if not self.fits:
            return self.plain_score > limits.LIKELY_STALLED * limits.ROUGHLY_CLOSE
        return self.best.judged.misfit.structure > limits.WORST_MISFIT / 2

    def _news(self, factor: float) -> list[Trial]:
        """The leaders, less those that fit just as the start of the best fit did."""
        known = {start for start, end in self._ends if self._is_best(end)}
        passed = set()
        for trials in self._trials.values():
            for own in (each for each in trials if each.fit in known):
                passed |= {
                    each
                    for each in trials
                    if each.task.grid == own.task.grid
                    and 1 / limits.SAME_MISFIT < each.score / own.score < limits.SAME_MISFIT
                    and not self.best.judged.misfit.is_noise
                }
        return [each for each in self._leaders(factor) if each not in passed]

    def _is_best(self, fit: Fit) -> bool:
        return self._apart(fit, self.best) < limits.DISTINCT

    def _refine(self, trials: list[Trial], most: int) -> None:
        """The first few of these that lead somewhere new."""
        for trial in trials:
            if not most or self._watch.should_stop() or (self._is_overdue and not self.explains):
                return
            if all(
                self._apart(trial.fit, each) >= limits.DISTINCT
                for pair in self._ends
                for each in pair
            ):
                self._finish(trial.fit)
                most = 0 if self._is_costly and not self.explains else most - 1

    def _finish(self, start: Fit, is_close: bool = False) -> None:
        self._reporter.announce("Fitting the instrument" if self.frees_instrument else "Refining")
        rival = self.fits[0] if self.fits else None

        def is_known(fit: Fit) -> bool:
            """Whether it has reached a pulse that already leaves only noise."""
            return self.explains and self._apart(fit, self.best) < limits.SAME_PULSE

        new = levels.finished(
            self.case, start, self._watch, self.frees_instrument, rival, is_close, is_known
        )
        if is_known(new):  # Then it is unfinished, and must not take that pulse's place.
            self._ends.append((start, self.best))
        else:
            self._rank(start, new)

    def _rank(self, start: Fit, new: Fit) -> None:
        self._ends.append((start, new))
        self._origins[new] = self._origins.get(start, start)
        ranked, self.fits = sorted([new, *self.fits], key=cmp_to_key(_worse)), []
        for fit in ranked:
            if all(self._apart(fit, kept) >= limits.DISTINCT for kept in self.fits):
                self.fits.append(fit)

    def _apart(self, one: Fit, other: Fit) -> float:
        for fit in {one, other} - set(self._spectra):
            self._spectra[fit] = self._common_grid.spectrum_of(fit.pulse)
        if (pair := frozenset((one, other))) not in self._distances:
            spectra = self._spectra[one], self._spectra[other]
            self._distances[pair] = 0.0 if one is other else self._distance(*spectra)
        return self._distances[pair]

    def _distance(self, spectrum: ComplexArray, other: ComplexArray) -> float:
        return match(spectrum, other, self.case.clean.scheme.reversible).distance


def _score(trial: Trial) -> float:
    return trial.score


def _worse(one: Fit, other: Fit) -> int:
    return 1 if one.judged.excess_over(other.judged) > 0 else -1
