"""Small tools for sampled curves, cheaper on short arrays than their general namesakes."""

import functools

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray


def quantile(values: RealArray, fraction: float) -> float:
    rank = min(int(fraction * values.size), values.size - 1)
    return float(np.partition(values, rank, axis=None)[rank])


def median(values: RealArray) -> float:
    return quantile(values, 0.5)


def running_mean(curve: RealArray, width: int) -> RealArray:
    """The mean of an odd number of points, with the ends mirrored."""
    half = min(width // 2, len(curve) - 1)
    padded = np.concatenate((curve[half:0:-1], curve, curve[-2 : -2 - half : -1]))
    return np.correlate(padded, np.full(2 * half + 1, 1 / (2 * half + 1)))


def box_sum(values: RealArray, width: int) -> RealArray:
    """The sum over a square of odd width, with zeros beyond the edges."""
    return _band(len(values), width) @ values @ _band(values.shape[1], width)


@functools.lru_cache(maxsize=16)
def _band(size: int, width: int) -> RealArray:
    index = np.arange(size)
    return 1.0 * (abs(index[:, None] - index) <= width // 2)


def widened(flags: BoolArray, reach: int) -> BoolArray:
    """True within `reach` of a true flag, along every axis."""
    if flags.ndim == 2:
        return box_sum(1.0 * flags, 2 * reach + 1) > 0
    return np.convolve(flags, np.ones(2 * reach + 1))[reach : reach + len(flags)] > 0


def bin_widths(axis: RealArray) -> RealArray:
    """The stretch of an uneven axis that each point stands for."""
    steps = axis[1:] - axis[:-1]
    return (np.concatenate((steps[:1], steps)) + np.concatenate((steps, steps[-1:]))) / 2


def pixel_edges(axis: RealArray) -> tuple[RealArray, RealArray]:
    """Each pixel reaches halfway to its neighbours, but not across a gap in the axis."""
    steps = np.diff(axis)
    before, after = np.concatenate((steps[:1], steps)), np.concatenate((steps, steps[-1:]))
    return axis - np.minimum(before, 2 * after) / 2, axis + np.minimum(after, 2 * before) / 2


def true_runs(flags: BoolArray) -> RealArray:
    """The start and stop of each run of true flags."""
    padded = np.concatenate(([False], flags, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
