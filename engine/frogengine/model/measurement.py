"""The counts that the final fit sees: every row, and columns as fine as the pulse can matter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.grid import Grid
from frogengine.values.clean_trace import CleanTrace

_MOST_ROWS = 512
"""A camera has more, and they sample the delay so finely that neighbours are averaged."""


@dataclass(frozen=True, eq=False)
class Measurement:
    clean: CleanTrace
    row_starts: RealArray
    column_starts: RealArray
    """The first pixel of each group that is averaged into one count."""
    lag_fs: float = np.inf
    """How long the signal stays coherent with itself, which sets how fine its fringes are."""

    @classmethod
    def of(
        cls, clean: CleanTrace, grid: Grid | None, fineness: float = 1.0, lag_fs: float = np.inf
    ) -> "Measurement":
        """With `fineness` columns to a sample of the grid. With no grid, no pixels are grouped."""
        rows, columns = (np.arange(count) for count in clean.intensity.shape)
        if grid is None:
            return cls(clean, rows, columns, lag_fs)
        cell = np.floor(
            1e-3 * fineness * grid.window_fs * (clean.frequency_thz - clean.frequency_thz[0])
        )
        if clean.scheme.scans_delay and len(rows) > _MOST_ROWS:
            per_cell = int(grid.step_fs / np.median(np.diff(clean.scan)))
            rows = rows[:: int(np.clip(per_cell, 1, 2 * len(rows) // _MOST_ROWS + 1))]
        return cls(clean, rows, np.flatnonzero(np.diff(cell, prepend=-1)), lag_fs)

    @cached_property
    def origin(self) -> float:
        return self.clean.scheme.scan_origin(self.clean.scan_centre)

    @cached_property
    def scan(self) -> RealArray:
        """Counted from the origin."""
        return group_means(self.clean.scan - self.origin, self.row_starts)

    @cached_property
    def frequency_thz(self) -> RealArray:
        return self.column_means(self.clean.frequency_thz)

    @cached_property
    def counts(self) -> RealArray:
        return self._means(self.clean.intensity)

    @cached_property
    def pixels(self) -> RealArray:
        """How many went into each count, or zero if most of them are masked."""
        valid = self._means(self.clean.valid.astype(float))
        return valid * (valid > 0.5) * np.outer(*self.group_sizes)

    @cached_property
    def group_sizes(self) -> tuple[RealArray, RealArray]:
        rows, columns = self.clean.intensity.shape
        return np.diff(self.row_starts, append=rows), np.diff(self.column_starts, append=columns)

    @cached_property
    def floor_variance(self) -> RealArray:
        return self.column_means(self.clean.floor_variance) / np.maximum(self.pixels, 1)

    @cached_property
    def one_count(self) -> RealArray:
        """At each column, the density that the detector's brightest count would give."""
        return self.column_means(self.clean.full_scale)

    def stated_variance(self, light: RealArray) -> RealArray:
        """By the noise law that was read from the trace alone. `light` is not negative."""
        clean = self.clean
        growth = light * (self.column_means(clean.shot_variance) + clean.relative_noise**2 * light)
        return self.floor_variance + growth / np.maximum(self.pixels, 1)

    def column_means(self, values: RealArray) -> RealArray:
        return group_means(values, self.column_starts)

    def _means(self, image: RealArray) -> RealArray:
        return group_means(group_means(image, self.row_starts).T, self.column_starts).T.copy()


def group_means(values: RealArray, starts: RealArray) -> RealArray:
    """Along the first axis."""
    if len(starts) == len(values):
        return values
    sizes = np.diff(starts, append=len(values))
    return (np.add.reduceat(values, starts).T / sizes).T
