"""What the terms act on, and how they hand back their derivatives.

Light passes these stages in order. The ideal trace lies on *nodes*, and the counts on *pixels*:

    source -> ideal trace -> response -> slides -> blurs -> stray light -> gains -> glow -> detector
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.schemes import Scheme

ROWS, COLUMNS = 0, 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """What a term may know of a trace. Rows are scan points, and columns are frequencies."""

    scheme: Scheme
    scan: RealArray
    """Counted from the scan's origin."""
    frequency_thz: RealArray
    signal_thz: float
    band_thz: float
    scan_width: float
    """With `band_thz`, the FWHM of the two marginals."""
    span_thz: tuple[float, float]
    """Between these, the signal stands out of the noise."""
    marginal: RealArray
    """At each column, with peak 1."""
    stray: RealArray
    """At each column, the first guess at light that is there at every scan point."""
    glow: float
    """The height of the first guess at a smooth background."""
    has_spectrum: bool
    is_first: bool
    """False for a further trace of the same pulse."""
    pixel_thz: RealArray
    """The detector's own frequencies, of which a column may hold several."""
    pixel_marginal: RealArray
    column_means: Callable[[Any], RealArray]
    """From a value at each of those to one at each column."""
    node_scan: RealArray
    node_thz: RealArray
    scan_rates: RealArray
    """The angular frequencies, along the scan, at which a blur gives its transfer function."""
    spectral_rates: RealArray
    """The same along the spectrum, in rad/THz."""

    def unmimicked(self, by_row: RealArray, parity: int) -> RealArray:
        """The part of a fault of single rows that no pulse can give, scaled to stand for it all.

        That is its odd or even part if the trace must be even, and otherwise its roughness.
        """
        if not self.scheme.folds:
            return np.diff(by_row) / 2**0.5
        mirrored = (
            np.interp(-self.scan, self.scan, np.arange(len(by_row)), -1, -1).round().astype(int)
        )
        return np.where(mirrored < 0, by_row, (by_row + parity * by_row[mirrored]) / 2**0.5)


class Source(NamedTuple):
    """What the ideal trace depends on, besides the pulse."""

    tuning: float = 0.0
    material: str | None = None
    thickness_um: float = 0.0
    phase_variance_rad2: float = 0.0
    """Of the spectral phase, from shot to shot."""
    phase_spread_fs: float = 0.0
    """The rms time by which that phase moves light."""


@dataclass
class Optics:
    """A perfect instrument, until terms add their faults to it."""

    source: Source = field(default_factory=Source)
    exposure: float = 1.0
    response: RealArray | None = None
    """A factor at each frequency node."""
    shear_thz_per_fs: float = 0.0
    turn_fs_per_thz: float = 0.0
    scan_offset: RealArray | float = 0.0
    """The true position of each row, less the stated one."""
    scan_blur: RealArray | float = 1.0
    """A transfer function, at `Layout.scan_rates`."""
    line_shape: RealArray | float = 1.0
    """A transfer function, as [column, spectral rate]."""
    stray: RealArray | float = 0.0
    """At each column, what to add to `Layout.stray`."""
    row_gain: RealArray | float = 1.0
    column_gain: RealArray | float = 1.0
    glow: RealArray | float = 0.0
    nonlinearity: float = 0.0


class OnNodes(NamedTuple):
    """Derivatives of the ideal trace behind the response, as [unknown, row, column]."""

    images: RealArray


class OnPixels(NamedTuple):
    """Derivatives of the counts, as [unknown, row, column]."""

    images: RealArray


class OnLines(NamedTuple):
    """Derivatives of the counts, where each unknown changes its own row or column of `image`."""

    image: RealArray
    axis: int
    mixing: RealArray | None = None
    """As [line, unknown], if an unknown changes the neighbouring lines too."""


Slope: TypeAlias = OnNodes | OnPixels | OnLines


class Sensitivity(Protocol):
    """How one prediction changes with each part of its `Optics`."""

    optics: Optics
    nodes: RealArray
    """The ideal trace behind the response."""

    def nodes_with(self, source: Source) -> RealArray: ...

    def by_log_exposure(self) -> RealArray: ...

    def by_shear(self) -> tuple[RealArray, RealArray | None]:
        """The signal's part, on the nodes, and that of any stray light, on the pixels."""

    def by_turn(self) -> RealArray:
        """On the nodes."""

    def by_scan_offset(self) -> RealArray: ...

    def by_scan_blur(self, relative_change: RealArray) -> RealArray: ...

    def by_line_shape(self, relative_change: RealArray) -> RealArray: ...

    def by_stray(self, shape: RealArray) -> list[OnLines]:
        """By unknowns that add `shape` times themselves to the stray light."""

    def by_log_gain(self) -> RealArray: ...

    def by_glow(self) -> RealArray | float: ...

    def by_nonlinearity(self) -> RealArray: ...
