"""A scan whose true step is not the stated one, as from a misjudged wedge angle."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.schemes.dscan import DispersionScan
from frogengine.values.finding import Finding


class ScanScale(Number):
    name = "scan_scale"
    code = "scan-scale"
    absent = 1.0
    is_signed = True
    mimics_pulse = True
    usual = 0.2
    largest = 0.6

    @property
    def applies(self) -> bool:
        return self.layout.scheme.scans_delay or isinstance(self.layout.scheme, DispersionScan)

    @property
    def is_identifiable(self) -> bool:
        """Without a spectrum, another bandwidth makes up for another scale."""
        return isinstance(self.layout.scheme, DispersionScan) and self.layout.has_spectrum

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.scan_offset = optics.scan_offset + values[0] * self.layout.scan

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return [OnPixels((at.by_scan_offset() * self.layout.scan[:, None])[None])]

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"Each step of the scan is {self.measured(fit)} times what was stated.",
            "Check the glass, the wedge's angle, the number of passes and the stage's step.",
        )
