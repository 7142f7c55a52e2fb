"""A camera's glow: a smooth background in both directions."""

from functools import cached_property

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import Layout, OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.values.finding import Finding, percent

_DEGREES = [(row, column) for row in range(3) for column in range(4 - row)]


class Glow(Pattern):
    """The unknowns, of Legendre polynomials, correct the first guess from the dark pixels."""

    name = code = "glow"
    count = len(_DEGREES)
    usual = 0.001
    largest = 0.05

    def act(self, values: RealArray, optics: Optics) -> None:
        flat = values.astype(np.float32).dot(self._basis.reshape(self.count, -1))
        optics.glow = flat.reshape(self._basis.shape[1:])

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(self._basis * at.by_glow())]

    def is_notable(self, fit: TermFit) -> bool:
        return self.figure(fit) > self.usual

    def figure(self, fit: TermFit) -> float:
        return self.layout.glow + float(abs(np.tensordot(fit.values, self._basis, 1)).max())

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"A smooth background reaches {percent(self.figure(fit))} of the peak.",
            "Record a dark frame with the same exposure, and give it with the trace.",
        )

    @cached_property
    def _basis(self) -> RealArray:
        layout = self.layout
        along_scan = _polynomials(layout.scan, layout.scan)
        along_spectrum = _polynomials(layout.frequency_thz, layout.pixel_thz)
        images = [np.outer(along_scan[row], along_spectrum[column]) for row, column in _DEGREES]
        return np.array(images, np.float32)


def mean_spectrum(layout: Layout, values: RealArray) -> RealArray:
    """What a glow adds to each column on average: the polynomials that are flat along the scan."""
    along_spectrum = _polynomials(layout.frequency_thz, layout.pixel_thz)
    return values[: len(along_spectrum)] @ along_spectrum


def _polynomials(axis: RealArray, whole: RealArray) -> RealArray:
    return np.polynomial.legendre.legvander(2 * (axis - whole[0]) / np.ptp(whole) - 1, 3).T
