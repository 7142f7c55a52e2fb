"""The FFTs of the inner loops."""

from functools import cache

import numpy as np
from scipy import fft

from frogengine.basics import effort
from frogengine.basics.arrays import ComplexArray

_LARGEST_MATRIX = 48


def transform(values: ComplexArray) -> ComplexArray:
    """numpy's `fft` along the last axis. On a small grid, a matrix product has less overhead."""
    effort.spend(values.size)
    if values.shape[-1] > _LARGEST_MATRIX:
        return fft.fft(values)
    return _by_matrix(values, False)


def inverse_transform(values: ComplexArray) -> ComplexArray:
    effort.spend(values.size)
    if values.shape[-1] > _LARGEST_MATRIX:
        return fft.ifft(values)
    return _by_matrix(values, True)


def _by_matrix(values: ComplexArray, inverse: bool) -> ComplexArray:
    size = values.shape[-1]
    flat = values.reshape(-1, size) @ _matrix(size, values.dtype.char, inverse)
    return flat.reshape(values.shape)


@cache
def _matrix(size: int, kind: str, inverse: bool) -> ComplexArray:
    matrix = fft.ifft(np.eye(size)) if inverse else fft.fft(np.eye(size))
    return matrix.astype(np.result_type(kind, np.complex64))
