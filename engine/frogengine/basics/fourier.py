"""Fourier transforms in the project's convention: spectrum = ∫ E(t) exp(+iωt) dt."""

from functools import cache

import numpy as np
from numba import njit
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray

_LARGEST_MATRIX = 48


def centred_index(size: int) -> RealArray:
    return np.arange(size, dtype=float) - size // 2


def to_fft_order(values: ComplexArray) -> ComplexArray:
    """`ifftshift` along the last axis, at a fifth of its cost on small arrays."""
    middle = values.shape[-1] // 2
    return np.concatenate((values[..., middle:], values[..., :middle]), axis=-1)


def from_fft_order(values: ComplexArray) -> ComplexArray:
    middle = (values.shape[-1] + 1) // 2
    return np.concatenate((values[..., middle:], values[..., :middle]), axis=-1)


def transform(values: ComplexArray) -> ComplexArray:
    """numpy's `fft` along the last axis. On a small grid, a matrix product has less overhead."""
    if values.shape[-1] > _LARGEST_MATRIX:
        return fft.fft(values)
    return values @ _matrix(values.shape[-1], values.dtype.char, False)


def inverse_transform(values: ComplexArray) -> ComplexArray:
    if values.shape[-1] > _LARGEST_MATRIX:
        return fft.ifft(values)
    return values @ _matrix(values.shape[-1], values.dtype.char, True)


@cache
def _matrix(size: int, kind: str, inverse: bool) -> ComplexArray:
    matrix = fft.ifft(np.eye(size)) if inverse else fft.fft(np.eye(size))
    return matrix.astype(np.result_type(kind, np.complex64))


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


@njit(cache=True, nogil=True)
def phasors(rates: RealArray, start: float, step: float, count: int) -> ComplexArray:
    """exp(i·rate·(start + k·step)) as [rate, k], by recurrence: ten times faster than exp."""
    table = np.empty((len(rates), count), np.complex128)
    for row in range(len(rates)):
        value, turn = np.exp(1j * rates[row] * start), np.exp(1j * rates[row] * step)
        for k in range(count):
            table[row, k] = value
            value *= turn
    return table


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
