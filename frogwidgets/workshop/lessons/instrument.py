"""Lesson 6: naming an instrument's fault from the residual."""

from collections.abc import Callable
from typing import Any

from frogwidgets.workshop.feedback import require_labels, require_number
from frogwidgets.workshop.specimens import LABS, SMEARED_FWHM_FS

_HINTS = {
    "shear": "Its pattern changes sign with the delay. Which fault breaks the trace's symmetry?",
    "jitter": "Its lines are at fixed delays. Are they strongest at the peak, or on the flanks?",
    "nonlinearity": "Its peak is too dim, and the bright ring around it has no direction.",
    "stripes": "Its lines are at fixed wavelengths, and as fine as the pixels.",
    "flicker": "Its lines are at fixed delays. Are they strongest at the peak, or on the flanks?",
    "resolution": "Light has moved from the peak to the wavelengths on either side of it.",
}


def faults(answer: Any) -> str:
    require_labels(answer, {lab: (code, _HINTS[code]) for lab, code in LABS.items()})
    return "Now run the next cell, and see whether the solver agrees with you."


def smearing(answer: Any) -> str:
    slips = {
        11.66: "That is the width with no smearing stated. Pass the instrument to fw.retrieve.",
        8.49: "That is the smearing itself. State it, and retrieve again.",
        8.0: "Subtract the smearing from the autocorrelation's width, not from the pulse's.",
    }
    hint = "Find smearing_fs from the beams, retrieve with it, and read result.pulse.fwhm_fs."
    require_number(answer, SMEARED_FWHM_FS, hint, slips, within=0.03)
    return "10 fs. Taken as perfect, the instrument added a sixth, and left no trace of it."


EXERCISES: dict[str, Callable[..., str]] = {"faults": faults, "smearing": smearing}
