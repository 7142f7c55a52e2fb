"""A pulse as curves: intensity and phase in time and in wavelength."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import centroid, span_above
from frogengine.values.band import Envelope, ErrorBand
from frogwidgets.present.ticks import padded_range

_PHASE_FLOOR = 0.01
"""Below this fraction of the peak, the phase means nothing and is left blank."""
_FRAMED = 0.004
_POINTS = 400
FAINTEST = 1e-5
"""Where a log scale of intensity ends."""


class Profile(NamedTuple):
    """An intensity with peak 1, and its phase without the terms that only shift the pulse."""

    axis: RealArray
    intensity: RealArray
    phase_rad: RealArray
    peak: float
    """What the intensity was divided by."""


class Limits(NamedTuple):
    """The lower and upper edges around a profile, each as [edge, point]."""

    intensity: RealArray
    phase_rad: RealArray

    def magnified(self, profile: Profile, factor: float) -> "Limits":
        pairs = zip(self, (profile.intensity, profile.phase_rad), strict=True)
        return Limits(*(best + factor * (edges - best) for edges, best in pairs))


class Domain(NamedTuple):
    """Time or wavelength: how a pulse and its band are drawn in it."""

    title: str
    label: str
    axis: Callable[..., RealArray]
    profile: Callable[[Pulse, RealArray], Profile]
    limits: Callable[[ErrorBand, Profile], Limits]


def time_axis_fs(*pulses: Pulse, log: bool = False) -> RealArray:
    """An axis that frames the light of all these pulses. A log scale shows more of it."""
    level = 10 * FAINTEST if log else _FRAMED
    edges = np.array([span_above(*pulse._fine_intensity, level) for pulse in pulses])
    return _framing(edges, max(len(pulse.field) for pulse in pulses))


def wavelength_axis_nm(*pulses: Pulse, log: bool = False) -> RealArray:
    level = 10 * FAINTEST if log else _FRAMED
    edges_thz = np.array([span_above(*pulse._fine_density, level) for pulse in pulses])
    edges_nm = LIGHT_NM_THZ / edges_thz.clip(min=edges_thz.max() / 10)
    axis_nm = _framing(edges_nm, max(len(pulse.field) for pulse in pulses))
    return axis_nm[axis_nm > edges_nm.min() / 2]


def in_time(pulse: Pulse, time_fs: RealArray) -> Profile:
    detuning = RAD_PER_FS_PER_THZ * (LIGHT_NM_THZ / pulse.centre_nm - pulse.carrier_thz)
    return _profile(time_fs, pulse.field_at(time_fs) * np.exp(1j * detuning * time_fs))


def in_wavelength(
    pulse: Pulse, wavelength_nm: RealArray, blank_below: float = _PHASE_FLOOR
) -> Profile:
    """The density per wavelength, as a spectrometer shows it."""
    frequency_thz = LIGHT_NM_THZ / wavelength_nm
    time_fs, intensity = pulse._fine_intensity
    # A faint, far pedestal moves the mean time, and would tilt the phase of the bright part.
    delay_rad = RAD_PER_FS_PER_THZ * frequency_thz * centroid(time_fs, intensity**2)
    amplitude = pulse.spectrum_at(frequency_thz) * frequency_thz * np.exp(-1j * delay_rad)
    return _profile(wavelength_nm, amplitude, blank_below)


def measured_density(spectrum: Spectrum, wavelength_nm: RealArray) -> RealArray:
    density = spectrum.density_at(LIGHT_NM_THZ / wavelength_nm) / wavelength_nm**2
    return density / (density.max() or 1.0)


def time_limits(band: ErrorBand, profile: Profile) -> Limits:
    intensity = departures(band.intensity, band.time_fs, profile.axis) / profile.peak
    phase_rad = departures(band.phase_rad, band.time_fs, profile.axis)
    return Limits(profile.intensity + intensity, profile.phase_rad + phase_rad)


def wavelength_limits(band: ErrorBand, profile: Profile) -> Limits:
    at_thz = LIGHT_NM_THZ / profile.axis
    density = departures(band.spectral_intensity, band.frequency_thz, at_thz) * at_thz**2
    phase_rad = departures(band.spectral_phase_rad, band.frequency_thz, at_thz)
    return Limits(profile.intensity + density / profile.peak, profile.phase_rad + phase_rad)


TIME = Domain("Pulse in time", "Time (fs)", time_axis_fs, in_time, time_limits)
WAVELENGTH = Domain(
    "Spectrum", "Wavelength (nm)", wavelength_axis_nm, in_wavelength, wavelength_limits
)


def aligned(pulse: Pulse, reference: Pulse, reversible: bool) -> tuple[Pulse, bool]:
    """The pulse moved in time onto the reference, and whether it was also reversed to match."""
    edges_thz = np.array([span_above(*each._fine_density, 1e-4) for each in (pulse, reference)])
    span_fs = sum(np.ptp(each.time_fs) + abs(each.time_fs.mean()) for each in (pulse, reference))
    size = int(np.clip(2e-3 * np.ptp(edges_thz) * span_fs, 64, 8192))
    frequency_thz, step_thz = np.linspace(edges_thz.min(), edges_thz.max(), size, retstep=True)
    shifts_fs = 1e3 * np.fft.fftfreq(32 * size, step_thz)
    target = reference.spectrum_at(frequency_thz)
    candidates = [pulse, pulse.reversed()] if reversible else [pulse]
    products = [target * each.spectrum_at(frequency_thz).conj() for each in candidates]
    overlaps = abs(np.fft.fft(products, 32 * size))
    overlaps[1:] *= 0.999  # A symmetric pulse stays as it is.
    which, shift = np.unravel_index(np.argmax(overlaps), overlaps.shape)
    best = candidates[which]
    return Pulse(best.field, best.time_fs + shifts_fs[shift], best.carrier_thz), bool(which)


def _framing(edges: RealArray, samples: int) -> RealArray:
    low, high = padded_range(edges, least=1.25 * float(np.ptp(edges)))
    return np.linspace(low, high, int(np.clip(2 * samples, _POINTS, 4 * _POINTS)))


def _profile(
    axis: RealArray, amplitude: ComplexArray, blank_below: float = _PHASE_FLOOR
) -> Profile:
    intensity = abs(amplitude) ** 2
    peak = float(intensity.max()) or 1.0
    bright = intensity >= blank_below * peak
    phase_rad = np.full(len(axis), np.nan)
    phase_rad[bright] = np.unwrap(np.angle(amplitude[bright]))
    return Profile(axis, intensity / peak, phase_rad - phase_rad[np.argmax(intensity)], peak)


def departures(curve: Envelope, axis: RealArray, at: RealArray) -> RealArray:
    """The edges less the best curve: smooth, and free of the band's own zero of phase."""
    order = np.argsort(axis)
    edges = (curve.low - curve.best, curve.high - curve.best)
    return np.array([np.interp(at, axis[order], edge[order], np.nan, np.nan) for edge in edges])
