"""Amplitude swing: the filter is cos²θ exp(iφ_fast) + sin²θ exp(iφ_slow)."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    require_choice,
    require_finite,
    require_positive,
    set_frozen,
    yes_or_no,
)
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.materials import MATERIALS
from frogengine.light.pulse import Pulse
from frogengine.schemes.filters import Filter

_FAST_AND_SLOW = {"quartz": ("quartz", "quartz-e"), "sapphire": ("sapphire-e", "sapphire")}


@dataclass(frozen=True, eq=False)
class AmplitudeSwing(Filter):
    """The scan is the angle θ of the plate's fast axis from the polariser, in degrees.

    Args:
        material: "quartz" or "sapphire".
        thickness_mm: Of the plate.
        retardance_rad: φ_slow − φ_fast. The thickness seldom fixes it: 10 µm of quartz is 0.7 rad.
        retardance_at_nm: Where that holds. By default at the carrier.
        fit_retardance: Always fit it with the pulse.

    Example:
        >>> scheme = fw.AmplitudeSwing("quartz", thickness_mm=2.0, fit_retardance=True)
    """

    name = "amplitude-swing"
    scan_name = "angle"
    scan_unit = "°"
    material: str = "quartz"
    thickness_mm: float = 1.0
    retardance_rad: float | None = None
    retardance_at_nm: float | None = None
    fit_retardance: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice(self.material, "birefringent material", tuple(_FAST_AND_SLOW))
        require_positive(self.thickness_mm, "thickness_mm")
        set_frozen(self, fit_retardance=yes_or_no(self.fit_retardance, "fit_retardance"))
        if self.retardance_rad is not None:
            require_finite(self.retardance_rad, "retardance_rad")
        if self.retardance_at_nm is not None:
            require_positive(self.retardance_at_nm, "retardance_at_nm")

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        carrier_thz = frequency_thz[len(frequency_thz) // 2]
        fast_rad, slow_rad = self._phases_rad(frequency_thz)
        slow_rad = slow_rad + self._correction_rad(carrier_thz) + tuning
        fast_fraction = np.cos(np.radians(scan))[:, None] ** 2
        return fast_fraction * np.exp(1j * fast_rad) + (1 - fast_fraction) * np.exp(1j * slow_rad)

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        return np.linspace(0.0, 180.0, size, endpoint=False)

    @property
    def tuning_name(self) -> str:
        return "retardance_shift_rad"

    @property
    def fits_tuning(self) -> bool:
        return self.fit_retardance

    def _phases_rad(self, frequency_thz: RealArray) -> list[RealArray]:
        rays = [MATERIALS[name] for name in _FAST_AND_SLOW[self.material]]
        rays[0].require_valid(frequency_thz[len(frequency_thz) // 2])
        return [self.thickness_mm * ray.phase_per_mm(frequency_thz) for ray in rays]

    def _correction_rad(self, carrier_thz: float) -> float:
        if self.retardance_rad is None:
            return 0.0
        at_thz = LIGHT_NM_THZ / self.retardance_at_nm if self.retardance_at_nm else carrier_thz
        fast_rad, slow_rad = self._phases_rad(np.array([at_thz]))
        return self.retardance_rad - float(slow_rad[0] - fast_rad[0])
