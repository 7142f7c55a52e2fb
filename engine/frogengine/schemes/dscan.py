"""Dispersion scans: the filter's phase grows in proportion to the scan."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    require_finite,
    require_positive,
    require_whole,
)
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.fourier import unit_phasors
from frogengine.basics.units import LIGHT_NM_PER_FS, LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.materials import material_named
from frogengine.light.pulse import Pulse, brightest
from frogengine.light.widths import rms_width
from frogengine.schemes.base import Arm
from frogengine.schemes.filters import Filter


class Assumed(str):
    """A default that nobody chose. It is equal to the same name, stated."""


@dataclass(frozen=True, eq=False)
class DispersionScan(Filter):
    best_name: ClassVar[str] = "best_insertion_mm"
    """What the summary calls the scan point of the highest peak power."""

    @abstractmethod
    def phase_per_step(self, frequency_thz: RealArray) -> RealArray:
        """In rad for one unit of the scan. The middle frequency is the carrier."""

    def transfer(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> ComplexArray:
        return np.exp(1j * np.outer(scan, self.phase_per_step(frequency_thz)))

    def arms(self, scan: RealArray, frequency_thz: RealArray, tuning: float) -> tuple[Arm, ...]:
        # The mean delay is in proportion to the scan, so it is taken out of one step's phase.
        mean_fs = self._group_delay_fs(np.ones(1), frequency_thz, tuning)[1][0]
        omega = RAD_PER_FS_PER_THZ * (frequency_thz - frequency_thz[len(frequency_thz) // 2])
        phase_rad = self.phase_per_step(frequency_thz) - mean_fs * omega
        return (Arm(unit_phasors(np.outer(scan, phase_rad)), self.powers[0]),)

    def typical_scan(self, pulse: Pulse, size: int) -> RealArray:
        gdd_fs2_per_step = self.carried(pulse, 1.0).gdd_fs2 - pulse.gdd_fs2
        spread = RAD_PER_FS_PER_THZ * rms_width(*pulse._fine_density)
        reach = (2 + pulse.rms_tbp) / (spread**2 * abs(gdd_fs2_per_step))
        return np.linspace(-reach, reach, size) - pulse.gdd_fs2 / gdd_fs2_per_step

    def scan_origin(self, centre: float) -> float:
        return centre  # The pulse is shortest there, so it needs the smallest grid.

    def carried(self, pulse: Pulse, distance: float) -> Pulse:
        centre_thz = LIGHT_NM_THZ / pulse.centre_nm
        step_thz = 1e-4 * centre_thz
        below, centre, above = self.phase_per_step(centre_thz + step_thz * np.arange(-1.0, 2.0))

        def phase_rad(at_thz: RealArray) -> RealArray:
            tangent = centre + (above - below) / (2 * step_thz) * (at_thz - centre_thz)
            return distance * (self.phase_per_step(at_thz) - tangent)

        return pulse._with_added_phase(phase_rad)

    def figures(self, pulse: Pulse, scan: RealArray) -> dict[str, float]:
        """The point, within the scan, of the highest peak power, and the width there."""
        best = brightest(lambda at: self.carried(pulse, at), scan.min(), scan.max())
        return {self.best_name: best, "best_fwhm_fs": self.carried(pulse, best).fwhm_fs}


@dataclass(frozen=True, eq=False)
class DScan(DispersionScan):
    """A dispersion scan: mm of glass a pass or, with a wedge angle, mm of the wedge's travel.

    Args:
        material: The glass, by name or by its Sellmeier coefficients. BK7 if it is not stated.
        wedge_angle_deg: The apex angle of the wedge, if the scan is its travel.
        passes: How often the beam crosses that glass.

    Example:
        >>> scheme = fw.DScan("fused-silica", wedge_angle_deg=4, passes=2)
    """

    name = "d-scan"
    scan_name = "insertion"
    scan_unit = "mm"
    material: str = Assumed("bk7")
    wedge_angle_deg: float | None = None
    passes: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        material_named(self.material)
        require_whole(self.passes, "passes", 1)
        if self.wedge_angle_deg is not None:
            require_positive(self.wedge_angle_deg, "wedge_angle_deg")
            if self.wedge_angle_deg >= 90:
                raise FrogError(Control("wedge_angle_deg"), " must be below 90.")

    def phase_per_step(self, frequency_thz: RealArray) -> RealArray:
        glass = material_named(self.material)
        glass.require_valid(frequency_thz[len(frequency_thz) // 2])
        return self._glass_per_mm * glass.phase_per_mm(frequency_thz)

    def carried(self, pulse: Pulse, distance: float) -> Pulse:
        return pulse.through(self.material, self._glass_per_mm * distance)

    @property
    def _glass_per_mm(self) -> float:
        if self.wedge_angle_deg is None:
            return self.passes
        return self.passes * math.tan(math.radians(self.wedge_angle_deg))


@dataclass(frozen=True, eq=False)
class GddScan(DispersionScan):
    """The scan is the added GDD in fs², as from a pulse shaper.

    Example:
        >>> trace = fw.simulate.trace(fw.simulate.chirped(), fw.GddScan())
    """

    name = "gdd-scan"
    scan_name = "GDD"
    scan_unit = "fs²"
    best_name = "best_gdd_fs2"

    def phase_per_step(self, frequency_thz: RealArray) -> RealArray:
        # Counted from any other frequency, the parabola differs only by a delay.
        return (RAD_PER_FS_PER_THZ * frequency_thz) ** 2 / 2


@dataclass(frozen=True, eq=False)
class GratingScan(DispersionScan):
    """The scan is the distance in mm between two parallel gratings, along their normal.

    Args:
        lines_per_mm: The density of the grooves.
        incidence_deg: The angle of the beam from the first grating's normal.
        passes: How often the beam crosses the pair: twice in a usual compressor.

    Example:
        >>> scheme = fw.GratingScan(lines_per_mm=1200, incidence_deg=35)
    """

    name = "grating-scan"
    scan_name = "separation"
    scan_unit = "mm"
    lines_per_mm: float
    incidence_deg: float
    passes: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self.lines_per_mm, "lines_per_mm")
        require_finite(self.incidence_deg, "incidence_deg")
        require_whole(self.passes, "passes", 1)
        if abs(self.incidence_deg) >= 90:
            raise FrogError(Control("incidence_deg"), " must be below 90.")

    def phase_per_step(self, frequency_thz: RealArray) -> RealArray:
        wavelength_mm = 1e-6 * LIGHT_NM_THZ / frequency_thz.clip(min=1e-3)
        sine = wavelength_mm * self.lines_per_mm - math.sin(math.radians(self.incidence_deg))
        if abs(sine[middle := len(sine) // 2]) >= 1:
            raise FrogError(
                f"A grating of {self.lines_per_mm:g} lines a mm, met at {self.incidence_deg:g}°, "
                f"does not diffract light of {1e6 * wavelength_mm[middle]:.4g} nm."
            )
        per_mm = 1e6 * RAD_PER_FS_PER_THZ * frequency_thz / LIGHT_NM_PER_FS
        return self.passes * per_mm * np.sqrt((1 - sine**2).clip(min=0))
