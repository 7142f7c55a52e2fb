"""The dense Jacobian of the pointwise system, at O(1) an entry."""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.compiling import kernel

# Sums may be reordered and fused, but NaN and infinity are kept, so divergence stays visible.
FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


@kernel(fastmath=FAST_MATH)
def add_arm(
    slope: ComplexArray,
    conjugate: bool,
    transfer: ComplexArray,
    weighted: ComplexArray,
    columns: RealArray,
    overwrite: bool,
) -> None:
    """Add one arm's part to columns[unknown, scan point, frequency].

    The arrays are in FFT order, but the unknowns ascend in frequency.

    A change δ of spectral sample l changes the signal's spectrum at q by slope[q − l]·transfer[l]·δ
    or, through the conjugate field, by slope[q + l]·conj(transfer[l]·δ). The trace then changes
    by the real part of conj(weighted[q]) times that.
    """
    points, size = slope.shape
    # Real and imaginary parts apart, and the slope laid out twice, let the inner loop vectorise.
    work = np.empty(6 * size, columns.dtype)
    slope_re, slope_im = work[: 2 * size], work[2 * size : 4 * size]
    signal_re, signal_im = work[4 * size : 5 * size], work[5 * size :]
    for point in range(points):
        for q in range(size):
            value, signal = slope[point, q], weighted[point, q]
            slope_re[q] = slope_re[q + size] = value.real
            slope_im[q] = slope_im[q + size] = -value.imag if conjugate else value.imag
            signal_re[q], signal_im[q] = signal.real, signal.imag if conjugate else -signal.imag
        row = point if len(transfer) > 1 else 0
        for sample in range(size):
            filter_re, filter_im = transfer[row, sample].real, transfer[row, sample].imag
            first = np.uint64(sample if conjugate else size - sample)
            unknown = (sample + size // 2) % size
            for q in range(size):
                at = first + np.uint64(q)
                re = signal_re[q] * slope_re[at] - signal_im[q] * slope_im[at]
                im = signal_re[q] * slope_im[at] + signal_im[q] * slope_re[at]
                by_real, by_imaginary = (
                    re * filter_re - im * filter_im,
                    -re * filter_im - im * filter_re,
                )
                if overwrite:
                    columns[unknown, point, q] = by_real
                    columns[size + unknown, point, q] = by_imaginary
                else:
                    columns[unknown, point, q] += by_real
                    columns[size + unknown, point, q] += by_imaginary
