"""Averaging the measured pixels, on any axes, into the cells of a grid."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.grid import Grid
from frogengine.preparation.curves import pixel_edges
from frogengine.schemes import Scheme

_ENOUGH_FILTERS = 24
"""Each gives half as many equations as the pulse has unknowns, however complex that is."""


def overlaps(centres: RealArray, width: float, low: RealArray, high: RealArray) -> RealArray:
    """The fraction of each pixel that falls in each cell, as [cell, pixel]."""
    pixel = high - low
    # A cell narrower than a pixel is widened to it, which interpolates between the pixels.
    reach = np.maximum(width, pixel) / 2
    overlap = np.minimum(centres[:, None] + reach, high) - np.maximum(centres[:, None] - reach, low)
    return np.maximum(overlap, 0, out=overlap) * (width / (2 * reach * pixel))


@dataclass(frozen=True)
class Binning:
    scan: RealArray
    """The scan points of the cells."""
    scan_fractions: RealArray
    frequency_fractions: RealArray

    def summed(self, pixels: RealArray) -> RealArray:
        return self.scan_fractions @ pixels @ self.frequency_fractions.T

    def means(self, weighted_pixels: RealArray, cell_weight: RealArray) -> RealArray:
        return self.summed(weighted_pixels) / np.where(cell_weight > 0, cell_weight, 1)


def binning(scheme: Scheme, grid: Grid, scan: RealArray, frequency_thz: RealArray) -> Binning:
    """Cells as fine as the grid resolves, over the part of the scan that the grid can model."""
    signal_thz = scheme.signal_thz(grid.carrier_thz) + grid.offset_thz
    along_frequency = overlaps(signal_thz, 1e3 / grid.window_fs, *pixel_edges(frequency_thz))
    if scheme.has_fringes:
        # Fringes would cancel in a mean. An irrational stride samples all their phases.
        rows = np.unique((len(scan) * (0.618034 * np.arange(3 * grid.size) % 1)).astype(int))
        return Binning(scan[rows], np.eye(len(scan))[rows], along_frequency)
    if scheme.scans_delay:
        step, reach = grid.step_fs, grid.window_fs / 2
    else:
        step, reach = (scan[-1] - scan[0]) / max(_ENOUGH_FILTERS, grid.size // 3), np.inf
    within = abs(scan) <= reach
    if (scan[-1] - scan[0]) / (len(scan) - 1) > (1.2 if scheme.reversible else 0.8) * step:
        rows = np.flatnonzero(within)[:: _stride(scheme, len(scan))]
        return Binning(scan[rows], np.eye(len(scan))[rows], along_frequency)
    low, high = pixel_edges(scan)
    if scheme.reversible:
        # The trace is even in delay, so both halves go into the same cells.
        centres = step * (0.5 + np.arange(grid.size // 2))
        along_scan = overlaps(centres, step, low, high) + overlaps(-centres, step, low, high)
    else:
        first, last = max(low[0], -reach), min(high[-1], reach)
        count = max(round((last - first) / step), 1)
        step = (last - first) / count
        centres = first + step * (0.5 + np.arange(count))[:: _stride(scheme, count)]
        along_scan = overlaps(centres, step, low, high)
    measured = along_scan.sum(axis=1) > 0
    return Binning(centres[measured], along_scan[measured], along_frequency)


def _stride(scheme: Scheme, count: int) -> int:
    """Cells are left out and not widened, which would blur the trace."""
    return 1 if scheme.scans_delay else max(count // _ENOUGH_FILTERS, 1)
