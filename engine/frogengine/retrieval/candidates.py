"""From a coarse trial to a finished pulse, with the evidence for it."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from frogengine.light.alignment import pulse_distance
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit
from frogengine.retrieval.grids import fast_size
from frogengine.retrieval.ladder import climb_ladder
from frogengine.retrieval.misfit import tolerated_misfit
from frogengine.retrieval.refinement import Refined, Refinement
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.trials import CoarseFit
from frogengine.retrieval.watch import Watch
from frogengine.systems.blur import Blur
from frogengine.systems.grid import Grid
from frogengine.systems.response import COEFFICIENTS
from frogengine.values.settings import LARGEST_GRID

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

    def excess_over(self, other: "Candidate") -> float:
        """How much worse it is, in χ². One that the pixels have not resolved is always worse."""
        faithful = self.distance < FAITHFUL, other.distance < FAITHFUL
        if faithful[0] != faithful[1] and abs(self.check.excess_over(other.check)) < TIED:
            return -np.inf if faithful[0] else np.inf
        return self.check.excess_over(other.check)


def polish(case: Case, start: Estimate, index: int, watch: Watch, warm: bool = False) -> Candidate:
    grid = case.fine_grid()
    if not grid.spectrum_of(start.pulse).any():  # A warm start of another colour altogether.
        start = Estimate(grid.pulse_from_spectrum(Starts.of(case, grid).amplitude))
    if case.settings.method == "paper":
        rng = np.random.default_rng([case.settings.seed, index, 1])
        estimate, regularisation = climb_ladder(case, start, rng, watch)
        check = Refinement(case, grid, estimate).run(Watch(watch.should_stop))
        return _checked(case, Candidate(estimate, regularisation, check))
    for size in () if warm else (case.settings.grid_sizes or ())[1:-1]:
        level = dataclasses.replace(grid, size=size)
        fit = CellFit.of(case, level, start)
        CoarseFit(case, level).solve(fit, 0.01, watch)
        start = fit.estimate()
    refined = Refinement(case, grid, start).run(watch)
    return Candidate(refined.estimate, refined.regularisation, refined)


def with_response(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    start = candidate.check.estimate._replace(response=np.zeros(COEFFICIENTS))
    return _refitted(case, candidate, candidate.check.grid, start, watch)


def with_blur(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    start = candidate.check.estimate._replace(blur=Blur())
    return _refitted(case, candidate, candidate.check.grid, start, watch)


def widened(case: Case, candidate: Candidate, watch: Watch) -> Candidate:
    """The same solution on a longer window and a wider band, for as long as that pays."""
    best = candidate
    for _ in range(0 if case.grid_is_given else 2):
        grid = best.check.grid
        is_tolerated = best.check.misfit.structure < tolerated_misfit(case.clean)
        if grid.size > 128 and (best.check.edge_share < 1e-5 or (is_tolerated and grid.size > 256)):
            break  # Too costly to try on the off chance.
        if 1.8 * grid.size > LARGEST_GRID or watch.should_stop():
            break
        wider = Grid(grid.carrier_thz, 1.35 * grid.window_fs, fast_size(1.7 * grid.size))
        tried = _refitted(case, best, wider, best.check.estimate, watch)
        if best.excess_over(tried) < 2 * TIED and not tried.explains:
            break
        best = tried
        if best.explains:
            break
    return dataclasses.replace(best, was_widened=True)


def _refitted(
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
