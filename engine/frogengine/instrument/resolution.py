"""The spectrometer's line has a width: a Gaussian core."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding
from frogengine.values.instrument import FWHM_PER_SIGMA


class Resolution(Number):
    """A grating's line is about as many nm wide everywhere, and a prism's is not.

    So the second unknown is how the width departs from that, as a power of the frequency.
    """

    name = "resolution_nm"
    code = "resolution"
    is_squared = True
    mimics_pulse = True
    shapes = (1.5,)

    @property
    def usual(self) -> float:
        return 0.25 * self.layout.band_thz * self.nm_per_thz

    @property
    def largest(self) -> float:
        """With more, the line would make up half of the variance of the trace's whole band."""
        return 0.7 * self.layout.band_thz * self.nm_per_thz

    def act(self, values: RealArray, optics: Optics) -> None:
        if values[0]:
            optics.line_shape = optics.line_shape * np.exp(
                np.float32(values[0]) * self._exponent(values[1])
            )

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        by_width = at.by_line_shape(self._exponent(values[1]))
        by_power = by_width * (2 * values[0] * np.log(self._colour)).astype(by_width.dtype)
        return [OnPixels(np.array([by_width, by_power]))]

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"The spectrometer blurs by {self.measured(fit)} nm.",
            "Narrow its slit, or measure the width of a lamp's line and give it as {resolution}.",
        )

    @property
    def _colour(self) -> RealArray:
        return self.layout.frequency_thz / self.layout.signal_thz

    def _exponent(self, power: float) -> RealArray:
        """Of the transfer function, for a width of 1 nm."""
        sigma_thz = self._colour ** (2 + power) / (self.nm_per_thz * FWHM_PER_SIGMA)
        rates = self.layout.spectral_rates.astype(np.float32)
        return np.outer(sigma_thz.astype(np.float32) ** 2, -(rates**2) / 2)
