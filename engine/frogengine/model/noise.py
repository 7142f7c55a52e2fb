"""How much each count weighs, given what a fit leaves."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.model.measurement import Measurement

_SIGNIFICANT = 30.0
"""The gain in twice the log-likelihood that a law must bring, to replace the trace's own."""
_FLATTER = 10.0
"""Times the square of the relative misfit, the least variance as a fraction of the greatest.

By the residual alone, a poor fit would give up its bright part to serve its faintest counts.
"""


class Weights(NamedTuple):
    white: RealArray
    """The inverse variance of each count, and zero where it is masked."""
    correlation: float
    """How many times more that variance counts, because neighbours share their misfit."""


def weights_of(
    measurement: Measurement, model: RealArray, rows_per_cell: int, is_rough: bool
) -> Weights:
    residual, light = measurement.counts - model, model.clip(min=0).astype(float)
    valid = measurement.pixels > 0
    clean = measurement.clean
    if is_rough and not (clean.relative_noise or clean.shot_variance.any()):
        weight = valid / measurement.floor_variance
    else:
        weight = valid / _variance(measurement, light, residual, valid)
    whitened, leverage = residual * np.sqrt(weight), light * weight
    # The pulse's features span about three cells each way, so misfit adds up over that many.
    cell = np.arange(len(light)) // rows_per_cell
    near = 1.0 * (abs(cell - np.arange(1, cell[-1])[:, None]) <= 1)
    pooled, count, leverage = _sums_of_three(near @ np.array([whitened, valid, leverage]))
    leverage *= count > 0
    found = np.vdot(leverage, pooled**2 / np.maximum(count, 1)) / (leverage.sum() + 1e-300)
    return Weights(weight, max(float(found), 1.0))


def _variance(
    measurement: Measurement, light: RealArray, residual: RealArray, valid: RealArray
) -> RealArray:
    """floor·a + light·b + light²·c, fitted to the residual in groups of like brightness."""
    stated = measurement.stated_variance(light)
    floor = measurement.floor_variance
    basis = floor, light * measurement.one_count / np.maximum(measurement.pixels, 1), light**2
    level = light / (light.max() + 1e-300)
    group = (np.log2(level + 2.0**-12) * -1.5).astype(int).clip(min=0)[valid]
    scale = floor[valid]
    counts = np.bincount(group)
    used = counts > 0

    def means(image: RealArray) -> RealArray:
        return np.bincount(group, image[valid] / scale)[used] / counts[used]

    found, counts_used = means(residual**2) + 1e-30, counts[used]

    def deviance(expected: RealArray) -> float:
        return float(counts_used @ (found / expected - 1 - np.log(found / expected)))

    own = deviance(means(stated))
    if own < _SIGNIFICANT + len(found):
        return stated
    design, expected = np.array([means(image) for image in basis]).T, found
    for _ in range(3):
        rows = design * (np.sqrt(counts_used) / expected)[:, None]
        norms = np.linalg.norm(rows, axis=0) + 1e-300
        amounts = _nonnegative(rows / norms, np.sqrt(counts_used) * found / expected) / norms
        amounts[0] = max(amounts[0], 0.25)
        expected = design @ amounts
    if deviance(expected) > own - _SIGNIFICANT:
        return stated
    variance = amounts[0] * basis[0] + amounts[1] * basis[1] + amounts[2] * basis[2]
    misfit = np.sum(residual[valid] ** 2) / np.sum(measurement.counts[valid] ** 2)
    return np.maximum(variance, variance[valid].max() * np.clip(_FLATTER * misfit, 1e-5, 0.3))


def _sums_of_three(images: RealArray) -> RealArray:
    return images[..., :-2] + images[..., 1:-1] + images[..., 2:]


def _nonnegative(rows: RealArray, target: RealArray) -> RealArray:
    """Least squares with no amount below zero, by trying every subset of the three columns.

    Importing scipy.optimize for its nnls takes as long as a retrieval.
    """
    subsets = np.indices((2, 2, 2)).reshape(3, -1).T
    # The columns have norm 1. One that is left out gets an equation that makes its amount zero.
    normal = rows.T @ rows * subsets[:, None] * subsets[..., None] + 1e-10 * np.eye(3)
    amounts = np.linalg.solve(normal, (target @ rows * subsets)[..., None])[..., 0]
    allowed = amounts[(amounts >= 0).all(axis=1)]
    return allowed[np.linalg.norm(allowed @ rows.T - target, axis=1).argmin()]
