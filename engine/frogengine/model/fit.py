"""The one type that carries a solution, from a trial's start to the final result."""

from dataclasses import dataclass, replace

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.instrument.retardance import Retardance
from frogengine.instrument.term import TermFit
from frogengine.instrument.zero_delay import ZeroDelay
from frogengine.light.grid import Grid
from frogengine.light.pulse import Pulse
from frogengine.model.misfit import NEGLIGIBLE, Misfit
from frogengine.schemes import Scheme

Terms = dict[str, TermFit]


@dataclass(frozen=True, eq=False)
class Quality:
    """What the final fit says of itself. Tuples have one entry a trace."""

    misfits: tuple[Misfit, ...]
    residuals: tuple[RealArray, ...]
    weights: tuple[RealArray, ...]
    """The inverse variance of each count, lowered where neighbours share their misfit."""
    regularisation: float
    """λ: the deviation of the misfit, relative to the norm of the weighted counts."""
    uncertainty: float
    """The expected error of the field, relative to its norm."""
    width_error_fs: float
    """The standard deviation of the FWHM."""
    spectrum_departure: float
    """How far the amplitude lies from a measured one beyond its noise, relative to its norm."""
    parameters: float
    """How many of the instrument's unknowns the trace, and not their prior, has fixed."""
    surcharge: float
    """In χ², what the fit pays for that departure and for the instrument's unknowns."""
    edge_fraction: float
    """Of the energy, how much lies at the edges of the window or of the band."""

    @property
    def misfit(self) -> Misfit:
        """Of the trace that fits worst."""
        return max(self.misfits, key=lambda each: (not each.is_noise, each.structure))

    def excess_over(self, other: "Quality") -> float:
        """How much worse this fit is, in χ², by the weights of the better one."""
        better = min(self, other, key=lambda each: each.regularisation)
        excess = sum(
            float(np.vdot(weight, mine**2 - theirs**2))
            for weight, mine, theirs in zip(
                better.weights, self.residuals, other.residuals, strict=True
            )
        )
        mine, theirs = self.misfit.relative, other.misfit.relative
        if max(mine, theirs) < NEGLIGIBLE:
            excess = min(excess, (mine**2 - theirs**2) / (0.1 * NEGLIGIBLE) ** 2, key=abs)
        return excess + self.surcharge - other.surcharge


@dataclass(frozen=True, eq=False)
class Fit:
    """A pulse at the origin of the scan, and the instrument that recorded each of its traces."""

    grid: Grid
    spectrum: ComplexArray
    terms: tuple[Terms, ...] = ({},)
    residual: float = np.inf
    """The misfit relative to the norm of the data, as the solver that made this fit weighs it."""
    quality: Quality | None = None

    @classmethod
    def of(cls, pulse: Pulse, grid: Grid, terms: tuple[Terms, ...] = ({},)) -> "Fit":
        return cls(grid, grid.spectrum_of(pulse), terms)

    @property
    def pulse(self) -> Pulse:
        return self.grid.pulse_from_spectrum(self.spectrum)

    @property
    def judged(self) -> Quality:
        assert self.quality is not None
        return self.quality

    def on(self, grid: Grid) -> "Fit":
        if grid == self.grid:
            return Fit(grid, self.spectrum, self.terms)
        return Fit.of(self.pulse, grid, self.terms)

    def centred(self, scheme: Scheme) -> "Fit":
        """In the middle of its window, unless a known gate fixes its arrival time."""
        if scheme.known_thz:
            return self
        return replace(self, spectrum=self.grid.centred(self.spectrum))

    def value(self, name: str, trace: int = 0) -> float:
        """The first unknown of a term, or zero if the term is absent."""
        terms = self.terms[trace]
        return float(terms[name].values[0]) if name in terms else 0.0

    def with_terms(self, changes: Terms) -> "Fit":
        """With these terms of the first trace replaced."""
        return replace(self, terms=(self.terms[0] | changes, *self.terms[1:]))


def tuning_term(scheme: Scheme) -> str:
    """The term that holds the scheme's `tuning`."""
    return ZeroDelay.name if scheme.tuning_name == ZeroDelay.name else Retardance.name
