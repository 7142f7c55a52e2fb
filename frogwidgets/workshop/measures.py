"""Comparisons with the truth, which only a simulation allows."""

import numpy as np

from frogengine import simulation
from frogengine.basics.arrays import RealArray
from frogengine.light.alignment import match, pulse_distance
from frogengine.light.pulse import Pulse
from frogengine.schemes import Scheme
from frogengine.values.result import Result


def pulse_error(result: Result, truth: Pulse) -> float:
    """‖E − E_true‖ / ‖E_true‖, after matching all that the result's scheme cannot see.

    Example:
        >>> truth = fw.simulate.chirped()
        >>> print(ws.pulse_error(fw.retrieve(ws.recorded(truth)), truth))
    """
    return pulse_distance(result.pulse, truth, result.trace.scheme.reversible)


def same_trace(first: Pulse, second: Pulse, scheme: str | Scheme = "shg-frog") -> bool:
    """Whether two pulses give one trace, to a millionth of its peak.

    Example:
        >>> assert ws.same_trace(fw.simulate.chirped(), fw.simulate.chirped().reversed())
    """
    one = simulation.trace(first, scheme, size=64)
    other = simulation.trace(second, scheme, scan=one.scan, frequency_thz=one.frequency_thz)
    return bool(abs(one.intensity - other.intensity).max() < 1e-6)


def true_intensity(result: Result, truth: Pulse, time_fs: RealArray) -> RealArray:
    """The true intensity, with the arrival time, direction and energy of the result's pulse.

    Example:
        >>> truth = fw.simulate.chirped()
        >>> result = fw.retrieve(ws.recorded(truth))
        >>> intensity = ws.true_intensity(result, truth, result.pulse.time_fs)
    """
    period_fs = 2 * max(np.ptp(result.pulse.time_fs), np.ptp(truth.time_fs))
    half = int(period_fs / np.diff(truth.time_fs).mean())
    frequency_thz = truth.carrier_thz + 1e3 / period_fs * np.arange(-half, half)
    spectra = truth.spectrum_at(frequency_thz), result.pulse.spectrum_at(frequency_thz)
    matched = match(*spectra, result.trace.scheme.reversible).spectrum
    return abs(Pulse.from_spectrum(matched, frequency_thz).field_at(time_fs)) ** 2
