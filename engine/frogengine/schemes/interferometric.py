"""Interferometric FROG: the filter is (1 + exp(iωτ))/2, with ω the full optical frequency."""

import math
from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import centred_index
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.light.widths import span_above
from frogengine.schemes.base import Arm
from frogengine.schemes.filters import Filter


@dataclass(frozen=True, eq=False)
class InterferometricFrog(Filter):
    """Two collinear copies of the pulse, whose zero of delay is fitted."""

    name = "ifrog"
    scan_name = "delay"
    scan_unit = "fs"
    reversible = True
    has_fringes = True

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        # Half of the delay goes to each copy, which keeps the pair in the middle of its window.
        return np.cos(np.outer(scan - tuning, RAD_PER_FS_PER_THZ * frequency_thz / 2)) + 0j

    def arms(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> tuple[Arm, ...]:
        return (Arm(self.transfer(scan, frequency_thz, tuning), self.powers[0]),)

    def period_fs(self, scan: RealArray, frequency_thz: RealArray, support_fs: float) -> float:
        return support_fs + float(abs(scan).max())

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        """Five points to a fringe of the signal, however many points that takes."""
        first_fs, last_fs = span_above(*pulse._fine_intensity, 1e-3)
        step_fs = 1e3 / (5 * self.signal_thz(pulse.carrier_thz))
        return step_fs * centred_index(max(math.ceil(2 * (last_fs - first_fs) / step_fs), size))

    @property
    def tuning_name(self) -> str:
        return "zero_delay_fs"

    def scan_origin(self, centre: float) -> float:
        return centre
