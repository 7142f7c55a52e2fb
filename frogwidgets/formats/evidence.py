"""What the numbers themselves tell about axes, units and orientation."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.values.trace import FEWEST_POINTS

_MOST_POINTS = 1024
_CLEARLY = 4.0


def is_monotonic(values: RealArray) -> bool:
    """Rounding may repeat a value now and then."""
    steps = np.diff(values)
    one_way = (steps >= 0).all() or (steps <= 0).all()
    return bool(len(steps) and one_way and np.count_nonzero(steps) > 0.7 * len(steps))


def is_even(values: RealArray, tolerance: float = 1e-3) -> bool:
    line = np.linspace(values[0], values[-1], len(values))
    return bool(abs(values - line).max() <= tolerance * abs(values[-1] - values[0]))


def is_index(values: RealArray) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def runs_through_zero(values: RealArray) -> bool:
    """Whether these are the wavelengths of even frequencies, some of which are not positive."""
    if not values.all() or (np.isfinite(values).all() and values.min() > 0):
        return False
    return is_monotonic(1 / values) and is_even(1 / values)


def could_be_spectral(values: RealArray) -> bool:
    """Monotonic, with steps that change as gently as those of a spectrometer."""
    if len(values) < FEWEST_POINTS:
        return False
    if runs_through_zero(values):
        return True
    if not is_monotonic(values):
        return False
    low, high = np.quantile(abs(np.diff(values)), [0.35, 0.9])
    return bool(high < (30 if values.min() > values.max() / 30 > 0 else 2) * low)


def could_be_scan(values: RealArray) -> bool:
    """Monotonic, or even steps that are repeated, swept to and fro, or shuffled."""
    distinct = np.unique(values)
    if len(distinct) < FEWEST_POINTS or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    steps, gaps = steps[steps != 0], np.diff(distinct)
    if (steps > 0).all() or (steps < 0).all():
        return bool(np.median(gaps) > gaps.mean() / 20)
    turns = np.count_nonzero(np.diff(np.sign(steps)))
    if turns <= len(steps) / 4:
        return _mostly_equal(abs(steps))
    return len(distinct) == len(values) and _mostly_equal(gaps)


def wavelength_likeness(values: RealArray) -> int:
    """2 for what looks like nm or m, 1 for another spectral unit, 0 for no absolute spectrum."""
    if runs_through_zero(values):
        return 2
    low, high = values.min(), values.max()
    if not is_monotonic(values) or low <= 0 or high > 30 * low:
        return 0
    if (low >= 100 and high <= 25_000) or (low >= 1e-7 and high <= 2.5e-5):
        return 2
    return int(0.1 <= low <= 60_000 or 1e13 <= low <= 2e16)


def mirror_axis(values: RealArray) -> int | None:
    """The axis along which the trace is clearly the more symmetric, as SHG-FROG is in delay."""
    light = _smoothed(_despiked(_despiked(_reduced(values)).T).T)
    light = light - np.median(light)
    light = (light - 0.03 * light.max()).clip(min=0)
    if not light.any():
        return None
    light /= light.max()
    found = _asymmetry(light), _asymmetry(light.T)
    axis = int(found[1][0] < found[0][0])
    (least, _), (other, doubt) = found[axis], found[1 - axis]
    return axis if other - doubt > _CLEARLY * least + 1e-4 else None


def equals_its_transpose(values: RealArray) -> bool:
    if values.shape[0] != values.shape[1]:
        return False
    values = _reduced(values)
    return bool(abs(values - values.T).max() <= 2e-3 * np.ptp(values))


def row_length(stream: RealArray, lengths: tuple[int, int]) -> int | None:
    """The length at which the stream folds into clearly the smoother picture."""
    stream = np.nan_to_num(stream, nan=0.0, posinf=0.0, neginf=0.0)
    stream = stream / (abs(stream).max() or 1.0)
    first, second = (np.mean((stream[lag:] - stream[:-lag]) ** 2) for lag in lengths)
    if max(first, second) > 1.5 * min(first, second):
        return lengths[int(second < first)]
    return None


def bright_area(values: RealArray, scan: RealArray, frequency_thz: RealArray) -> float:
    """The extent in scan times that in PHz, above a quarter of the peak.

    With the scan in fs it is 1.8 for SHG of an unchirped Gaussian, and no pulse gives much less.
    """
    order = np.argsort(scan)[:: 1 + len(scan) // _MOST_POINTS]
    light = _despiked(_filled(values[order]))
    light -= np.quantile(light, 0.1, axis=0)
    bright = light >= light.max() / 4
    width = np.ptp(scan[order][bright.any(axis=1)]) + np.ptp(scan) / len(order)
    band_thz = np.ptp(frequency_thz[bright.any(axis=0)]) + np.ptp(frequency_thz) / len(
        frequency_thz
    )
    return float(1e-3 * width * band_thz)


def spectral_profile(values: RealArray) -> RealArray:
    """The mean spectrum above its background, without hot pixels."""
    profile = _despiked(_filled(values[:: 1 + len(values) // _MOST_POINTS]).mean(axis=0)[:, None])
    return profile[:, 0] - np.quantile(profile, 0.25)


def _mostly_equal(steps: RealArray) -> bool:
    return bool(np.mean(abs(steps / np.median(steps) - 1) < 0.3) >= 0.8)


def _filled(values: RealArray) -> RealArray:
    """Scaled to 1 at most, with each gap filled from the pixel before it."""
    known = np.isfinite(values)
    if not known.all():
        before = np.maximum.accumulate(np.where(known, np.arange(values.shape[1]), 0), axis=1)
        values = np.take_along_axis(values, before, axis=1)
        lowest = values[known].min() if known.any() else 0.0
        values = np.where(np.isfinite(values), values, lowest)
    return values / (abs(values).max() or 1.0)


def _reduced(values: RealArray) -> RealArray:
    rows, columns = (1 + (size - 1) // _MOST_POINTS for size in values.shape)
    return _filled(values[::rows, ::columns])


def _despiked(values: RealArray) -> RealArray:
    """The median of each row and its two neighbours, which drops hot pixels and dark rows."""
    padded = np.pad(values, ((1, 1), (0, 0)), "reflect")
    before, after = padded[:-2], padded[2:]
    return values.clip(np.minimum(before, after), np.maximum(before, after))


def _smoothed(values: RealArray) -> RealArray:
    for _ in range(4):
        padded = np.pad(values, ((1, 1), (0, 0)), "edge")
        values = (padded[:-2] + 2 * padded[1:-1] + padded[2:]).T / 4
    return values


def _asymmetry(light: RealArray) -> tuple[float, float]:
    """The least misfit between the rows and their mirror image, where both were measured.

    With it comes how much of that may be due to coarse sampling alone.
    """
    size = len(light)
    overlap = np.fft.irfft((np.fft.rfft(light, 2 * size, axis=0) ** 2).sum(axis=1))[:-1]
    row_energy = (light**2).sum(axis=1)
    energy = np.convolve(row_energy, np.ones(size))
    misfit = np.where(energy > 0.6 * row_energy.sum(), 1 - overlap / energy.clip(min=1e-300), 1.0)
    best = int(np.argmin(misfit[1:-1])) + 1
    before, least, after = misfit[best - 1 : best + 2]
    bend = before - 2 * least + after
    if max(before, after) >= 1 or bend <= 0:
        return max(float(least), 0.0), 0.0
    least -= (after - before) ** 2 / (8 * bend)  # The mirror may lie between two samples.
    return max(float(least), 0.0), float(bend**2 / 2)
