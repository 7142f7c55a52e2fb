"""What is wrong with a measurement, in plain sentences with a remedy."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.preparation.curves import running_mean
from frogengine.schemes import Scheme

_NOTICEABLE_EDGE = 3e-3
_GRAVE_EDGE = 0.5


class Fault(NamedTuple):
    sentence: str
    grave: bool = False
    """True if no pulse from such a trace can be relied on."""


def edge_heights(light: RealArray, deviation: RealArray | float, peak: float) -> list[float]:
    """The light in the first and last row as a share of the peak, or 0 where it is only noise."""
    heights = []
    for line in (light[0], light[-1]):
        smooth = running_mean(line, 9)
        seen = np.maximum(line * (line > 8 * deviation), smooth * (smooth > 2 * deviation))
        heights.append(min(float(seen.max()) / peak, 1.0))
    return heights


def clipped_in_delay(scheme: Scheme, first: float, last: float) -> Fault | None:
    if not scheme.scans_delay or max(first, last) < _NOTICEABLE_EDGE:
        return None
    # One whole side of an even trace tells all, as long as the zero of the delay is in it.
    worst = max(min(first, last), max(first, last) - 0.4) if scheme.reversible else max(first, last)
    where = _ends(first, last, "the start", "the end", "both ends")
    return Fault(
        f"The trace is clipped in delay: at {where} of the scan the signal is still "
        f"{percent(max(first, last))} of its peak, so the pulse's wings are not fully measured. "
        "Scan a wider range of delays.",
        worst > _GRAVE_EDGE,
    )


def clipped_in_wavelength(scheme: Scheme, red: float, blue: float) -> Fault | None:
    if max(red, blue) < 3 * _NOTICEABLE_EDGE:
        return None
    where = _ends(red, blue, "the red end", "the blue end", "both ends")
    # In a collinear scan every part of the signal's spectrum depends on the whole pulse.
    return Fault(
        f"The trace is clipped in wavelength: at {where} of the range the signal is still "
        f"{percent(max(red, blue))} of its peak. Record a wider range of wavelengths.",
        max(red, blue) > _GRAVE_EDGE if scheme.scans_delay else min(red, blue) > _GRAVE_EDGE,
    )


def saturated(pixels: int, share_of_light: float) -> Fault:
    return Fault(
        f"The detector is saturated in {pixels:,} pixels, which hold at least "
        f"{percent(share_of_light)} of the signal and are left out of the fit. "
        "Shorten the exposure or attenuate the beam.",
        share_of_light > 0.4,
    )


def undersampled_in_delay(
    scheme: Scheme, scan: RealArray, rows: slice, marginal: RealArray
) -> Fault | None:
    """`marginal` covers these `rows` of the whole scan."""
    steps = _steps_across(marginal)
    if not scheme.scans_delay or steps > 2.3:
        return None
    top = int(np.clip(rows.start + marginal.argmax(), 1, len(scan) - 2))
    step_fs = (scan[top + 1] - scan[top - 1]) / 2
    return Fault(
        f"The trace is undersampled in delay: the step of {step_fs:.3g} fs is near the width of "
        f"the pulse, and only {steps:.1f} steps span the signal. Use a step of "
        f"{step_fs * steps / 6:.2g} fs or less.",
        steps < 1.65,
    )


def undersampled_in_wavelength(marginal: RealArray) -> Fault | None:
    pixels = _steps_across(marginal)
    if pixels > 2.3:
        return None
    return Fault(
        f"The trace is undersampled in wavelength: only {pixels:.1f} pixels span the signal. "
        "Use a spectrometer of finer resolution.",
        pixels < 1.65,
    )


def asymmetric(scheme: Scheme, asymmetry: float) -> Fault | None:
    if asymmetry < 0.03:
        return None
    return Fault(
        f"The trace is asymmetric in delay by {percent(asymmetry)}, but a true {scheme.name} trace "
        "is even. Check the overlap of the beams over the whole scan, the laser's stability, "
        "and that the scheme and the axes are the right ones.",
        asymmetry > 0.3,
    )


def marginal_disagrees(mismatch: float, corrected: bool) -> Fault | None:
    if mismatch < (0.3 if corrected else 0.1):
        return None
    remedy = (
        "It was corrected, but so large a correction is doubtful: check both spectrometers."
        if corrected
        else "Use a thinner crystal, give a calibration, or set correct_marginal."
    )
    return Fault(
        f"The trace's frequency marginal disagrees with the measured spectrum by "
        f"{percent(mismatch)}, as it does when phase matching or the detector favours some "
        f"wavelengths. {remedy}"
    )


def scattered_light(share: float) -> Fault | None:
    if share < 0.05:
        return None
    return Fault(
        f"A band of light, {percent(share)} of the peak, lies under the signal at every delay and "
        "was subtracted as scatter. Block the single beams with an iris. If it is a pedestal of "
        "the pulse, scan further.",
        share > 0.6,
    )


def percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.095 else f"{100 * share:.2g} %"


def _steps_across(marginal: RealArray) -> float:
    """The FWHM, in samples, of the Gaussian that is spread as evenly as this curve."""
    return float(marginal.sum() ** 2 / (marginal @ marginal)) / 1.505


def _ends(first: float, last: float, *names: str) -> str:
    if min(first, last) > max(_NOTICEABLE_EDGE, 0.3 * max(first, last)):
        return names[2]
    return names[0] if first > last else names[1]
