"""A pulse: its complex envelope, and the numbers that describe it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import fft
from numpy.typing import ArrayLike

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    frozen_array,
    frozen_axis,
    require_finite,
    require_positive,
    set_frozen,
)
from frogengine.basics.errors import FrogError
from frogengine.basics.fourier import (
    centred_index,
    fast_length,
    fourier_sum,
    resized,
    to_field,
    to_spectrum,
)
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.materials import material_named
from frogengine.light.widths import centroid, full_width, peak_height, rms_width, span_above

MOST_SAMPLES = 2**20
_OVERSAMPLING = 16


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Pulse:
    """The envelope E(t) of the real field Re[E(t) exp(−iω₀t)], with ω₀ = 2π·`carrier_thz`.

    The spectrum is ∫E(t) exp(+iωt) dt, so positive GDD brings red first. Between its samples
    the field is band-limited, and outside them it is zero.

    Args:
        field: The complex envelope, in any unit.
        time_fs: Its times. Uneven ones are resampled.
        carrier_thz: The frequency about which the envelope is taken.

    Example:
        >>> time_fs = np.linspace(-200, 200, 401)
        >>> pulse = fw.Pulse(np.exp(-((time_fs / 25) ** 2)), time_fs, carrier_thz=375)
    """

    field: ComplexArray
    time_fs: RealArray
    carrier_thz: float

    def __init__(self, field: ArrayLike, time_fs: ArrayLike, carrier_thz: float) -> None:
        values = frozen_array(field, "field", 1, complex)
        if len(values) < 4 or not values.any():
            raise FrogError("The field needs at least four points, and light in one of them.")
        require_positive(carrier_thz, "carrier_thz")
        times_fs, values = _evenly_sampled(frozen_axis(time_fs, "time", len(values)), values)
        set_frozen(self, field=values, time_fs=times_fs, carrier_thz=float(carrier_thz))

    @classmethod
    def from_spectrum(cls, spectrum: ArrayLike, frequency_thz: ArrayLike) -> "Pulse":
        """The pulse with this complex spectral amplitude at these absolute frequencies.

        Example:
            >>> frequency_thz = np.linspace(330, 420, 256)
            >>> amplitude = np.exp(-(((frequency_thz - 375) / 12) ** 2))
            >>> pulse = fw.Pulse.from_spectrum(amplitude, frequency_thz)
        """
        values = frozen_array(spectrum, "spectrum", 1, complex)
        if len(values) < 4:
            raise FrogError("The spectrum needs at least four points.")
        axis = frozen_axis(frequency_thz, "frequency", len(values))
        axis_thz, values = _evenly_sampled(axis, values)
        size = len(values)
        step_fs = 1e3 * (size - 1) / (size * (axis_thz[-1] - axis_thz[0]))
        return cls(to_field(values) / step_fs, step_fs * centred_index(size), axis_thz[size // 2])

    def field_at(self, time_fs: ArrayLike) -> ComplexArray:
        """The complex envelope at any times.

        Example:
            >>> intensity = abs(pulse.field_at(np.linspace(-200, 200, 401))) ** 2
        """
        times_fs = np.asarray(time_fs, dtype=float)
        size, flat_fs = len(self.field), times_fs.ravel()
        inside = abs(flat_fs - self.time_fs.mean()) <= size * self._step_fs / 2
        spacing = 2 * np.pi / (size * self._step_fs)
        amplitudes = to_spectrum(self.field) / size
        if size % 2 == 0:  # Share the Nyquist term between both signs, or reversal would move it.
            amplitudes = np.r_[amplitudes[0] / 2, amplitudes[1:], amplitudes[0] / 2]
        values = np.zeros(len(flat_fs), complex)
        before_fs = self.time_fs[size // 2] - flat_fs[inside]
        values[inside] = fourier_sum(amplitudes, -(size // 2) * spacing, spacing, before_fs)
        return values.reshape(times_fs.shape)

    def spectrum_at(self, frequency_thz: ArrayLike) -> ComplexArray:
        """The complex spectral amplitude per frequency, at absolute frequencies.

        Example:
            >>> phase_rad = np.angle(pulse.spectrum_at(np.linspace(360, 390, 100)))
        """
        omega = RAD_PER_FS_PER_THZ * (np.asarray(frequency_thz, dtype=float) - self.carrier_thz)
        inside = abs(omega) <= np.pi / self._step_fs
        values = np.zeros(omega.shape, complex)
        values[inside] = fourier_sum(self.field, self.time_fs[0], self._step_fs, omega[inside])
        return values * self._step_fs

    @cached_property
    def fwhm_fs(self) -> float:
        """The time between the outermost half-maximum crossings of the intensity."""
        return full_width(*self._fine_intensity)

    @cached_property
    def spectral_fwhm_nm(self) -> float:
        """The FWHM of the spectral density per wavelength, between its outermost crossings."""
        frequency_thz, density = self._fine_density
        real = frequency_thz > 0
        return full_width(LIGHT_NM_THZ / frequency_thz[real], (density * frequency_thz**2)[real])

    @property
    def centre_nm(self) -> float:
        """The wavelength of the mean frequency."""
        return LIGHT_NM_THZ / centroid(*self._fine_density)

    @property
    def transform_limit_fs(self) -> float:
        """The FWHM that this spectrum would give with a flat phase."""
        return self._flat_phase.fwhm_fs

    @property
    def tbp(self) -> float:
        """The product of the FWHMs in time and frequency: 0.441 for an unchirped Gaussian."""
        return 1e-3 * self.fwhm_fs * full_width(*self._fine_density)

    @property
    def rms_tbp(self) -> float:
        """The product of the rms widths in time and angular frequency: at least 0.5."""
        spread_thz = rms_width(*self._fine_density)
        return RAD_PER_FS_PER_THZ * spread_thz * rms_width(*self._fine_intensity)

    @property
    def gdd_fs2(self) -> float:
        """At the mean frequency, from a parabola fitted to the group delay where there is light."""
        return self._dispersion[0]

    @property
    def tod_fs3(self) -> float:
        """The third-order dispersion, from the same parabola as `gdd_fs2`."""
        return self._dispersion[1]

    @property
    def peak_power_w_per_j(self) -> float:
        """Multiply by the pulse energy in joules to get the peak power in watts."""
        energy = np.vdot(self.field, self.field).real * self._step_fs
        return float(1e15 * peak_height(self._fine_intensity[1]) / energy)

    @property
    def main_peak_fraction(self) -> float:
        """The fraction of the energy between the first dips below half maximum around the peak."""
        intensity = self._fine_intensity[1]
        top = int(np.argmax(intensity))
        dips = np.flatnonzero(np.diff(np.sign(np.diff(intensity))) > 0) + 1
        dips = dips[intensity[dips] < intensity[top] / 2]
        first, last = dips[dips < top].max(initial=0), dips[dips > top].min(initial=len(intensity))
        return float(intensity[first:last].sum() / intensity.sum())

    @property
    def strehl_ratio(self) -> float:
        """The peak power as a fraction of that with a flat spectral phase."""
        return min(self.peak_power_w_per_j / self._flat_phase.peak_power_w_per_j, 1.0)

    def autocorrelation(self, delay_fs: ArrayLike) -> RealArray:
        """The background-free intensity autocorrelation, with peak 1.

        Example:
            >>> signal = pulse.autocorrelation(np.linspace(-200, 200, 401))
        """
        time_fs, intensity = self._fine_intensity
        size = len(intensity)
        overlap = fft.irfft(abs(fft.rfft(intensity, 2 * size)) ** 2)[:size].clip(min=0)
        lag_fs = abs(np.asarray(delay_fs, dtype=float))
        return np.interp(lag_fs, time_fs - time_fs[0], overlap / overlap[0], right=0.0)

    def reversed(self) -> "Pulse":
        """E*(−t): the same spectrum with the opposite phase. SHG-FROG cannot tell the two apart.

        Example:
            >>> print(pulse.gdd_fs2, pulse.reversed().gdd_fs2)
        """
        return Pulse(self.field[::-1].conj(), -self.time_fs[::-1], self.carrier_thz)

    def dispersed(self, gdd_fs2: float = 0.0, tod_fs3: float = 0.0) -> "Pulse":
        """The pulse with this dispersion added about its mean frequency.

        Example:
            >>> print(pulse.dispersed(gdd_fs2=-200, tod_fs3=1000).fwhm_fs)
        """
        require_finite(gdd_fs2, "gdd_fs2")
        require_finite(tod_fs3, "tod_fs3")
        centre_thz = LIGHT_NM_THZ / self.centre_nm

        def phase_rad(frequency_thz: RealArray) -> RealArray:
            omega = RAD_PER_FS_PER_THZ * (frequency_thz - centre_thz)
            return gdd_fs2 * omega**2 / 2 + tod_fs3 * omega**3 / 6

        return self._with_added_phase(phase_rad)

    def through(self, material: str, thickness_mm: float) -> "Pulse":
        """The pulse behind this much glass. A negative thickness takes glass out of the beam.

        `material` is a name such as "sf11", or your own coefficients with each C in µm²:
        `pulse.through("sellmeier B1=1.0396 C1=0.0060007 B2=0.23179 C2=0.020018", 5.0)`.

        Example:
            >>> print(pulse.through("fused-silica", thickness_mm=5).fwhm_fs)
        """
        require_finite(thickness_mm, "thickness_mm")
        glass, centre_thz = material_named(material), LIGHT_NM_THZ / self.centre_nm
        for edge_thz in span_above(*self._fine_density, 0.01):
            glass.require_valid(edge_thz)
        return self._with_added_phase(
            lambda at_thz: thickness_mm * glass.dispersive_phase_per_mm(at_thz, centre_thz)
        )

    def best_compression(self) -> tuple[float, "Pulse"]:
        """The added GDD in fs² that gives the highest peak power, and the pulse that it gives.

        Example:
            >>> added_fs2, compressed = pulse.best_compression()
        """
        spread = RAD_PER_FS_PER_THZ * rms_width(*self._fine_density)
        reach_fs2 = 2 * rms_width(*self._fine_intensity) / spread
        gdd_fs2 = brightest(self.dispersed, -reach_fs2, reach_fs2)
        return gdd_fs2, self.dispersed(gdd_fs2)

    def __repr__(self) -> str:
        return f"Pulse({self.fwhm_fs:.4g} fs at {self.centre_nm:.4g} nm)"

    def __reduce__(self) -> tuple[type, tuple[ComplexArray, RealArray, float]]:
        # The cached curves are many times larger than the pulse.
        return Pulse, (self.field, self.time_fs, self.carrier_thz)

    # What follows serves the engine too, but is no part of the public interface.

    @property
    def _step_fs(self) -> float:
        return float(self.time_fs[-1] - self.time_fs[0]) / (len(self.time_fs) - 1)

    @property
    def _fine_size(self) -> int:
        size = len(self.field)
        return fast_length(max(min(_OVERSAMPLING * size, MOST_SAMPLES), 2 * size, 2048))

    def _frequency_thz(self, size: int) -> RealArray:
        return self.carrier_thz + 1e3 * centred_index(size) / (size * self._step_fs)

    @cached_property
    def _fine_intensity(self) -> tuple[RealArray, RealArray]:
        size, fine = len(self.field), self._fine_size
        field = to_field(resized(to_spectrum(self.field), fine)) * (fine / size)
        time_fs = self.time_fs[size // 2] + centred_index(fine) * self._step_fs * size / fine
        return time_fs, abs(field) ** 2

    @cached_property
    def _fine_density(self) -> tuple[RealArray, RealArray]:
        fine = self._fine_size
        return self._frequency_thz(fine), abs(to_spectrum(resized(self.field, fine))) ** 2

    @cached_property
    def _flat_phase(self) -> "Pulse":
        # The modulus has kinks at the spectrum's zeros, so it needs a longer window.
        size = min(4 * len(self.field), self._fine_size)
        field = to_field(abs(to_spectrum(resized(self.field, size))).astype(complex))
        return Pulse(field, self._step_fs * centred_index(size), self.carrier_thz)

    @cached_property
    def _dispersion(self) -> tuple[float, float]:
        # Density times group delay is Re(conj(Ê)·FT[tE]), which needs no unwrapping.
        size = 2 * len(self.field)
        field, frequency_thz = resized(self.field, size), self._frequency_thz(size)
        spectrum = to_spectrum(field)
        density = abs(spectrum) ** 2
        moment = (spectrum.conj() * to_spectrum(field * centred_index(size))).real * self._step_fs
        # The fit weighs far frequencies by their fourth power, so the faintest must not count.
        weight = density**2 / (density**2 + (1e-4 * density.max()) ** 2)
        density, moment = density * weight, moment * weight
        spread_thz = rms_width(frequency_thz, density)
        offset = (frequency_thz - centroid(frequency_thz, abs(spectrum) ** 2)) / spread_thz
        basis = np.array([np.ones(size), offset, offset**2 / 2])
        _, slope, bend = np.linalg.lstsq((basis * density) @ basis.T, basis @ moment)[0]
        spread = RAD_PER_FS_PER_THZ * spread_thz
        return float(slope / spread), float(bend / spread**2)

    def _with_added_phase(self, phase_rad: Callable[[RealArray], RealArray]) -> "Pulse":
        """Add a spectral phase, on a window grown to hold the stretched pulse."""
        band_thz = np.linspace(*span_above(*self._fine_density, 1e-9), 65)
        delay_fs = np.diff(phase_rad(band_thz)) / (RAD_PER_FS_PER_THZ * np.diff(band_thz))
        size = len(self.field) + 2 * math.ceil(abs(delay_fs).max() / self._step_fs)
        if size > MOST_SAMPLES:
            raise FrogError(f"That dispersion stretches the pulse past {MOST_SAMPLES} samples.")
        size = fast_length(size)
        spectrum = to_spectrum(resized(self.field, size))
        field = to_field(spectrum * np.exp(1j * phase_rad(self._frequency_thz(size))))
        time_fs = self.time_fs[len(self.field) // 2] + self._step_fs * centred_index(size)
        return Pulse(field, time_fs, self.carrier_thz)


def brightest(pulse_at: Callable[[float], Pulse], low: float, high: float) -> float:
    """The setting between `low` and `high` whose pulse has the highest peak power."""
    best = low
    for points in (41, 9, 9, 9, 9, 9):
        settings = np.linspace(low, high, points)
        top = int(np.argmax([pulse_at(float(value)).peak_power_w_per_j for value in settings]))
        low, best, high = settings[np.clip([top - 1, top, top + 1], 0, points - 1)]
    return float(best)


def _evenly_sampled(axis: RealArray, values: ComplexArray) -> tuple[RealArray, ComplexArray]:
    """The same curve on an even, ascending axis."""
    even = np.linspace(axis.min(), axis.max(), len(axis))
    if abs(axis - even).max() < 1e-6 * (even[1] - even[0]):
        return axis, values
    from scipy.interpolate import CubicSpline  # Slow to import, and rarely needed.

    order = np.argsort(axis)
    resampled = CubicSpline(axis[order], values[order])(even)
    return frozen_array(even, "axis", 1), frozen_array(resampled, "field", 1, complex)
