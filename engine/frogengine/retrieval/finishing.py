"""Between the solver's estimates and the pulses that users see."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import centred_index, resized, to_field, to_spectrum
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.alignment import normalised
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import centroid, rms_width
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.weighting import best_scale
from frogengine.schemes.forward import trace_of
from frogengine.systems.blur import Blur
from frogengine.values.result import Result, TraceFit

_BLUR_NAMES = "scan_resolution", "spectral_resolution_thz"
DIRECTION_NOTE = (
    "This scheme cannot tell the direction of time. It was chosen so that the GDD is positive or, "
    "for a pulse without chirp, so that the longer tail comes last. Flip it if you know better."
)


def presented(case: Case, estimate: Estimate) -> Pulse:
    """With peak 1 and zero phase there, about its mean time and frequency, at the scan's zero."""
    scheme, pulse = case.clean.scheme, estimate.pulse
    size, step_fs = len(pulse.field), pulse.time_fs[1] - pulse.time_fs[0]
    spectrum = to_spectrum(pulse.field)
    offset_thz = centroid(1e3 / (size * step_fs) * centred_index(size), abs(spectrum) ** 2)
    # Twice the samples leave room in the band for moving the carrier.
    time_fs = pulse.time_fs[size // 2] + step_fs / 2 * centred_index(2 * size)
    field = to_field(resized(spectrum, 2 * size)) * np.exp(
        1j * RAD_PER_FS_PER_THZ * offset_thz * time_fs
    )
    pulse = scheme.carried(Pulse(field, time_fs, pulse.carrier_thz + offset_thz), -case.origin)
    pulse = normalised(pulse, keep_time=bool(scheme.known_thz))
    return pulse.reversed() if scheme.reversible and _runs_backwards(pulse) else pulse


def estimate_of(case: Case, result: Result) -> Estimate:
    """The inverse of `presented`, with the instrument as the result found it."""
    scheme, response = case.clean.scheme, None
    tuning = 0.0
    if scheme.tuning_name in result.instrument:
        tuning = result.instrument[scheme.tuning_name] - case.origin
    if result.response is not None:
        response = case.response_model.coefficients(result.response)
    widths = [result.instrument[name] for name in _BLUR_NAMES if name in result.instrument]
    blur = Blur(*widths) if widths else None
    return Estimate(scheme.carried(result.pulse, case.origin), tuning, response, blur)


def instrument_of(case: Case, estimate: Estimate) -> dict[str, float]:
    name = case.clean.scheme.tuning_name
    found = {} if name is None else {name: float(case.origin + estimate.tuning)}
    return found | dict(zip(_BLUR_NAMES, estimate.blur or (), strict=False))


def response_of(case: Case, estimate: Estimate) -> Spectrum | None:
    return None if estimate.response is None else case.response_model.curve(estimate.response)


def trace_fit(case: Case, model: RealArray) -> TraceFit:
    """The measured trace beside the least-squares multiple of the model."""
    clean = case.clean
    scale = best_scale(model, clean.intensity, clean.valid)
    return TraceFit(clean.scan, clean.frequency_thz, clean.intensity, scale * model, clean.valid)


def model_of(case: Case, estimate: Estimate) -> RealArray:
    clean = case.clean
    model = trace_of(estimate.pulse, clean.scheme, case.scan, clean.frequency_thz, estimate.tuning)
    return case.as_recorded(model, estimate.response, estimate.blur)


def _runs_backwards(pulse: Pulse) -> bool:
    intensity = abs(pulse.field) ** 2
    duration_fs = rms_width(pulse.time_fs, intensity)
    # A Gaussian's GDD over its variance is its chirp, when that is small.
    if abs(pulse.gdd_fs2) > 0.05 * duration_fs**2:
        return pulse.gdd_fs2 < 0
    return centroid(pulse.time_fs**3, intensity) < 0
