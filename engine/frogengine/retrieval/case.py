"""Everything that the jobs of one retrieval share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.retrieval.grids import TUNE, Extent, extents, fast_size
from frogengine.systems.binning import Binning, binning
from frogengine.systems.blur import Blur
from frogengine.systems.grid import Grid
from frogengine.systems.response import ResponseModel
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.settings import Settings

LARGEST_PIXEL_GRID = 200


class Estimate(NamedTuple):
    """A pulse at the origin of the scan, and what is fitted along with it."""

    pulse: Pulse
    tuning: float = 0.0
    response: RealArray | None = None
    blur: Blur | None = None


class Cells(NamedTuple):
    """The measured pixels averaged into the cells of a grid."""

    binning: Binning
    mean: RealArray
    weight: RealArray
    """The inverse variance of each mean."""


@dataclass(frozen=True, eq=False)
class Case:
    clean: CleanTrace
    settings: Settings
    instrument: Estimate | None = None
    """The tuning and response for the pixel system, which cannot fit them itself."""

    @cached_property
    def origin(self) -> float:
        return self.clean.scheme.scan_origin(self.clean.scan_centre)

    @cached_property
    def scan(self) -> RealArray:
        """The scan counted from its origin."""
        return self.clean.scan - self.origin

    @property
    def core(self) -> Extent:
        return self._extents[0]

    @property
    def whole(self) -> Extent:
        return self._extents[1]

    @property
    def response_model(self) -> ResponseModel:
        return ResponseModel(self.clean.frequency_span_thz)

    @property
    def holds_spectrum(self) -> bool:
        return self.clean.spectrum is not None and self.settings.hold_spectrum != "none"

    @property
    def may_fit_response(self) -> bool:
        """Unless asked for, only where a spectrum or a filter scan can tell it from the pulse."""
        if self.settings.fit_response is not None:
            return self.settings.fit_response
        return self.holds_spectrum or not self.clean.scheme.scans_delay

    @property
    def projection(self) -> str:
        return (
            self.settings.projection
            or {"paper": "rademacher", "auto": "none"}[self.settings.method]
        )

    @property
    def uses_pixels(self) -> bool:
        """Whether trials run on the paper's pixel system, and not on the pointwise one."""
        return self.settings.method == "paper" or self.projection != "none"

    @property
    def grid_is_given(self) -> bool:
        sizes_given = self.settings.method == "auto" and self.settings.grid_sizes is not None
        return sizes_given or self.settings.window_fs is not None

    @cached_property
    def floor_weight(self) -> RealArray:
        return self.clean.valid / self.clean.floor_variance

    def trial_grid(self, stretch: float = 1.0) -> Grid:
        return self.pixel_ladder(stretch)[0] if self.uses_pixels else self.coarse_grid(stretch)

    def pixel_ladder(self, stretch: float = 1.0) -> list[Grid]:
        """The grids of the pixel system. The first window clips the wings, and the last has them.

        A delay scan needs no periodic window here, only one that holds the pulse.
        """
        core, bounded = self.core, self.clean.scheme.scans_delay
        first_fs = stretch * TUNE["pix_t"] * core.length_fs if bounded else stretch * core.period_fs
        last_fs = (
            min(TUNE["pix_last"] * core.length_fs, 2 * self.whole.length_fs)
            if bounded
            else self.whole.period_fs
        )
        last_fs = max(last_fs, first_fs)
        if self.settings.window_fs is not None:
            first_fs = last_fs = self.settings.window_fs + (not bounded) * (
                core.period_fs - core.length_fs
            )
        sizes = self.settings.grid_sizes or (
            max(round(1e-3 * TUNE["pix_f"] * first_fs * core.band_thz), 15),
            max(round(1e-3 * TUNE["pix_last_f"] * last_fs * core.band_thz), 32),
        )
        if self.settings.grid_sizes is None and sizes[-1] > LARGEST_PIXEL_GRID:
            sizes = (sizes[0], max(sizes[0], LARGEST_PIXEL_GRID))
        if max(sizes) > LARGEST_PIXEL_GRID:
            raise FrogError(
                f"The pixel system would need {max(sizes)} samples, and its limit is "
                f'{LARGEST_PIXEL_GRID}. Use method="auto" with its default projection.'
            )
        windows_fs = [first_fs] * (len(sizes) > 1) + [last_fs] * max(len(sizes) - 1, 1)
        carrier_thz = self.clean.scheme.carrier_thz(self.clean.signal_thz)
        return [
            Grid(carrier_thz, window_fs, size)
            for window_fs, size in zip(windows_fs, sizes, strict=True)
        ]

    def coarse_grid(self, stretch: float = 1.0) -> Grid:
        """A grid that clips the wings of the trace."""
        return self._overridden(self.core.grid(TUNE["coarse_t"] * stretch, TUNE["coarse_f"]), 0)

    def fine_grid(self) -> Grid:
        stretch = max(TUNE["fine_t"], 1.4 * self.core.period_fs / self.whole.period_fs)
        broaden = max(TUNE["fine_f"], 1.4 * self.core.band_thz / self.whole.band_thz)
        return self._overridden(self.whole.grid(stretch, broaden), -1)

    def held_amplitude(self, grid: Grid) -> RealArray:
        """The measured spectral amplitude, and NaN past an end where its light was cut off."""
        spectrum, at_thz = self.clean.spectrum, grid.frequency_thz
        assert spectrum is not None
        amplitude = np.sqrt(spectrum.density_at(at_thz).clip(min=0))
        for end_thz, side in (
            (spectrum.frequency_thz.min(), -1),
            (spectrum.frequency_thz.max(), 1),
        ):
            if spectrum.density_at(end_thz) > 0.05:
                amplitude[side * at_thz > side * end_thz] = np.nan
        return amplitude

    def as_recorded(
        self, model: RealArray, response: RealArray | None, blur: Blur | None
    ) -> RealArray:
        """An ideal trace at the clean trace's pixels, as an instrument with these faults sees it."""
        if response is not None:
            model = model * self.response_model.efficiency(response, self.clean.frequency_thz)
        return model if blur is None else blur.applied(model, (self.scan, self.clean.frequency_thz))

    def cells(self, grid: Grid) -> Cells:
        """With weights for the noise floor alone, which need no model of the trace."""
        if grid not in self._cells:
            clean = self.clean
            bins = binning(clean.scheme, grid, self.scan, clean.frequency_thz)
            weight = bins.summed(self.floor_weight)
            mean = bins.summed(self.floor_weight * clean.intensity) / np.where(
                weight > 0, weight, 1
            )
            self._cells[grid] = Cells(bins, mean, weight)
        return self._cells[grid]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The caches are cheaper to refill than to send.
        return Case, (self.clean, self.settings, self.instrument)

    @cached_property
    def _cells(self) -> dict[Grid, Cells]:
        return {}

    @cached_property
    def _extents(self) -> tuple[Extent, Extent]:
        return extents(self.clean, self.scan)

    def _overridden(self, grid: Grid, level: int) -> Grid:
        window_fs, sizes = self.settings.window_fs, self.settings.grid_sizes
        if self.settings.method == "paper":
            return grid  # The choices are for the pixel system, and this grid only checks it.
        if window_fs is not None:
            window_fs += self.whole.period_fs - self.whole.length_fs
            grid = Grid(grid.carrier_thz, window_fs, fast_size(window_fs / grid.step_fs))
        return Grid(grid.carrier_thz, grid.window_fs, sizes[level]) if sizes else grid
