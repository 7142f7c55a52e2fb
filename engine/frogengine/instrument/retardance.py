"""A wave plate whose retardance is not the stated one, or the like number of a user's scheme."""

import math

from frogengine.basics.arrays import RealArray
from frogengine.instrument.optics import Optics, Sensitivity, Slope
from frogengine.instrument.term import Number, TermFit
from frogengine.instrument.zero_delay import ZeroDelay
from frogengine.values.finding import Finding


class Retardance(Number):
    name = "retardance_shift_rad"
    code = "retardance"
    is_signed = True
    usual = math.pi

    @property
    def applies(self) -> bool:
        return self.layout.scheme.tuning_name not in (None, ZeroDelay.name)

    @property
    def is_required(self) -> bool:
        return super().is_required or (self.layout.scheme.fits_tuning and not self.is_forbidden)

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.source = optics.source._replace(tuning=float(values[0]))

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return self.on_nodes(self.by_source(at, "tuning", 1e-3))

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"The plate's retardance is the stated one plus {self.measured(fit)} rad.",
            "A nominal thickness seldom fixes it, so state the sum from now on.",
        )
