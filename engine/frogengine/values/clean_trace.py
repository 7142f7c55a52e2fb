"""A trace that is ready to fit."""

from dataclasses import dataclass

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme
from frogengine.values.finding import Finding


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
    stray: RealArray
    """The part of that which is light, and so flickers with the laser."""
    glow: float
    """The height of the smooth background that was subtracted too."""
    full_scale: RealArray
    """At each frequency, the intensity that the trace's brightest count would stand for."""
    spectrum_noise: float
    """The deviation of `spectrum` in the dark, over its peak."""
    glass: tuple[tuple[str, float], ...]
    notes: tuple[str, ...]
    """Each step taken, as a sentence."""
    findings: tuple[Finding, ...]
    """What is wrong with the measurement."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.findings)
