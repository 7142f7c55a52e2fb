"""The samples that stand for a pulse."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.fourier import centred_index, to_field
from frogengine.light.pulse import Pulse


@dataclass(frozen=True)
class Grid:
    """`size` samples across a window, or as many frequencies about the carrier."""

    carrier_thz: float
    window_fs: float
    size: int

    @property
    def step_fs(self) -> float:
        return self.window_fs / self.size

    @property
    def band_thz(self) -> float:
        return 1e3 / self.step_fs

    @cached_property
    def time_fs(self) -> RealArray:
        return self.step_fs * centred_index(self.size)

    @cached_property
    def offset_thz(self) -> RealArray:
        return 1e3 / self.window_fs * centred_index(self.size)

    @property
    def frequency_thz(self) -> RealArray:
        return self.carrier_thz + self.offset_thz

    def spectrum_of(self, pulse: Pulse) -> ComplexArray:
        """With norm 1, or zero if the pulse has no light on this grid."""
        spectrum = pulse.spectrum_at(self.frequency_thz)
        return spectrum / (np.linalg.norm(spectrum) or 1.0)

    def pulse_from_spectrum(self, spectrum: ComplexArray) -> Pulse:
        return Pulse(to_field(spectrum), self.time_fs, self.carrier_thz)

    def centred(self, spectrum: ComplexArray) -> ComplexArray:
        """The spectrum of the same periodic pulse, with its darkest part at the window's edges."""
        turn = 2 * np.pi / self.size * np.arange(self.size)
        edge = np.sin(turn / 2) ** 6
        at_edge = fft.irfft(fft.rfft(abs(fft.fft(spectrum))) * fft.rfft(edge), self.size)
        return spectrum * np.exp(-1j * turn[np.argmin(at_edge)] * centred_index(self.size))

    def edge_fraction(self, spectrum: ComplexArray) -> float:
        """The greater fraction of the energy in the outer fifth of the window, or of the band."""
        outer = abs(centred_index(self.size)) >= 0.4 * self.size
        powers = abs(spectrum) ** 2, abs(to_field(spectrum)) ** 2
        return max(float(power[outer].sum() / power.sum()) for power in powers)


def real_pair(values: ComplexArray) -> RealArray:
    return np.concatenate((values.real, values.imag))


def complex_part(unknowns: RealArray, size: int) -> ComplexArray:
    """The inverse of `real_pair`. Any further unknowns are left out."""
    return unknowns[:size] + 1j * unknowns[size : 2 * size]


def real_matrix(matrix: ComplexArray) -> RealArray:
    """The same linear map, acting on `real_pair`s."""
    rows, columns = matrix.shape
    real = np.empty((2 * rows, 2 * columns), matrix.real.dtype)
    real[:rows, :columns] = real[rows:, columns:] = matrix.real
    real[rows:, :columns], real[:rows, columns:] = matrix.imag, -matrix.imag
    return real


def fast_size(least: float, largest: int) -> int:
    """The smallest size from about `least` up that suits both the FFT and the vector units."""
    if least > largest:
        raise FrogError(
            f"This trace needs a grid of {least:.0f} samples, and the limit is {largest}. If "
            "most of it is background, crop it with ",
            Control("scan_range"),
            " and ",
            Control("wavelength_range_nm"),
            ".",
        )
    size = max(4 * math.ceil(least / 4 - 0.25), 16)
    while (2**12 * 3**4 * 5**3 * 7) % size:
        size += 4
    return size
