"""What a reader finds in a file, before units and orientation are settled."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.spectrum import Spectrum


class Axis(NamedTuple):
    values: RealArray
    unit: str | None = None


class StoredSpectrum(NamedTuple):
    counts: RealArray
    axis: Axis
    intensity_scale: str | None = None


@dataclass
class StoredTrace:
    """None stands for what the file does not say."""

    values: RealArray
    scan: Axis | None = None
    spectral: Axis | None = None
    orientation: str | None = None
    borders: tuple[RealArray | None, RealArray | None] = (None, None)
    """Axes whose meaning is not known: a value for each row, and a value for each column."""
    labels: list[str] = field(default_factory=list)
    """Titles, headings and names, which may tell units and the scheme."""
    scheme: str | None = None
    density: str | None = None
    intensity_scale: str | None = None
    spectrum: Spectrum | None = None
    dark: RealArray | None = None
    """A dark spectrum, or a frame that is laid out like `values`."""
    source: dict[str, str] = field(default_factory=dict)

    def leave_out(self, what: str) -> None:
        """Record, for the user to read, something of the file that is not in the trace."""
        self.source["left_out"] = "; ".join(filter(None, [self.source.get("left_out"), what]))


def stepped(count: int, step: float, centre: float = 0.0) -> RealArray:
    """An even axis whose pixel `count // 2` lies at the centre."""
    return centre + step * (np.arange(count) - count // 2)


def is_count(value: float) -> bool:
    return bool(np.isfinite(value) and value >= 2 and value == int(value))
