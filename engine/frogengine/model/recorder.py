"""One trace's set-up on a grid: its nodes, its terms, and the way from nodes to counts."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import to_fft_order
from frogengine.instrument import TERMS
from frogengine.instrument.optics import Layout, Optics, Source
from frogengine.instrument.term import Term
from frogengine.light.grid import Grid
from frogengine.light.materials import material_named
from frogengine.light.widths import full_width
from frogengine.model import passage
from frogengine.model.ideal import Setup
from frogengine.model.measurement import Measurement
from frogengine.model.sampling import Sampler
from frogengine.values.instrument import Instrument

_KEPT_SETUPS = 4


class Recorder:
    """A FROG's nodes are the grid's own delays, and any other scheme's are the recorded rows."""

    def __init__(
        self,
        measurement: Measurement,
        grid: Grid,
        stated: Instrument,
        dtype: np.dtype,
        is_first: bool,
    ) -> None:
        self.measurement, self.grid, self.dtype, self._stated = measurement, grid, dtype, stated
        clean, self._is_first = measurement.clean, is_first
        self.scheme = scheme = clean.scheme
        # If a filter spreads the signal over more than half the window, its intensity is finer
        # than the grid's frequencies.
        is_spread = not scheme.scans_delay and 2 * measurement.lag_fs > grid.window_fs
        self.samples = grid.size * (1 + is_spread)
        self.step_thz = grid.band_thz / self.samples
        centre_thz = scheme.signal_thz(grid.carrier_thz)
        self.node_thz = centre_thz + grid.band_thz * fft.fftfreq(self.samples)
        self.along_spectrum = Sampler(
            clean.frequency_thz - centre_thz,
            measurement.column_starts,
            self.step_thz,
            self.samples,
            grid.band_thz / 2,
            dtype,
        )
        self.along_scan, self.node_scan = None, measurement.scan
        if scheme.scans_delay:
            self.node_scan = to_fft_order(grid.time_fs)
            delay_fs = clean.scan - measurement.origin
            self.along_scan = Sampler(
                delay_fs, measurement.row_starts, grid.step_fs, grid.size, 0.0, dtype
            )
        self._setups: dict[tuple[Source, bytes], Setup] = {}

    @cached_property
    def terms(self) -> dict[str, Term]:
        """All that this scheme can have."""
        terms = (kind(self.layout, getattr(self._stated, kind.name, None)) for kind in TERMS)
        return {term.name: term for term in terms if term.applies}

    @cached_property
    def layout(self) -> Layout:
        measurement, clean = self.measurement, self.measurement.clean
        # From single pixels, so that a term's unknowns mean the same however those are grouped.
        marginal = clean.intensity.sum(axis=0).clip(min=0)
        marginal = marginal / marginal.max() + 1e-9
        scan_width = full_width(clean.scan, clean.intensity @ marginal)
        if not self.scheme.scans_delay:
            scan_width = min(scan_width, np.ptp(clean.scan) / 4)
        return Layout(
            scheme=self.scheme,
            scan=measurement.scan,
            frequency_thz=measurement.frequency_thz,
            signal_thz=clean.signal_thz,
            band_thz=max(full_width(clean.frequency_thz, marginal), self.step_thz),
            scan_width=max(scan_width, float(np.diff(clean.scan).min())),
            span_thz=clean.frequency_span_thz,
            marginal=measurement.column_means(marginal),
            pixel_marginal=marginal,
            stray=measurement.column_means(clean.stray),
            glow=clean.glow,
            has_spectrum=clean.spectrum is not None,
            is_first=self._is_first,
            pixel_thz=clean.frequency_thz,
            column_means=measurement.column_means,
            node_scan=self.node_scan,
            node_thz=self.node_thz,
            scan_rates=self.along_scan.rates if self.along_scan else np.zeros(1),
            spectral_rates=self.along_spectrum.rates,
        )

    def optics(self, values: Mapping[str, RealArray]) -> Optics:
        optics = Optics()
        for name, unknowns in values.items():
            self.terms[name].act(unknowns, optics)
        return optics

    def setup(self, source: Source, scan_offset: RealArray | float) -> Setup:
        scan = self.node_scan if self.along_scan else self.node_scan + scan_offset
        if self.scheme.folds:
            scan = abs(scan[: len(scan) // 2 + 1])
        key = source, scan.tobytes()
        if (setup := self._setups.get(key)) is None:
            grid, centre_thz = self.grid, self.layout.signal_thz
            depths, exits = passage.depths(
                source, self.scheme, centre_thz, grid.frequency_thz, self.node_thz
            )
            entries = (passage.shots(source, grid.offset_thz) * self._upstream)[:, None] * depths
            setup = Setup(
                self.scheme, grid, scan, source.tuning, entries, exits, self.samples, self.dtype
            )
            self._setups = dict([*self._setups.items()][1 - _KEPT_SETUPS :]) | {key: setup}
        return setup

    def unfolded(self, images: RealArray) -> RealArray:
        """From the set-up's scan points to all the nodes."""
        if not self.scheme.folds:
            return images
        return np.concatenate((images, images[..., (self.grid.size - 1) // 2 : 0 : -1, :]), -2)

    def folded(self, image: RealArray) -> RealArray:
        """The adjoint of `unfolded`."""
        if not self.scheme.folds:
            return image
        size = self.grid.size
        half = image[: size // 2 + 1].copy()
        half[1 : (size + 1) // 2] += image[: size // 2 : -1]
        return half

    @cached_property
    def _upstream(self) -> ComplexArray:
        """The glass between the pulse that is sought and this set-up."""
        at_thz, carrier_thz = self.grid.frequency_thz, self.grid.carrier_thz
        phase_rad = sum(
            thickness_mm * material_named(name).dispersive_phase_per_mm(at_thz, carrier_thz)
            for name, thickness_mm in self.measurement.clean.glass
        )
        return np.exp(1j * (phase_rad + 0 * at_thz))
