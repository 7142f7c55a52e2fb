"""One pass over the frame: its noise, its background and its light, each found from the last."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.background import column_background, row_offsets, swing_by_column
from frogengine.preparation.cells import tally
from frogengine.preparation.dark_noise import NOISELESS, DarkNoise, dark_noise
from frogengine.preparation.frame import Frame
from frogengine.preparation.region import Region, dark_level, find_region


@dataclass(frozen=True, eq=False)
class Survey:
    light: RealArray
    """The counts less every background that was found."""
    by_row: RealArray | None
    by_column: RealArray | None
    constant: float
    scattered: float
    """The height of a band of light under the signal, which is part of `by_column`."""
    column_variance: RealArray
    """Zero, but for columns that are noisier than the rest."""
    noise: DarkNoise
    region: Region

    def pixels(self, cells: BoolArray) -> BoolArray:
        return self.region.cells.spread(cells, self.light.shape)


def survey(frame: Frame, noise: DarkNoise, least_noise: float, per_wavelength: bool) -> Survey:
    """With `per_wavelength`, that background is taken even where a constant would do."""
    light, valid = frame.counts.copy(), frame.valid
    swing = swing_by_column(light, valid, noise)
    by_row = row_offsets(light, swing, noise)
    if by_row is not None:
        light -= by_row[:, None]
        noise = dark_noise(light, valid, least_noise)
        swing = swing_by_column(light, valid, noise)
    columns = column_background(light, swing, noise, frame.scheme.scans_delay, per_wavelength)
    variance = np.zeros(light.shape[1])
    if columns is not None:
        light -= columns.level
        variance = columns.variance

    constant = dark_level(tally(light, valid), noise)
    light -= constant
    region = find_region(frame, tally(light, valid), noise, variance, NOISELESS)
    dark_pixels = max(region.dark_variance()[1], 1)
    error = max(4 * region.in_sums / dark_pixels**0.5, NOISELESS * region.peak)
    precise = constant + region.level if abs(constant + region.level) > error else 0.0
    light -= precise - constant
    by_column, scattered = (None, 0.0) if columns is None else (columns.level, columns.scattered)
    return Survey(light, by_row, by_column, precise, scattered, variance, noise, region)
