"""A detector that is nearly full counts less than its due: counts = x(1 − a·x)."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding


class Nonlinearity(Number):
    name = code = "nonlinearity"
    is_signed = True
    usual = 0.05
    largest = 0.25
    """At twice this, the counts would stop rising with the light."""

    def act(self, values: RealArray, optics: Optics) -> None:
        # The model's counts are 1 at the recorded peak, and x is 1 at the true one.
        optics.nonlinearity = float(values[0] * (1 - values[0]))

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(float(1 - 2 * values[0]) * at.by_nonlinearity()[None])]

    def finding(self, fit: TermFit) -> Finding:
        sign, way = (1, "few") if fit.values[0] > 0 else (-1, "many")
        return Finding(
            self.code,
            f"At the peak, the detector gives {self.measured(fit, 100 * sign)} % too {way} counts.",
            "Halve the exposure, or switch on the spectrometer's own correction.",
        )
