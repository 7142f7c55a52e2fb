"""Retrieve ultrashort laser pulses from FROG, d-scan and amplitude-swing traces."""

from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import AmplitudeSwing, DScan, Filter, Gate, SpectralFilter, XFrog
from frogengine.values.cleaning import Cleaning
from frogengine.values.trace import Trace
from frogwidgets import simulate
from frogwidgets.api import Result, error_band, l_curve, load_result, retrieve
from frogwidgets.formats.registry import load

__all__ = [
    "AmplitudeSwing",
    "Cleaning",
    "DScan",
    "Filter",
    "FrogError",
    "Gate",
    "Pulse",
    "Result",
    "SpectralFilter",
    "Spectrum",
    "Trace",
    "XFrog",
    "error_band",
    "l_curve",
    "load",
    "load_result",
    "retrieve",
    "simulate",
]
