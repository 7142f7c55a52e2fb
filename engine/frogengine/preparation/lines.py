"""Whole rows and columns that hold no measurement."""

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.curves import median, quantile, running_mean, true_runs

_LONGEST_DROPOUT = 3


def blank_lines(lines: RealArray) -> BoolArray:
    """Runs of constant lines beside lines that never take that value: padding, or lost spectra.

    The zeros around a thresholded or noiseless trace are true darkness, and are kept.
    """
    blank = (lines[:, 0] == lines[:, -1]) & (lines[:, 0] == lines[:, lines.shape[1] // 2])
    if not blank.any():
        return blank
    lowest, highest = lines.min(axis=1), lines.max(axis=1)
    blank &= lowest == highest
    faintest = 1e-5 * (highest.max() - lowest.min())
    for start, stop in true_runs(blank):
        beside = [lines[k] - lowest[start] for k in (start - 1, stop) if 0 <= k < len(lines)]
        blank[start:stop] = bool(beside) and all(
            np.mean(abs(line) > faintest) > 0.8 and len(np.unique(line)) > 3 for line in beside
        )
    return blank


def sunken_rows(counts: RealArray, deviation: float) -> BoolArray:
    """A few rows far below the dark level of all the others, as a camera's first often is."""
    sample = np.sort(counts[:, :: 1 + counts.shape[1] // 24], axis=1)
    level = sample[:, sample.shape[1] // 2]
    ordered = np.sort(level)
    gaps = np.diff(ordered[: 2 + len(level) // 10])
    last = int(gaps.argmax())
    usual_spread = ordered[last + 1 + len(level) // 3] - ordered[last + 1]
    if gaps[last] < 4 * deviation + 5 * usual_spread:
        return np.zeros(len(level), bool)
    darkest = quantile(sample[level > ordered[last]], 0.1)
    return level <= min(ordered[last], darkest - 2 * deviation)


def dropouts(marginal: RealArray, deviation: float, deepest: float) -> BoolArray:
    """Lines without light between bright ones. A true minimum has sloping sides; these have none.

    `deviation` is the noise of one point of the marginal. A dark line has under `deepest` of
    its neighbours' light.
    """
    lost = np.zeros(len(marginal), bool)
    bright = max(10 * deviation, 0.01 * marginal.max())
    falls = (marginal[:-1] > bright) & (marginal[1:] < deepest * marginal[:-1])
    rises = (marginal[1:] > bright) & (marginal[:-1] < deepest * marginal[1:])
    for start in np.flatnonzero(falls[1:]) + 2:
        for stop in start + 1 + np.flatnonzero(rises[start:-1][:_LONGEST_DROPOUT])[:1]:
            inner = marginal[start - 1] * marginal[stop]
            outer = marginal[start - 2] * marginal[stop + 1]
            lost[start:stop] = 0.6 * outer < inner < 2 * outer
    lost[0] |= rises[0] and 0.7 < marginal[1] / max(marginal[2], bright) < 1.4
    lost[-1] |= falls[-1] and 0.7 < marginal[-2] / max(marginal[-3], bright) < 1.4
    return lost


def hot_columns(light: RealArray, profile: RealArray, deviation: float) -> BoolArray:
    """Spectrometer pixels that stand off from their neighbours by the same all along the scan."""
    bump = np.zeros(len(profile))
    bump[1:-1] = profile[1:-1] - (profile[:-2] + profile[2:]) / 2
    size = abs(bump)
    around = (15 * running_mean(size, 15) - 3 * running_mean(size, 3)) / 12
    hot = size > np.maximum(10 * around, max(deviation, 1e-3 * profile.max()))
    hot[1:-1] &= (size[1:-1] > size[:-2]) & (size[1:-1] > size[2:])
    for column in np.flatnonzero(hot):
        excess = light[:, column] - (light[:, column - 1] + light[:, column + 1]) / 2
        hot[column] = median(abs(excess - bump[column])) < 0.2 * size[column] + deviation
    return hot
