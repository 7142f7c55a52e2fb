"""One least-squares run of the tracker on the pointwise system."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.watch import Watch
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.problem import Penalty, Point, System
from frogengine.solvers.tracker import Controls, Tracker
from frogengine.systems.grid import Grid
from frogengine.systems.pointwise import PointwiseSystem
from frogengine.systems.spectrum_hold import HeldSpectrum

_NO_RANDOMNESS = np.random.default_rng(0)


def least_squares_controls(first_step: float, least_gain: float, most_attempts: int) -> Controls:
    return Controls(
        first_step=first_step,
        largest_step=1e5 * max(first_step, 1.0),
        smallest_step=0.01,
        shrink=0.2,
        grow=4.0,
        corrector_share=None,
        least_gain=least_gain,
        most_attempts=most_attempts,
    )


@dataclass
class CellFit:
    """A spectrum on a grid, and the instrument's unknowns, which `solve` improves in place."""

    case: Case
    grid: Grid
    spectrum: ComplexArray
    tuning: float
    response: RealArray | None

    @classmethod
    def of(cls, case: Case, grid: Grid, estimate: Estimate) -> "CellFit":
        return cls(case, grid, grid.spectrum_of(estimate.pulse), estimate.tuning, estimate.response)

    @property
    def fits_tuning(self) -> bool:
        """A reversible trace is folded, so its zero of delay is found apart from the pulse."""
        scheme = self.case.clean.scheme
        return scheme.tuning_name is not None and not scheme.reversible

    @property
    def translates(self) -> bool:
        """True unless a known gate fixes the pulse's arrival time."""
        return not self.case.clean.scheme.known_thz

    def centre(self) -> None:
        if self.translates:
            self.spectrum = self.grid.centred(self.spectrum)

    def estimate(self) -> Estimate:
        spectrum = self.grid.centred(self.spectrum) if self.translates else self.spectrum
        return Estimate(self.grid.pulse_from_spectrum(spectrum), self.tuning, self.response)

    def system(self, scan: RealArray, precise: bool = False) -> PointwiseSystem:
        scheme, basis = self.case.clean.scheme, None
        if self.response is not None:
            signal_thz = scheme.signal_thz(self.grid.carrier_thz) + self.grid.offset_thz
            basis = self.case.response_model.basis(signal_thz)
        return PointwiseSystem(
            scheme,
            self.grid,
            scan,
            tuning=self.tuning if self.fits_tuning else 0.0,
            fit_tuning=self.fits_tuning,
            response_basis=basis,
            precise=precise,
        )

    def unknowns(self, system: PointwiseSystem) -> RealArray:
        return system.pack(self.spectrum, self.tuning, self.response)

    def gram(self, of_spectrum: RealArray | None, response_weight: float = 1.0) -> RealArray:
        """The penalty on all the unknowns, given that on the spectrum."""
        samples, coefficients = (
            2 * self.grid.size,
            0 if self.response is None else len(self.response),
        )
        gram = np.zeros((samples + self.fits_tuning + coefficients,) * 2)
        if of_spectrum is not None:
            gram[:samples, :samples] = of_spectrum
        if coefficients:
            precision = self.case.response_model.precision(free_tilt=self.case.holds_spectrum)
            gram[-coefficients:, -coefficients:] = response_weight * precision
        return gram

    def solve(
        self,
        system: PointwiseSystem,
        start: RealArray,
        penalty: Penalty,
        regularisation: float,
        held: HeldSpectrum | None,
        controls: Controls,
        watch: Watch,
        projection: LeastSquares | None = None,
    ) -> Point:
        def adopt(unknowns: RealArray) -> None:
            self.spectrum, tuning, self.response = system.unpack(unknowns)
            self.tuning = tuning if self.fits_tuning else self.tuning

        def estimate_of(unknowns: RealArray) -> Estimate:
            adopt(unknowns)
            return self.estimate()

        equations: System = held or system
        tracker = Tracker(
            equations,
            start,
            projection or LeastSquares(),
            controls,
            _NO_RANDOMNESS,
            penalty,
            regularisation,
            move=held.move if held else np.add,
        )
        point = watch.follow(tracker, self.grid.size, estimate_of)
        adopt(point.unknowns)
        return point
