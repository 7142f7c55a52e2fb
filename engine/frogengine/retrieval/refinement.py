"""The regularised pointwise refinement.

The tracker works on cells, which are few. Between its runs the model is evaluated at every
measured pixel, and the cells are aimed at the model plus the binned residual. So the fit ends
where that residual vanishes, whatever the axes, masks and weights, and binning leaves no bias.
"""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.cell_fit import CellFit, least_squares_controls
from frogengine.retrieval.holding import Hold
from frogengine.retrieval.misfit import Misfit, assess
from frogengine.retrieval.refined import Refined
from frogengine.retrieval.watch import Watch
from frogengine.retrieval.weighting import SYSTEMATIC, best_scale, inflation, systematic_weight
from frogengine.schemes.forward import PeriodicModel
from frogengine.solvers.least_squares import LeastSquares, variances
from frogengine.solvers.problem import Penalty, Point, point_at
from frogengine.systems.binning import binning
from frogengine.systems.grid import Grid
from frogengine.systems.penalties import gauge_directions, spectrogram_precision
from frogengine.systems.spectrum_hold import HeldSpectrum

_MOST_ROUNDS = 10
_SETTLED = 15.0
"""A round that gains less χ² than this is the last."""
_LEAST_REGULARISATION = 1e-8
_MOST_REGULARISATION = 0.03
"""Above this, the penalty's own bias would swell the misfit, and so λ, without end."""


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
        self._hold: Hold | None = None
        self._held: HeldSpectrum | None = None

    def run(self, watch: Watch, is_close: bool = False) -> Refined:
        """Refine with an adaptive λ until the fit settles. From close by, one round may do."""
        self.fit.centre()
        if is_close:
            self._step = 1e3
            self.look()
            self.aim_at_pixels(is_noise=True)
        else:
            cells = self.case.cells(self.grid)
            self._aim(cells.mean, cells.weight)
        for done in range(1, _MOST_ROUNDS + 1):
            gain = self.solve(self.penalty(), self.regularisation, watch)
            if done == 2 and min(self._inflation, self._inflation_now()) > SYSTEMATIC:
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
        self._is_systematic = self._inflation > SYSTEMATIC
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
            scaled = model * best_scale(model, clean.intensity, self.weight)
            self.weight = self.noise_weight = clean.valid / clean.variance(scaled)
            if self._is_systematic:
                self.weight = systematic_weight(clean, scaled, self._bins)
        self._gain = best_scale(model, clean.intensity, self.weight)
        self.model = self._gain * model

    def aim_at_pixels(self, is_noise: bool = False) -> None:
        """Aim the cells at the model plus the binned residual. Call `look` first.

        `is_noise` sets λ for a fit that will leave only noise, whatever it leaves now.
        """
        clean, fit = self.case.clean, self.fit
        residual = clean.intensity - self.model
        if clean.scheme.reversible:
            residual = self._recentre_delay(residual)
        weight = self._bins.summed(self.weight)
        target = self._gain * self.system.trace(fit.unknowns(self.system))
        self._aim(target + self._binned(residual, weight), weight, is_noise)

    def _binned(self, residual: RealArray, weight: RealArray) -> RealArray:
        return self._bins.means(self.weight * residual, weight)

    def disturb(self, pixel_noise: RealArray, rng: np.random.Generator) -> None:
        """Add this noise to the trace, and draw some for a held spectrum. The weights stay."""
        target = self._target + self._binned(pixel_noise, self._cell_weight)
        self.system.aim(target, self._root_weight, self._cell_gain)
        if self._hold is not None:
            self._held = self._hold.disturbed(rng).on(self.system, self.regularisation)

    def penalty(self) -> Penalty:
        """The prior that the present pulse suggests, with the gauge fixed at that pulse."""
        fit = self.fit
        # Light too faint for the trace to show is allowed anywhere, so that it can grow.
        floor = min(0.005 * self.regularisation, 1e-3)
        precision = spectrogram_precision(fit.spectrum, floor)
        if self._is_systematic:
            precision *= 2  # A fault of the instrument looks more like a pulse than noise does.
        gauge = gauge_directions(fit.spectrum, fit.translates)
        precision += gauge.T @ gauge * (0.1 / self.regularisation**2)
        return Penalty(fit.gram(precision))

    def solve(self, penalty: Penalty, regularisation: float, watch: Watch) -> float:
        """Run the tracker, and return what it gained in units of the noise's variance."""
        start, steps = self.fit.unknowns(self.system), len(watch.path)
        projection = LeastSquares(0.05, 60)
        before = point_at(start, self._held or self.system, penalty).total(regularisation) ** 2
        # Stop when a step gains less than a few units of χ².
        controls = least_squares_controls(
            self._step, 2 * self.regularisation**2 / (before or 1.0), 20
        )
        self.point: Point = self.fit.solve(
            self.system, start, penalty, regularisation, self._held, controls, watch, projection
        )
        self._step = min(self._step * 4 ** (len(watch.path) - steps), 1e7 if self._precise else 1e4)
        self._penalty = penalty
        return (before - self.point.total(regularisation) ** 2) / self.regularisation**2

    def misfit(self) -> Misfit:
        """Call `look` first."""
        return assess(self.case.clean, self.model, self.noise_weight, self.grid)

    def outcome(self, misfit: Misfit) -> Refined:
        hold, spectrum = self._hold, self.fit.spectrum
        jacobian = (self._held or self.system).jacobian(self.point.unknowns)
        variance = variances(jacobian, self._penalty, self.regularisation)[
            : 2 * self.grid.size
        ].sum()
        return Refined(
            estimate=self.estimate(),
            grid=self.grid,
            model=self.model,
            misfit=misfit,
            regularisation=self.regularisation,
            uncertainty=float(self.regularisation * variance**0.5),
            spectrum_departure=hold.departure(spectrum) if hold else 0.0,
            spectrum_cost=hold.cost(spectrum) if hold else 0.0,
            edge_share=self.grid.edge_share(spectrum),
        )

    def _aim(self, target: RealArray, weight: RealArray, is_noise: bool = False) -> None:
        fit = self.fit
        fit.spectrum = fit.spectrum / np.linalg.norm(fit.spectrum)
        trace = self.system.trace(fit.unknowns(self.system)).astype(float)
        root_weight = np.sqrt(weight)
        norm = np.linalg.norm(root_weight * target)
        self._target, self._cell_weight, self._root_weight = target, weight, root_weight / norm
        self._cell_gain = best_scale(trace, target, weight)
        self.system.aim(target, self._root_weight, self._cell_gain)
        self._inflation = inflation(
            root_weight * (target - self._cell_gain * trace), trace * weight
        )
        deviation = (1.0 if is_noise else max(self._inflation, 1.0)) ** 0.5 / float(norm)
        self.regularisation = min(max(deviation, _LEAST_REGULARISATION), _MOST_REGULARISATION)
        if self.case.holds_spectrum:
            amplitude, mode = self.case.held_amplitude(self.grid), self.case.settings.hold_spectrum
            self._hold = Hold.suited_to(fit.spectrum, amplitude, mode)
            self._held = self._hold.on(self.system, self.regularisation)

    def _inflation_now(self) -> float:
        trace = self.system.trace(self.point.unknowns)
        whitened = np.sqrt(self._cell_weight) * (self._target - self._cell_gain * trace)
        return inflation(whitened, trace * self._cell_weight)

    def _recentre_delay(self, residual: RealArray) -> RealArray:
        """One Newton step on the zero of delay, which only the residual's odd part can tell."""
        scan, fit = self.case.scan, self.fit
        slope = np.gradient(self.model, scan, axis=0)
        shift = np.clip(
            best_scale(-slope, residual, self.weight), -self.grid.step_fs, self.grid.step_fs
        )
        fit.tuning += float(shift)
        if abs(fit.tuning - self._binned_tuning) > 0.05 * self.grid.step_fs:
            clean, self._binned_tuning = self.case.clean, fit.tuning
            self._bins = binning(clean.scheme, self.grid, scan - fit.tuning, clean.frequency_thz)
            self.system = fit.system(self._bins.scan, self._precise)
        return residual + shift * slope
