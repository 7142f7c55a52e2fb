"""The Tikhonov penalty of the final fit: what a pulse is taken to look like where the trace
says little."""

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import centred_index
from frogengine.light.grid import real_pair

_ROOM = 1.2
"""The variance allowed at each time and frequency, over the pulse's own. Less biases weak parts."""


def spectrogram_precision(spectrum: ComplexArray, floor: float) -> ComplexArray:
    """The inverse covariance of pulses with light only near where this one has it.

    It weighs each time and frequency by the inverse of the pulse's own spectrogram, so it
    acts as a Wiener filter: hard on the dark, where noise would gather, and light on the pulse
    whatever its chirp or gaps. `floor`, a fraction of the peak, is the light allowed anywhere.
    """
    size = len(spectrum)
    index = np.arange(size)
    distance = np.minimum(index, size - index)
    window = np.exp(-np.pi * distance**2 / size)
    window /= np.linalg.norm(window)
    # Row d of each product holds the pairs of samples that lie d apart.
    reach = min(int(2.6 * size**0.5), (size - 1) // 2)
    apart = (index + np.arange(reach + 1)[:, None]) % size
    kernel = fft.fft(window * window[apart])
    correlation = fft.ifft(fft.fft(spectrum.conj() * spectrum[apart]) * kernel.conj())
    spectrogram = fft.irfft(correlation, size, axis=0, norm="forward").clip(min=0)
    weight = 1 / (_ROOM * spectrogram + floor * spectrogram.max())
    diagonals = fft.ifft(fft.fft(fft.rfft(weight, axis=0, norm="forward")[: reach + 1]) * kernel)
    precision = np.zeros((size, size), complex)
    precision[index, apart] = diagonals.conj()
    precision[apart, index] = diagonals
    return 2 * precision


def gauge_directions(spectrum: ComplexArray, translates: bool) -> RealArray:
    """The unit changes that no trace can see: of the scale, the phase and the arrival time."""
    directions = [spectrum, 1j * spectrum]
    if translates:
        index, density = centred_index(len(spectrum)), abs(spectrum) ** 2
        directions.append(1j * spectrum * (index - index @ density / density.sum()))
    return np.array([real_pair(each / (np.linalg.norm(each) or 1.0)) for each in directions])
