"""In amplitude swing, a mount whose zero is not where the plate's fast axis meets the polariser."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.schemes import AmplitudeSwing
from frogengine.values.finding import Finding


class AngleZero(Number):
    name = "angle_zero_deg"
    code = "angle-zero"
    is_signed = True
    usual = 10.0
    largest = 45.0
    """Further on, the plate's two axes have changed places."""

    @property
    def applies(self) -> bool:
        return isinstance(self.layout.scheme, AmplitudeSwing)

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.scan_offset = optics.scan_offset + values[0]

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(at.by_scan_offset()[None])]

    def finding(self, fit: TermFit) -> Finding:
        fact = f"The plate's true angle is the stated one plus {self.measured(fit)}°."
        return Finding(self.code, fact, "Zero the mount between crossed polarisers.")
