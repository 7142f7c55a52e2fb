"""The measured trace in the double-delay picture, averaged over pixels (section 2 of the paper).

J(τ, σ) = ∫ I(τ, ω) exp(−iωσ) dω. Its pixel averages are two matrix products on the raw axes.
"""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import phasors
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.preparation.curves import pixel_edges

_POINTS_PER_SAMPLE = 4


def pixel_averages(
    intensity: RealArray,
    scan: RealArray,
    offset_thz: RealArray,
    scan_edges: RealArray,
    lag_step_fs: float,
    lags: int,
) -> ComplexArray:
    """⟨J⟩ as [scan pixel, lag pixel]. `offset_thz` is counted from the signal's carrier."""
    omega = RAD_PER_FS_PER_THZ * offset_thz
    low, high = pixel_edges(omega)
    weight = (high - low) * np.sinc(omega * lag_step_fs / (2 * np.pi))
    transform = weight[:, None] * phasors(-omega, lag_step_fs / 2, lag_step_fs, lags)
    return averaging_weights(scan, scan_edges) @ intensity @ transform


def averaging_weights(axis: RealArray, edges: RealArray) -> RealArray:
    """What gives the mean of a sampled curve between each pair of edges, as [pixel, sample].

    The curve is taken as cubic: a trapezoidal rule would err as much as the pixels themselves.
    """
    pixels, width = len(edges) - 1, np.diff(edges)[:, None]
    pieces = int(_POINTS_PER_SAMPLE * width.max() / np.median(np.diff(axis)) / 2) + 1
    gauss = (np.arange(pieces)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5).ravel() / pieces
    at = (edges[:-1, None] + width * gauss).clip(axis[0], axis[-1])
    nearest = (np.searchsorted(axis, at) - 2).clip(0, len(axis) - 4)[..., None] + np.arange(4)
    nodes, lagrange = axis[nearest], np.ones(nearest.shape)
    for turn in (1, 2, 3):
        other = np.roll(nodes, turn, axis=-1)
        lagrange *= (at[..., None] - other) / (nodes - other)
    flat = (np.arange(pixels)[:, None, None] * len(axis) + nearest).ravel()
    sums = np.bincount(flat, lagrange.ravel(), pixels * len(axis))
    return sums.reshape(pixels, len(axis)) / len(gauss)
