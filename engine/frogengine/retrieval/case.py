"""Everything that the jobs of one retrieval share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.pulse import Pulse
from frogengine.retrieval.extents import extents
from frogengine.retrieval.grids import Grids
from frogengine.systems.binning import Binning, binning
from frogengine.systems.blur import Blur
from frogengine.systems.grid import Grid
from frogengine.systems.response import ResponseModel
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.settings import Settings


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

    @cached_property
    def grids(self) -> Grids:
        return Grids(*extents(self.clean, self.scan), self.settings)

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

    @cached_property
    def floor_weight(self) -> RealArray:
        return self.clean.valid / self.clean.floor_variance

    def trial_grid(self, stretch: float = 1.0) -> Grid:
        grids = self.grids
        return grids.pixel_ladder(stretch)[0] if self.uses_pixels else grids.coarse(stretch)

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
        """An ideal trace at the clean pixels, as an instrument with these faults sees it."""
        if response is not None:
            model = model * self.response_model.efficiency(response, self.clean.frequency_thz)
        return model if blur is None else blur.applied(model, (self.scan, self.clean.frequency_thz))

    def cells(self, grid: Grid) -> Cells:
        """With weights for the noise floor alone, which need no model of the trace."""
        if grid not in self._cells:
            clean = self.clean
            bins = binning(clean.scheme, grid, self.scan, clean.frequency_thz)
            weight = bins.summed(self.floor_weight)
            mean = bins.means(self.floor_weight * clean.intensity, weight)
            self._cells[grid] = Cells(bins, mean, weight)
        return self._cells[grid]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The caches are cheaper to refill than to send.
        return Case, (self.clean, self.settings, self.instrument)

    @cached_property
    def _cells(self) -> dict[Grid, Cells]:
        return {}
