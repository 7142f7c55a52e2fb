"""Lesson 5, when not to trust a retrieval, and the mystery pulse."""

from collections.abc import Callable
from typing import Any

from frogwidgets.workshop.feedback import Wrong, number, require_labels, require_number
from frogwidgets.workshop.specimens import DELAY_ERROR, Secret

_FAULTS = {
    "A": ("square root", "Nothing is cut off, but its wings are too bright for any pulse."),
    "B": ("ambiguous", "Its difference is pure noise, so the measurement is sound. Read on."),
    "C": ("short scan", "How bright is the signal at the two ends of its delay axis?"),
    "D": ("unstable laser", "It is a spike on a broad, smooth pedestal, which no one pulse gives."),
}


def diagnosis(answer: Any) -> str:
    require_labels(answer, _FAULTS)
    return "Each of them gave a pulse and a duration. Only the checks told you not to quote them."


def calibration(answer: Any) -> str:
    slips = {
        1 / DELAY_ERROR: "That is the correction. The question asks for stated over true delay.",
        1.0: "Then the glass would seem to add its true 362 fs². What does it seem to add?",
    }
    hint = "Try factors until the glass adds 362 fs². If it seems to add more, raise the factor."
    require_number(answer, DELAY_ERROR, hint, slips, within=0.03)
    return "The file overstates each delay by a quarter, and no residual could have shown it."


def mystery_chirp(answer: Any, *, team: int) -> str:
    gdd_fs2 = Secret.of(team).gdd_fs2
    slips = {
        -gdd_fs2: "The size is right. Did the glass lengthen the pulse, or shorten it?",
        gdd_fs2 + 362: "That is the GDD behind the glass. What was it in front?",
        -gdd_fs2 - 362: "That is the trace behind the glass, and with time running backwards.",
    }
    hint = "Retrieve the first trace. Which added GDD compresses its pulse best? Undo that."
    require_number(answer, gdd_fs2, hint, slips, within=0.15)
    return f"It was made with {gdd_fs2:+.0f} fs²: {'red' if gdd_fs2 > 0 else 'blue'} comes first."


def mystery_satellite(answer: Any, *, team: int) -> str:
    delay_fs = Secret.of(team).satellite_fs
    slips = {-delay_fs: "The distance is right. Is time running the way that the glass says?"}
    hint = "The chirp smears the two pulses into one. Compress first, and then read the distance."
    require_number(answer, delay_fs, hint, slips, within=0.1)
    return (
        f"It comes {abs(delay_fs):.0f} fs {'after' if delay_fs > 0 else 'before'} the main pulse."
    )


def mystery_ratio(answer: Any, *, team: int) -> str:
    ratio = Secret.of(team).ratio
    if number(answer) > 1:
        raise Wrong("Give the satellite's peak as a fraction of the main one, between 0 and 1.")
    slips = {ratio**0.5: "That is the ratio of the fields. Square it."}
    hint = "Read the height of the smaller peak on the compressed pulse, where the main one is 1."
    require_number(answer, ratio, hint, slips, within=0.25)
    return f"It was made with {ratio:.2f} of the main pulse's intensity."


EXERCISES: dict[str, Callable[..., str]] = {
    "diagnosis": diagnosis,
    "calibration": calibration,
    "mystery chirp": mystery_chirp,
    "mystery satellite": mystery_satellite,
    "mystery ratio": mystery_ratio,
}
