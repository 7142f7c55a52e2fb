"""Hot and dead pixels: those that break from their neighbours far more than any near them do."""

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.compiling import kernel
from frogengine.preparation.frame import Frame

_SMOOTH_FACTOR = 7.0
_ROUGH_FACTOR = 50.0
"""A finely speckled trace has true peaks one pixel wide, so its spikes must stand out more."""
_FAINTEST = 1e-3
_WINDOW = 3


def spiked_pixels(frame: Frame, deviation: float) -> BoolArray:
    """Single pixels and clusters of up to 2 x 2, given the deviation of the noise."""
    spikes = np.zeros(frame.counts.shape, bool)
    sample = frame.counts.ravel()[:: 1 + 2 * (frame.counts.size // 2000)]
    low = float(np.partition(sample, len(sample) // 5)[len(sample) // 5])
    roughness, height = _roughness(frame.counts, low)
    least = max(_SMOOTH_FACTOR * deviation, _FAINTEST * height)
    for reach in (1, 2):
        factor = _SMOOTH_FACTOR + _ROUGH_FACTOR * roughness * reach**2
        _mark_spikes(frame.counts, reach, factor, least, deviation, spikes)
    return spikes & frame.valid


@kernel
def _roughness(counts: RealArray, low: float) -> tuple[float, float]:
    """How far the bright pixels depart from their neighbours, as a fraction; and their height."""
    along = across = total = 1e-300
    height = 0.0
    for row in range(1, len(counts) - 1, 2):
        for column in range(1, counts.shape[1] - 1):
            up, down = counts[row - 1, column], counts[row + 1, column]
            left, right = counts[row, column - 1], counts[row, column + 1]
            light = max(min(min(up, down), min(left, right)) - low, 0.0)
            along += light * light * abs(counts[row, column] - (up + down) / 2)
            across += light * light * abs(counts[row, column] - (left + right) / 2)
            total += light * light * light
            height = max(height, light)
    return min(along, across, total) / total, height


@kernel
def _departure(line: RealArray, at: int, reach: int) -> float:
    """A point less what its neighbours at this distance predict; at an end, half of that."""
    if at < reach:
        return (line[at] + line[at + 2 * reach]) / 2 - line[at + reach]
    if at + reach >= len(line):
        return (line[at] + line[at - 2 * reach]) / 2 - line[at - reach]
    return line[at] - (line[at - reach] + line[at + reach]) / 2


@kernel
def _shoulder(line: RealArray, at: int) -> float:
    """How well the better side leads up to the point as if nothing were there. 0 is perfectly."""
    before = after = np.inf
    if at >= 3:
        before = abs(line[at - 1] - 2 * line[at - 2] + line[at - 3])
    if at + 3 < len(line):
        after = abs(line[at + 1] - 2 * line[at + 2] + line[at + 3])
    return min(before, after)


@kernel
def _candidates(counts: RealArray, reach: int, least: float) -> BoolArray:
    """Pixels that leave both their neighbours along the scan the same way, and by enough."""
    rows, columns = counts.shape
    found = np.empty((rows, columns), np.bool_)
    for row in range(rows):
        above = counts[row - reach if row >= reach else row + reach]
        below = counts[row + reach if row + reach < rows else row - reach]
        for column in range(columns):
            rise, fall = counts[row, column] - above[column], counts[row, column] - below[column]
            bend = abs(rise + fall)
            found[row, column] = (bend > 2 * least) & (min(abs(rise), abs(fall)) > 0.2 * bend)
    return found


@kernel
def _mark_spikes(
    counts: RealArray, reach: int, factor: float, least: float, deviation: float, spikes: BoolArray
) -> None:
    rows, columns = counts.shape
    candidates, window = _candidates(counts, reach, least), _WINDOW + reach - 1
    for row in range(rows):
        for column in range(columns):
            if not candidates[row, column]:
                continue
            along = _departure(counts[:, column], row, reach)
            across = _departure(counts[row], column, reach)
            size = min(abs(along), abs(across))
            if along * across <= 0 or size <= least:
                continue
            # A true peak, however narrow, lifts the pixels around it.
            shoulder = max(_shoulder(counts[:, column], row), _shoulder(counts[row], column))
            if shoulder > max(size / factor, 4 * deviation):
                continue
            sum_along = sum_across = pixels = 0.0
            for near_row in range(max(row - window, 0), min(row + window + 1, rows)):
                for near in range(max(column - window, 0), min(column + window + 1, columns)):
                    pixels += 1
                    # Skip the differences that the spike itself enters.
                    if abs(near - column) >= reach:
                        sum_along += abs(_departure(counts[:, near], near_row, reach))
                    if abs(near_row - row) >= reach:
                        sum_across += abs(_departure(counts[near_row], near, reach))
            if factor * min(sum_along, sum_across) <= 0.8 * pixels * size:
                spikes[row, column] = True
