"""A pulse and its band, sampled finely enough to plot or to tabulate."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.values.band import Envelope, ErrorBand
from frogwidgets.present.curves import departures

Limits = tuple[RealArray, RealArray]


@dataclass(frozen=True, eq=False)
class Curve:
    """The field in time or in frequency, with an intensity of peak 1."""

    axis: RealArray
    amplitude: ComplexArray
    intensity: RealArray
    phase_rad: RealArray
    """The argument of `amplitude`, unwrapped outwards from the peak."""
    intensity_limits: Limits | None = None
    phase_limits_rad: Limits | None = None
    """Limits are NaN where the band does not reach."""


def in_time(pulse: Pulse, band: ErrorBand | None = None, carrier_thz: float | None = None) -> Curve:
    """The envelope about `carrier_thz`, which by default is the pulse's own."""
    count, window_fs = _samples(pulse), len(pulse.field) * (pulse.time_fs[1] - pulse.time_fs[0])
    time_fs = pulse.time_fs.mean() + window_fs / count * (np.arange(count) - (count - 1) / 2)
    shift_thz = 0.0 if carrier_thz is None else carrier_thz - pulse.carrier_thz
    field = pulse.field_at(time_fs) * np.exp(1j * RAD_PER_FS_PER_THZ * shift_thz * time_fs)
    return _curve(time_fs, field, (band.time_fs, band.intensity, band.phase_rad) if band else None)


def in_frequency(pulse: Pulse, band: ErrorBand | None = None) -> Curve:
    """The spectrum per frequency, with as many samples as `in_time` gives."""
    reach_thz = 499.999 / (pulse.time_fs[1] - pulse.time_fs[0])
    lowest_thz = max(pulse.carrier_thz - reach_thz, pulse.carrier_thz / 20)
    axis_thz = np.linspace(lowest_thz, pulse.carrier_thz + reach_thz, _samples(pulse))
    limits = (
        (band.frequency_thz, band.spectral_intensity, band.spectral_phase_rad) if band else None
    )
    return _curve(axis_thz, pulse.spectrum_at(axis_thz), limits)


def per_wavelength(spectrum: Curve) -> Curve:
    """The same samples on a wavelength axis, as a density per wavelength."""
    factor = spectrum.axis**2 / (spectrum.intensity * spectrum.axis**2).max()
    limits = spectrum.intensity_limits
    return Curve(
        LIGHT_NM_THZ / spectrum.axis,
        spectrum.amplitude * np.sqrt(factor),
        spectrum.intensity * factor,
        spectrum.phase_rad,
        limits and (limits[0] * factor, limits[1] * factor),
        spectrum.phase_limits_rad,
    )


def _samples(pulse: Pulse) -> int:
    """A power of two, for the programs that transform what they read."""
    size = len(pulse.field)
    return 1 << (max(1024, min(8 * size, 8192), 2 * size) - 1).bit_length()


def _curve(
    axis: RealArray, amplitude: ComplexArray, band: tuple[RealArray, Envelope, Envelope] | None
) -> Curve:
    top = int(np.argmax(abs(amplitude)))
    peak = abs(amplitude[top])
    intensity = abs(amplitude / peak) ** 2
    phase_rad = np.unwrap(np.angle(amplitude))
    phase_rad += np.angle(amplitude[top]) - phase_rad[top]
    if band is None:
        return Curve(axis, amplitude / peak, intensity, phase_rad)
    (dimmer, brighter), (below, above) = (departures(each, band[0], axis) for each in band[1:])
    return Curve(
        axis,
        amplitude / peak,
        intensity,
        phase_rad,
        ((intensity + dimmer / peak**2).clip(min=0), intensity + brighter / peak**2),
        (phase_rad + below, phase_rad + above),
    )
