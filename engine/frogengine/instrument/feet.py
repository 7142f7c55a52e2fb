"""The spectrometer's line has long Lorentzian wings, from its grating's scatter."""

import math

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding


class Feet(Number):
    """The unknowns are the fraction of the light in the wings, and the logarithm of their width."""

    name = code = "feet"
    shapes = (1.0,)
    usual = 0.1
    largest = 0.6

    def act(self, values: RealArray, optics: Optics) -> None:
        if values[0]:
            optics.line_shape = optics.line_shape * self._transfer(values)

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        decay = self._decay(values)
        changes = np.exp(-decay) - 1, -values[0] * decay * np.exp(-decay)
        transfer = self._transfer(values)
        return [OnPixels(np.array([at.by_line_shape(change / transfer) for change in changes]))]

    def bent(self, start: RealArray, end: RealArray) -> RealArray:
        """Far wings fix the product of fraction and width, so those trade off in proportion."""
        (fraction, _), (more, wider) = start, end - start
        if more * wider >= 0 or not fraction * end[0]:
            return end
        traded = math.copysign(min(abs(more / fraction), abs(wider)), more)
        return np.array([(end[0] - fraction * traded) * math.exp(traded), end[1]])

    def is_notable(self, fit: TermFit) -> bool:
        """Far wings fix only the product of its two unknowns, so its error says little."""
        return bool(fit.values[0] > 0.1 * self.usual)

    def finding(self, fit: TermFit) -> Finding:
        width_nm = 2 * self._half_width_thz(fit.values) * self.nm_per_thz
        return Finding(
            self.code,
            f"The spectrometer's line has feet, {width_nm:.2g} nm wide, with "
            f"{self.measured(fit, 100)} % of the light.",
            "Keep the beam within the spectrometer's aperture.",
        )

    def _half_width_thz(self, values: RealArray) -> float:
        return 0.3 * self.layout.band_thz * math.exp(values[1])

    def _decay(self, values: RealArray) -> RealArray:
        return self._half_width_thz(values) * self.layout.spectral_rates

    def _transfer(self, values: RealArray) -> RealArray:
        return 1 + min(values[0], 0.999) * (np.exp(-self._decay(values)) - 1)
