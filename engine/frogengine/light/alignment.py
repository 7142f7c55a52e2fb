"""Comparing pulses up to what a trace cannot see: scale, phase, arrival time and direction."""

from typing import NamedTuple

import numpy as np
from numpy import fft

from frogengine.basics.arrays import ComplexArray
from frogengine.basics.fourier import centred_index
from frogengine.light.pulse import Pulse
from frogengine.light.widths import centroid

_OVERSAMPLING = 8


class Match(NamedTuple):
    spectrum: ComplexArray
    """Shifted, turned and scaled to lie on the reference."""
    distance: float
    """The norm of what is left, relative to the reference's."""
    is_reversed: bool


def match(spectrum: ComplexArray, reference: ComplexArray, reversible: bool) -> Match:
    """Both spectra lie on one even frequency grid."""
    best = _shifted_onto(spectrum, reference, False)
    if reversible and best.distance > 0.02:
        return min(best, _shifted_onto(spectrum.conj(), reference, True), key=lambda m: m.distance)
    return best


def pulse_distance(pulse: Pulse, reference: Pulse, reversible: bool) -> float:
    """The distance of their match, on a grid that holds the reference twice over."""
    frequency_thz = reference._frequency_thz(2 * len(reference.field))
    spectra = pulse.spectrum_at(frequency_thz), reference.spectrum_at(frequency_thz)
    return match(*spectra, reversible).distance


def normalised(pulse: Pulse, keep_time: bool = False) -> Pulse:
    """With peak 1 and zero phase there and, unless its time is kept, about its mean time."""
    intensity = abs(pulse.field) ** 2
    time_fs = pulse.time_fs - (0.0 if keep_time else centroid(pulse.time_fs, intensity))
    return Pulse(pulse.field / pulse.field[np.argmax(intensity)], time_fs, pulse.carrier_thz)


def _shifted_onto(spectrum: ComplexArray, reference: ComplexArray, is_reversed: bool) -> Match:
    product, index = spectrum * reference.conj(), centred_index(len(spectrum))
    fine = _OVERSAMPLING * len(product)
    slope = 2 * np.pi / fine * np.argmax(abs(fft.fft(product, fine)))
    moments = product * np.array([0 * index + 1, -1j * index, -(index**2)])
    for _ in range(2):  # Newton's method on the squared overlap.
        value, first, second = moments.dot(np.exp(-1j * slope * index)).tolist()
        bend = (second * value.conjugate()).real + abs(first) ** 2
        slope -= (first * value.conjugate()).real / bend if bend < 0 else 0.0
    shifted = spectrum * np.exp(-1j * slope * index)
    norm = np.linalg.norm(reference) or 1.0
    shifted *= (
        np.exp(1j * np.angle(np.vdot(shifted, reference))) * norm / (np.linalg.norm(shifted) or 1)
    )
    return Match(shifted, float(np.linalg.norm(shifted - reference) / norm), is_reversed)
