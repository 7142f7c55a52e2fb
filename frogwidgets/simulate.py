"""Simulated pulses, and their traces with noise."""

from frogengine.simulation import (
    chirped,
    double,
    gaussian,
    random_pulse,
    sech2,
    self_phase_modulated,
    trace,
)

__all__ = [
    "chirped",
    "double",
    "gaussian",
    "random_pulse",
    "sech2",
    "self_phase_modulated",
    "trace",
]
