"""The regularised pointwise refinement.

The tracker works on cells, which are few. Between its runs the model is evaluated at every
measured pixel, and the cells are aimed at the model plus the binned residual. So the fit ends
where that residual vanishes, whatever the axes, masks and weights, and binning leaves no bias.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from frogengine.basics.arrays import RealArray
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit, least_squares_controls
from frogengine.retrieval.misfit import NEGLIGIBLE, Misfit, assess
from frogengine.retrieval.watch import Watch
from frogengine.schemes.forward import PeriodicModel
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.problem import MatrixFree, Penalty, Point, point_at
from frogengine.systems.binning import binning
from frogengine.systems.grid import Grid
from frogengine.systems.penalties import gauge_directions, spectrogram_precision
from frogengine.systems.spectrum_hold import HeldSpectrum

_MOST_ROUNDS = 10
_SETTLED = 15.0
"""A round that gains less χ² than this is the last."""
_SYSTEMATIC = 2.5
"""A misfit worth this many times the noise's variance is no longer noise."""
_TIGHTEST_HOLD = {"soft": 5e-3, "fixed": 2e-4}
"""The least deviation of the held amplitude, as a share of its peak."""
_LEAST_REGULARISATION = 1e-8
_MOST_REGULARISATION = 0.03
"""Above this, the penalty's own bias would swell the misfit, and so λ, without end."""


@dataclass(frozen=True)
class Refined:
    estimate: Estimate
    grid: Grid
    model: RealArray
    """At every pixel of the clean trace."""
    misfit: Misfit
    regularisation: float
    uncertainty: float
    """The expected error of the field, relative to its norm."""
    spectrum_departure: float
    """How far the amplitude lies from a held one, relative to its norm."""
    spectrum_cost: float
    """What that departure is worth in χ²."""
    edge_share: float
    """Of the energy, how much lies at the edges of the window or of the band."""

    def excess_over(self, other: "Refined") -> float:
        """How much worse this fit is, in units of the variance of the better one's misfit."""
        mine, theirs = self.misfit, other.misfit
        squares = mine.relative**2 - theirs.relative**2
        excess = squares / min(self.regularisation, other.regularisation) ** 2
        if mine.is_white or theirs.is_white:
            variance = max(min(mine.variance, theirs.variance), 1e-300)
            excess = (mine.chi_squared - theirs.chi_squared) / variance
        if max(mine.relative, theirs.relative) < NEGLIGIBLE:
            excess = min(excess, squares / (0.1 * NEGLIGIBLE) ** 2, key=abs)
        return excess + self.spectrum_cost - other.spectrum_cost


class Refinement:
    def __init__(self, case: Case, grid: Grid, estimate: Estimate) -> None:
        self.case, self.grid, self.fit = case, grid, CellFit.of(case, grid, estimate)
        clean = case.clean
        self._pixel_model = PeriodicModel(
            clean.scheme, grid.carrier_thz, grid.window_fs, grid.size, clean.frequency_thz
        )
        cells = case.cells(grid)
        self._bins, self._binned_tuning = cells.binning, 0.0
        self._precise = np.vdot(cells.weight, cells.mean**2) > 1e9
        self.system = self.fit.system(self._bins.scan, self._precise)
        self.regularisation, self._step = 0.0, 30.0
        self._noise_grows = bool(clean.relative_noise or clean.shot_variance.any())
        self.weight = self.noise_weight = case.floor_weight
        self._inflation, self._is_systematic, self._blur = 1.0, False, estimate.blur
        self.held: HeldSpectrum | None = None

    def run(self, watch: Watch, is_close: bool = False) -> Refined:
        """Refine with an adaptive λ until the fit settles. From close by, one round may do."""
        self.fit.centre()
        if is_close:
            self._step = 1e3
            self.look()
            self.aim_at_pixels()
        else:
            cells = self.case.cells(self.grid)
            self._aim(cells.mean, cells.weight)
        for done in range(1, _MOST_ROUNDS + 1):
            gain = self.solve(self.penalty(), self.regularisation, watch)
            if done == 2 and self._inflation > _SYSTEMATIC < self._inflation_now():
                self._is_systematic, gain = True, np.inf
            self.look()
            if done == 1 and is_close and (misfit := self.misfit()).is_white:
                return self.outcome(misfit)
            if (done >= 2 + self._noise_grows and gain < _SETTLED) or watch.should_stop():
                break
            if self._blur is not None:
                clean, residual = self.case.clean, self.case.clean.intensity - self.model
                axes = clean.scan, clean.frequency_thz
                self._blur = self._blur.improved(self.model, residual, self.weight, axes)
                self.look()
            self.aim_at_pixels()
        return self.outcome(self.misfit())

    def resume(self) -> None:
        """Aim at the data from a pulse that fits them already."""
        self.look()
        self.aim_at_pixels()
        self._is_systematic = self._inflation > _SYSTEMATIC
        for _ in range(2 if self._is_systematic or self._noise_grows else 0):
            self.look()
            self.aim_at_pixels()

    def estimate(self) -> Estimate:
        return self.fit.estimate()._replace(blur=self._blur)

    def look(self) -> None:
        """Evaluate the model at every pixel, and weigh the pixels by it."""
        clean, fit = self.case.clean, self.fit
        fit.spectrum = fit.spectrum / np.linalg.norm(fit.spectrum)
        scan = self.case.scan
        rows = slice(None)
        if clean.scheme.scans_delay:  # Beyond half its window, a periodic model only repeats.
            rows = slice(
                *np.searchsorted(scan, np.array([-0.5, 0.5]) * self.grid.window_fs + fit.tuning)
            )
        model = np.zeros(clean.intensity.shape)
        model[rows] = self._pixel_model.trace(fit.spectrum, scan[rows], fit.tuning)
        model = self.case.as_recorded(model, fit.response, self._blur)
        if self._noise_grows or self._is_systematic:
            self._reweigh(model * _scale(model, clean.intensity, self.weight))
        self._gain = _scale(model, clean.intensity, self.weight)
        self.model = self._gain * model

    def aim_at_pixels(self) -> None:
        """Aim the cells at the model plus the binned residual. Call `look` first."""
        clean, fit = self.case.clean, self.fit
        residual = clean.intensity - self.model
        if clean.scheme.reversible:
            residual = self._recentre_delay(residual)
        weight = self._bins.summed(self.weight)
        target = self._gain * self.system.trace(fit.unknowns(self.system))
        self._aim(target + self._binned(residual, weight), weight)

    def _binned(self, residual: RealArray, weight: RealArray) -> RealArray:
        return self._bins.centre_values(self.weight * residual, weight)

    def disturb(self, pixel_noise: RealArray, rng: np.random.Generator) -> None:
        """Add this noise to the trace, and draw some for a held spectrum. The weights stay."""
        target = self._target + self._binned(pixel_noise, self._cell_weight)
        self.system.aim(target, self._root_weight, self._cell_gain)
        if self.held is not None:
            amplitude = self._amplitude / np.sqrt(np.nansum(self._amplitude**2))
            amplitude += self._hold_deviation * rng.normal(size=self.grid.size)
            weight = self.regularisation / self._hold_deviation
            self.held = HeldSpectrum(self.system, amplitude, weight)

    def penalty(self) -> Penalty:
        """The prior that the present pulse suggests, with the gauge fixed at that pulse."""
        fit = self.fit
        # Light too faint for the trace to show is allowed anywhere, so that it can grow.
        floor = min(0.005 * self.regularisation, 1e-3)
        precision = spectrogram_precision(fit.spectrum, floor)
        gauge = gauge_directions(fit.spectrum, fit.translates)
        precision += gauge.T @ gauge * (0.1 / self.regularisation**2)
        return Penalty(fit.gram(precision))

    def solve(self, penalty: Penalty, regularisation: float, watch: Watch) -> float:
        """Run the tracker, and return what it gained in units of the noise's variance."""
        start, steps = self.fit.unknowns(self.system), len(watch.path)
        projection = LeastSquares(0.05, 60)
        before = point_at(start, self.held or self.system, penalty).total(regularisation) ** 2
        # Stop when a step gains less than a few units of χ².
        controls = least_squares_controls(
            self._step, 2 * self.regularisation**2 / (before or 1.0), 20
        )
        self.point: Point = self.fit.solve(
            self.system, start, penalty, regularisation, self.held, controls, watch, projection
        )
        self._step = min(self._step * 4 ** (len(watch.path) - steps), 1e7 if self._precise else 1e4)
        self._penalty = penalty
        return (before - self.point.total(regularisation) ** 2) / self.regularisation**2

    def misfit(self) -> Misfit:
        """Call `look` first."""
        return assess(self.case.clean, self.model, self.noise_weight, self.grid)

    def outcome(self, misfit: Misfit) -> Refined:
        departure = spectrum_cost = 0.0
        if self.held is not None:
            departure = float(np.linalg.norm(self._departure()))
            spectrum_cost = (departure / self._hold_deviation) ** 2
            # A looser hold must be paid for, or no departure would cost anything.
            spectrum_cost += np.count_nonzero(self._amplitude > 0.1) * np.log(
                self._hold_deviation**2
            )
        return Refined(
            estimate=self.estimate(),
            grid=self.grid,
            model=self.model,
            misfit=misfit,
            regularisation=self.regularisation,
            uncertainty=self._uncertainty(),
            spectrum_departure=departure,
            spectrum_cost=float(spectrum_cost),
            edge_share=self.grid.edge_share(self.fit.spectrum),
        )

    def _reweigh(self, model: RealArray) -> None:
        """Weigh by the noise law, as far as noise is what limits the fit.

        Beside a systematic misfit, that law would hand the fit to the faint wings. So whatever
        the misfit has beyond the noise is added to the variance, growing mildly with the signal.
        """
        clean = self.case.clean
        variance = clean.variance(model)
        self.weight = self.noise_weight = clean.valid / variance
        if self._is_systematic:
            shape = model + 0.15 * model.max()
            weight = clean.valid / shape
            misfit = self._bins.summed(weight * (clean.intensity - model))
            whitened = misfit / np.sqrt(self._bins.summed(weight) + 1e-300)
            found = _inflation(whitened, self._bins.summed(weight * model))
            expected = np.average(variance / shape, weights=weight * model)
            self.weight = clean.valid / (
                variance + max(found - _SYSTEMATIC * expected, 0.0) * shape
            )

    def _aim(self, target: RealArray, weight: RealArray) -> None:
        fit = self.fit
        fit.spectrum = fit.spectrum / np.linalg.norm(fit.spectrum)
        trace = self.system.trace(fit.unknowns(self.system)).astype(float)
        root_weight = np.sqrt(weight)
        norm = np.linalg.norm(root_weight * target)
        self._target, self._cell_weight, self._root_weight = target, weight, root_weight / norm
        self._cell_gain = _scale(trace, target, weight)
        self.system.aim(target, self._root_weight, self._cell_gain)
        self._inflation = _inflation(
            root_weight * (target - self._cell_gain * trace), trace * weight
        )
        deviation = max(self._inflation, 1.0) ** 0.5 / float(norm)
        self.regularisation = min(max(deviation, _LEAST_REGULARISATION), _MOST_REGULARISATION)
        if self.case.holds_spectrum:
            self._hold()

    def _inflation_now(self) -> float:
        trace = self.system.trace(self.point.unknowns)
        whitened = np.sqrt(self._cell_weight) * (self._target - self._cell_gain * trace)
        return _inflation(whitened, trace * self._cell_weight)

    def _hold(self) -> None:
        """Hold the amplitude about as tightly as the trace and the spectrum agree."""
        mode, modulus = self.case.settings.hold_spectrum, abs(self.fit.spectrum)
        self._hold_deviation = _TIGHTEST_HOLD[mode] * modulus.max()
        if mode == "soft":
            lit = np.count_nonzero(modulus > 0.1 * modulus.max())
            spread = np.linalg.norm(self._departure()) / lit**0.5
            self._hold_deviation = max(self._hold_deviation, spread)
        weight = self.regularisation / self._hold_deviation
        self.held = HeldSpectrum(self.system, self._amplitude, weight)

    def _departure(self) -> RealArray:
        held = HeldSpectrum(self.system, self._amplitude, 1.0)
        return held.departure(self.fit.unknowns(self.system))

    @cached_property
    def _amplitude(self) -> RealArray:
        return self.case.held_amplitude(self.grid)

    def _recentre_delay(self, residual: RealArray) -> RealArray:
        """One Newton step on the zero of delay, which only the residual's odd part can tell."""
        scan, fit = self.case.scan, self.fit
        slope = np.gradient(self.model, scan, axis=0)
        shift = np.clip(
            _scale(-slope, residual, self.weight), -self.grid.step_fs, self.grid.step_fs
        )
        fit.tuning += float(shift)
        if abs(fit.tuning - self._binned_tuning) > 0.05 * self.grid.step_fs:
            clean, self._binned_tuning = self.case.clean, fit.tuning
            self._bins = binning(clean.scheme, self.grid, scan - fit.tuning, clean.frequency_thz)
            self.system = fit.system(self._bins.scan, self._precise)
        return residual + shift * slope

    def _uncertainty(self) -> float:
        """The root of the summed posterior variances of the spectrum's samples."""
        jacobian = (self.held or self.system).jacobian(self.point.unknowns)
        prior, samples = self.regularisation**2 * self._penalty.gram, 2 * self.grid.size
        if not isinstance(jacobian, MatrixFree):
            curvature = prior + jacobian.T @ jacobian
        else:
            curvature = prior + np.diag(jacobian.diagonal)
            if jacobian.leading is not None:
                curvature += jacobian.leading.T @ jacobian.leading
        curvature.reshape(-1)[:: len(curvature) + 1] *= 1 + 1e-6
        factor, failed = lapack.dpotrf(curvature)
        if failed:
            return np.inf
        variances = (lapack.dtrtri(factor)[0] ** 2).sum(axis=1)
        return float(self.regularisation * variances[:samples].sum() ** 0.5)


def _scale(model: RealArray, data: RealArray, weight: RealArray) -> float:
    """The multiple of the model that lies nearest the data."""
    weighted = weight * model
    return float(np.vdot(weighted, data) / (np.vdot(weighted, model) or 1.0))


def _inflation(whitened: RealArray, leverage: RealArray) -> float:
    """The misfit's variance where the light is, counted more where neighbours share it.

    It is 1 for white noise of the expected level.
    """
    pooled = whitened[:-2] + whitened[1:-1] + whitened[2:]
    pooled = pooled[:, :-2] + pooled[:, 1:-1] + pooled[:, 2:]
    leverage = leverage[1:-1, 1:-1]
    return float(np.vdot(leverage, pooled**2) / (9 * leverage.sum() + 1e-300))
