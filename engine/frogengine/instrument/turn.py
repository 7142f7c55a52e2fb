"""The zero of delay slides with the wavelength, as on a camera that is turned."""

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import Optics, Sensitivity, Slope
from frogengine.instrument.shear import Shear
from frogengine.instrument.term import TermFit
from frogengine.values.finding import Finding


class Turn(Shear):
    name = "turn_fs_per_nm"
    code = "turn"

    @property
    def usual(self) -> float:
        return 0.1 * self.layout.scan_width / (self.layout.band_thz * self.nm_per_thz)

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.turn_fs_per_thz = -values[0] * self.nm_per_thz

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return self.on_nodes(-self.nm_per_thz * at.by_turn())

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"The zero of delay slides with the wavelength, by {self.measured(fit)} fs/nm.",
            "Turn the camera square to the slit, or balance the glass in the two arms.",
        )
