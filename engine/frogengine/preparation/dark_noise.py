"""The noise where there is no light, found before anyone knows where that is."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.curves import quantile, running_mean
from frogengine.preparation.frame import Frame

NOISELESS = 1e-9
"""The fraction of the peak below which nothing counts as light."""
_THIRD_DIFFERENCE = np.array([1.0, -3.0, 3.0, -1.0]) / math.sqrt(20)
_BLOCK = 24
_NEIGHBOURS = 7


class DarkNoise(NamedTuple):
    deviation: float
    """Of one pixel."""
    in_sums: float
    """What it acts like in a sum over neighbours: more, if the instrument smooths its spectra."""
    rounding: float
    """The least that the file's rounding lets it be."""
    in_stripes: float = 0.0
    """The part that a column has in common, once a measured background is taken from it."""


def dark_noise(counts: RealArray, valid: BoolArray, least: float) -> DarkNoise:
    """From differences along the scan, which are blind to any background per wavelength."""
    width = min(_BLOCK, counts.shape[1])
    groups, columns = len(counts) // 4, counts.shape[1] // width * width
    stride = 1 + groups // 100

    def grouped(values: RealArray) -> RealArray:
        return values[: 4 * groups].reshape(groups, 4, -1)[::stride, :, :columns]

    blocks = (_THIRD_DIFFERENCE @ grouped(counts)).reshape(-1, width)
    used = np.full(len(blocks), width)
    if not valid.all():
        whole = grouped(valid).all(axis=1).reshape(-1, width)
        if (enough := whole.sum(axis=1) >= width / 3).any():
            blocks, used = (blocks * whole)[enough], whole.sum(axis=1)[enough]
    energy = np.einsum("ij,ij->i", blocks, blocks) / used
    variance = quantile(energy, 0.1)
    for _ in range(4):
        quiet = energy <= 2.2 * variance
        variance = float(energy[quiet].mean())
    deviation = max(math.sqrt(variance), least)
    summed = float(np.mean(blocks[quiet].sum(axis=1) ** 2 / used[quiet]))
    clumped = summed > variance * (1.2 + 4 * math.sqrt(2 / np.count_nonzero(quiet)))
    in_sums = max(math.sqrt(summed), deviation) if clumped else deviation
    return DarkNoise(deviation, in_sums, least)


def amplified_noise(counts: RealArray, noise: DarkNoise) -> RealArray:
    """The variance of columns that are far noisier than the rest, and zero for the others.

    Dividing a trace by its response does that to the dark at its edges. Differences both ways
    see neither the signal, nor flicker, nor stripes.
    """
    rows = counts[: len(counts) // 4 * 4].reshape(-1, 4, counts.shape[1])
    rows = rows[:: 1 + len(rows) // 50]
    if len(rows) < 4 or counts.shape[1] < 4 * _NEIGHBOURS:
        return np.zeros(counts.shape[1])
    steps = np.diff(_THIRD_DIFFERENCE @ rows, 2, axis=1) / math.sqrt(6)
    typical = np.pad(np.median(abs(steps), axis=0) / 0.6745, 1, "edge")
    deviation = running_mean(typical, _NEIGHBOURS)
    usual, light = quantile(deviation, 0.2), counts.mean(axis=0)
    # In bright columns, the noise's growth with the light accounts for it.
    is_amplified = (deviation > 2 * usual) & (light - quantile(light, 0.05) < 10 * deviation)
    return np.where(
        is_amplified, (deviation * max(noise.deviation / (usual or np.inf), 1)) ** 2, 0.0
    )


def rounding_noise(frame: Frame) -> float:
    """The least noise that the file's rounding, or its threshold, can hide."""
    counts, valid = frame.counts, frame.valid
    row, column = np.unravel_index(counts.argmax(), counts.shape)
    lowest, highest = counts.min(), counts[row, column]
    stride = 1 + 2 * (counts.size // 2000)
    parts = (row, slice(None)), (slice(None), column)
    sample = [counts[part][valid[part]] for part in parts]
    sample.append(counts.ravel()[::stride][valid.ravel()[::stride]])
    values = np.sort(np.concatenate(sample))
    gaps = np.diff(values)
    gaps = gaps[gaps > 0]
    step = 0.0
    if len(gaps) >= 4:
        piled_up = values[len(values) // 10] == lowest
        step = gaps[0] if piled_up else gaps.min()
    return max(step / math.sqrt(12), NOISELESS * float(highest - lowest))


def restore_clipped_noise(frame: Frame, dark: BoolArray) -> float | None:
    """Give pixels that were clipped at the file's lowest value the mean that they had before.

    Clipping lifts the dark by up to 0.4 deviations and leaves the signal alone, so no background
    fits both. The fraction clipped and the mean of the rest fix the Gaussian that was cut. Returns
    its deviation, or None if nothing was changed.
    """
    values = frame.counts[dark & frame.valid]
    if len(values) < 200:
        return None
    lowest = frame.counts.min()
    kept = values[values > lowest]
    fraction = 1 - len(kept) / len(values)
    if fraction < 0.1 or len(kept) < max(100, 0.01 * len(values)):
        return None
    levels, repeats = np.unique(kept, return_counts=True)
    if len(levels) < 3 or len(values) - len(kept) < 2 * repeats[0]:
        return None  # Few counts, not clipping.
    cut = levels[0] - (levels[1] - levels[0]) / 2
    place = NormalDist().inv_cdf(fraction)
    density = NormalDist().pdf(place)
    deviation = float(kept.mean() - cut) / (density / (1 - fraction) - place)
    if deviation < 1e-6 * (frame.counts.max() - lowest):
        return None
    frame.counts[frame.counts == lowest] = cut - deviation * (place + density / fraction)
    frame.notes.append(
        f"The file's noise was clipped in {fraction:.0%} of the dark pixels; restored their mean."
    )
    return deviation
