"""A coarse trial: least squares on the cells of a small grid, with no penalty on the pulse."""

from dataclasses import replace
from functools import partial

import numpy as np

from frogengine.basics import effort
from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.jobs import StopCheck
from frogengine.instrument.response import Response
from frogengine.instrument.term import TermFit
from frogengine.light.grid import Grid
from frogengine.model.cells import CellSystem
from frogengine.model.fit import Fit, Terms, tuning_term
from frogengine.model.spectrum_hold import HeldSpectrum
from frogengine.model.spectrum_prior import measured_amplitude
from frogengine.model.trial import Trial, TrialTask
from frogengine.model.watch import Watch
from frogengine.retrieval.case import Case
from frogengine.retrieval.starts import Starts
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.levenberg_marquardt import LevenbergMarquardt, Steps
from frogengine.solvers.problem import Penalty
from frogengine.values.instrument import value_of

_LEAST_GAIN = 0.01
_HOLD_WEIGHT = 0.3
"""Held much harder, trials stall more often."""
_COARSE_GRID_MISFIT = 0.04
_RESPONSE_PENALTY = 0.005
"""What a response that varies e-fold costs: well under the coarse grid's own misfit."""


def run_trial(
    case: Case, task: TrialTask, should_stop: StopCheck, watch: Watch | None = None
) -> Trial:
    watch = watch or Watch(should_stop)
    rng = np.random.default_rng([case.settings.seed, task.index])
    coarse = case.once(CoarseFit, task.grid, task.frees_instrument)
    start = task.start
    if start is None:
        spectrum = case.once(Starts.of, task.grid).numbered(task.index, rng)
        start = Fit(task.grid, spectrum, (coarse.first_terms(task.index, rng),))
    solve = partial(coarse.solve, start.on(task.grid), _LEAST_GAIN / task.patience, watch)
    fit, effort_ps = effort.apart(solve)
    return Trial(task, fit, fit.residual / coarse.expected, watch.path, effort_ps)


class CoarseFit:
    """Of the instrument it knows only the scheme's tuning and the response."""

    def __init__(
        self, case: Case, grid: Grid, frees_instrument: bool = False, faintest: float = 0.05
    ) -> None:
        self._clean, self._grid, self._cells = case.clean, grid, case.cells(grid)
        mean, weight = self._cells.mean, self._cells.weight
        # Weighing the faint parts up, as the amplitude would, makes fewer trials stall.
        noise = np.median(weight[weight > 0]) ** -0.5
        root_weight = np.sqrt(weight / (mean.clip(min=0) + max(faintest * mean.max(), 5 * noise)))
        self._root_weight = root_weight / np.linalg.norm(root_weight * mean)
        floor = np.sum(self._root_weight**2 / np.where(weight > 0, weight, 1))
        self.expected = float(np.hypot(floor**0.5, _COARSE_GRID_MISFIT))
        """About what the right pulse would leave, from noise and from the coarse grid."""

        scheme, stated = case.clean.scheme, case.stated
        self._tuning_term = tuning_term(scheme)
        given = getattr(stated, self._tuning_term, None)
        self._given_tuning = value_of(given or 0.0)
        is_unknown = scheme.fits_tuning or (frees_instrument and scheme.tuning_name is not None)
        # An even trace is folded about its own zero of delay.
        self._fits_tuning = is_unknown and given is None and not scheme.folds
        self._response: Response | None = None
        if stated.response or (frees_instrument and stated.response is None):
            response = case.model(case.fine_grid).recorders[0].terms[Response.name]
            assert isinstance(response, Response)
            self._response = response

    def first_terms(self, index: int, rng: np.random.Generator) -> Terms:
        if self._fits_tuning and index and self._clean.scheme.scan_unit != "fs":
            return {self._tuning_term: TermFit(rng.uniform(-np.pi, np.pi, 1))}
        return {}

    def solve(self, fit: Fit, least_gain: float, watch: Watch, most_attempts: int = 0) -> Fit:
        size, spectrum = self._grid.size, self._clean.spectrum
        system = self._system(fit)
        start = self._unknowns(system, fit, fit.spectrum / (np.linalg.norm(fit.spectrum) or 1.0))
        gain = 1 / (np.linalg.norm(self._root_weight * system.trace(start)) or 1.0)
        system.set_target(self._cells.mean, self._root_weight, float(gain))
        is_response = np.arange(len(start)) >= 2 * size + self._fits_tuning
        problem = LeastSquares(system, Penalty(np.diag(1.0 * is_response)), _RESPONSE_PENALTY)
        if spectrum is not None:
            held = HeldSpectrum(system, measured_amplitude(spectrum, self._grid), _HOLD_WEIGHT)
            problem = replace(problem, system=held, move=held.move)

        def fit_of(unknowns: RealArray) -> Fit:
            spectrum, tuning, response = system.unpack(unknowns)
            found: Terms = {}
            if self._fits_tuning:
                found[self._tuning_term] = TermFit(np.array([tuning]))
            if response is not None:
                found[Response.name] = TermFit(response, max(response.std(), Response.usual))
            moved = replace(fit.with_terms(found), spectrum=spectrum)
            return moved.centred(self._clean.scheme)

        # Larger grids creep for longer before they break through.
        steps = Steps(1 / 3, most_attempts or 60 + size // 2, least_gain * min(1.0, 40 / size))
        solver = LevenbergMarquardt(problem, problem.at(start), steps)
        watch.follow(solver, size, fit_of)
        return replace(fit_of(solver.point.unknowns), residual=solver.point.misfit)

    def residuals(self, fit: Fit, spectra: list[ComplexArray]) -> list[float]:
        """What each spectrum leaves as it stands, in the instrument of `fit`."""
        system = self._system(fit)
        target, residuals = self._root_weight * self._cells.mean, []
        for spectrum in spectra:
            model = self._root_weight * system.trace(self._unknowns(system, fit, spectrum))
            cosine = np.vdot(model, target) / (np.linalg.norm(model) or 1.0)
            residuals.append(float(max(1 - cosine**2, 0.0) ** 0.5))
        return residuals

    def _system(self, fit: Fit) -> CellSystem:
        scheme, basis = self._clean.scheme, None
        if self._response is not None:
            signal_thz = scheme.signal_thz(self._grid.carrier_thz) + self._grid.offset_thz
            basis = self._response.basis(signal_thz)
        return CellSystem(
            scheme,
            self._grid,
            self._cells.binning.scan,
            tuning=0.0 if scheme.folds else fit.value(self._tuning_term) or self._given_tuning,
            fit_tuning=self._fits_tuning,
            response_basis=basis,
        )

    def _unknowns(self, system: CellSystem, fit: Fit, spectrum: ComplexArray) -> RealArray:
        response = fit.terms[0].get(Response.name)
        return system.pack(spectrum, fit.value(self._tuning_term), response and response.values)
