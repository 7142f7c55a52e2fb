"""Where the light is: the dark level, the islands that stand above it, and how far they reach."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.cells import Cells
from frogengine.preparation.curves import box_sum, median, quantile, widened
from frogengine.preparation.dark_noise import DarkNoise
from frogengine.preparation.frame import Frame, true_range

_SEED = 5.5
"""An island starts where the smoothed trace is this many deviations above the dark..."""
_SHORE = 2.0
"""...and goes on until it has sunk to this many."""
_NEIGHBOURS = np.ones((3, 3), bool)
_SMALLEST_FS_THZ = 150.0
"""No feature of a spectrogram covers much less than 1000 fs·THz, by the uncertainty principle."""


@dataclass(frozen=True, eq=False)
class Region:
    """The masks have one entry a cell."""

    cells: Cells
    has_signal: BoolArray
    specks: BoolArray
    level: float
    """The constant that is left in the dark."""
    peak: float
    """The height of the signal."""
    floor: float
    """The faintest light that counts."""
    in_sums: float
    """The deviation that a pixel seems to have, judged by sums over many."""
    dark_pixels: float
    dark_variance: float


def dark_level(cells: Cells, noise: DarkNoise) -> float:
    """The level at which the darkest cells gather, or zero if the signal covers them all."""
    most = cells.smooth_pixels.max()
    means = np.sort(cells.smooth[cells.smooth_pixels > 0.6 * most])
    white = noise.in_sums / math.sqrt(most)
    lowest = float(means[len(means) // 50])
    # Most of a roomy frame is dark, and then shows by itself how uneven the dark is. The second
    # start is for when the lowest cells are not dark, but a dip left by the background.
    for widest, least_fraction in ((noise.deviation, 0.5), (white, 0.1)):
        for level in (lowest, float(means[len(means) // 5])):
            for _ in range(6):
                below = means[: means.searchsorted(level, "right")] - level
                spread = max(white, min(math.sqrt(below @ below / len(below)), widest))
                first, stop = means.searchsorted((level - 3 * spread, level + 2.5 * spread))
                level = float(means[min((first + stop) // 2, len(means) - 1)])
            if stop - first >= least_fraction * len(means):
                return level
    is_floor = means[len(means) // 12] - lowest < 0.25 * lowest + 3 * white
    return lowest if is_floor or lowest < 0 else 0.0


def find_region(
    frame: Frame, cells: Cells, noise: DarkNoise, column_variance: RealArray, faintest: float
) -> Region:
    """`cells` is a tally of light whose dark level is near zero. `faintest` is a fraction."""
    smooth = cells.smooth
    scores = smooth * np.sqrt(cells.smooth_pixels)
    # Signal is never negative, so the negative side shows the noise, stripes and all.
    negative = scores[scores < 0]
    in_sums = noise.in_sums
    if len(negative) > 0.1 * scores.size and -median(negative) > 0.85 * in_sums:
        in_sums = -median(negative) / 0.6745
    excess = cells.variance_in_sums(np.maximum(column_variance - noise.deviation**2, 0))
    stripes = cells.height * noise.in_stripes**2
    deviation, wide_deviation = (np.sqrt(in_sums**2 + excess + k * stripes) for k in (3, 7))
    peak = float(cells.highest[smooth > 0.5 * smooth.max()].max(initial=0.0))
    # In a file of whole counts, the last few are as often an artefact of its making as light.
    last_counts = min(30 * noise.rounding, 1e-4 * peak) if noise.rounding > 1e-8 * peak else 0.0
    floor = max(faintest * peak, noise.rounding, last_counts)

    islands, count = _islands(scores / deviation * (smooth > floor))
    has_signal, specks = _sorted_islands(frame, cells, islands, count, noise.deviation)
    # A second look, through a wider blur, for what is broad and faint.
    rest = (islands == 0) & (excess < in_sums**2)
    pixels = np.maximum(box_sum(cells.pixels * rest, 7), 1)
    smooth = box_sum(cells.total * rest, 7) / pixels
    visible = rest & (smooth > max(floor, 0.1 * noise.deviation))
    faint, count = _islands(smooth * np.sqrt(pixels) / wide_deviation * visible)
    if count:
        has_signal |= _sorted_islands(frame, cells, faint, count, noise.deviation, has_signal)[0]

    taken = (islands > 0) | (faint > 0) | (excess > 0)
    dark = ~widened(taken, 3)
    if cells.pixels[dark].sum() < min(8000, 0.3 * cells.pixels.sum()):
        dark = ~widened(taken, 1)
    number, total, squares = (
        float(np.vdot(dark, sums)) for sums in (cells.pixels, cells.total, cells.squares)
    )
    level = total / number if number > 30 else 0.0
    variance = (squares - level * total) / max(number - 1, 1)
    return Region(cells, has_signal, specks, level, peak, floor, in_sums, number, variance)


def _islands(scores: RealArray) -> tuple[RealArray, int]:
    """The islands numbered from 1, with 0 for the sea."""
    seeds = scores > _SEED
    if not seeds.any():
        return np.zeros(scores.shape, np.intp), 0
    labels, count = ndimage.label(scores > _SHORE, _NEIGHBOURS)
    seeded = np.zeros(count + 1, bool)
    seeded[labels[seeds]] = True
    return (np.cumsum(seeded) * seeded)[labels], int(seeded.sum())


def _sorted_islands(
    frame: Frame,
    cells: Cells,
    islands: RealArray,
    count: int,
    deviation: float,
    main: BoolArray | None = None,
) -> tuple[BoolArray, BoolArray]:
    """The cells of the signal, and those of specks. Stray light belongs to neither."""
    is_signal, is_speck = np.arange(count + 1) > 0, np.zeros(count + 1, bool)
    if count <= 1 and main is None:
        return islands > 0, is_speck[islands]
    energy = np.bincount(islands.ravel(), cells.total.ravel())
    if main is None or not main.any():
        main = islands == 1 + energy[1:].argmax()
    main_energy = cells.total[main].sum()
    smallest = min(_smallest_feature(frame), 0.1 * main_energy / cells.highest[main].max())
    main_columns = true_range(main.any(axis=0))
    main_width = main_columns.stop - main_columns.start
    for number, (rows, columns) in enumerate(ndimage.find_objects(islands), 1):
        inside = islands[rows, columns] == number
        if (main[rows, columns] & inside).any():
            continue
        height = cells.highest[rows, columns][inside].max() - 4 * deviation
        at_end = rows.start == 0 or rows.stop == len(islands)
        is_speck[number] = energy[number] < height * smallest / (4 if at_end else 1)
        gap = max(main_columns.start - columns.stop, columns.start - main_columns.stop)
        # A pulse with light that far off in frequency would show it brightly, mixed with the rest.
        is_stray = gap > main_width and energy[number] < 0.02 * main_energy
        is_signal[number] = not (is_speck[number] or is_stray)
    return is_signal[islands], is_speck[islands]


def _smallest_feature(frame: Frame) -> float:
    """In pixels."""
    if not frame.scheme.scans_delay:
        return 12.0
    steps = quantile(np.diff(frame.scan), 0.9), quantile(np.diff(frame.frequency_thz), 0.9)
    return _SMALLEST_FS_THZ / (steps[0] * steps[1])


def signal_extent(light: RealArray, has_signal: BoolArray, region: Region) -> tuple[slice, slice]:
    """The rows and columns that hold signal, without the blur of the search."""
    cells = region.cells
    rows, columns = true_range(has_signal.any(axis=1)), true_range(has_signal.any(axis=0))
    inside = has_signal[rows, columns]
    signal = light[rows, columns] * inside
    extent = []
    for axis, outer, blur in ((1, rows, 7 * cells.height), (0, columns, 7 * cells.width)):
        pixels = inside.sum(axis=axis)
        cost = np.maximum(0.85 * region.in_sums * np.sqrt(pixels), region.floor * pixels)
        gain = signal.sum(axis=axis) - cost
        # From each end, give up the stretch that holds the least light for its noise.
        best = int(gain.argmax())
        cuts = [
            int(np.concatenate(([0.0], np.cumsum(side[:blur]))).argmin())
            for side in (gain[:best], gain[:best:-1])
        ]
        extent.append(slice(outer.start + cuts[0], outer.stop - cuts[1]))
    return extent[0], extent[1]
