"""What a refinement found, and how two of them compare."""

from dataclasses import dataclass

from frogengine.basics.arrays import RealArray
from frogengine.retrieval.case import Estimate
from frogengine.retrieval.misfit import NEGLIGIBLE, Misfit
from frogengine.systems.grid import Grid


@dataclass(frozen=True)
class Refined:
    estimate: Estimate
    grid: Grid
    model: RealArray
    """At every pixel of the clean trace."""
    misfit: Misfit
    regularisation: float
    uncertainty: float
    """The expected error of the field, relative to its norm."""
    spectrum_departure: float
    """How far the amplitude lies from a held one, relative to its norm."""
    spectrum_cost: float
    """What that departure is worth in χ²."""
    edge_share: float
    """Of the energy, how much lies at the edges of the window or of the band."""

    def excess_over(self, other: "Refined") -> float:
        """How much worse this fit is, in units of the variance of the better one's misfit."""
        mine, theirs = self.misfit, other.misfit
        squares = mine.relative**2 - theirs.relative**2
        excess = squares / min(self.regularisation, other.regularisation) ** 2
        if mine.is_white or theirs.is_white:
            variance = max(min(mine.variance, theirs.variance), 1e-300)
            excess = (mine.chi_squared - theirs.chi_squared) / variance
        if max(mine.relative, theirs.relative) < NEGLIGIBLE:
            excess = min(excess, squares / (0.1 * NEGLIGIBLE) ** 2, key=abs)
        return excess + self.spectrum_cost - other.spectrum_cost
