"""What the published algorithm is given, and its ladder of grids (section 6.2)."""

from dataclasses import dataclass
from functools import cached_property

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.light.grid import Grid, fast_size
from frogengine.preparation.extents import Extent, extents
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.settings import LARGEST_GRID, Settings

LARGEST_PIXEL_GRID = 200


@dataclass(frozen=True, eq=False)
class PaperProblem:
    """The paper knows no instrument, so the trace must be that of a perfect one."""

    clean: CleanTrace
    settings: Settings
    tuning: float = 0.0
    """Of a collinear scheme."""

    @cached_property
    def scan(self) -> RealArray:
        return self.clean.scan - self.clean.scheme.scan_origin(self.clean.scan_centre)

    @cached_property
    def extents(self) -> tuple[Extent, Extent]:
        return extents(self.clean, self.scan)

    @property
    def projection(self) -> str:
        return self.settings.projection or "rademacher"

    def ladder(self) -> list[Grid]:
        """The first window clips the wings, and the others hold them."""
        (core, whole), settings = self.extents, self.settings
        first_fs = 1.6 * core.length_fs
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
                f"{LARGEST_PIXEL_GRID}. Use ",
                Control("method", "auto"),
                " with its default projection.",
            )
        windows_fs = [first_fs] * (len(sizes) > 1) + [last_fs] * max(len(sizes) - 1, 1)
        return [Grid(core.carrier_thz, *level) for level in zip(windows_fs, sizes, strict=True)]

    def periodic_grid(self) -> Grid:
        """On which a collinear scheme filters the pulse."""
        core, whole = self.extents
        window_fs = max(1.25 * core.period_fs, whole.period_fs)
        size = fast_size(1.35e-3 * window_fs * core.band_thz, LARGEST_GRID)
        return Grid(core.carrier_thz, window_fs, size)
