"""Backgrounds that vary with the wavelength or along the scan, told apart from the signal's wings.

A background per wavelength is the same at every scan point, whereas wings go on falling. One per
scan point is the same at every wavelength. What cannot be told from signal is left in.
"""

import math
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.cells import Cells
from frogengine.preparation.curves import median, quantile, running_mean, true_runs, widened
from frogengine.preparation.dark_noise import DarkNoise

_END_FRACTIONS = (0.3, 0.2, 0.14, 0.1, 0.05)


class ColumnBackground(NamedTuple):
    level: RealArray
    variance: RealArray
    """Of a dark pixel in each column once the level is gone, or zero where it is as elsewhere."""
    band: RealArray
    """The part of the level that the columns beside the signal do not explain."""
    rows: float = math.inf
    """How many rows were averaged. The noise of their mean is now a stripe in every row."""


def swing_by_column(cells: Cells, noise: DarkNoise, flicker: RealArray) -> RealArray:
    """How much each column changes along the scan, or zero where that is only noise."""
    pixels = cells.smooth_pixels
    level = (cells.smooth * pixels).sum(axis=0) / np.maximum(pixels.sum(axis=0), 1)
    change = (cells.smooth - level) * (pixels > 0)
    variance = noise.in_sums**2 + cells.variance_in_sums(flicker)
    moves = (change**2 * pixels).max(axis=0) > 4.8**2 * variance
    swing = (change.max(axis=0) - change.min(axis=0)) * moves
    return swing.repeat(cells.width)[: len(flicker)]


def flicker_by_column(counts: RealArray, noise: DarkNoise) -> RealArray:
    """The variance at the ends of the scan, where far above the dark's: a stray laser line."""
    end = min(max(len(counts) // 5, 4), 26)
    bends = (part[:-2] + part[2:] - 2 * part[1:-1] for part in (counts[:end], counts[-end:]))
    first, last = (np.einsum("ij,ij->j", bend, bend) / (6 * len(bend)) for bend in bends)
    return np.where(np.minimum(first, last) > 4 * noise.deviation**2, (first + last) / 2, 0.0)


def row_offsets(counts: RealArray, swing: RealArray, noise: DarkNoise) -> RealArray | None:
    """A drifting dark level or stray light, if two bands far from the signal agree on it."""
    band = counts.shape[1] * 15 // 100
    if band < 12:
        return None
    farthest = np.argsort(-abs(np.arange(len(swing)) - swing.argmax()), kind="stable")
    stride = 1 + band // 128
    outer, inner = (counts[:, farthest[k * band : (k + 1) * band : stride]] for k in (0, 1))
    first, second = (part.sum(axis=1) / part.shape[1] for part in (outer, inner))
    # What follows the signal, and fades away from it, is the feet of the spectrometer's line.
    signal = counts @ swing
    signal = signal - signal.mean()
    signal /= np.linalg.norm(signal) or 1.0
    first, second = first - first.mean(), second - second.mean()
    falls_outwards = second @ signal > 1.15 * (first @ signal)
    if falls_outwards and (first @ signal) * (second @ signal) > 0.5 * (first @ second):
        first, second = (each - (each @ signal) * signal for each in (first, second))
    shared = float(first @ second) / len(first)
    chance = noise.deviation**2 / outer.shape[1]
    if shared < max((0.2 * noise.deviation) ** 2, 6 * chance / math.sqrt(len(first))):
        return None
    offsets = (first + second) / 2
    rest = inner - inner.mean(axis=0) - offsets[:, None]
    agree = np.mean((first - second) ** 2) < 0.06 * shared + 3 * chance
    if agree and rest.std() < 1.3 * noise.deviation and np.ptp(offsets) < 0.5 * swing.max():
        return offsets - median(offsets)
    return None


def zero_mode(counts: RealArray, signal_columns: slice) -> RealArray:
    """The paper's choice: each row's zero Fourier mode, less its interpolation from the others.

    Interpolating through k modes each side is the same as a mean under the window sin^2k, whose
    zero lies on the signal. Enough modes are taken for the window to pass none of the signal.
    """
    size = counts.shape[1]
    centre = (signal_columns.start + signal_columns.stop - 1) / 2
    window = np.sin(np.pi * (np.arange(size) - centre) / size) ** 2
    at_rim = float(np.clip(window[signal_columns.start], 1e-3, 0.999))
    modes = min(math.ceil(math.log(1e-3) / math.log(at_rim)), size // 2 - 1)
    weights = window**modes
    return counts @ weights / weights.sum()


def background_from_ends(
    counts: RealArray, swing: RealArray, flicker: RealArray, noise: DarkNoise, always: bool
) -> ColumnBackground | None:
    """For a scan that ends in the dark. Unless `always`, None where a constant does as well."""
    fifth = max(1, len(counts) // 5)
    outer = (counts[:fifth].sum(axis=0) + counts[-fifth:].sum(axis=0)) / (2 * fifth)
    if not (always or _is_uneven(outer, noise, 2 * fifth)):
        return None
    flicker = flicker * (swing == 0)
    end = max(1, len(counts) // 10)
    first, last = counts[:end].sum(axis=0) / end, counts[-end:].sum(axis=0) / end
    darker = first if first @ swing < last @ swing else last
    lowest = quantile(running_mean(darker, 1 + len(darker) // 30), 0.1)
    drift = min(2 * noise.deviation, 0.005 * swing.max())  # A dark level wanders this much.
    has_signal = _may_hold_signal(swing * (swing > drift), darker - lowest)
    under = (
        _bridged(darker, ~has_signal) if (~has_signal).any() else np.full(len(has_signal), lowest)
    )
    settled = _settled_ends(counts, swing, under, flicker == 0, noise)
    if settled:
        rows = np.concatenate(settled)
        level, count = rows.mean(axis=0), len(rows)
        if not (always or _is_uneven(level, noise, count)):
            return None
        level = _denoised(level, noise, count)
        variance = _noisy_columns(rows - level, noise)
        return ColumnBackground(level, variance, level - under, count)
    # The wings reach both ends, so only the columns beside the signal show the background.
    count, dark = 2 * fifth, ~has_signal
    if np.count_nonzero(dark) < 4 or not (always or _is_uneven(outer[dark], noise, count)):
        return None
    level = _bridged(outer, dark)
    level[dark] = _denoised(outer[dark], noise, count)
    # What varies from pixel to pixel there does so under the signal too.
    pattern = outer - running_mean(outer, 5)
    if np.mean(pattern[dark] ** 2) > 2 * noise.deviation**2 / count and has_signal.any():
        level[has_signal] += (pattern - _wing_pattern(counts, outer, pattern, has_signal))[
            has_signal
        ]
    return ColumnBackground(level, flicker, np.zeros(len(level)), count)


def _may_hold_signal(swing: RealArray, at_end: RealArray) -> BoolArray:
    """The brighter the end of the scan, the more columns hold signal that hardly changes."""
    if not swing.any():
        return swing > 0
    brightness = max(float(at_end @ swing), 0.0)
    fraction = brightness / (brightness + swing @ swing)
    return widened(swing > 0, 2 + int(np.count_nonzero(swing) * min(3 * fraction, 1.5)))


def _wing_pattern(
    counts: RealArray, outer: RealArray, pattern: RealArray, has_signal: BoolArray
) -> RealArray:
    """The part of the end spectrum's fine pattern that grows inwards, and so is the signal's."""
    third = max(1, len(counts) // 6)
    inwards = counts[third:-third].mean(axis=0) - outer
    fine = inwards - running_mean(inwards, 5)
    return fine * float(
        np.clip(
            pattern[has_signal] @ fine[has_signal] / (fine[has_signal] @ fine[has_signal] + 1e-300),
            0,
            1,
        )
    )


def _settled_ends(
    counts: RealArray, swing: RealArray, under: RealArray, steady: BoolArray, noise: DarkNoise
) -> list[RealArray]:
    """The longest stretch at each end of the scan over which the spectrum no longer changes."""
    weights = swing / swing.sum() if swing.any() else np.full(len(swing), 1 / len(swing))
    profile = counts @ weights - under @ weights
    white = noise.in_sums * math.sqrt(weights @ weights)
    # The level is counted from a line, which the dark levels of single pixels leave uncertain.
    end = counts[: max(len(counts) // 5, 1)].mean(axis=0)
    unevenness = median(abs(np.diff(end, 2))) * math.sqrt(weights @ weights)
    found = []
    for rows, curve in ((counts, profile), (counts[::-1], profile[::-1])):
        # Scattered light carries the laser's jitter.
        bends = np.diff(curve[: max(len(curve) // 5, 6)], 3)
        row_error = max(white, median(abs(bends)) / 3)
        for fraction in _END_FRACTIONS:
            half = round(fraction * len(rows) / 2)
            if half < (1 if fraction > 0.2 else 2):
                break
            error = row_error / math.sqrt(half)
            if not _is_level(curve, half, fraction, error, unevenness):
                continue
            end = rows[:half].sum(axis=0) / half
            change = (rows[half : 2 * half].sum(axis=0) / half - end) * steady
            jitter = min(4 * error / (abs(curve[:half].mean()) + error), 0.1)
            allowed = max(fraction, jitter) * running_mean(abs(end - under), 5)
            if not _stands_out(change - change.clip(-allowed, allowed), noise, half / 2):
                found.append(rows[: 2 * half])
                break
    return found


def _is_level(
    curve: RealArray, half: int, fraction: float, error: float, unevenness: float
) -> bool:
    """Compare two stretches of `half` points at the start, each known to within `error`."""
    outer, inner = curve[:half].sum() / half, curve[half : 2 * half].sum() / half
    level, step = (outer + inner) / 2, abs(inner - outer)
    if level < 2.5 * max(error, unevenness):
        return bool(step < 3.5 * error)
    # Wings that had sunk this far in half the scan would fall three times as much as is allowed.
    slack = 0.3 * fraction * level * math.log(max(curve.max() / level, 1))
    if step + 1.5 * error > slack:
        return False
    # A satellite is level at its top, but no background is brighter than the darkest rows.
    return bool(level - running_mean(curve, half).min() < 5 * error + slack)


def background_from_sides(
    counts: RealArray, swing: RealArray, noise: DarkNoise, always: bool
) -> ColumnBackground | None:
    """For a scan with light at every point: the dark columns, bridged under the signal."""
    where = np.flatnonzero(swing)
    if not len(where):
        dark = np.ones(len(swing), bool)
    else:
        # Faint wings hardly change along such a scan, so keep well clear of them.
        weak = np.flatnonzero(swing > 0.01 * swing.max())
        dark = ~widened(swing > 0, 2 + (weak[-1] - weak[0]) // 4)
        dark[: where[0] // 2] = dark[(where[-1] + len(dark)) // 2 + 1 :] = True
    if np.count_nonzero(dark) < 8:
        return None
    means = counts.mean(axis=0)
    chance = noise.deviation**2 / len(counts)
    pattern = 0.37 * median(np.diff(means[dark], 2) ** 2) - chance
    rough = pattern > chance * (0.5 + 12 / math.sqrt(np.count_nonzero(dark)))
    count = max(4, int(dark.sum()) // 6)
    tilt = abs(means[dark][:count].mean() - means[dark][-count:].mean())
    if not (always or rough or tilt > 6 * noise.in_sums * math.sqrt(2 / count / len(counts))):
        return None
    level = _bridged(means, dark)
    level[dark] = _denoised(means[dark], noise, len(counts))
    variance = np.where(dark | (not rough), 0.0, noise.deviation**2 + pattern)
    return ColumnBackground(level, variance, np.zeros(len(level)), len(counts))


def _bridged(spectrum: RealArray, known: BoolArray) -> RealArray:
    """The spectrum with a straight line across each stretch that is not known."""
    bridged = spectrum.copy()
    index = np.flatnonzero(known)
    for start, stop in true_runs(~known):
        split, count = int(np.searchsorted(index, start)), max(8, (stop - start) // 3)
        sides = index[max(split - count, 0) : split], index[split : split + count]
        places = [(side[0] + side[-1]) / 2 for side in sides if len(side)]
        levels = [median(spectrum[side]) for side in sides if len(side)]
        if len(places) == 2:  # A median is precise only once the slope is out.
            slope = (levels[1] - levels[0]) / (places[1] - places[0])
            levels = [
                median(spectrum[side] - slope * (side - place))
                for side, place in zip(sides, places, strict=True)
            ]
        bridged[start:stop] = np.interp(np.arange(start, stop), places, levels)
    return bridged


def _is_uneven(spectrum: RealArray, noise: DarkNoise, rows: int) -> bool:
    return _stands_out(spectrum - spectrum.mean(), noise, rows)


def _stands_out(rest: RealArray, noise: DarkNoise, rows: float) -> bool:
    """True if a mean of this many rows holds more than noise, at any scale."""
    for width in (1, 4, 16, 64):
        bins = len(rest) // width
        if bins < 2:
            break
        deviation = noise.deviation if width == 1 else noise.in_sums
        sums = np.add.reduceat(rest[: bins * width], np.arange(0, bins * width, width))
        chance = width * deviation**2 / rows
        limit = 1.2 * bins + 6 * math.sqrt(2 * bins) + 12
        if sums @ sums > limit * chance or abs(sums).max() ** 2 > 30 * chance:
            return True
    return False


def _denoised(spectrum: RealArray, noise: DarkNoise, rows: int) -> RealArray:
    """Smoothed as far as the data allow, since its noise would print stripes on the trace."""
    for width in (33, 9, 3):
        smooth = running_mean(spectrum, width)
        if not _stands_out(spectrum - smooth, noise, rows):
            return smooth
    return spectrum.copy()


def _noisy_columns(rest: RealArray, noise: DarkNoise) -> RealArray:
    """Scattered light leaves its noise behind."""
    variance = running_mean(np.einsum("ij,ij->j", rest, rest) / max(len(rest) - 1, 1), 5)
    chance = noise.deviation**2 * (1.3 + 6 * math.sqrt(2 / (5 * len(rest))))
    return np.where(variance > chance, variance, 0.0)
