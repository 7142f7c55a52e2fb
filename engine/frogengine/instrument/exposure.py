"""The overall scale of the counts, which is never known."""

import math

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit


class Exposure(Number):
    """Its unknown is the logarithm of the scale."""

    name = code = "exposure"
    is_signed = True
    is_required = True
    usual = 100.0

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.exposure = math.exp(min(values[0], 50))

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(at.by_log_exposure()[None])]

    def finding(self, fit: TermFit) -> None:
        return None
