"""Dispersion of glasses and crystals. The coefficients are from refractiveindex.info (CC0)."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray, require_choice
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_PER_FS, LIGHT_NM_THZ, RAD_PER_FS_PER_THZ


@dataclass(frozen=True)
class Material:
    """n² = 1 + offset + Σ strength·L²/(L² − pole), with L in µm."""

    name: str
    offset: float
    strengths: tuple[float, ...]
    poles_um2: tuple[float, ...]
    valid_nm: tuple[float, float]

    def phase_per_mm(self, frequency_thz: RealArray) -> RealArray:
        """k(ω) in rad/mm. The index is held constant outside the formula's valid range."""
        shortest_nm, longest_nm = self.valid_nm
        held_thz = np.clip(frequency_thz, LIGHT_NM_THZ / longest_nm, LIGHT_NM_THZ / shortest_nm)
        squared_um2 = (1e-3 * LIGHT_NM_THZ / held_thz) ** 2
        resonances = sum(
            strength * squared_um2 / (squared_um2 - pole)
            for strength, pole in zip(self.strengths, self.poles_um2, strict=True)
        )
        index = np.sqrt(1 + self.offset + resonances)
        return 1e6 * index * RAD_PER_FS_PER_THZ * frequency_thz / LIGHT_NM_PER_FS

    def dispersive_phase_per_mm(self, frequency_thz: RealArray, carrier_thz: float) -> RealArray:
        """k(ω) without its value and slope at the carrier, which only delay a pulse."""
        self.require_valid(carrier_thz)
        step_thz = 1e-4 * carrier_thz
        below, centre, above = self.phase_per_mm(carrier_thz + step_thz * np.arange(-1.0, 2.0))
        slope = (above - below) / (2 * step_thz)
        return self.phase_per_mm(frequency_thz) - centre - slope * (frequency_thz - carrier_thz)

    def require_valid(self, frequency_thz: float) -> None:
        shortest_nm, longest_nm = self.valid_nm
        if not LIGHT_NM_THZ / longest_nm <= frequency_thz <= LIGHT_NM_THZ / shortest_nm:
            raise FrogError(
                f"The dispersion of {self.name} is known from {shortest_nm:g} to {longest_nm:g} "
                f"nm, but there is light at {frequency_thz:.4g} THz, outside that range."
            )


def _squares(*roots_um: float) -> tuple[float, ...]:
    return tuple(root**2 for root in roots_um)


# fmt: off
_TABLE = (
    Material("bk7", 0, (1.03961212, 0.231792344, 1.01046945),
             (0.00600069867, 0.0200179144, 103.560653), (300, 2500)),
    Material("fused-silica", 0, (0.6961663, 0.4079426, 0.8974794),
             _squares(0.0684043, 0.1162414, 9.896161), (210, 6700)),
    Material("caf2", 0, (0.5675888, 0.4710914, 3.8484723),
             _squares(0.050263605, 0.1003909, 34.649040), (230, 9700)),
    Material("sapphire", 0, (1.4313493, 0.65054713, 5.3414021),
             _squares(0.0726631, 0.1193242, 18.028251), (200, 5000)),
    Material("sapphire-e", 0, (1.5039759, 0.55069141, 6.5927379),
             _squares(0.0740288, 0.1216529, 20.072248), (200, 5000)),
    Material("quartz", 0.28604141, (1.07044083, 1.10202242), (0.0100585997, 100), (198, 2050)),
    Material("quartz-e", 0.28851804, (1.09509924, 1.15662475), (0.0102101864, 100), (198, 2050)),
)
# fmt: on
MATERIALS = {material.name: material for material in _TABLE}
"""A crystal's plain name is its ordinary ray; "-e" marks the extraordinary one."""


def material_named(name: str) -> Material:
    require_choice(name, "material", tuple(MATERIALS))
    return MATERIALS[name]
