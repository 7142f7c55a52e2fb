"""Round limits and ticks. bqplot's own crowd a small chart, and move at every update."""

import math

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import RealArray


def linear_ticks(low: float, high: float, most: int) -> RealArray:
    step = round_step((high - low) / most)
    coarse, fours, fine = (
        each * np.arange(math.ceil(low / each - 1e-9), math.floor(high / each + 1e-9) + 1)
        for each in (step, 0.8 * step, step / 2)
    )
    if len(coarse) > 2:  # Two ticks are too few to read an axis by.
        return coarse
    if len(fours) > 2 and f"{step:.0e}".startswith("5"):  # Halves would need a further digit.
        return fours
    return fine[1:-1] if len(fine) > 4 else fine


def log_ticks(low: float, high: float, most: int) -> RealArray:
    """Whole decades, or finer steps if the range holds too few of them."""
    first, last = math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9)
    if high > 40 * low and last > first:
        return 10.0 ** np.arange(first, last + 1, math.ceil((last - first + 1) / most))
    steps = np.outer(10.0 ** np.arange(first - 1, last + 1), (1, 2, 5)).ravel()
    steps = steps[(low <= steps) & (steps <= high)]
    if len(steps) > most + 1:
        return 10.0 ** np.arange(first, last + 1)
    return steps if len(steps) > 2 else linear_ticks(low, high, most)


def padded_range(values: ArrayLike, least: float = 0.0) -> tuple[float, float]:
    """Round limits around the finite values, at least `least` apart."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    middle = (low + high) / 2
    reach = max(1.06 * (high - low), least) / 2 or 0.05 * abs(middle) or 1.0
    step = round_step(reach / 10)
    return step * math.floor((middle - reach) / step), step * math.ceil((middle + reach) / step)


def decade_range(values: ArrayLike) -> tuple[float, float]:
    """The whole decades around the positive values."""
    exponents = np.log10(positive(values))
    if np.isnan(exponents).all():
        return 0.01, 1.0
    first = math.floor(np.nanmin(exponents))
    return 10.0**first, 10.0 ** max(math.ceil(np.nanmax(exponents)), first + 1)


def log_range(values: ArrayLike) -> tuple[float, float]:
    """Close limits around the positive values."""
    low, high = padded_range(np.log10(positive(values)), least=0.01)
    return 10.0**low, 10.0**high


def positive(values: ArrayLike) -> RealArray:
    """The values with gaps for those that a log axis cannot show: one zero blanks the chart."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array) & (array > 0), array, np.nan)


def round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * 0.999)
