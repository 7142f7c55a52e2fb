"""The forward model: the trace that a pulse gives, on any axes."""

import math

import numpy as np
from scipy import fft

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import centred_index, fourier_sum, resized, to_field
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import lit_span
from frogengine.schemes.base import Scheme

_DARK = 1e-12


def trace_of(
    pulse: Pulse, scheme: Scheme, scan: RealArray, frequency_thz: RealArray, tuning: float = 0.0
) -> RealArray:
    """The signal's density per frequency as [scan point, frequency], in arbitrary units."""
    first_fs, last_fs = lit_span(*pulse._fine_intensity, _DARK)
    lowest_thz, highest_thz = lit_span(*pulse._fine_density, _DARK)
    carrier_thz, band_thz = (lowest_thz + highest_thz) / 2, highest_thz - lowest_thz
    lit_thz = np.linspace(lowest_thz, highest_thz, 33)
    period_fs = 1.1 * scheme.period_fs(scan, lit_thz, last_fs - first_fs)
    offset_thz = 1e3 / period_fs * centred_index(math.ceil(1e-3 * band_thz * period_fs) + 3)
    centring = np.exp(-0.5j * RAD_PER_FS_PER_THZ * offset_thz * (first_fs + last_fs))
    spectrum = pulse.spectrum_at(carrier_thz + offset_thz) * centring

    omega = RAD_PER_FS_PER_THZ * (frequency_thz - scheme.signal_thz(carrier_thz))
    # Enough samples that no alias of the signal lands on the frequencies asked for.
    asked = math.ceil(abs(omega).max() * period_fs / (2 * np.pi))
    reach = scheme.order * len(spectrum) // 2 + math.ceil(5e-4 * scheme.known_band_thz * period_fs)
    size = fft.next_fast_len(max(reach + min(asked, reach) + 2, len(spectrum)))
    time_fs = period_fs / size * centred_index(size)
    within = abs(omega) * period_fs / (2 * np.pi) <= reach

    trace = np.zeros((len(scan), len(frequency_thz)))
    chunk = max(1, 2**21 // max(size, len(frequency_thz)))
    for first in range(0, len(scan), chunk):
        points = scan[first : first + chunk]
        known = scheme.known_factor(points, time_fs)
        signal = np.ones((len(points), size), complex) if known is None else known
        for arm in scheme.arms(points, carrier_thz + offset_thz, tuning):
            filtered = to_field(resized(arm.transfer * spectrum, size)) * (size / period_fs)
            signal *= arm.power.of(filtered)
        amplitude = fourier_sum(signal, time_fs[0], period_fs / size, omega[within])
        trace[first : first + chunk, within] = abs(amplitude * (period_fs / size)) ** 2
    return trace
