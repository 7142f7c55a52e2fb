"""Simulated pulses, and their traces through perfect or faulty instruments."""

from frogengine.simulation.pulses import (
    chirped,
    double,
    gaussian,
    random_pulse,
    sech2,
    self_phase_modulated,
)
from frogengine.simulation.traces import trace

__all__ = [
    "chirped",
    "double",
    "gaussian",
    "random_pulse",
    "sech2",
    "self_phase_modulated",
    "trace",
]
