"""Lesson 1: reading a FROG trace, and its ambiguities."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import fft

from frogwidgets.workshop.feedback import Wrong, called, given, require_number, require_values

_CHANGES = {
    "phase": (True, "a constant phase multiplies the signal by a number of modulus 1."),
    "later": (True, "arriving later adds a linear phase to the signal's spectrum, and no more."),
    "bluer": (False, "a bluer pulse has a bluer second harmonic, and the spectrometer sees that."),
    "mirrored": (False, "E(−t) has the mirrored spectrum, so its trace is upside down."),
    "conjugated": (False, "E*(t) has the mirrored spectrum, so its trace is upside down."),
    "reversed": (True, "E*(−t) mirrors the spectrum twice, and swaps τ for −τ in an even trace."),
}


def forward_model(answer: Any) -> str:
    time = np.linspace(-6, 6, 64)
    field, gate = (np.exp(-(1 + 1j) * t**2 + 1j * t + 0.4j * t**3) for t in (time, time - 1))

    def spectrum(signal: np.ndarray) -> np.ndarray:
        return fft.fftshift(fft.ifft(signal))

    def power(signal: np.ndarray) -> np.ndarray:
        return abs(spectrum(signal)) ** 2

    signal = field * gate
    slips = {
        "A spectrometer sees no phase: take the squared modulus.": spectrum(signal),
        "That is the amplitude. A spectrometer records its square.": abs(spectrum(signal)),
        "Take the modulus first, and then the square.": spectrum(signal) ** 2,
        "Your spectrum is mirrored. The kernel here is exp(+iωt), which is numpy's ifft.": power(
            signal.conj()
        ),
        "Nearly: put zero frequency in the middle, with fftshift.": fft.ifftshift(power(signal)),
        "Use ifft for the kernel exp(+iωt), and then fftshift.": abs(fft.fft(signal)) ** 2,
        "That is PG-FROG. In SHG the gate is the field itself.": power(field * abs(gate) ** 2),
        "The crystal multiplies the two fields, and conjugates neither.": power(
            field * gate.conj()
        ),
        "That is an interferometer. The crystal multiplies the fields.": power(field + gate),
    }
    require_values(
        called(answer, field, gate),
        power(signal),
        "Multiply the two fields, transform the product, and return its squared modulus.",
        slips,
        form=lambda values: values / (abs(values).max() or 1.0),
    )
    return "That is all the physics of SHG-FROG. The rest of the day is about inverting it."


def separation(answer: Any) -> str:
    slips = {
        240.0: "That is from side lobe to side lobe. They lie at plus and minus the separation.",
        60.0: "No need to halve it: a side lobe lies at the delay where one pulse meets the other.",
    }
    hint = "A side lobe appears when one copy's first pulse meets the other's second. Where is it?"
    require_number(answer, 120, hint, slips, within=0.1)
    return "120 fs. The trace cannot say whether the weaker pulse comes first or second."


def fringes(answer: Any) -> str:
    slips = {
        1 / 120: "That is in 1/fs, which is PHz. Multiply by 1000.",
        2e3 * np.pi / 120: "That is an angular frequency. Divide by 2π.",
        1e3 / 240: (
            "If that is in nm, convert it to THz. If not: at τ = 0 the signal is E², whose two "
            "peaks are one separation apart, not two."
        ),
        2e3 / 120: "Doubling moves the centre of the spectrum, but the peaks stay 120 fs apart.",
    }
    hint = "Two pulses a time T apart give fringes 1/T apart, and 1/fs is 1000 THz."
    require_number(answer, 1e3 / 120, hint, slips, within=0.1)
    return "8.3 THz, or λ²Δν/c = 4.4 nm at 400 nm. Count the fringes in the picture to confirm it."


def ambiguities(answer: Any) -> str:
    names = [answer] if isinstance(given(answer), str) else answer
    if not isinstance(names, list | tuple | set):
        raise Wrong('Give a list of names, such as ["phase", "bluer"].')
    for name in map(given, names):
        if not isinstance(name, str) or name not in _CHANGES:
            raise Wrong(f"There is no change called {name!r}. They are: {', '.join(_CHANGES)}.")
    for name, (is_hidden, reason) in _CHANGES.items():
        if is_hidden != (name in names):
            raise Wrong(f'"{name}" {"is missing" if is_hidden else "does show"}: {reason}')
    return "Phase and arrival time rarely matter. The direction of time does: it flips the chirp."


def direction(answer: Any) -> str:
    slips = {
        500.0: "Then the glass would have raised it to 500 + 362 = 862 fs². Did it?",
        -138.0: "That is the GDD behind the glass, with the right sign. What was it in front?",
        138.0: "That is the size of the GDD behind the glass. The question is about the front.",
    }
    hint = "It is +500 or −500 fs². Which of the two, plus 362 fs², has the size found behind?"
    require_number(answer, -500, hint, slips, within=0.1)
    return "−500 + 362 = −138 fs². The pulse is negatively chirped: blue comes first."


EXERCISES: dict[str, Callable[..., str]] = {
    "forward model": forward_model,
    "separation": separation,
    "fringes": fringes,
    "ambiguities": ambiguities,
    "direction": direction,
}
