"""Everything that the jobs of one retrieval share: the clean traces, and the grids that suit
them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError, noun
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.grid import Grid, fast_size
from frogengine.model.binning import Binning, binning
from frogengine.model.joint import Model
from frogengine.model.measurement import Measurement
from frogengine.preparation.extents import Extent, extents
from frogengine.preparation.pipeline import clean
from frogengine.retrieval import limits
from frogengine.schemes.dscan import DispersionScan
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.instrument import Instrument, value_of
from frogengine.values.settings import LARGEST_GRID, Settings
from frogengine.values.trace import Trace

_Value = TypeVar("_Value")
_ABSENT = {"scan_scale": 1}


class Pixels(NamedTuple):
    scan: RealArray
    frequency_thz: RealArray
    intensity: RealArray
    weight: RealArray


class Cells(NamedTuple):
    """Pixels averaged into the cells of a grid."""

    binning: Binning
    mean: RealArray
    weight: RealArray
    """The inverse variance of each mean."""


@dataclass(frozen=True, eq=False)
class Case:
    cleans: tuple[CleanTrace, ...]
    """Trials see the first alone. Its spectrum, if it has one, is to be held."""
    settings: Settings
    corrected: Pixels | None = None
    """For trials to fit in its place: the trace with the instrument's faults taken out."""

    @classmethod
    def of(cls, traces: Sequence[Trace], settings: Settings) -> "Case":
        cleans = [clean(trace, settings.cleaning) for trace in traces]
        first = cleans[0]
        spectra = [each for each in cleans if each.spectrum and settings.hold_spectrum != "none"]
        held, noise = (spectra[0].spectrum, spectra[0].spectrum_noise) if spectra else (None, 0.0)
        for number, each in enumerate(cleans[1:], 2):
            _require_same_pulse(first, each, number)
            if isinstance(each.scheme, DispersionScan):  # The pulse is sought at one insertion.
                cleans[number - 1] = replace(each, scan_centre=first.scan_centre)
        case = cls(
            tuple(replace(each, spectrum=held, spectrum_noise=noise) for each in cleans), settings
        )
        if settings.instrument is not None:
            terms = case.model(case.fine_grid).recorders[0].terms
            for name, given in settings.instrument.terms().items():
                if name not in terms and given != _ABSENT.get(name, 0):
                    raise FrogError(
                        f"A {first.scheme.name} trace can have no ", noun(name), ". Leave it out."
                    )
        return case

    def alone(self, index: int) -> "Case":
        """One of the traces, of the pulse as it was behind any glass."""
        if len(self.cleans) == 1 and not self.clean.glass:
            return self
        return Case((replace(self.cleans[index], glass=()),), self.settings)

    def with_twin_scheme(self) -> "Case | None":
        twin = self.clean.scheme.twin()
        return None if twin is None else Case((replace(self.clean, scheme=twin),), self.settings)

    @property
    def clean(self) -> CleanTrace:
        return self.cleans[0]

    @cached_property
    def stated(self) -> Instrument:
        stated, fit_response = self.settings.instrument or Instrument(), self.settings.fit_response
        if fit_response is None or (fit_response and stated.response):
            return stated
        return replace(stated, response=(0.2, 0.2) if fit_response else 0.0)

    @property
    def shows_faults(self) -> bool:
        """Whether the trace alone, whatever its pulse, shows that its instrument is not perfect."""
        return max(self.clean.asymmetry, self.clean.relative_noise) > limits.VISIBLE_FAULT

    @cached_property
    def origin(self) -> float:
        return self.clean.scheme.scan_origin(self.clean.scan_centre)

    @cached_property
    def extents(self) -> tuple[Extent, Extent]:
        """The bright core of the first trace, and all of every trace."""
        scale = value_of(self.stated.scan_scale or 1.0)
        (core, whole), *others = (
            extents(each, each.scan - each.scheme.scan_origin(each.scan_centre))
            for each in self.cleans
        )
        for _, other in others:
            whole = whole.joined(other)
        if self.shows_faults:
            # Beyond this lie the feet of the spectrometer's line, which need no grid.
            whole = whole.within(core, limits.FAINT_BAND)
        return core.scaled(scale), whole.scaled(scale)

    def coarse_grid(self, stretch: float = 1.0) -> Grid:
        """It clips the wings of the trace."""
        return self._grid(self.extents[0], 1.15 * stretch, 1.15, level=0)

    @cached_property
    def fine_grid(self) -> Grid:
        core, whole = self.extents
        stretch = max(1.2, 1.4 * core.period_fs / whole.period_fs)
        if self.clean.scheme.scans_delay:
            # The spectrum of a signal must be sampled twice as finely as that of the pulse.
            stretch = max(stretch, 2 * whole.length_fs / whole.period_fs)
        return self._grid(whole, stretch, max(1.05, 1.4 * core.band_thz / whole.band_thz), level=-1)

    @property
    def grids_are_given(self) -> bool:
        """For "paper" the overrides are meant for the pixel system, which these grids only
        check."""
        settings = self.settings
        return settings.method == "auto" and bool(settings.grid_sizes or settings.window_fs)

    @cached_property
    def measurements(self) -> list[Measurement]:
        # Averaging over a whole sample blurs away a twentieth of the accuracy. A faulty instrument
        # loses more than that anyway, and pays for each column with unknowns.
        fineness = 1.5 if self.clean.scheme.scans_delay and not self.shows_faults else 1.0
        lag_fs = limits.FAINT_LAG * self.extents[0].length_fs
        # A fringed signal is that of two pulses, as far apart as the scan.
        if len(self.cleans) > 1 or self.clean.scheme.has_fringes:
            lag_fs = np.inf
        return [Measurement.of(each, self.fine_grid, fineness, lag_fs) for each in self.cleans]

    def once(self, make: Callable[..., _Value], *arguments: Hashable) -> _Value:
        """`make(self, *arguments)`, which later calls share."""
        if (key := (make, *arguments)) not in self._made:
            self._made[key] = make(self, *arguments)
        return cast(_Value, self._made[key])

    def model(self, grid: Grid) -> Model:
        return self.once(Case._model, grid)

    def cells(self, grid: Grid) -> Cells:
        """With weights for the noise floor alone, which need no model of the trace."""
        return self.once(Case._cells, grid)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The caches are cheaper to refill than to send.
        return Case, (self.cleans, self.settings, self.corrected)

    @cached_property
    def _pixels(self) -> Pixels:
        clean, stated = self.clean, self.stated
        scan = (clean.scan - self.origin) * value_of(stated.scan_scale or 1.0)
        scan = scan + value_of(stated.angle_zero_deg or 0.0)
        return Pixels(
            scan, clean.frequency_thz, clean.intensity, clean.valid / clean.floor_variance
        )

    @cached_property
    def _made(self) -> dict[Hashable, object]:
        return {}

    def _model(self, grid: Grid) -> Model:
        return Model(self.measurements, grid, self.stated, self.settings.hold_spectrum)

    def _cells(self, grid: Grid) -> Cells:
        scan, frequency_thz, intensity, weight = self.corrected or self._pixels
        bins = binning(self.clean.scheme, grid, scan, frequency_thz)
        total = bins.summed(weight)
        return Cells(bins, bins.means(weight * intensity, total), total)

    def _grid(self, extent: Extent, stretch: float, broaden: float, level: int) -> Grid:
        window_fs, settings = stretch * extent.period_fs, self.settings
        if self.grids_are_given and settings.window_fs is not None:
            window_fs = settings.window_fs + extent.period_fs - extent.length_fs
        if self.grids_are_given and settings.grid_sizes is not None:
            return Grid(extent.carrier_thz, window_fs, settings.grid_sizes[level])
        if self.stated.medium:  # Phase matching hides much of the signal's band, which would alias.
            broaden *= limits.HIDDEN_BAND
        needed = 1e-3 * window_fs * broaden * extent.band_thz
        size = fast_size(max(needed, limits.SMALLEST_FINE_GRID) if level else needed, LARGEST_GRID)
        return Grid(extent.carrier_thz, window_fs, size)


def _require_same_pulse(first: CleanTrace, other: CleanTrace, number: int) -> None:
    if isinstance(first.scheme, DispersionScan) != isinstance(other.scheme, DispersionScan):
        raise FrogError(
            f"A {first.scheme.name} trace cannot be fitted together with a "
            f"{other.scheme.name} trace."
        )
    one_thz, other_thz = (each.scheme.carrier_thz(each.signal_thz) for each in (first, other))
    if abs(one_thz - other_thz) > np.ptp(first.frequency_span_thz) / (2 * first.scheme.order):
        raise FrogError(
            f"Trace 1 is of a pulse at {LIGHT_NM_THZ / one_thz:.4g} nm, and trace "
            f"{number} of one at "
            f"{LIGHT_NM_THZ / other_thz:.4g} nm. Traces at different wavelengths cannot "
            "be fitted together."
        )
