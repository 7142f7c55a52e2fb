"""From a coarse trial to a finished pulse, with the evidence for it."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from frogengine.light.alignment import pulse_distance
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit
from frogengine.retrieval.ladder import climb_ladder
from frogengine.retrieval.refined import Refined
from frogengine.retrieval.refinement import Refinement
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.trials import CoarseFit
from frogengine.retrieval.watch import Watch
from frogengine.systems.grid import Grid

FAITHFUL = 0.13
"""How far the paper's pulse may lie from the pointwise optimum, relative to the field's norm."""
TIED = 16.0
"""Fits whose χ² differ by less than this are equally good."""


@dataclass(frozen=True, eq=False)
class Candidate:
    estimate: Estimate
    regularisation: float
    check: Refined
    """The pointwise fit from this pulse. For "auto" it is this pulse.

    The pixels' own error of 1/N² would hide a wrong pulse, so "paper" is judged by it too.
    """
    distance: float = 0.0
    """Of `estimate` from the pointwise fit."""
    was_widened: bool = False

    @property
    def explains(self) -> bool:
        return self.check.misfit.is_noise and self.distance < FAITHFUL

    @property
    def is_complete(self) -> bool:
        """Nothing is left to gain: it also fits its grid, and any measured spectrum."""
        check = self.check
        return self.explains and check.edge_share < 2e-3 and check.spectrum_departure < 0.03

    def excess_over(self, other: "Candidate") -> float:
        """How much worse it is, in χ². One that the pixels have not resolved is always worse."""
        faithful = self.distance < FAITHFUL, other.distance < FAITHFUL
        if faithful[0] != faithful[1] and abs(self.check.excess_over(other.check)) < TIED:
            return -np.inf if faithful[0] else np.inf
        return self.check.excess_over(other.check)


def polish(case: Case, start: Estimate, index: int, watch: Watch, warm: bool = False) -> Candidate:
    grid = case.grids.fine()
    if not grid.spectrum_of(start.pulse).any():  # A warm start of another colour altogether.
        start = Estimate(grid.pulse_from_spectrum(Starts.of(case, grid).amplitude))
    if case.settings.method == "paper":
        rng = np.random.default_rng([case.settings.seed, index, 1])
        estimate, regularisation = climb_ladder(case, start, rng, watch)
        check = Refinement(case, grid, estimate).run(Watch(watch.should_stop))
        return _checked(case, Candidate(estimate, regularisation, check))
    for size in () if warm else (case.settings.grid_sizes or ())[1:-1]:
        start = unpenalised(case, dataclasses.replace(grid, size=size), start, watch)
    refined = Refinement(case, grid, start).run(watch, is_close=warm)
    return Candidate(refined.estimate, refined.regularisation, refined)


def unpenalised(case: Case, grid: Grid, start: Estimate, watch: Watch) -> Estimate:
    """A level between the coarse grid and the refinement."""
    fit = CellFit.of(case, grid, start)
    CoarseFit(case, grid, faintest=0.003).solve(fit, 0.003, watch, most_attempts=25)
    return fit.estimate()


def refitted(
    case: Case, candidate: Candidate, grid: Grid, start: Estimate, watch: Watch
) -> Candidate:
    if case.settings.method == "paper":
        check = Refinement(case, grid, start).run(Watch(watch.should_stop))
        return _checked(case, dataclasses.replace(candidate, check=check))
    refined = Refinement(case, grid, start).run(watch)
    return Candidate(refined.estimate, refined.regularisation, refined)


def _checked(case: Case, candidate: Candidate) -> Candidate:
    pulses = candidate.estimate.pulse, candidate.check.estimate.pulse
    distance = pulse_distance(*pulses, case.clean.scheme.reversible)
    return dataclasses.replace(candidate, distance=distance)
