"""Light that is there at every scan point: each beam's own signal, or a leak of the laser."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.glow import Glow, mean_spectrum
from frogengine.instrument.optics import COLUMNS, Optics, Sensitivity, Slope
from frogengine.instrument.term import Pattern, TermFit
from frogengine.values.finding import Finding, percent


class Scatter(Pattern):
    """The unknowns correct the first guess, which was read from the ends or sides of the trace."""

    name = code = "scatter"
    on_lines = COLUMNS
    usual = 0.003
    largest = 0.5

    @property
    def count(self) -> int:
        return len(self.layout.frequency_thz)

    def telling(self, values: RealArray, others: Mapping[str, TermFit]) -> RealArray:
        """What the glow cancels must not loosen this prior.

        The two could else cancel at any size, and their flicker stand for light of any kind.
        """
        if Glow.name not in others:
            return values
        net = values + mean_spectrum(self.layout, others[Glow.name].values) / self._shape
        return net if net @ net < values @ values else values

    def act(self, values: RealArray, optics: Optics) -> None:
        optics.stray = values * self._shape

    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        return list(at.by_stray(self._shape))

    def figure(self, fit: TermFit) -> float:
        stray = self.layout.stray + fit.values * self._shape
        return float(abs(np.convolve(stray, np.ones(3) / 3, "same")).max())

    def finding(self, fit: TermFit) -> Finding:
        return Finding(
            self.code,
            f"Light worth {percent(self.figure(fit))} of the peak is there at every "
            f"{self.layout.scheme.scan_name}.",
            "Block the single beams with an iris, and subtract a dark spectrum.",
        )

    @cached_property
    def _shape(self) -> RealArray:
        """Most of it has the signal's own colour, and the guess is least sure under the signal."""
        return 0.2 + 0.8 * self.layout.marginal
