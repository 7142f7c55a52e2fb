"""Simulated traces."""

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import (
    RealArray,
    frozen_array,
    require_whole,
)
from frogengine.basics.errors import FrogError
from frogengine.basics.threads import one_blas_thread
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import span_above
from frogengine.schemes import Scheme, as_scheme
from frogengine.schemes.forward import trace_of
from frogengine.simulation.pulses import require_not_negative
from frogengine.values.instrument import Instrument
from frogengine.values.trace import FEWEST_POINTS, Trace


@one_blas_thread()
def trace(
    pulse: Pulse,
    scheme: str | Scheme = "shg-frog",
    *,
    noise: float = 0.0,
    seed: int = 0,
    size: int = 128,
    scan: ArrayLike | None = None,
    wavelength_nm: ArrayLike | None = None,
    frequency_thz: ArrayLike | None = None,
    instrument: Instrument | None = None,
) -> Trace:
    """The pulse's trace with peak 1, from a perfect or a faulty instrument.

    Args:
        pulse: The pulse to measure.
        scheme: A name such as "pg-frog", or a scheme such as `DScan("bk7")`.
        noise: The standard deviation of white noise, as a fraction of the peak.
        seed: Draws the noise, and the pattern of each fault.
        size: The number of points on an axis that is not given. It holds the whole signal.
        scan: The scan points, in the scheme's unit: fs for a FROG, mm for a d-scan.
        wavelength_nm: The signal's wavelengths, for a density per wavelength.
        frequency_thz: Or its frequencies, for a density per frequency.
        instrument: Each of its terms is a fault of that size.

    Example:
        >>> faults = fw.Instrument(flicker=0.02, resolution_nm=0.8, smearing_fs=10)
        >>> trace = fw.simulate.trace(fw.simulate.double(), noise=0.002, instrument=faults)
    """
    require_not_negative(noise, "noise")
    require_whole(size, "size", FEWEST_POINTS, 4096)
    require_whole(seed, "seed", 0)
    scheme = as_scheme(scheme)
    points = scheme.typical_scan(pulse, size) if scan is None else frozen_array(scan, "scan", 1)
    if wavelength_nm is not None:
        axis_thz = LIGHT_NM_THZ / frozen_array(wavelength_nm, "wavelength axis", 1)
    elif frequency_thz is not None:
        axis_thz = frozen_array(frequency_thz, "frequency axis", 1)
    else:
        frequency_thz = axis_thz = _signal_axis_thz(pulse, scheme, points, size)
    intensity = trace_of(pulse, scheme, points, axis_thz)
    if not intensity.any():
        raise FrogError("The pulse gives no signal on these axes.")
    to_counts = axis_thz ** (0 if wavelength_nm is None else 2)
    intensity *= to_counts
    intensity /= intensity.max()
    if instrument is not None:
        from frogengine.simulation.faults import (
            recorded,  # It needs scipy, which is slow to import.
        )

        if not isinstance(instrument, Instrument):
            raise FrogError("instrument must be an Instrument.")
        rng = np.random.default_rng([seed, 1])
        intensity = recorded(pulse, scheme, points, axis_thz, to_counts, instrument, rng)
    intensity += noise * np.random.default_rng(seed).normal(size=intensity.shape)
    source = {"format": "simulated"}
    return Trace(intensity, points, wavelength_nm, frequency_thz, scheme, source=source)


def _signal_axis_thz(pulse: Pulse, scheme: Scheme, scan: RealArray, size: int) -> RealArray:
    lowest_thz, highest_thz = span_above(*pulse._fine_density, 1e-6)
    centre_thz = scheme.signal_thz((lowest_thz + highest_thz) / 2)
    reach_thz = (highest_thz - lowest_thz) * scheme.order / 2 + scheme.known_band_thz / 2
    survey_thz = np.linspace(
        max(centre_thz - reach_thz, centre_thz / 20), centre_thz + reach_thz, 256
    )
    brightest = trace_of(pulse, scheme, scan[:: max(1, len(scan) // 32)], survey_thz).max(axis=0)
    low_thz, high_thz = span_above(survey_thz, brightest, 1e-5)
    margin_thz = 0.15 * (high_thz - low_thz)
    return np.linspace(max(low_thz - margin_thz, centre_thz / 20), high_thz + margin_thz, size)
