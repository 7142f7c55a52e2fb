"""Simulated pulses."""

import math

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    require_finite,
    require_positive,
    require_whole,
)
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.fourier import centred_index, to_field, to_spectrum
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import rms_width


def gaussian(fwhm_fs: float = 30.0, centre_nm: float = 800.0) -> Pulse:
    """A Gaussian with a flat phase, whose intensity has this FWHM.

    Example:
        >>> pulse = fw.simulate.gaussian(fwhm_fs=30, centre_nm=800)
    """
    time_fs = _times_fs(fwhm_fs, reach=5)
    return _pulse(_bell(time_fs, fwhm_fs), time_fs, centre_nm)


def sech2(fwhm_fs: float = 30.0, centre_nm: float = 800.0) -> Pulse:
    """A soliton: its intensity is a sech² with this FWHM, and its phase is flat.

    Example:
        >>> pulse = fw.simulate.sech2(fwhm_fs=100, centre_nm=1560)
    """
    time_fs = _times_fs(fwhm_fs, reach=10)
    return _pulse(1 / np.cosh(2 * math.acosh(math.sqrt(2)) * time_fs / fwhm_fs), time_fs, centre_nm)


def chirped(
    fwhm_fs: float = 30.0, centre_nm: float = 800.0, gdd_fs2: float = 500.0, tod_fs3: float = 0.0
) -> Pulse:
    """A Gaussian whose transform limit is `fwhm_fs`, with this dispersion.

    Example:
        >>> pulse = fw.simulate.chirped(30, gdd_fs2=400, tod_fs3=8000)
    """
    return gaussian(fwhm_fs, centre_nm).dispersed(gdd_fs2, tod_fs3)


def double(
    fwhm_fs: float = 30.0,
    centre_nm: float = 800.0,
    separation_fs: float = 100.0,
    ratio: float = 0.5,
    phase_rad: float = 0.0,
) -> Pulse:
    """A Gaussian, and a copy `separation_fs` later with `ratio` of its intensity.

    `phase_rad` is added to the copy's envelope.

    Example:
        >>> pulse = fw.simulate.double(30, separation_fs=80, ratio=0.2)
    """
    require_finite(separation_fs, "separation_fs")
    require_positive(fwhm_fs, "fwhm_fs")
    require_not_negative(ratio, "ratio")
    time_fs = _times_fs(fwhm_fs, reach=5 + abs(separation_fs) / fwhm_fs)
    copy = math.sqrt(ratio) * np.exp(1j * phase_rad) * _bell(time_fs - separation_fs, fwhm_fs)
    return _pulse(_bell(time_fs, fwhm_fs) + copy, time_fs, centre_nm)


def self_phase_modulated(
    fwhm_fs: float = 30.0, centre_nm: float = 800.0, peak_phase_rad: float = 3.0
) -> Pulse:
    """A Gaussian whose phase follows its intensity, and reaches `peak_phase_rad` (the B integral).

    Example:
        >>> pulse = fw.simulate.self_phase_modulated(60, peak_phase_rad=2.5)
    """
    require_finite(peak_phase_rad, "peak_phase_rad")
    time_fs = _times_fs(fwhm_fs, reach=5, per_width=8 + 2 * abs(peak_phase_rad))
    bell = _bell(time_fs, fwhm_fs)
    return _pulse(bell * np.exp(1j * peak_phase_rad * bell**2), time_fs, centre_nm)


def random_pulse(
    tbp: float = 2.0, seed: int = 0, centre_nm: float = 800.0, bandwidth_thz: float = 20.0
) -> Pulse:
    """Noise under Gaussian envelopes in frequency and time, with this rms time-bandwidth product.

    `bandwidth_thz` is the FWHM of the spectral envelope.

    Example:
        >>> pulse = fw.simulate.random_pulse(tbp=2, seed=7)
    """
    require_positive(bandwidth_thz, "bandwidth_thz")
    require_positive(tbp, "tbp")
    require_whole(seed, "seed", 0)
    if not 0.6 <= tbp <= 200:
        raise FrogError("The rms time-bandwidth product must lie between 0.6 and 200.")
    rng, size = np.random.default_rng(seed), 2 * math.ceil(50 * tbp + 30)
    index = centred_index(size)

    def product(field: ComplexArray) -> float:
        widths = rms_width(index, abs(field) ** 2), rms_width(index, abs(to_spectrum(field)) ** 2)
        return 2 * np.pi * widths[0] * widths[1] / size

    while True:
        draws = rng.normal(size=size) + 1j * rng.normal(size=size)
        noise = to_field(draws * _bell(index, size / 10))
        short, long = size / 40, size / 6
        if product(noise * _bell(index, short)) < tbp < product(noise * _bell(index, long)):
            break
    for _ in range(40):
        middle = (short + long) / 2
        field = noise * _bell(index, middle)
        short, long = (middle, long) if product(field) < tbp else (short, middle)
    return _pulse(field / abs(field).max(), 100 / bandwidth_thz * index, centre_nm)


def _times_fs(fwhm_fs: float, reach: float, per_width: float = 8) -> RealArray:
    require_positive(fwhm_fs, "fwhm_fs")
    if reach * per_width > 50_000:
        raise FrogError("That pulse needs more than 100,000 samples.")
    return fwhm_fs / per_width * centred_index(2 * math.ceil(reach * per_width) + 1)


def _bell(axis: RealArray, intensity_fwhm: float) -> RealArray:
    return np.exp(-2 * math.log(2) * (axis / intensity_fwhm) ** 2)


def _pulse(field: ArrayLike, time_fs: RealArray, centre_nm: float) -> Pulse:
    require_positive(centre_nm, "centre_nm")
    return Pulse(field, time_fs, LIGHT_NM_THZ / centre_nm)


def require_not_negative(value: float, name: str) -> None:
    require_finite(value, name)
    if value < 0:
        raise FrogError(Control(name), " must not be negative.")
