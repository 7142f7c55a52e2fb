"""A laser whose spectral phase changes from shot to shot, so that the trace is a mean of many."""

import math

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.instrument.optics import Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.values.finding import Finding


class Instability(Number):
    """The second unknown is the logarithm of how far in time the random phase moves light."""

    name = "instability_rad"
    code = "unstable-train"
    is_squared = True
    is_identifiable = False
    """It can be told, but costs too much to fit along with every other term."""
    shapes = (0.5,)
    usual = 1.0
    largest = 2.0

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.source = optics.source._replace(
            phase_variance_rad2=float(values[0]), phase_spread_fs=self.spread_fs(values)
        )

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        spread_fs = self.spread_fs(values)
        return self.on_nodes(
            self.by_source(at, "phase_variance_rad2", 2e-3),
            spread_fs * self.by_source(at, "phase_spread_fs", 2e-3 * spread_fs),
        )

    def spread_fs(self, values: RealArray) -> float:
        """By default about the pulse's own length: a phase with a few wiggles across the band."""
        return 5 * math.exp(values[1]) / (RAD_PER_FS_PER_THZ * self.layout.band_thz)

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            "Poor fit by any single pulse: the laser is unstable. Its spectral phase changes by "
            f"about {fit.values[0] ** 0.5:.1f} rad rms from shot to shot.",
            "Check its mode-locking and its pump, or record single shots.",
            grave=True,
        )
