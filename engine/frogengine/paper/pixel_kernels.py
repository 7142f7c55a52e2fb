"""List correlations over pixels, and their derivatives at O(1) an entry.

A pixel lies between two neighbouring delays, and takes a sum from each. Its equations start at
`first[pixel]`: a real and an imaginary part for each lag.
"""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.compiling import kernel
from frogengine.model.cell_kernel import FAST_MATH


@kernel(fastmath=FAST_MATH)
def add_correlations(
    signal: ComplexArray, earlier: ComplexArray, first: RealArray, equations: RealArray
) -> None:
    """Add Σ_p signal[delay, p]·conj(earlier[delay, p − lag]) to the delay's two pixels."""
    delays = len(signal)
    for delay in range(delays):
        start, stop = _support(earlier[delay])
        for lag in range(stop - start):
            total = 0j
            late, early = signal[delay, start + lag : stop], earlier[delay, start : stop - lag]
            for p in range(len(late)):
                total += late[p] * early[p].conjugate()
            for pixel in range(max(delay - 1, 0), min(delay + 1, delays - 1)):
                row = first[pixel] + 2 * lag
                if row < first[pixel + 1]:
                    equations[row] += total.real
                    equations[row + 1] += total.imag


@kernel(fastmath=FAST_MATH)
def add_derivatives(
    by_real: ComplexArray,
    by_imaginary: ComplexArray,
    shift: RealArray,
    earlier: ComplexArray,
    later: ComplexArray,
    first: RealArray,
    jacobian: RealArray,
) -> None:
    """Add the part of the Jacobian in which signal[delay, p] varies with sample p − shift[delay].

    A change d of the signal there changes a correlation by d·conj(earlier[p − lag]) +
    later[p + lag]·conj(d). `by_real` and `by_imaginary` are d for the sample's two parts.
    """
    delays, size = by_real.shape
    samples = jacobian.shape[1] // 2
    # Indexed by sample and padded with zeros, every inner loop is whole and vectorises.
    padded = np.zeros((4, 3 * size + 2), np.float32)
    slopes, sums = np.empty((4, samples), np.float32), np.empty((2, 2 * samples), np.float32)
    for delay in range(delays):
        slopes[:], padded[:] = 0, 0
        for p in range(size):
            sample = p - shift[delay]
            if 0 <= sample < samples:
                real, imaginary = by_real[delay, p], by_imaginary[delay, p]
                slopes[0, sample], slopes[1, sample] = real.real, real.imag
                slopes[2, sample], slopes[3, sample] = imaginary.real, imaginary.imag
            if -size <= sample:
                k = size + sample
                padded[0, k], padded[1, k] = earlier[delay, p].real, earlier[delay, p].imag
                padded[2, k], padded[3, k] = later[delay, p].real, later[delay, p].imag
        pixels = range(max(delay - 1, 0), min(delay + 1, delays - 1))
        lags = 0
        for pixel in pixels:
            lags = max(lags, (first[pixel + 1] - first[pixel]) // 2)
        for lag in range(lags):
            back, ahead = np.uint64(size - lag), np.uint64(size + lag)
            for sample in range(samples):
                at = np.uint64(sample)
                early_re, early_im = padded[0, back + at], padded[1, back + at]
                late_re, late_im = padded[2, ahead + at], padded[3, ahead + at]
                for part in range(2):
                    re, im = slopes[2 * part, sample], slopes[2 * part + 1, sample]
                    column = np.uint64(part * samples) + at
                    sums[0, column] = re * (early_re + late_re) + im * (early_im + late_im)
                    sums[1, column] = im * (early_re - late_re) + re * (late_im - early_im)
            for pixel in pixels:
                row = first[pixel] + 2 * lag
                if row < first[pixel + 1]:
                    target, source = jacobian[row : row + 2].reshape(-1), sums.reshape(-1)
                    for entry in range(4 * samples):
                        target[entry] += source[entry]


@kernel
def _support(values: ComplexArray) -> tuple[int, int]:
    start, stop = 0, len(values)
    while start < stop and values[start] == 0:
        start += 1
    while start < stop and values[stop - 1] == 0:
        stop -= 1
    return start, stop
