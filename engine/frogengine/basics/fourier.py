"""Fourier transforms in the project's convention: spectrum = ∫ E(t) exp(+iωt) dt.

This uses numpy alone, since importing scipy and numba would treble the time to refuse a bad file.
"""

import math

import numpy as np
from numpy import fft

from frogengine.basics.arrays import ComplexArray, RealArray


def fast_length(least: int) -> int:
    """The first length from `least` up whose only prime factors are 2, 3 and 5."""
    odd_parts = (3**threes * 5**fives for threes in range(4) for fives in range(3))
    return min(odd << (math.ceil(least / odd) - 1).bit_length() for odd in odd_parts)


def centred_index(size: int) -> RealArray:
    return np.arange(size, dtype=float) - size // 2


def to_fft_order(values: ComplexArray) -> ComplexArray:
    """`ifftshift` along the last axis, at a fifth of its cost on small arrays."""
    middle = values.shape[-1] // 2
    return np.concatenate((values[..., middle:], values[..., :middle]), axis=-1)


def from_fft_order(values: ComplexArray) -> ComplexArray:
    middle = (values.shape[-1] + 1) // 2
    return np.concatenate((values[..., middle:], values[..., :middle]), axis=-1)


def to_spectrum(field: ComplexArray) -> ComplexArray:
    """The plain sum over samples along the last axis. Both axes are centred on `size // 2`."""
    return from_fft_order(fft.ifft(to_fft_order(field), norm="forward"))


def to_field(spectrum: ComplexArray) -> ComplexArray:
    """The inverse of `to_spectrum`."""
    return from_fft_order(fft.fft(to_fft_order(spectrum), norm="forward"))


def resized(values: ComplexArray, size: int) -> ComplexArray:
    """Pad with zeros, or cut, about the centre of the last axis."""
    kept = min(size, values.shape[-1])
    source, target = values.shape[-1] // 2 - kept // 2, size // 2 - kept // 2
    result = np.zeros((*values.shape[:-1], size), values.dtype)
    result[..., target : target + kept] = values[..., source : source + kept]
    return result


def unit_phasors(angle_rad: RealArray) -> ComplexArray:
    """exp(i·angle) in the angle's own precision. In single, that is ten times as fast as exp."""
    result = np.empty(angle_rad.shape, np.result_type(angle_rad, np.complex64))
    result.real, result.imag = np.cos(angle_rad), np.sin(angle_rad)
    return result


def phasors(rates: RealArray, start: float, step: float, count: int) -> ComplexArray:
    """exp(i·rate·(start + k·step)) as [rate, k], by recurrence: many times faster than exp."""
    table = np.empty((len(rates), count), complex)
    table[:, 0], table[:, 1:] = np.exp(1j * start * rates), np.exp(1j * step * rates)[:, None]
    return np.multiply.accumulate(table, axis=1, out=table)


def fourier_sum(values: ComplexArray, start: float, step: float, rates: RealArray) -> ComplexArray:
    """Σ values[..., k] exp(i·rate·(start + k·step)) at any rates, in bounded memory."""
    count = values.shape[-1]
    rates = np.array(rates, dtype=float)
    result = np.empty((*values.shape[:-1], len(rates)), complex)
    chunk = max(1, 2**20 // count)
    for first in range(0, len(rates), chunk):
        table = phasors(rates[first : first + chunk], float(start), float(step), count)
        result[..., first : first + chunk] = values @ table.T
    return result
