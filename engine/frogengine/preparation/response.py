"""The instrument's efficiency: from a calibration curve, or from the frequency marginal."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.fourier import centred_index, to_spectrum
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import span_above
from frogengine.preparation.curves import running_mean
from frogengine.schemes import Scheme

_LOWEST_EFFICIENCY = 1e-3
_LARGEST_CORRECTION = 20.0
_AGREES = 0.01


class MarginalCheck(NamedTuple):
    mismatch: float
    """‖measured − expected‖ / ‖measured‖ beyond the noise, or 0 if that is not significant."""
    efficiency: RealArray
    """The smooth curve that explains the mismatch, near 1 where the signal is."""


def calibrated_efficiency(
    calibration: Spectrum, frequency_thz: RealArray, marginal: RealArray
) -> RealArray:
    """An efficiency is a ratio and not a density, so it is the same on either kind of axis."""
    order = np.argsort(calibration.frequency_thz)
    known_thz = calibration.frequency_thz[order]
    low_thz, high_thz = span_above(frequency_thz, marginal, 0.1)
    efficiency = np.interp(frequency_thz, known_thz, calibration.intensity[order])
    best = efficiency[marginal >= 0.1 * marginal.max()].max()
    if low_thz < known_thz[0] * (1 - 1e-6) or high_thz > known_thz[-1] * (1 + 1e-6) or best <= 0:
        raise FrogError(
            f"The calibration must give the efficiency wherever the signal is: from "
            f"{LIGHT_NM_THZ / high_thz:.4g} to {LIGHT_NM_THZ / low_thz:.4g} nm. It runs from "
            f"{LIGHT_NM_THZ / known_thz[-1]:.4g} to {LIGHT_NM_THZ / known_thz[0]:.4g} nm."
        )
    return np.maximum(efficiency / best, _LOWEST_EFFICIENCY)


def marginal_is_known(scheme: Scheme) -> bool:
    """True if the spectrum alone, whatever its phase, fixes the trace's frequency marginal."""
    linear_arms = all(power.plain <= 1 and not power.conjugate for power in scheme.powers)
    return scheme.scans_delay and linear_arms


def expected_marginal(scheme: Scheme, spectrum: Spectrum, frequency_thz: RealArray) -> RealArray:
    """The convolution of the spectra of the two arms."""
    steps_thz = np.diff(spectrum.frequency_thz)
    is_even = np.ptp(steps_thz) < 1e-3 * steps_thz.mean()
    size = len(steps_thz) * (1 if is_even else 2) + 1
    grid_thz, step_thz = np.linspace(
        spectrum.frequency_thz[0], spectrum.frequency_thz[-1], size, retstep=True
    )
    first = second = spectrum.density_at(grid_thz)
    lowest_thz = 2 * grid_thz[0]
    if scheme.order == 1:
        count = 2 * math.ceil(min(0.75 * scheme.known_band_thz / step_thz, 4096)) + 8
        time_fs = 1e3 / (count * step_thz) * centred_index(count)
        gate = scheme.known_factor(np.zeros(1), time_fs)
        assert gate is not None
        second = abs(to_spectrum(gate[0])) ** 2
        lowest_thz = grid_thz[0] + scheme.known_thz - count // 2 * step_thz
    length = fft.next_fast_len(len(first) + len(second), real=True)
    finer = fft.irfft(fft.rfft(first, length) * fft.rfft(second, length), 8 * length)
    return np.interp(frequency_thz, lowest_thz + step_thz / 8 * np.arange(len(finer)), finer, 0, 0)


def check_marginal(measured: RealArray, variance: RealArray, expected: RealArray) -> MarginalCheck:
    """Compare the marginals, given the variance of the measured one."""
    if measured @ expected <= 0:
        return MarginalCheck(1.0, np.ones(len(measured)))
    expected = expected * (measured @ expected / (expected @ expected))
    excess = np.sum((measured - expected) ** 2) - variance.sum()
    chance = 0.2 * variance.sum() + 6 * math.sqrt(2 * variance @ variance)
    if excess < chance + _AGREES**2 * (measured @ measured):
        return MarginalCheck(0.0, np.ones(len(measured)))

    width = int(np.sum(expected > 0.05 * expected.max())) // 24

    def local(curve: RealArray) -> RealArray:
        return running_mean(running_mean(curve, width), width)

    # Where either marginal is lost in noise, the nearest efficiency that is known holds.
    least = np.maximum(5 * np.sqrt(variance / (width | 1)), 1e-3 * measured.max())
    known = np.flatnonzero((local(measured) > least) & (local(expected) > least))
    efficiency = np.ones(len(measured))
    if len(known):
        ratio = local(measured)[known] / local(expected)[known]
        efficiency = np.interp(np.arange(len(measured)), known, ratio)
    limits = 1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION
    return MarginalCheck(math.sqrt(excess / (measured @ measured)), efficiency.clip(*limits))
