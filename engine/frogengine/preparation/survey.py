"""One pass over the frame: its noise, its background and its light, each found from the last."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.background import (
    background_from_ends,
    background_from_sides,
    flicker_by_column,
    row_offsets,
    swing_by_column,
)
from frogengine.preparation.cells import Cells, tally
from frogengine.preparation.dark_noise import NOISELESS, DarkNoise, amplified_noise, dark_noise
from frogengine.preparation.frame import Frame
from frogengine.preparation.glow import glow_along_scan
from frogengine.preparation.region import Region, dark_level, find_region

_NEGLIGIBLE = 1e-6
"""A dark level below this fraction of the peak is more likely the tail of a simulated signal."""


@dataclass(frozen=True, eq=False)
class Survey:
    light: RealArray
    """The counts less every background that was found. It may be the frame's own array."""
    glow: RealArray | None
    by_row: RealArray | None
    by_column: RealArray | None
    constant: float
    band: RealArray
    """Light that lies under the signal at every delay. It is part of `by_column`."""
    column_variance: RealArray
    """Zero, but for columns that are noisier than the rest."""
    noise: DarkNoise
    region: Region

    def pixels(self, cells: BoolArray) -> BoolArray:
        return self.region.cells.spread(cells, self.light.shape)


def survey(frame: Frame, noise: DarkNoise, per_wavelength: bool) -> Survey:
    """With `per_wavelength`, that background is taken even where a constant would do."""
    light, valid, scans_delay = frame.counts, frame.valid, frame.scheme.scans_delay
    nothing = np.zeros(light.shape[1])

    def look() -> tuple[Cells, RealArray, RealArray]:
        cells = tally(light, valid)
        flicker = flicker_by_column(light, noise) if scans_delay else nothing
        return cells, flicker, swing_by_column(cells, noise, flicker)

    cells, flicker, swing = look()
    by_row = row_offsets(light, swing, noise)
    if by_row is not None:
        light = light - by_row[:, None]
        noise = dark_noise(light, valid, noise.rounding)
        cells, flicker, swing = look()
    glow = glow_along_scan(cells, noise, light.shape) if scans_delay else None
    if glow is not None:
        light = light - glow
        cells, flicker, swing = look()
    if scans_delay:
        columns = background_from_ends(light, swing, flicker, noise, per_wavelength)
    else:
        columns = background_from_sides(light, swing, noise, per_wavelength)
    by_column, variance, band, rows = columns or (None, nothing, nothing, np.inf)
    variance = np.maximum(variance, amplified_noise(light, noise))
    if by_column is not None:
        light = light - by_column
        cells = tally(light, valid)
        noise = noise._replace(in_stripes=1.5 * noise.in_sums / rows**0.5)

    constant = dark_level(cells, noise)
    region = find_region(frame, cells.lowered(constant), noise, variance, NOISELESS)
    error = max(4 * region.in_sums / max(region.dark_pixels, 1) ** 0.5, _NEGLIGIBLE * region.peak)
    constant += region.level
    if abs(constant) > error:
        light = light - constant
    else:
        constant = 0.0
    return Survey(light, glow, by_row, by_column, constant, band, variance, noise, region)
