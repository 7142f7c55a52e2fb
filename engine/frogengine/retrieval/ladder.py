"""The paper's retrieval on the pixel system: a Gaussian start, then a ladder of grids."""

import dataclasses

import numpy as np

from frogengine.basics.arrays import ComplexArray
from frogengine.basics.fourier import to_spectrum
from frogengine.light.pulse import Pulse
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import least_squares_controls
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.watch import Watch
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.problem import Penalty, Point, Projection, System
from frogengine.solvers.random_projection import Hadamard, Rademacher
from frogengine.solvers.schedule import Schedule
from frogengine.solvers.tracker import Controls, Tracker
from frogengine.systems.filter_pixels import FilterPixels
from frogengine.systems.grid import Grid
from frogengine.systems.penalties import curvature_penalty
from frogengine.systems.pixels import ConstantPixels, LinearPixels, PixelSystem
from frogengine.systems.spectrum_hold import HeldSpectrum

_EARLY_P_UP_STOP = 0.5
"""Before the last run on the last grid, more accuracy is not worth its cost."""
_FIRST_PENALTY = 0.2
_HOLD_WEIGHT = {"soft": 0.25, "fixed": 5.0}


class Rung:
    """The pixel system on one grid, with the instrument held as `instrument` has it."""

    def __init__(self, case: Case, grid: Grid, instrument: Estimate | None) -> None:
        clean, settings = case.clean, case.settings
        scheme, intensity = clean.scheme, clean.intensity
        self._case, self.grid = case, grid
        self._tuning, self._response = (
            (instrument.tuning, instrument.response) if instrument else (0.0, None)
        )
        if self._response is not None:
            efficiency = case.response_model.efficiency(self._response, clean.frequency_thz)
            # Where the instrument is nearly blind, plain division would give only noise.
            intensity = intensity * efficiency / (efficiency**2 + (0.02 * efficiency.max()) ** 2)
        data = intensity, scheme.tuned_scan(case.scan, self._tuning), clean.frequency_thz
        self.system: PixelSystem
        if not scheme.scans_delay:
            self.system = FilterPixels(scheme, grid, *data, case.grids.periodic(), self._tuning)
        elif settings.pulse_shape == "linear":
            self.system = LinearPixels(scheme, grid, *data)
        else:
            self.system = ConstantPixels(scheme, grid, *data)
        self.penalty: Penalty = curvature_penalty(grid.size, settings.zero_boundary)
        self.regularisation = 0.0
        self.point: Point

    def best_gaussian(self, starts: Starts) -> Pulse:
        """The flat-phase Gaussian whose width leaves the least residual."""

        def residual(pulse: Pulse) -> float:
            return float(np.linalg.norm(self.system.residual(self.system.start(pulse))))

        widths_fs = np.geomspace(self.grid.step_fs / 2, self.grid.window_fs / 6, 12)
        pulses = [starts.grid.pulse_from_spectrum(starts.gaussian(width)) for width in widths_fs]
        return min(pulses, key=residual)

    def climb(
        self,
        pulse: Pulse,
        p_up_stop: float,
        rng: np.random.Generator,
        watch: Watch,
        fixed: float | None = None,
        is_trial: bool = False,
    ) -> Estimate:
        """Track from this pulse, with λ lowered adaptively unless it is `fixed`."""
        settings, pixels = self._case.settings, self.system
        start = pixels.start(pulse)
        system: System = pixels
        target = pixels.target
        if self._case.holds_spectrum:
            size = self.grid.size
            amplitude, weight = (
                self._case.held_amplitude(self.grid),
                _HOLD_WEIGHT[settings.hold_spectrum],
            )
            if is_trial:
                weight /= 4  # Held hard, trials stall.
            system = HeldSpectrum(
                pixels, amplitude, weight, to_spectrum(np.eye(size)).T / size**0.5
            )
            target = np.append(np.zeros(size), target)
        # λ only ever falls, so it starts where the penalty is as large as either rule allows.
        allowed = min(1.5 * np.linalg.norm(system.residual(start)), _FIRST_PENALTY)
        regularisation = fixed or allowed / np.linalg.norm(self.penalty.matrix @ start)
        projection: Projection = LeastSquares()
        controls = least_squares_controls(3.0, 1e-3, 100)
        if self._case.projection != "none":
            projection = (Hadamard if self._case.projection == "hadamard" else Rademacher)(kept=1)
            controls = Controls(
                p_up_stop=p_up_stop,
                most_attempts=100 * self.grid.size,
            )
        schedule = None if fixed else Schedule(target, settings.delta_threshold)
        tracker = Tracker(
            system,
            start,
            projection,
            controls,
            rng,
            self.penalty,
            float(regularisation),
            schedule,
            system.move if isinstance(system, HeldSpectrum) else np.add,
        )
        self.point = watch.follow(tracker, self.grid.size, self._estimate)
        self.regularisation = tracker.regularisation
        return self._estimate(self.point.unknowns)

    def centred(self, pulse: Pulse, shift_steps: float = 0.0) -> Pulse:
        """The pulse in the middle of this window, and then later by so many grid steps."""
        if self._case.clean.scheme.known_thz:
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

    def _estimate(self, unknowns: ComplexArray) -> Estimate:
        return Estimate(self.system.pulse(unknowns), self._tuning, self._response)


def pixel_trial(
    case: Case,
    grid: Grid,
    start: Estimate | None,
    index: int,
    rng: np.random.Generator,
    watch: Watch,
) -> tuple[Estimate, float, float]:
    """A trial's pulse, its residual, and about what the right pulse would leave."""
    rung = Rung(case, grid, start or case.instrument)
    if start is not None:
        pulse = rung.centred(start.pulse)
    else:
        starts = Starts.of(case, case.grids.coarse())
        # The random projections make trials from one Gaussian differ. If they all stall, or if
        # nothing is random, the starts must differ too.
        if index < 5 and case.projection != "none":
            pulse = rung.best_gaussian(starts)
            if case.holds_spectrum:
                pulse = starts.grid.pulse_from_spectrum(starts.amplitude)
        else:
            spectrum = starts.speckle(rng) if index % 2 else starts.random_phase(rng)
            pulse = starts.grid.pulse_from_spectrum(spectrum)
    estimate = rung.climb(
        pulse, min(_EARLY_P_UP_STOP, case.settings.p_up_stop), rng, watch, is_trial=True
    )
    return estimate, rung.point.misfit, 0.1


def climb_ladder(
    case: Case, start: Estimate, rng: np.random.Generator, watch: Watch
) -> tuple[Estimate, float]:
    """The pulse on the finest grid, after centring and shift refinement, and its final λ."""
    grids, estimate = case.grids.pixel_ladder(), start
    for grid in grids[1:-1]:
        rung = Rung(case, grid, estimate)
        p_up_stop = min(_EARLY_P_UP_STOP, case.settings.p_up_stop)
        estimate = rung.climb(rung.centred(estimate.pulse), p_up_stop, rng, watch)
    rung = Rung(case, grids[-1], estimate)
    pulse = rung.centred(estimate.pulse, 1.0)
    estimate = rung.climb(pulse, min(_EARLY_P_UP_STOP, case.settings.p_up_stop), rng, watch)
    # Shift refinement: moved by a grid step, the pulse is tracked once more.
    estimate = rung.climb(rung.centred(estimate.pulse), case.settings.p_up_stop, rng, watch)
    return estimate, rung.regularisation
