"""A coarse trial: one pure, seeded job."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.jobs import StopCheck
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit, least_squares_controls
from frogengine.retrieval.ladder import pixel_trial
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.watch import Watch
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.problem import Penalty
from frogengine.systems.grid import Grid
from frogengine.systems.pointwise import PointwiseSystem
from frogengine.systems.response import COEFFICIENTS
from frogengine.systems.spectrum_hold import HeldSpectrum
from frogengine.values.result import PathStep

_LEAST_GAIN = 0.01
_HOLD_WEIGHT = 0.3
"""Held much harder, trials stall more often."""
_COARSE_GRID_MISFIT = 0.04


@dataclass(frozen=True)
class TrialTask:
    index: int
    grid: Grid
    start: Estimate | None = None
    """By default the index picks a start."""
    fit_response: bool = False
    patience: float = 1.0
    """How many times longer than at first the trial may crawl."""


@dataclass(frozen=True)
class Trial:
    task: TrialTask
    estimate: Estimate
    residual: float
    expected: float
    """About what the right pulse would leave, from noise and from the coarse grid."""
    path: list[PathStep]

    @property
    def score(self) -> float:
        """Comparable between grids: about 1 for the right pulse."""
        return self.residual / self.expected


def run_trial(
    case: Case, task: TrialTask, should_stop: StopCheck, watch: Watch | None = None
) -> Trial:
    watch = watch or Watch(should_stop)
    rng = np.random.default_rng([case.settings.seed, task.index])
    if case.uses_pixels:
        estimate, residual, expected = pixel_trial(
            case, task.grid, task.start, task.index, rng, watch
        )
        return Trial(task, estimate, residual, expected, watch.path)
    coarse = CoarseFit(case, task.grid)
    if task.start is None:
        fit = CellFit(case, task.grid, _start(case, task, rng), _tuning(case, task, rng), None)
    else:
        fit = CellFit.of(case, task.grid, task.start)
    if task.fit_response and fit.response is None:
        fit.response = np.zeros(COEFFICIENTS)
    residual = coarse.solve(fit, _LEAST_GAIN / task.patience, watch)
    return Trial(task, fit.estimate(), residual, coarse.expected, watch.path)


class CoarseFit:
    """Least squares on a grid's cells, with no penalty on the pulse."""

    def __init__(self, case: Case, grid: Grid, faintest: float = 0.05) -> None:
        self._case, self._grid, self._cells = case, grid, case.cells(grid)
        mean, weight = self._cells.mean, self._cells.weight
        # Weighing the faint parts up, as the amplitude would, makes fewer trials stall.
        noise = np.median(weight[weight > 0]) ** -0.5
        root_weight = np.sqrt(weight / (mean.clip(min=0) + max(faintest * mean.max(), 5 * noise)))
        self._root_weight = root_weight / np.linalg.norm(root_weight * mean)
        floor = np.sum(self._root_weight**2 / np.where(weight > 0, weight, 1))
        self.expected = float(np.hypot(floor**0.5, _COARSE_GRID_MISFIT))

    def solve(self, fit: CellFit, least_gain: float, watch: Watch, most_attempts: int = 0) -> float:
        system = fit.system(self._cells.binning.scan)
        start = self._aim(system, fit)
        held = None
        if self._case.holds_spectrum:
            held = HeldSpectrum(system, self._case.held_amplitude(self._grid), _HOLD_WEIGHT)
        size = self._grid.size
        # Larger grids creep for longer before they break through.
        controls = least_squares_controls(
            3.0, least_gain * min(1.0, 40 / size), most_attempts or 60 + size // 2
        )
        penalty, projection = Penalty(fit.gram(None)), LeastSquares(0.1, 10)
        return fit.solve(system, start, penalty, 0.003, held, controls, watch, projection).misfit

    def residuals(self, fit: CellFit, spectra: list[ComplexArray]) -> list[float]:
        """What each spectrum leaves as it stands, in the instrument of `fit`."""
        system = fit.system(self._cells.binning.scan)
        target, residuals = self._root_weight * self._cells.mean, []
        for spectrum in spectra:
            model = self._root_weight * system.trace(
                system.pack(spectrum, fit.tuning, fit.response)
            )
            cosine = np.vdot(model, target) / (np.linalg.norm(model) or 1.0)
            residuals.append(float(max(1 - cosine**2, 0.0) ** 0.5))
        return residuals

    def _aim(self, system: PointwiseSystem, fit: CellFit) -> RealArray:
        fit.spectrum = fit.spectrum / (np.linalg.norm(fit.spectrum) or 1.0)
        start = fit.unknowns(system)
        gain = 1 / (np.linalg.norm(self._root_weight * system.trace(start)) or 1.0)
        system.aim(self._cells.mean, self._root_weight, float(gain))
        return start


def _start(case: Case, task: TrialTask, rng: np.random.Generator) -> ComplexArray:
    """Trials stall together when they start alike, so the kinds of start take turns."""
    starts = Starts.of(case, task.grid)
    if task.index == 0:
        return starts.amplitude * np.exp(0.3j * rng.normal(size=task.grid.size))
    stretch = 1.0 if task.index < 4 else rng.uniform(0.5, 1.6)
    kind = task.index % 4
    if kind == 0:
        return starts.chirped(rng, stretch)
    return starts.speckle(rng, stretch) if kind == 2 else starts.random_phase(rng, stretch)


def _tuning(case: Case, task: TrialTask, rng: np.random.Generator) -> float:
    scheme = case.clean.scheme
    if scheme.tuning_name is None or scheme.scans_delay or task.index == 0:
        return 0.0
    return rng.uniform(-np.pi, np.pi)
