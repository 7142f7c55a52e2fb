"""The reading of the stage at which the two beams coincide."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit


class ZeroDelay(Number):
    name = "zero_delay_fs"
    code = "zero-delay"
    is_signed = True
    is_required = True

    @property
    def applies(self) -> bool:
        """With a known gate, a wrong zero only moves the pulse, unless another trace holds it."""
        scheme = self.layout.scheme
        return scheme.tuning_name == self.name or (scheme.scans_delay and not self.layout.is_first)

    @property
    def usual(self) -> float:
        return 10 * self.layout.scan_width

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.scan_offset = optics.scan_offset - values[0]

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels(-at.by_scan_offset()[None])]

    def finding(self, fit: TermFit) -> None:
        return None
