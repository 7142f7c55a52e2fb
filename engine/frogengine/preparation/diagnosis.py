"""What is wrong with a measurement, in plain sentences with a remedy."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.preparation.curves import running_mean
from frogengine.schemes import Scheme
from frogengine.values.finding import Finding, percent

_NOTICEABLE_EDGE = 3e-3
_GRAVE_EDGE = 0.5
_LEAST_FRINGES = 0.1
"""Of the mean signal. Collinear beams give about half, and an unsteady laser a few percent."""


def edge_heights(light: RealArray, deviation: RealArray | float, peak: float) -> list[float]:
    """The light in the first and last row over the peak, or 0 where it is only noise."""
    heights = []
    for line in (light[0], light[-1]):
        smooth = running_mean(line, 9)
        seen = np.maximum(line * (line > 8 * deviation), smooth * (smooth > 2 * deviation))
        heights.append(min(float(seen.max()) / peak, 1.0))
    return heights


def clipped_in_delay(scheme: Scheme, first: float, last: float) -> Finding | None:
    if not scheme.scans_delay or max(first, last) < _NOTICEABLE_EDGE:
        return None
    # One whole side of an even trace tells all, as long as the zero of the delay is in it.
    worst = max(min(first, last), max(first, last) - 0.4) if scheme.reversible else max(first, last)
    where = _ends(first, last, "the start", "the end", "both ends")
    return Finding(
        "clipped-delay",
        f"The trace is clipped in delay: at {where} of the scan the signal is still "
        f"{percent(max(first, last))} of its peak, so the pulse's wings are not fully measured.",
        "Scan a wider range of delays.",
        worst > _GRAVE_EDGE,
    )


def clipped_in_wavelength(scheme: Scheme, red: float, blue: float) -> Finding | None:
    if max(red, blue) < 3 * _NOTICEABLE_EDGE:
        return None
    where = _ends(red, blue, "the red end", "the blue end", "both ends")
    # In a collinear scan every part of the signal's spectrum depends on the whole pulse.
    return Finding(
        "clipped-wavelength",
        f"The trace is clipped in wavelength: at {where} of the range the signal is still "
        f"{percent(max(red, blue))} of its peak.",
        "Record a wider range of wavelengths.",
        max(red, blue) > _GRAVE_EDGE if scheme.scans_delay else min(red, blue) > _GRAVE_EDGE,
    )


def saturated(pixels: int, share_of_light: float) -> Finding:
    return Finding(
        "saturated",
        f"The detector is saturated in {pixels:,} pixels, which hold at least "
        f"{percent(share_of_light)} of the signal and are left out of the fit.",
        "Shorten the exposure or attenuate the beam.",
        share_of_light > 0.4,
    )


def undersampled_in_delay(
    scheme: Scheme, scan: RealArray, rows: slice, marginal: RealArray
) -> Finding | None:
    """`marginal` covers these `rows` of the whole scan."""
    steps = _steps_across(marginal)
    if not scheme.scans_delay or steps > 2.3:
        return None
    top = int(np.clip(rows.start + marginal.argmax(), 1, len(scan) - 2))
    step_fs = (scan[top + 1] - scan[top - 1]) / 2
    return Finding(
        "undersampled-delay",
        f"The trace is undersampled in delay: the step of {step_fs:.3g} fs is near the width of "
        f"the pulse, and only {steps:.1f} steps span the signal.",
        f"Use a step of {step_fs * steps / 6:.2g} fs or less.",
        steps < 1.65,
    )


def undersampled_in_wavelength(marginal: RealArray) -> Finding | None:
    pixels = _steps_across(marginal)
    if pixels > 2.3:
        return None
    return Finding(
        "undersampled-wavelength",
        f"The trace is undersampled in wavelength: only {pixels:.1f} pixels span the signal.",
        "Use a spectrometer of finer resolution.",
        pixels < 1.65,
    )


def large_correction(mismatch: float) -> Finding | None:
    if mismatch < 0.3:
        return None
    return Finding(
        "marginal-correction",
        f"The trace's frequency marginal disagrees with the measured spectrum by "
        f"{percent(mismatch)}. It was corrected, but so large a correction is doubtful.",
        "Check both spectrometers.",
    )


def scattered_light(fraction: float) -> Finding | None:
    if fraction < 0.01:
        return None
    return Finding(
        "scatter",
        f"A band of light, {percent(fraction)} of the peak, lies under the signal at every delay "
        "and was taken for scatter.",
        "Block the single beams with an iris. If it is a pedestal of the pulse, scan further.",
        fraction > 0.6,
    )


def glow(height: float) -> Finding | None:
    if height < _NOTICEABLE_EDGE:
        return None
    return Finding(
        "glow",
        f"A smooth background changes by {percent(height)} of the peak across the frame, as a "
        "camera's glow does. It was subtracted.",
        "Record a dark frame with the same exposure, and give it with the trace.",
    )


def fringes(
    scheme: Scheme, scan: RealArray, marginal: RealArray, signal_thz: float
) -> Finding | None:
    """Two collinear beams interfere, at the pulse's own frequency along the delay."""
    cycles = 1e-3 * scheme.carrier_thz(signal_thz) * np.linspace(0.85, 1.15, 31)
    # A coarser scan sees them at an alias, where no pulse fits them and they cannot be named.
    if not scheme.scans_delay or len(scan) < 8 or np.median(np.diff(scan)) * cycles[0] > 0.5:
        return None
    beats = abs(np.exp(2j * np.pi * np.outer(cycles, scan)) @ marginal)
    if beats.max() < _LEAST_FRINGES * abs(marginal).sum() or beats.argmax() == 0:
        return None
    return Finding(
        "fringes",
        "The trace has fringes along the delay at the light's own frequency, so its beams are "
        f"collinear, and it is no {scheme.name} trace.",
        "Retrieve it as an interferometric FROG, with {ifrog}.",
        grave=True,
    )


def _steps_across(marginal: RealArray) -> float:
    """The FWHM, in samples, of the Gaussian that is spread as evenly as this curve."""
    return float(marginal.sum() ** 2 / (marginal @ marginal)) / 1.505


def _ends(first: float, last: float, *names: str) -> str:
    if min(first, last) > max(_NOTICEABLE_EDGE, 0.3 * max(first, last)):
        return names[2]
    return names[0] if first > last else names[1]
