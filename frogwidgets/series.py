"""The directions of time that keep the phase of a series of pulses smooth.

SHG-FROG gives every pulse a positive GDD, so along a compressor the GDD's curve is a V. A V is
continuous too: what tells it from the truth is its kink, and the jump of the TOD beside it.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import RealArray, frozen_array, require_choice
from frogengine.basics.errors import FrogError
from frogengine.values.result import Result

TRENDS = ("rising", "falling")
_STEP_WEIGHT = 0.01
"""Of a step against a kink. It decides only where kinks do not, as between two pulses."""
_BACKWARD_WEIGHT = 100.0
"""Of a step against the stated trend. Uneven steps make kinks too, but only noise makes those."""
_AnyResult = TypeVar("_AnyResult", bound=Result)


class Shot(NamedTuple):
    gdd_fs2: float
    tod_fs3: float
    transform_limit_fs: float
    converged: bool
    is_reversible: bool


def continuous_series(
    results: Sequence[_AnyResult], gdd: str = "rising", positions: ArrayLike | None = None
) -> list[_AnyResult]:
    """Reverse those results of a series whose reversal makes its GDD and TOD run smoothly.

    SHG-FROG cannot tell the sign of the GDD, so along a compressor or a wedge its curve is a V.
    A result that did not converge is left as it is. So is one whose direction of time was
    measured, and the others then follow it, whatever `gdd` says.

    Args:
        results: In the order of the settings at which they were recorded.
        gdd: "rising" or "falling": which way you know the GDD to change at every step.
            More glass makes it rise. The traces cannot tell.
        positions: The setting of each, in any unit, if the steps are uneven. Without them the
            result nearest to zero GDD may then get the wrong sign.

    Example:
        >>> pulses = [fw.simulate.chirped(30, 800, gdd) for gdd in (-500, -200, 100, 400)]
        >>> results = [fw.retrieve(fw.simulate.trace(pulse, size=48)) for pulse in pulses]
        >>> gdd_fs2 = [each.pulse.gdd_fs2 for each in fw.continuous_series(results, "rising")]
    """
    if not isinstance(results, Sequence) or not all(isinstance(r, Result) for r in results):
        raise FrogError("A series is a list of the results of fw.retrieve.")
    shots = [
        Shot(
            r.pulse.gdd_fs2,
            r.pulse.tod_fs3,
            r.pulse.transform_limit_fs,
            r.converged,
            r.is_reversible,
        )
        for r in results
    ]
    signs = smooth_signs(shots, gdd, positions)
    return [r.reversed() if sign < 0 else r for r, sign in zip(results, signs, strict=True)]


def smooth_signs(shots: Sequence[Shot], gdd: str, positions: ArrayLike | None = None) -> list[int]:
    """For each shot, 1 to keep its direction, -1 to reverse it, or 0 if it has no say."""
    require_choice(gdd, "trend of the GDD", TRENDS)
    places = _places(positions, len(shots))
    used = [at for at, shot in enumerate(shots) if shot.converged and np.isfinite(shot[:3]).all()]
    signs = np.zeros(len(shots), int)
    if used:
        gdd_fs2, tod_fs3, limit_fs, _, is_free = np.array([shots[at] for at in used], float).T
        # Each order counts by the rms phase that it puts on a Gaussian spectrum of this width.
        width = math.sqrt(2 * math.log(2)) / np.median(limit_fs)
        phase_rad = np.c_[gdd_fs2 * width**2 / math.sqrt(2), tod_fs3 * width**3 / math.sqrt(6)]
        stated = 1 if gdd == "rising" else -1
        trends = [stated] if is_free.all() else [stated, -stated]
        found = (_smoothest(phase_rad, places[used], is_free > 0, trend) for trend in trends)
        signs[used] = min(found, key=lambda each: each[0])[1]
    return signs.tolist()


def _places(positions: ArrayLike | None, count: int) -> RealArray:
    """Rising, in steps of about 1."""
    if positions is None:
        return np.arange(float(count))
    given = frozen_array(positions, "list of positions", 1)
    if len(given) != count:
        raise FrogError(f"There are {count} results, but {len(given)} positions.")
    steps = np.diff(given)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise FrogError("The positions must all rise, or all fall. Sort the results by them.")
    return given / np.median(steps) if count > 1 else given


def _smoothest(
    phase_rad: RealArray, places: RealArray, is_free: np.ndarray, trend: int
) -> tuple[float, tuple[int, ...]]:
    """The least sum of squared kinks, and its signs, by Viterbi's method over the last two."""
    paths: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {(): (0.0, ())}
    for at in range(len(places)):
        longer: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {}
        for (cost, path), sign in itertools.product(paths.values(), (1, -1)[: 1 + is_free[at]]):
            signs, last = (*path, sign), slice(max(at - 2, 0), at + 1)
            steps = np.diff(phase_rad[last] * np.array(signs[last])[:, None], axis=0)
            slopes = steps / np.diff(places[last])[:, None]
            total = cost + _STEP_WEIGHT * np.sum(slopes[-1:] ** 2)
            total += np.sum(np.diff(slopes, axis=0) ** 2)
            total += _BACKWARD_WEIGHT * np.sum((trend * slopes[-1:, 0]).clip(max=0) ** 2)
            if signs[-2:] not in longer or total < longer[signs[-2:]][0]:
                longer[signs[-2:]] = total, signs
        paths = longer
    return min(paths.values(), key=lambda each: each[0])
