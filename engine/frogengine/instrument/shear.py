"""The spectrum slides with the delay, as spatial chirp makes it."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import OnPixels, Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding


class Shear(Number):
    name = "shear_nm_per_fs"
    code = "shear"
    is_signed = True
    mimics_pulse = True

    @property
    def applies(self) -> bool:
        return self.layout.scheme.scans_delay

    @property
    def is_identifiable(self) -> bool:
        """In a trace that need not be even, it passes for chirp."""
        return self.layout.scheme.reversible

    @property
    def usual(self) -> float:
        return 0.1 * self.layout.band_thz * self.nm_per_thz / self.layout.scan_width

    @property
    def largest(self) -> float:
        return 5 * self.usual

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.shear_thz_per_fs = -values[0] / self.nm_per_thz

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        of_signal, of_stray = at.by_shear()
        slopes = self.on_nodes(-of_signal / self.nm_per_thz)
        return (
            slopes if of_stray is None else [*slopes, OnPixels(-of_stray[None] / self.nm_per_thz)]
        )

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"The spectrum slides with the delay, by {self.measured(fit, 1e3)} nm/ps.",
            "Look for spatial chirp in the beam, and for a beam that moves on the slit.",
        )
