"""One level of the ladder: the tracker on the pixel system of one grid (sections 4 to 6)."""

import dataclasses

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import to_spectrum
from frogengine.instrument.term import TermFit
from frogengine.light.grid import Grid
from frogengine.light.pulse import Pulse
from frogengine.model.fit import Fit, tuning_term
from frogengine.model.spectrum_hold import HeldSpectrum
from frogengine.model.spectrum_prior import measured_amplitude
from frogengine.model.watch import Watch
from frogengine.paper.filter_pixels import FilterPixels
from frogengine.paper.penalty import curvature_penalty
from frogengine.paper.pixels import ConstantPixels, LinearPixels, PixelSystem
from frogengine.paper.problem import PaperProblem
from frogengine.paper.schedule import Schedule
from frogengine.paper.zero_delay import FreeZero
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.levenberg_marquardt import LevenbergMarquardt, Steps
from frogengine.solvers.problem import Solver, System
from frogengine.solvers.random_projection import Hadamard, Rademacher
from frogengine.solvers.tracker import Controls, Tracker

_FIRST_PENALTY = 0.2
_HOLD_WEIGHT = {"soft": 0.25, "fixed": 5.0}


class Rung:
    """`start` gives the zero of delay, where that is an unknown."""

    def __init__(self, problem: PaperProblem, grid: Grid, start: Fit | None = None) -> None:
        self._problem, self.grid, scheme = problem, grid, problem.clean.scheme
        self._frees_zero = scheme.scans_delay and scheme.fits_tuning and not scheme.reversible
        self._tuning = problem.tuning
        if self._frees_zero and start is not None:
            self._tuning = start.value(tuning_term(scheme))
        self.pixels = self._pixels(self._tuning)
        self.solver: Solver

    def climb(
        self,
        pulse: Pulse,
        p_up_stop: float,
        rng: np.random.Generator,
        watch: Watch,
        fixed: float | None = None,
        is_trial: bool = False,
    ) -> Fit:
        """Track from this pulse, with λ lowered adaptively unless it is `fixed`."""
        problem, size = self._problem, self.grid.size
        settings, spectrum = problem.settings, problem.clean.spectrum
        start, target, move = self.pixels.start(pulse), self.pixels.target, np.add
        system: System = self.pixels
        if self._frees_zero:
            system, start = FreeZero(system, self._slope_by_zero()), np.append(start, 0.0)
        if spectrum is not None:
            # Held hard, trials stall.
            weight = _HOLD_WEIGHT[settings.hold_spectrum] / (4 if is_trial else 1)
            transform = to_spectrum(np.eye(size)).T / size**0.5
            held = HeldSpectrum(system, measured_amplitude(spectrum, self.grid), weight, transform)
            system, target, move = held, np.append(np.zeros(size), target), held.move  # type: ignore[assignment]
        penalty = curvature_penalty(size, settings.zero_boundary, self._frees_zero)
        # λ only ever falls, so it starts where the penalty is as large as either rule allows.
        allowed = min(1.5 * np.linalg.norm(system.residual(start)), _FIRST_PENALTY)
        regularisation = fixed or float(allowed / np.linalg.norm(penalty.matrix @ start))
        schedule = None if fixed else Schedule(target, settings.delta_threshold).next
        if problem.projection == "none":
            squares = LeastSquares(system, penalty, regularisation, move, schedule)
            self.solver = LevenbergMarquardt(squares, squares.at(start), Steps(1 / 3, 100, 1e-3))
        else:
            projection = (Hadamard if problem.projection == "hadamard" else Rademacher)(kept=1)
            controls = Controls(p_up_stop=p_up_stop, most_attempts=100 * size)
            self.solver = Tracker(
                system, start, projection, controls, rng, penalty, regularisation, schedule, move
            )
        watch.follow(self.solver, size, self._fit)
        point = self.solver.point
        return dataclasses.replace(self._fit(point.unknowns), residual=point.misfit)

    def centred(self, pulse: Pulse, shift_steps: float = 0.0) -> Pulse:
        """The pulse in the middle of this window, and then later by so many grid steps."""
        if self._problem.clean.scheme.known_thz:
            return pulse
        wide = dataclasses.replace(
            self.grid, window_fs=4 * self.grid.window_fs, size=4 * self.grid.size
        )
        light = np.cumsum(abs(pulse.field_at(wide.time_fs)) ** 2)
        middle_fs = np.interp(
            [0.002, 0.998], light / light[-1], wide.time_fs + wide.step_fs / 2
        ).mean()
        # An even grid has one sample fewer after zero than before it.
        time_fs = pulse.time_fs - middle_fs + self.grid.time_fs.mean() + shift_steps * wide.step_fs
        return Pulse(pulse.field, time_fs, pulse.carrier_thz)

    def _pixels(self, tuning: float) -> PixelSystem:
        problem, clean = self._problem, self._problem.clean
        scheme = clean.scheme
        data = clean.intensity, scheme.tuned_scan(problem.scan, tuning), clean.frequency_thz
        if not scheme.scans_delay:
            return FilterPixels(scheme, self.grid, *data, problem.periodic_grid(), tuning)
        kind = LinearPixels if problem.settings.pulse_shape == "linear" else ConstantPixels
        return kind(scheme, self.grid, *data)

    def _slope_by_zero(self) -> RealArray:
        """For a zero that moves by the whole window, so that it weighs like any other unknown."""
        clean, nudge = self._problem.clean, 1e-2
        scan = self._problem.scan - self._tuning
        moved = (
            clean.intensity + np.gradient(clean.intensity, scan, axis=0) * nudge * self.grid.step_fs
        )
        other = ConstantPixels(clean.scheme, self.grid, moved, scan, clean.frequency_thz)
        return (other.target - self.pixels.target) * self.grid.size / nudge

    def _fit(self, unknowns: RealArray) -> Fit:
        scheme = self._problem.clean.scheme
        tuning = self._tuning + (unknowns[-1] * self.grid.window_fs if self._frees_zero else 0.0)
        terms = {tuning_term(scheme): TermFit(np.array([tuning]))} if tuning else {}
        return Fit(self.grid, to_spectrum(self.pixels.pulse(unknowns).field), (terms,))
