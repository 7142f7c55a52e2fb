"""The separately measured spectrum of the pulse."""

import math

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import span_above
from frogengine.preparation.curves import median, running_mean, true_runs
from frogengine.preparation.dark_noise import NOISELESS

_FEWEST_TO_CLEAN = 24


def clean_spectrum(spectrum: Spectrum) -> tuple[Spectrum, float]:
    """In ascending frequency, less its dark level and spikes, and cut to its light.

    With it comes the deviation of its noise, over its peak.
    """
    order = np.argsort(spectrum.frequency_thz)
    counts, kept, deviation = spectrum.intensity[order], slice(None), 0.0
    if len(counts) >= _FEWEST_TO_CLEAN:
        deviation = _deviation(counts)
        counts = _without_spikes(counts, deviation)
        counts = counts - _baseline(counts, deviation)
        kept = _lit_part(counts, deviation)
    noise = deviation / float(counts.max())
    if spectrum.per_wavelength:
        return Spectrum(counts[kept], wavelength_nm=spectrum.wavelength_nm[order][kept]), noise
    return Spectrum(counts[kept], frequency_thz=spectrum.frequency_thz[order][kept]), noise


def require_overlap(spectrum: Spectrum, lowest_thz: float, highest_thz: float) -> None:
    """The limits are those of the fundamental that the trace implies."""
    first_thz, last_thz = span_above(spectrum.frequency_thz, spectrum.intensity, 0.02)
    if last_thz < lowest_thz or first_thz > highest_thz:
        middle_thz = (lowest_thz + highest_thz) / 2
        implied = f"near {LIGHT_NM_THZ / middle_thz:.4g} nm" if middle_thz > 0 else "elsewhere"
        raise FrogError(
            f"The spectrum has its light from {LIGHT_NM_THZ / last_thz:.4g} to "
            f"{LIGHT_NM_THZ / first_thz:.4g} nm, but the trace is that of a pulse {implied}. "
            "Give the spectrum of the pulse itself, and check the scheme and the units."
        )


def _deviation(counts: RealArray) -> float:
    """From the quieter end, with differences over a few pixels in case these were smoothed."""
    end, lag = max(len(counts) // 8, 8), 1 + len(counts) // 400
    bends = [np.diff(part[::lag], 2) for part in (counts[:end], counts[-end:])]
    deviation = min(median(abs(bend)) for bend in bends) / (0.6745 * math.sqrt(6))
    return max(deviation, NOISELESS * float(np.ptp(counts)))


def _without_spikes(counts: RealArray, deviation: float) -> RealArray:
    bump = np.zeros(len(counts))
    bump[1:-1] = counts[1:-1] - (counts[:-2] + counts[2:]) / 2
    size = abs(bump)
    around = (15 * running_mean(size, 15) - 3 * running_mean(size, 3)) / 12
    # A true line one pixel wide still lifts both its neighbours.
    shoulders = np.zeros(len(counts))
    shoulders[2:-2] = abs(counts[1:-3] + counts[3:-1] - counts[:-4] - counts[4:])
    is_spike = (bump > 25 * around) & (bump > 10 * deviation) & (bump > 20 * shoulders)
    return counts - bump * (is_spike & (bump > 1e-3 * np.ptp(counts)))


def _baseline(counts: RealArray, deviation: float) -> RealArray | float:
    """The line through those ends that are flat and dark. Wings, which still fall, are kept."""
    half = max(len(counts) // 24, 3)
    error = deviation * math.sqrt(2 / half)
    darkest, height = running_mean(counts, half).min(), np.ptp(counts)
    places, levels = [], []
    for place, end in ((half, counts), (len(counts) - 1 - half, counts[::-1])):
        outer, inner = end[:half].mean(), end[half : 2 * half].mean()
        level = (outer + inner) / 2
        is_flat = abs(inner - outer) < 4 * error + 0.05 * abs(level)
        if is_flat and level - darkest < 4 * error + 0.03 * height and level < 20 * height:
            places.append(place)
            levels.append(level)
    if not levels or max(map(abs, levels)) < 2 * error:
        return 0.0
    return np.interp(np.arange(len(counts)), places, levels)


def _lit_part(counts: RealArray, deviation: float) -> slice:
    width = 1 + 2 * min(len(counts) // 100 + 1, 7)
    smooth = running_mean(counts, width)
    error = deviation / math.sqrt(min(width, 5))
    runs = [run for run in true_runs(smooth > error) if smooth[slice(*run)].max() > 6 * error]
    if not runs:
        raise FrogError("The spectrum holds no light that stands out of its noise.")
    energy = np.array([counts[slice(*run)].sum() for run in runs])
    first, last = runs[int(energy.argmax())]
    # Weak lines far from the pulse are the room's lights, or the pump.
    near = [
        run
        for run, fraction in zip(runs, energy / energy.sum(), strict=True)
        if fraction > 0.02 or max(first - run[1], run[0] - last) < (last - first) / 2
    ]
    return slice(max(near[0][0] - 2, 0), near[-1][1] + 2)
