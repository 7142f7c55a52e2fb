"""The frame summed over a coarse grid, on which the search for light costs little at any size."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.compiling import kernel
from frogengine.preparation.curves import box_sum

_MOST_CELLS = 64


class Cells(NamedTuple):
    """Each array has one entry a cell."""

    height: int
    width: int
    total: RealArray
    squares: RealArray
    highest: RealArray
    pixels: RealArray
    """How many valid pixels went into the sums."""
    smooth: RealArray
    """The mean over each cell and its eight neighbours."""
    smooth_pixels: RealArray

    def lowered(self, level: float) -> "Cells":
        """The tally that the counts less this constant would give."""
        return self._replace(
            total=self.total - level * self.pixels,
            squares=self.squares - level * (2 * self.total - level * self.pixels),
            highest=self.highest - level,
            smooth=(self.smooth - level) * (self.smooth_pixels > 0),
        )

    def spread(self, values: RealArray, shape: tuple[int, ...]) -> RealArray:
        """One value a cell as one a pixel."""
        by_column = values.repeat(self.width, axis=1)[:, : shape[1]]
        return by_column.repeat(self.height, axis=0)[: shape[0]]

    def variance_in_sums(self, variance: RealArray) -> RealArray:
        """What the variance of some columns acts like in `smooth`, if they flicker together."""
        deviation = np.add.reduceat(np.sqrt(variance), np.arange(0, len(variance), self.width))
        return np.convolve(deviation, np.ones(3), "same") ** 2 / (2 * self.width)


def tally(counts: RealArray, valid: BoolArray) -> Cells:
    height = -(-len(counts) // _MOST_CELLS)
    # A spectrometer's range may be a hundred times the signal's, so wide frames get more columns.
    columns = counts.shape[1]
    width = min(-(-columns // _MOST_CELLS), max(4, -(-columns // (4 * _MOST_CELLS))))
    sums = np.zeros((4, -(-len(counts) // height), -(-columns // width)))
    _add_up(counts, valid, height, width, sums)
    total, squares, highest, pixels = sums
    around = box_sum(pixels, 3)
    smooth = box_sum(total, 3) / np.maximum(around, 1)
    return Cells(height, width, total, squares, highest, pixels, smooth, around)


@kernel
def _add_up(counts: RealArray, valid: BoolArray, height: int, width: int, sums: RealArray) -> None:
    rows, columns = counts.shape
    for cell_row in range(sums.shape[1]):
        for cell_column in range(sums.shape[2]):
            total = squares = pixels = 0.0
            highest = -np.inf
            for row in range(cell_row * height, min((cell_row + 1) * height, rows)):
                for column in range(cell_column * width, min((cell_column + 1) * width, columns)):
                    if valid[row, column]:
                        value = counts[row, column]
                        total += value
                        squares += value * value
                        highest = max(highest, value)
                        pixels += 1
            sums[0, cell_row, cell_column] = total
            sums[1, cell_row, cell_column] = squares
            sums[2, cell_row, cell_column] = highest
            sums[3, cell_row, cell_column] = pixels
