"""One pulse, recorded by instruments that have one fault each."""

from typing import Any

import numpy as np

from frogengine import simulation
from frogengine.light.pulse import Pulse
from frogengine.values.trace import Trace
from frogwidgets.export.profile import Instrument

_FAULTS: dict[str, tuple[str, Any]] = {
    "flicker": ("flicker", 0.03),
    "jitter": ("jitter", 1.5),
    "overlap": ("overlap", 0.5),
    "shear": ("shear_nm_per_fs", 0.008),
    "turn": ("turn_fs_per_nm", 0.6),
    "resolution": ("resolution_nm", 2.0),
    "feet": ("feet", 0.2),
    "smearing": ("smearing_fs", 18.0),
    "response": ("response", 0.3),
    "stripes": ("stripes", 0.04),
    "scatter": ("scatter", 0.1),
    "glow": ("glow", 0.04),
    "nonlinearity": ("nonlinearity", 0.15),
    "unstable-train": ("instability_rad", 0.8),
}
"""By the code of its finding: the term of `Instrument`, and a size that shows in a picture."""

FAULTS = tuple(_FAULTS)
PERFECT = Instrument(scan_scale=1.0, **{term: 0 * size for term, size in _FAULTS.values()})
"""Forbids every fault, so that a retrieval fits the pulse alone."""


def structured_pulse() -> Pulse:
    """With a satellite, since a blurred Gaussian's trace is that of another Gaussian."""
    return simulation.double(30, 800, 55, ratio=0.3, phase_rad=1.0).dispersed(200, 3000)


def faulty_trace(code: str) -> Trace:
    """The SHG-FROG trace of `structured_pulse`, with the fault that this finding names."""
    term, size = _FAULTS[code]
    reach_fs = 300 if code == "unstable-train" else 200
    return simulation.trace(
        structured_pulse(),
        noise=0.001,
        scan=np.linspace(-reach_fs, reach_fs, 96),
        wavelength_nm=np.linspace(380, 420, 128),
        instrument=Instrument(**{term: size}),
    )
