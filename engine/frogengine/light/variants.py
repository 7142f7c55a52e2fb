"""Pulses that differ from a given one across a gap. A trace hardly tells them apart.

Trials that stall mostly hold one of these in place of the true pulse, and for well-separated
pulses some of them are true ambiguities.
"""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import resized, to_field, to_spectrum
from frogengine.light.alignment import match

_LEAST_FRACTION = 0.002
"""Of the energy, on each side of a gap. Flipping less makes no different pulse."""


def variants(
    spectrum: ComplexArray, order: int, deepest: float, most_gaps: int = 3
) -> list[ComplexArray]:
    """Phase flips and partial reversals, the deepest gaps first.

    A gap counts if its amplitude is under `deepest` times that of the weaker side's peak. A
    signal of this `order` cannot see one side turned by 2π/order, if the gap is wide.
    """
    size = len(spectrum)
    fine_spectrum = to_spectrum(resized(to_field(spectrum), 2 * size))
    pieces = satellites(spectrum, deepest)[:most_gaps] + [
        (depth, to_spectrum(resized(to_field(fine_spectrum * beyond), size)))
        for depth, beyond in _gaps(abs(fine_spectrum), deepest)[:most_gaps]
    ]
    turns = [-1.0] + [np.exp(2j * np.pi * k / order) for k in range(1, order) if 2 * k != order]
    found = []
    for _, piece in sorted(pieces, key=lambda each: each[0]):
        rest, mirrored = spectrum - piece, match(piece.conj(), piece, False).spectrum
        found += [rest + turn * piece for turn in turns] + [rest + mirrored, rest - mirrored]
    return found


def satellites(spectrum: ComplexArray, deepest: float) -> list[tuple[float, ComplexArray]]:
    """Each gap in time with its depth and the spectrum of its weaker side, the deepest first."""
    size = len(spectrum)
    fine_field = to_field(resized(spectrum, 2 * size))
    return [
        (depth, resized(to_spectrum(fine_field * beyond), size))
        for depth, beyond in _gaps(abs(fine_field), deepest)
    ]


def _gaps(amplitude: RealArray, deepest: float) -> list[tuple[float, RealArray]]:
    """Each gap's depth and a mask of its weaker side, the deepest first."""
    fraction = np.cumsum(amplitude**2) / (amplitude @ amplitude)
    left, right = np.maximum.accumulate(amplitude), np.maximum.accumulate(amplitude[::-1])[::-1]
    depth = amplitude / (np.minimum(left, right) + 1e-300)
    is_minimum = (amplitude[1:-1] <= amplitude[:-2]) & (amplitude[1:-1] < amplitude[2:])
    gaps: list[int] = []
    for at in sorted(np.flatnonzero(is_minimum) + 1, key=lambda at: depth[at]):
        cuts = (0.0, 1.0, *fraction[gaps])
        if depth[at] < deepest and min(abs(fraction[at] - cut) for cut in cuts) > _LEAST_FRACTION:
            gaps.append(int(at))
    index = np.arange(len(amplitude))
    return [(depth[at], index > at if fraction[at] > 0.5 else index < at) for at in gaps]
