"""A trace that is ready to fit."""

from dataclasses import dataclass

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme


@dataclass(frozen=True, eq=False, kw_only=True)
class CleanTrace:
    """The region that holds the signal, with a dark margin where the measurement has one.

    Both axes ascend. The intensity is a density per frequency, free of background, with a peak
    of about 1, and with its negative noise kept. Arrays are C-contiguous float64.
    """

    scheme: Scheme
    scan: RealArray
    frequency_thz: RealArray
    intensity: RealArray
    valid: BoolArray
    """False at masked pixels, where `intensity` is filled in from the neighbours."""
    floor_variance: RealArray
    """At each frequency, above zero. A pixel's variance is floor + shot·I + (relative·I)²."""
    shot_variance: RealArray
    """At each frequency."""
    relative_noise: float
    scan_centre: float
    """The centroid of the signal along the scan: for SHG-FROG, the zero of the delay."""
    signal_thz: float
    """The centroid of the signal in frequency."""
    scan_span: tuple[float, float]
    """Between these, the signal stands out of the noise."""
    frequency_span_thz: tuple[float, float]
    asymmetry: float
    """For a reversible scheme, ‖odd part in delay‖ / ‖trace‖ beyond the noise; otherwise 0."""
    spectrum: Spectrum | None
    """The measured fundamental, free of background and cut to its light."""
    background: RealArray
    """What was subtracted at each frequency, on the scale of `intensity`."""
    notes: tuple[str, ...]
    """Each step taken, as a sentence."""
    warnings: tuple[str, ...]
    """What is wrong with the measurement, each with a remedy."""
    unreliable: bool
    """True if a fault among the warnings is so grave that no pulse from it can be relied on."""

    def variance(self, signal: RealArray) -> RealArray:
        """The variance of each pixel, if its true value is `signal`."""
        light = signal.clip(min=0)
        return self.floor_variance + light * (self.shot_variance + self.relative_noise**2 * light)
