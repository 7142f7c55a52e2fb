"""Small tools for sampled curves, cheaper on short arrays than their general namesakes."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from frogengine.basics.arrays import BoolArray, RealArray


def quantile(values: RealArray, share: float) -> float:
    rank = min(int(share * values.size), values.size - 1)
    return float(np.partition(values, rank, axis=None)[rank])


def median(values: RealArray) -> float:
    return quantile(values, 0.5)


def running_mean(curve: RealArray, width: int) -> RealArray:
    """The mean of an odd number of points, with the ends mirrored."""
    return uniform_filter1d(curve, width | 1, mode="mirror")


def box_sum(values: RealArray, width: int) -> RealArray:
    """The sum over a square of odd width, with zeros beyond the edges."""
    along = uniform_filter1d(values, width, axis=0, mode="constant")
    return uniform_filter1d(along, width, axis=1, mode="constant") * width**2


def widened(flags: BoolArray, reach: int) -> BoolArray:
    """True within `reach` of a true flag, along every axis."""
    grown = flags.copy()
    for view in (grown, grown.T)[: flags.ndim]:
        for _ in range(reach):
            view[1:] |= view[:-1].copy()
            view[:-1] |= view[1:].copy()
    return grown


def bin_widths(axis: RealArray) -> RealArray:
    """The stretch of an uneven axis that each point stands for."""
    steps = np.diff(axis)
    return (np.concatenate((steps[:1], steps)) + np.concatenate((steps, steps[-1:]))) / 2


def true_runs(flags: BoolArray) -> RealArray:
    """The start and stop of each run of true flags."""
    padded = np.concatenate(([False], flags, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
