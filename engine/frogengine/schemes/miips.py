"""MIIPS: the filter is exp(iα·cos(γω − δ)), scanned in δ."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray, require_positive
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.schemes.filters import Filter


@dataclass(frozen=True, eq=False)
class Miips(Filter):
    """A sinusoidal spectral phase, whose offset δ in rad is the scan.

    Args:
        alpha_rad: The amplitude α of the phase.
        gamma_fs: Its rate γ.
        centre_nm: The wavelength from which the shaper counts ω. By default ω is absolute.

    Example:
        >>> scheme = fw.Miips(alpha_rad=4.7, gamma_fs=25, centre_nm=800)
    """

    name = "miips"
    scan_name = "phase offset"
    scan_unit = "rad"
    alpha_rad: float
    gamma_fs: float
    centre_nm: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self.alpha_rad, "alpha_rad")
        require_positive(self.gamma_fs, "gamma_fs")
        if self.centre_nm is not None:
            require_positive(self.centre_nm, "centre_nm")

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        centre_thz = LIGHT_NM_THZ / self.centre_nm if self.centre_nm else 0.0
        omega = RAD_PER_FS_PER_THZ * (frequency_thz - centre_thz)
        return np.exp(1j * self.alpha_rad * np.cos(self.gamma_fs * omega - scan[:, None]))

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        return np.linspace(0.0, 2 * np.pi, size, endpoint=False)
