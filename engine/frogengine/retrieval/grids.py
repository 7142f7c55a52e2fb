"""The grids of a retrieval, from the trace's extents and the user's overrides."""

import math
from dataclasses import dataclass

from frogengine.basics.errors import FrogError
from frogengine.retrieval.extents import Extent
from frogengine.systems.grid import Grid
from frogengine.values.settings import LARGEST_GRID, Settings

LARGEST_PIXEL_GRID = 200
_SMALLEST = 16


@dataclass(frozen=True)
class Grids:
    core: Extent
    whole: Extent
    settings: Settings

    @property
    def are_given(self) -> bool:
        settings = self.settings
        return settings.method == "auto" and bool(settings.grid_sizes or settings.window_fs)

    def coarse(self, stretch: float = 1.0) -> Grid:
        """For the pointwise system. It clips the wings of the trace."""
        return self._pointwise(self.core, 1.15 * stretch, 1.15, level=0)

    def fine(self) -> Grid:
        core, whole = self.core, self.whole
        stretch = max(1.2, 1.4 * core.period_fs / whole.period_fs)
        broaden = max(1.05, 1.4 * core.band_thz / whole.band_thz)
        return self._pointwise(whole, stretch, broaden, level=-1)

    def periodic(self) -> Grid:
        """On which the pixel system of a collinear scheme filters the pulse."""
        stretch = max(1.25, self.whole.period_fs / self.core.period_fs)
        return self._pointwise(self.core, stretch, 1.35, level=-1)

    def pixel_ladder(self, stretch: float = 1.0) -> list[Grid]:
        """For the pixel system. The first window clips the wings, and the others hold them."""
        core, whole, settings = self.core, self.whole, self.settings
        first_fs = 1.6 * stretch * core.length_fs
        last_fs = max(2.2 * core.length_fs, min(1.2 * whole.length_fs, 2.6 * core.length_fs))
        # A window longer than the periodic one would let the pulse's two ends be swapped.
        longest_fs = max(1.25 * core.period_fs, whole.period_fs)
        first_fs, last_fs = (
            settings.window_fs or min(each, longest_fs) for each in (first_fs, last_fs)
        )
        # The pixels' error falls as 1/N², so they sample more finely than the band asks.
        first = max(round(1.6e-3 * first_fs * core.band_thz), 15)
        last = min(max(round(2.3e-3 * last_fs * core.band_thz), 32), LARGEST_PIXEL_GRID)
        sizes = settings.grid_sizes or (first, max(first, last))
        if max(sizes) > LARGEST_PIXEL_GRID:
            raise FrogError(
                f"The pixel system would need {max(sizes)} samples, and its limit is "
                f'{LARGEST_PIXEL_GRID}. Use method="auto" with its default projection.'
            )
        windows_fs = [first_fs] * (len(sizes) > 1) + [last_fs] * max(len(sizes) - 1, 1)
        return [Grid(core.carrier_thz, *level) for level in zip(windows_fs, sizes, strict=True)]

    def _pointwise(self, extent: Extent, stretch: float, broaden: float, level: int) -> Grid:
        window_fs, settings = stretch * extent.period_fs, self.settings
        # For "paper" the overrides are meant for the pixel system, which this grid only checks.
        if self.are_given and settings.window_fs is not None:
            window_fs = settings.window_fs + extent.period_fs - extent.length_fs
        if self.are_given and settings.grid_sizes is not None:
            return Grid(extent.carrier_thz, window_fs, settings.grid_sizes[level])
        size = fast_size(1e-3 * window_fs * broaden * extent.band_thz)
        return Grid(extent.carrier_thz, window_fs, size)


def fast_size(least: float) -> int:
    """The smallest size from about `least` up that suits both the FFT and the vector units."""
    if least > LARGEST_GRID:
        raise FrogError(
            f"This trace needs a grid of {least:.0f} samples, and the limit is {LARGEST_GRID}. If "
            "most of it is background, crop it with scan_range and wavelength_range_nm."
        )
    size = max(4 * math.ceil(least / 4 - 0.25), _SMALLEST)
    while (2**12 * 3**4 * 5**3 * 7) % size:
        size += 4
    return size
