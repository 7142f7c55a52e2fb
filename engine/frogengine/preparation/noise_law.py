"""How the noise grows with the signal: variance = floor + shot·I + (relative·I)².

Noise is read from high differences. A finely sampled signal gives none, but a coarsely sampled
one does, so a result counts only if differences of two orders agree, as they do for white noise.
"""

import math
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray

_ORDERS = (6, 12)
_MOST_SAMPLES = 1500
_GROUP_STARTS = 1 - np.linspace(1, 0, 10, endpoint=False) ** 1.7
_SIGNIFICANT = 30.0
"""The gain in twice the log-likelihood that a further term must bring."""
_OVERLAP = 3.0
"""Neighbouring differences share their pixels, so this many count as one."""
_LARGEST_RELATIVE = 0.15
_SMALL = 0.04
"""A signal that leaks less than this fraction into a difference falls steeply with its order."""


class NoiseLaw(NamedTuple):
    floor: float
    shot: float = 0.0
    relative: float = 0.0


def _taps(order: int) -> RealArray:
    taps = np.array([(-1) ** k * math.comb(order, k) for k in range(order + 1)], float)
    return np.pad(taps / np.linalg.norm(taps), (_ORDERS[1] - order) // 2)


_TAPS = np.array([_taps(order) for order in _ORDERS])


def noise_law(
    light: RealArray, valid: BoolArray, has_signal: BoolArray, floor: float, floor_is_known: bool
) -> NoiseLaw:
    """`floor` is the variance in the dark; if that is in doubt, the faint signal may raise it."""
    # Along the scan comes first, because only there does the laser's own jitter show.
    ceiling = math.inf
    for arrays in ((light, valid, has_signal), (light.T, valid.T, has_signal.T)):
        samples = _differences(*arrays)
        if samples is None:
            continue
        level, coarse, fine, overlap = samples
        # Most of the signal's pixels are faint, so the groups shrink towards the peak.
        starts = (len(level) * _GROUP_STARTS).astype(int)
        sizes = np.diff(starts, append=len(level))
        levels, variances = (np.add.reduceat(values, starts) / sizes for values in (level, fine))
        law = _fitted(levels, variances, sizes / overlap, floor, floor_is_known)
        if not (law.shot or law.relative):
            return law
        expected = law.floor + level * (law.shot + law.relative**2 * level)
        grown = expected > min(2 * law.floor, np.median(expected))
        is_small = expected[-1] < (_SMALL * level[-1]) ** 2
        ratios = (coarse / expected)[grown], (fine / expected)[grown]
        if expected[-1] < ceiling and _is_noise(*ratios, is_small):
            return law if law.relative < _LARGEST_RELATIVE else NoiseLaw(floor)
        ceiling = 1.5 * expected[-1]
    return NoiseLaw(floor)


def _is_noise(coarse: RealArray, fine: RealArray, is_small: bool) -> bool:
    """Given squared differences over their variance. A signal's are uneven, and fall with order."""
    if len(fine) < 30:
        return False
    is_white = coarse.sum() < fine.sum() * (
        (1.5 if is_small else 1.12) + 0.5 / math.sqrt(len(fine))
    )
    return bool(is_white and np.median(fine) > 0.25 * max(fine.mean(), 1))


def _differences(
    light: RealArray, valid: BoolArray, has_signal: BoolArray
) -> tuple[RealArray, RealArray, RealArray, float] | None:
    """In order of brightness: the level and both squared differences; and how many count as one."""
    half = _ORDERS[1] // 2
    places = np.flatnonzero(has_signal[half:-half])
    stride = 1 + len(places) // _MOST_SAMPLES
    rows, columns = np.divmod(places[::stride], light.shape[1])
    reach = rows + np.arange(2 * half + 1)[:, None]
    stencils = light[reach, columns]
    if not valid.all():
        stencils = stencils[:, valid[reach, columns].all(axis=0)]
    if stencils.shape[1] < 6 * len(_GROUP_STARTS):
        return None
    level = np.maximum(_TAPS[1] ** 2 @ stencils, 0)
    order = np.argsort(level)
    coarse, fine = (_TAPS @ stencils)[:, order] ** 2
    return level[order], coarse, fine, max(_OVERLAP / stride, 1.3)


def _fitted(
    level: RealArray, variance: RealArray, weight: RealArray, floor: float, floor_is_known: bool
) -> NoiseLaw:
    """The law with the fewest terms that the variances call for."""
    variance = np.maximum(variance, 1e-3 * floor)

    def deviance(expected: RealArray) -> float:
        # The variance may fall short at no cost: smoothed spectra hide noise from differences.
        ratio = np.maximum(variance / expected, 0.8)
        return float(weight @ (ratio - 1 - np.log(ratio)))

    best, least = NoiseLaw(floor), deviance(np.full(len(level), floor))
    if least < _SIGNIFICANT or level[-1] <= 0:
        return best
    choices = [[1], [2], [1, 2]]
    if not floor_is_known:
        choices += [[0], *([0, *terms] for terms in choices)]
    for terms in choices:
        basis = (level / level[-1])[:, None] ** np.array(terms)
        expected = np.maximum(variance, floor)
        for _ in range(3):
            scale = np.sqrt(weight) / expected
            design = basis * scale[:, None]
            norms = np.linalg.norm(design, axis=0)
            amounts = np.linalg.lstsq(design / norms, (variance - floor) * scale)[0] / norms
            expected = floor + basis @ np.maximum(amounts, 0)
        cost = deviance(expected) + _SIGNIFICANT * (0.6 + 0.4 * len(terms))
        if amounts.min() > 0 and cost < least:
            full = np.zeros(3)
            full[terms] = amounts / level[-1] ** np.array(terms)
            best, least = NoiseLaw(floor + full[0], full[1], math.sqrt(full[2])), cost
    return best
