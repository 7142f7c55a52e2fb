"""The forward model: the trace that a pulse gives, on any axes."""

import math
from collections.abc import Callable

import numpy as np
from numpy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import centred_index, fast_length, phasors, resized, to_fft_order
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import span_above
from frogengine.schemes.base import Scheme

_DARK = 1e-12
Depths = Callable[[RealArray, RealArray], tuple[ComplexArray, ComplexArray | None]]
"""For a thick medium: the filters on the pulse before each depth, and on the signal behind it."""


def trace_of(
    pulse: Pulse,
    scheme: Scheme,
    scan: RealArray,
    frequency_thz: RealArray,
    tuning: float = 0.0,
    depths: Depths | None = None,
) -> RealArray:
    """The signal's density per frequency as [scan point, frequency], in arbitrary units."""
    first_fs, last_fs = span_above(*pulse._fine_intensity, _DARK)
    lowest_thz, highest_thz = span_above(*pulse._fine_density, _DARK)
    carrier_thz, band_thz = (lowest_thz + highest_thz) / 2, highest_thz - lowest_thz
    bright_thz = np.linspace(lowest_thz, highest_thz, 33)
    period_fs = (1.1 if depths is None else 2.0) * scheme.period_fs(
        scan, bright_thz, last_fs - first_fs
    )
    offset_thz = 1e3 / period_fs * centred_index(math.ceil(1e-3 * band_thz * period_fs) + 3)
    centring = np.exp(-0.5j * RAD_PER_FS_PER_THZ * offset_thz * (first_fs + last_fs))
    spectrum = pulse.spectrum_at(carrier_thz + offset_thz) * centring

    if scheme.known_thz:  # A known gate does not move with the pulse.
        scan = scan - (first_fs + last_fs) / 2
    model = PeriodicModel(scheme, carrier_thz, period_fs, len(spectrum), frequency_thz)
    if depths is not None:
        entries, exits = depths(carrier_thz + offset_thz, frequency_thz)
        assert exits is not None
        parts = (
            leaving * model.amplitude(entering * spectrum, scan, tuning)
            for entering, leaving in zip(entries, exits, strict=True)
        )
        return abs(sum(parts, np.zeros(1))) ** 2
    return model.trace(spectrum / period_fs, scan, tuning) * period_fs**2


class PeriodicModel:
    """Traces of the field Σ spectrum[l] exp(−iω_l t), at any frequencies and without aliasing."""

    def __init__(
        self,
        scheme: Scheme,
        carrier_thz: float,
        period_fs: float,
        size: int,
        frequency_thz: RealArray,
    ) -> None:
        self._scheme = scheme
        self._frequency_thz = carrier_thz + 1e3 / period_fs * centred_index(size)
        cycles = 1e-3 * period_fs * (frequency_thz - scheme.signal_thz(carrier_thz))
        reach = scheme.order * size // 2 + math.ceil(5e-4 * scheme.known_band_thz * period_fs)
        # Enough samples that no alias of the signal lands on the frequencies asked for.
        samples = fast_length(max(reach + min(math.ceil(abs(cycles).max()), reach), size))
        self._time_fs = period_fs / samples * centred_index(samples)
        transform = phasors(2 * np.pi / samples * cycles, -float(samples // 2), 1.0, samples)
        transform *= (abs(cycles) <= reach)[:, None] / samples
        self._transform = to_fft_order(transform).T

    def trace(self, spectrum: ComplexArray, scan: RealArray, tuning: float) -> RealArray:
        samples, frequencies = self._transform.shape
        trace = np.empty((len(scan), frequencies))
        chunk = max(1, 2**20 // max(samples, frequencies))
        for first in range(0, len(scan), chunk):
            amplitude = self.amplitude(spectrum, scan[first : first + chunk], tuning)
            trace[first : first + chunk] = amplitude.real**2 + amplitude.imag**2
        return trace

    def amplitude(self, spectrum: ComplexArray, scan: RealArray, tuning: float) -> ComplexArray:
        known = self._scheme.known_factor(scan, self._time_fs)
        signal = 1.0 if known is None else to_fft_order(known)
        for transfer, power in self._scheme.arms(scan, self._frequency_thz, tuning):
            padded = to_fft_order(resized(transfer * spectrum, len(self._transform)))
            signal = signal * power.of(fft.fft(padded))
        return signal @ self._transform
