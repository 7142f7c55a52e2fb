"""Trials grouped into distinct solutions, and the finished candidates that came of them."""

from dataclasses import dataclass
from functools import cmp_to_key

from frogengine.basics.arrays import ComplexArray
from frogengine.light.alignment import match
from frogengine.retrieval.candidates import TIED, Candidate
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.trials import Trial

DISTINCT = 0.12
"""Pulses whose fields differ by more than this share are different solutions."""


@dataclass
class Group:
    """Trials that ended at one pulse."""

    best: Trial
    spectrum: ComplexArray
    count: int = 0
    fresh: int = 0
    """How many of them did not start from a variant of an earlier pulse."""
    candidate: Candidate | None = None


class Pool:
    def __init__(self, case: Case) -> None:
        self._reversible = case.clean.scheme.reversible
        self.grid = case.grids.coarse(1.3)
        """Where pulses from any grids are compared."""
        self.trials = 0
        self.groups: list[Group] = []
        """Best first."""
        self.candidates: list[Candidate] = []
        """Best first."""

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def file(self, trial: Trial) -> Group:
        self.trials += 1
        spectrum = self._spectrum(trial.estimate)
        for group in self.groups:
            if self.distance(spectrum, group.spectrum) < DISTINCT:
                if trial.score < 0.9 * group.best.score:
                    group.best, group.spectrum, group.candidate = trial, spectrum, None
                break
        else:
            group = Group(trial, spectrum)
            self.groups.append(group)
        group.count += 1
        group.fresh += trial.task.start is None
        self.groups.sort(key=lambda each: each.best.score)
        return group

    def add(self, new: Candidate) -> Candidate:
        """Keep one candidate, the better, for each distinct solution. Return the one kept."""
        for old in self.candidates:
            if self.apart(new.check.estimate, old.check.estimate) < DISTINCT:
                if old.excess_over(new) < 0:
                    return old
                self.replace(old, new)
                return new
        self._rank([*self.candidates, new])
        return new

    def replace(self, old: Candidate, new: Candidate) -> None:
        for group in self.groups:
            group.candidate = new if group.candidate is old else group.candidate
        self._rank([new if each is old else each for each in self.candidates])

    def agreed(self, candidate: Candidate) -> int:
        """How many trials ended at this solution."""
        own = self._spectrum(candidate.check.estimate)
        return sum(
            group.count
            for group in self.groups
            if group.candidate is candidate or self.distance(group.spectrum, own) < 1.5 * DISTINCT
        )

    def confirmations(self, candidate: Candidate) -> int:
        """How many fresh trials reached this solution's misfit, whatever their faint parts."""
        scores = [group.best.score for group in self.groups if group.candidate is candidate]
        level = 1.05 * max(scores, default=0.0)
        return sum(group.fresh for group in self.groups if group.best.score <= level)

    def rivals(self) -> list[Candidate]:
        """Where many pulses fit nearly as well, others that were never tried may fit better."""
        excess = {other: other.excess_over(self.best) for other in self.candidates[1:]}
        near = [other for other in excess if excess[other] < 5 * TIED]
        crowd = len(near) if self.best.explains else 1
        return [other for other in near if excess[other] < TIED * crowd]

    def distance(self, spectrum: ComplexArray, other: ComplexArray) -> float:
        return match(spectrum, other, self._reversible).distance

    def apart(self, one: Estimate, other: Estimate) -> float:
        return self.distance(self._spectrum(one), self._spectrum(other))

    def _spectrum(self, estimate: Estimate) -> ComplexArray:
        return self.grid.spectrum_of(estimate.pulse)

    def _rank(self, candidates: list[Candidate]) -> None:
        def order(one: Candidate, other: Candidate) -> int:
            return 1 if one.excess_over(other) > 0 else -1

        self.candidates = sorted(candidates, key=cmp_to_key(order))
