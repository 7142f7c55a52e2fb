"""A detector that is nearly full counts less than its due: counts = x(1 − a·x)."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding


class Nonlinearity(Number):
    name = code = "nonlinearity"
    is_signed = True
    usual = 0.05
    largest = 0.2
    """A detector's counts must still rise with the light, and they stop at a = 1/4."""

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.nonlinearity = float(values[0])

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(at.by_nonlinearity()[None])]

    def finding(self, fit: TermFit) -> Finding:
        sign, way = (1, "few") if fit.values[0] > 0 else (-1, "many")
        return Finding(
            self.code,
            f"At the peak, the detector gives {self.measured(fit, 100 * sign)} % too {way} counts.",
            "Halve the exposure, or switch on the spectrometer's own correction.",
        )
