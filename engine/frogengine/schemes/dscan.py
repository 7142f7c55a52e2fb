"""Dispersion scan: the filter is exp(i k(ω) z)."""

import math
from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray, require_positive, require_whole
from frogengine.basics.errors import FrogError
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.materials import material_named
from frogengine.light.pulse import Pulse, brightest
from frogengine.light.widths import rms_width
from frogengine.schemes.filters import Filter


@dataclass(frozen=True, eq=False)
class DScan(Filter):
    """The scan is mm of glass a pass or, with a wedge angle, mm of the wedge's travel."""

    name = "d-scan"
    scan_name = "insertion"
    scan_unit = "mm"
    material: str = "bk7"
    wedge_angle_deg: float | None = None
    passes: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        material_named(self.material)
        require_whole(self.passes, "passes", 1)
        if self.wedge_angle_deg is not None:
            require_positive(self.wedge_angle_deg, "wedge_angle_deg")
            if self.wedge_angle_deg >= 90:
                raise FrogError("wedge_angle_deg must be below 90.")

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        glass = material_named(self.material)
        glass.require_valid(frequency_thz[len(frequency_thz) // 2])
        return np.exp(1j * np.outer(self._glass_per_mm * scan, glass.phase_per_mm(frequency_thz)))

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        gdd_fs2_per_mm = self.carried(pulse, 1.0).gdd_fs2 - pulse.gdd_fs2
        spread = RAD_PER_FS_PER_THZ * rms_width(*pulse._fine_density)
        reach_mm = (2 + pulse.rms_tbp) / (spread**2 * abs(gdd_fs2_per_mm))
        return np.linspace(-reach_mm, reach_mm, size) - pulse.gdd_fs2 / gdd_fs2_per_mm

    def scan_origin(self, centre: float) -> float:
        return centre  # The pulse is shortest there, so it needs the smallest grid.

    def carried(self, pulse: Pulse, distance: float) -> Pulse:
        return pulse.through(self.material, self._glass_per_mm * distance)

    def figures(self, pulse: Pulse, scan: RealArray) -> dict[str, float]:
        """The insertion, within the scan, of the highest peak power, and the width there."""
        best_mm = brightest(lambda at_mm: self.carried(pulse, at_mm), scan.min(), scan.max())
        return {"best_insertion_mm": best_mm, "best_fwhm_fs": self.carried(pulse, best_mm).fwhm_fs}

    @property
    def _glass_per_mm(self) -> float:
        if self.wedge_angle_deg is None:
            return self.passes
        return self.passes * math.tan(math.radians(self.wedge_angle_deg))
