"""The zero of the delay of a trace that should be even in it, and how far from even it is."""

import math

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray

_MOST_COLUMNS = 32
_MOST_ROWS = 256
_SLIGHTEST = 1e-3


def mirror_symmetry(
    scan: RealArray, light: RealArray, variance: RealArray, valid: BoolArray, guess: float
) -> tuple[float, float]:
    """The delay about which the trace is most nearly even, and ‖odd part‖ / ‖trace‖ there.

    What noise and the interpolation between coarse delays could explain is not counted.
    """
    if len(scan) < 6:
        return guess, 0.0
    width = -(-light.shape[1] // _MOST_COLUMNS)
    masked = None if valid.all() else _binned(1.0 * ~valid, width) > 0.3 * width
    light, variance = _binned(light, width), _binned(variance, width)
    marginal = light.sum(axis=1)
    centre = _centre(scan, marginal, guess)
    asymmetry, shift = _odd_part(scan, light, variance, masked, centre)
    # Lopsided wings pull the centroid away from the axis of the bright core, even out of the core.
    if asymmetry:
        brightest = float(scan[marginal.argmax()])
        there = _odd_part(scan, light, variance, masked, brightest)
        if 0 < there[0] < asymmetry:
            centre, (asymmetry, shift) = brightest, there
    for _ in range(4):
        if not asymmetry:
            break
        moved = _odd_part(scan, light, variance, masked, centre + shift)
        if moved[0] >= asymmetry:
            break
        centre, (asymmetry, shift) = centre + shift, moved
    return centre, asymmetry


def brightest_fringe(scan: RealArray, marginal: RealArray) -> float:
    """The delay about which a fringed marginal is most nearly even: its autoconvolution's peak."""
    fine = np.linspace(scan[0], scan[-1], 8 * len(scan))
    curve = np.interp(fine, scan, marginal - np.median(marginal))
    overlap = np.fft.irfft(np.fft.rfft(curve, 2 * len(fine)) ** 2)
    halves = fine[0] + (fine[1] - fine[0]) / 2 * np.arange(len(overlap))
    # A dark fringe is nearly as good a mirror as a bright one.
    return float(halves[np.argmax(overlap * (np.interp(halves, fine, curve) > 0.5 * curve.max()))])


def _odd_part(
    scan: RealArray, light: RealArray, variance: RealArray, masked: BoolArray | None, centre: float
) -> tuple[float, float]:
    """The significant asymmetry about `centre`, and a Gauss-Newton step towards less of it."""
    paired = np.flatnonzero(abs(scan - centre) <= min(centre - scan[0], scan[-1] - centre))
    if len(paired) < 4:
        return 0.0, 0.0
    paired = paired[:: 1 + len(paired) // _MOST_ROWS]
    mirrored = 2 * centre - scan[paired]
    index, weights = _interpolation(scan, mirrored, 6)
    image = (weights @ light[index])[:, 0]
    used = np.ones(image.shape, bool)
    if masked is not None:
        used = ~masked[paired] & ((abs(weights) @ masked[index])[:, 0] < 0.3)
    odd = (light[paired] - image)[used]
    chance = (variance[paired] + (weights**2 @ variance[index])[:, 0])[used]
    excess = odd @ odd - chance.sum()
    if excess <= 0.3 * chance.sum() + 12 * math.sqrt(chance @ chance):
        return 0.0, 0.0
    index, weights = _interpolation(scan, mirrored, 4)
    doubt = (image - (weights @ light[index])[:, 0])[used]
    asymmetry = math.sqrt(excess / np.sum(((light[paired] + image)[used]) ** 2))
    if excess < 25 * doubt @ doubt or asymmetry < _SLIGHTEST:
        return 0.0, 0.0
    slope = 2 * np.gradient(image, mirrored, axis=0)[used]
    return min(asymmetry, 1.0), float(slope @ odd / (slope @ slope))


def _centre(scan: RealArray, marginal: RealArray, guess: float) -> float:
    """The centroid errs if one wing is cut off, so match the marginal to its mirror image."""
    if max(marginal[0], marginal[-1]) < 0.02 * marginal.max():
        return guess
    reach = 0.25 * (scan[-1] - scan[0])
    centre = float(scan[marginal.argmax()] + guess) / 2
    for _ in range(3):
        trials = (centre + reach * np.linspace(-1, 1, 41)).clip(scan[1], scan[-2])
        images = np.interp(2 * trials[:, None] - scan, scan, marginal, np.nan, np.nan)
        paired = np.isfinite(images)
        misfit = np.nansum((images - marginal) ** 2, axis=1)
        # The zero of an autocorrelation is also its highest point.
        misfit += np.maximum(0.8 * marginal.max() - np.interp(trials, scan, marginal), 0) ** 2
        centre = float(trials[np.argmin(misfit / (paired @ marginal**2 + 1e-300))])
        reach /= 15
    return centre


def _binned(values: RealArray, width: int) -> RealArray:
    return np.add.reduceat(values, np.arange(0, values.shape[1], width), axis=1)


def _interpolation(axis: RealArray, at: RealArray, points: int) -> tuple[RealArray, RealArray]:
    """The nearest points of an uneven axis, and their Lagrange weights as rows of one."""
    first = (np.searchsorted(axis, at) - points // 2).clip(0, len(axis) - points)
    index = first[:, None] + np.arange(points)
    nodes, same = axis[index], np.eye(points, dtype=bool)
    above = np.where(same, 1.0, (at[:, None] - nodes)[:, None, :]).prod(axis=2)
    below = (nodes[:, :, None] - nodes[:, None, :] + same).prod(axis=2)
    return index, (above / below)[:, None, :]
