"""From a trace on even nodes to its values at any points: interpolation and blur as one matrix."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import fast_length, phasors, unit_phasors
from frogengine.model.measurement import group_means

_LONGEST_MATRIX = 200
"""Up to this length, a matrix product takes less time than the FFT."""
_SIDES = np.array([[-1.0], [0.0], [1.0]])
_KEYS = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
"""Keys's cubic, which passes through the points and has a continuous slope, as [power, point]."""


class Sampler:
    """The nodes are `count` multiples of `step` about zero, in FFT order, and hold all the light.

    `room` is how far a blur may carry light beyond them, without its coming back from the other
    side. Points are averaged in the groups that begin at `starts`.
    """

    def __init__(
        self,
        points: RealArray,
        starts: RealArray,
        step: float,
        count: int,
        room: float,
        dtype: np.dtype,
    ) -> None:
        needed = count / 2 + (abs(points).max() + room) / step
        self._length = count if needed <= count else 2 * fast_length(math.ceil(needed / 2))
        self._nodes = np.r_[: (count + 1) // 2, self._length - count // 2 : self._length]
        spacing = 2 * np.pi / (self._length * step)
        self.rates = spacing * np.arange(self._length // 2 + 1)
        waves = group_means(phasors(-points, 0.0, spacing, len(self.rates)), starts)
        self._waves = waves.astype(np.result_type(dtype, np.complex64))
        self.sharp = self.matrix(self._waves)

    def waves(self, transfer: RealArray | float, offset: RealArray | float = 0.0) -> ComplexArray:
        """The kernel of each point, moved by `offset`, as [point, rate]."""
        real = self._waves.real.dtype
        waves = self._waves * np.asarray(transfer, real)
        if np.any(offset):
            waves *= unit_phasors(
                np.asarray(offset, real).reshape(-1, 1) * -self.rates.astype(real)
            )
        return waves

    def matrix(self, waves: ComplexArray) -> RealArray:
        """As [point, node]."""
        waves = np.ascontiguousarray(waves, self._waves.dtype)
        if self._length <= _LONGEST_MATRIX:
            return waves.view(waves.real.dtype) @ self._synthesis
        kernel = fft.irfft(waves, self._length)
        return kernel if self._length == len(self._nodes) else kernel.take(self._nodes, axis=1)

    @cached_property
    def _synthesis(self) -> RealArray:
        return _real_transforms(self._length, self._waves.real.dtype)[1][:, self._nodes]


class Slide:
    """Moves each line of periodic images later along `axis` (−1 or −2), by so many nodes."""

    def __init__(self, axis: int, count: int, nodes: RealArray, dtype: np.dtype) -> None:
        self.is_across_columns = axis == -1
        self._analysis, self.synthesis = _real_transforms(count, dtype)
        rates = np.arange(count // 2 + 1, dtype=dtype)
        turn = (nodes * (-2 * np.pi / count)).astype(dtype)[:, None] * rates
        if count % 2 == 0:
            turn[:, -1] = 0  # The highest harmonic has no phase to turn.
        self._ramp = unit_phasors(turn)

    def forth(self, images: RealArray) -> RealArray:
        return self._synthesised(self.harmonics(images))

    def back(self, images: RealArray) -> RealArray:
        return self._synthesised(self.harmonics(images, is_back=True))

    def harmonics(self, images: RealArray, is_back: bool = False) -> RealArray:
        """Of the moved lines, as [line, real or imaginary part of a harmonic]."""
        lines = images if self.is_across_columns else images.swapaxes(-2, -1)
        harmonics = lines.astype(self._analysis.dtype, copy=False) @ self._analysis
        harmonics.view(self._ramp.dtype)[...] *= self._ramp.conj() if is_back else self._ramp
        return harmonics

    def _synthesised(self, harmonics: RealArray) -> RealArray:
        if self.is_across_columns:
            return harmonics @ self.synthesis
        return self.synthesis.T @ harmonics.swapaxes(-1, -2)


@lru_cache(maxsize=32)
def _real_transforms(count: int, dtype: np.dtype) -> tuple[RealArray, RealArray]:
    """The real FFT and its inverse as matrices, which at these sizes are the faster way."""
    analysis = fft.rfft(np.eye(count)).view(float)
    synthesis = fft.irfft(np.eye(analysis.shape[1]).view(complex), count)
    return analysis.astype(dtype), synthesis.astype(dtype)


class Drift:
    """Slides a curve along its uneven `columns` by `rate` times each scan point.

    It is moved exactly at three scan points, and follows a parabola along the scan between them.
    """

    def __init__(self, columns: RealArray, scan: RealArray, rate: float) -> None:
        index, middle = np.arange(len(columns)), (scan[0] + scan[-1]) / 2
        reach = 0.43 * (scan[-1] - scan[0])
        place = (scan - middle) / reach
        self.weights = np.array([place * (place - 1) / 2, 1 - place**2, place * (place + 1) / 2])
        """Of each of the three moved curves, in each row."""
        source = np.interp(columns - rate * (middle + reach * _SIDES), columns, index)
        below = source.astype(int)
        self._taps = (below[..., None] + np.arange(-1, 3)).clip(0, index[-1])
        self._cubic = np.vander((source - below).ravel(), 4, True).dot(_KEYS).reshape(3, -1, 4)

    def of(self, curve: RealArray) -> RealArray:
        return self.weights.T @ (self._cubic * curve[self._taps]).sum(axis=-1)

    def matrices(self) -> RealArray:
        """Those that give the three moved curves."""
        count = self._taps.shape[1]
        flat = np.arange(3 * count).reshape(3, count, 1) * count + self._taps
        return np.bincount(flat.ravel(), self._cubic.ravel(), 3 * count**2).reshape(3, count, count)


def derivative(image: RealArray, axis: int) -> RealArray:
    """Of a periodic image, per node."""
    count = image.shape[axis]
    rate = (2j * np.pi * fft.rfftfreq(count)).astype(np.result_type(image, np.complex64))
    return fft.irfft(
        fft.rfft(image, axis=axis) * (rate if axis == -1 else rate[:, None]), count, axis
    )
