"""Beams that cross at an angle meet at a spread of delays: a Gaussian blur along the scan."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding
from frogengine.values.instrument import FWHM_PER_SIGMA


class Smearing(Number):
    name = "smearing_fs"
    code = "smearing"
    is_squared = True
    mimics_pulse = True

    @property
    def applies(self) -> bool:
        return self.layout.scheme.scans_delay

    @property
    def usual(self) -> float:
        return 0.25 * self.layout.scan_width

    @property
    def largest(self) -> float:
        """With more, the blur would make up half of the variance of the trace's whole length."""
        return 0.7 * self.layout.scan_width

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.scan_blur = np.exp(values[0] * self._exponent)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(at.by_scan_blur(self._exponent)[None])]

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"The delay is smeared by {self.measured(fit)} fs.",
            "Cross the beams at a smaller angle, or give their geometry as {smearing}.",
        )

    @property
    def _exponent(self) -> RealArray:
        return -((self.layout.scan_rates / FWHM_PER_SIGMA) ** 2) / 2
