"""Dispersion of glasses, crystals, air and water, by name or from a user's coefficients."""

import functools
import math
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_PER_FS, LIGHT_NM_THZ, RAD_PER_FS_PER_THZ

Formula = Callable[[RealArray], RealArray]
"""The refractive index at wavelengths in µm."""

SELLMEIER_EXAMPLE = "sellmeier B1=1.0396 C1=0.0060007 B2=0.23179 C2=0.020018"
_ROOM_CELSIUS = 20.0
_INFRARED_UM = 2.0
"""Electrons resonate at shorter wavelengths than this, and the lattice at longer ones."""


@dataclass(frozen=True)
class Material:
    name: str
    formula: Formula
    valid_nm: tuple[float, float]

    def index(self, frequency_thz: RealArray) -> RealArray:
        """The refractive index, held constant outside the formula's valid range."""
        shortest_nm, longest_nm = self.valid_nm
        held_thz = np.clip(frequency_thz, LIGHT_NM_THZ / longest_nm, LIGHT_NM_THZ / shortest_nm)
        return self.formula(1e-3 * LIGHT_NM_THZ / held_thz)

    def phase_per_mm(self, frequency_thz: RealArray) -> RealArray:
        """k(ω) in rad/mm."""
        index = self.index(frequency_thz)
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


def _sellmeier(offset: float, strengths: Sequence[float], poles_um2: Sequence[float]) -> Formula:
    """n² = 1 + offset + Σ strength·L²/(L² − pole), with L in µm."""

    def index(wavelength_um: RealArray) -> RealArray:
        squared_um2 = wavelength_um**2
        resonances = sum(
            strength * squared_um2 / (squared_um2 - pole)
            for strength, pole in zip(strengths, poles_um2, strict=True)
        )
        return np.sqrt(1 + offset + resonances)

    return index


def _squares(*roots_um: float) -> tuple[float, ...]:
    return tuple(root**2 for root in roots_um)


def _air(wavelength_um: RealArray) -> RealArray:
    """Dry, at 15 °C and 101.325 kPa (Ciddor, 1996)."""
    per_um2 = wavelength_um**-2.0
    return 1 + 0.05792105 / (238.0185 - per_um2) + 0.00167917 / (57.362 - per_um2)


def listed_formula(name: str, ray: str = "", angle_rad: float = math.pi / 2) -> Formula:
    """A medium of the package ndispers: a glass, or the ray "o" or "e" of a crystal."""
    conditions = (angle_rad, _ROOM_CELSIUS) if ray else (_ROOM_CELSIUS,)

    @functools.cache
    def medium() -> Any:
        import ndispers

        found = getattr(ndispers.media.crystals if ray else ndispers.media.glasses, name)()
        with warnings.catch_warnings():  # Its first use warns that temperature has no effect.
            warnings.simplefilter("ignore")
            found.n(1.4 if ray else 2.0, *conditions)
        return found

    return lambda wavelength_um: medium().n(wavelength_um, *conditions, pol=ray or None)


# Coefficients that stand here are from refractiveindex.info (CC0). ndispers lacks air and water,
# and the first seven must not move, or a saved d-scan would no longer repeat.
# fmt: off
_TABLE = (
    Material("bk7", _sellmeier(0, (1.03961212, 0.231792344, 1.01046945),
             (0.00600069867, 0.0200179144, 103.560653)), (300, 2500)),
    Material("fused-silica", _sellmeier(0, (0.6961663, 0.4079426, 0.8974794),
             _squares(0.0684043, 0.1162414, 9.896161)), (210, 6700)),
    Material("caf2", _sellmeier(0, (0.5675888, 0.4710914, 3.8484723),
             _squares(0.050263605, 0.1003909, 34.649040)), (230, 9700)),
    Material("sapphire", _sellmeier(0, (1.4313493, 0.65054713, 5.3414021),
             _squares(0.0726631, 0.1193242, 18.028251)), (200, 5000)),
    Material("sapphire-e", _sellmeier(0, (1.5039759, 0.55069141, 6.5927379),
             _squares(0.0740288, 0.1216529, 20.072248)), (200, 5000)),
    Material("quartz", _sellmeier(0.28604141, (1.07044083, 1.10202242),
             (0.0100585997, 100)), (198, 2050)),
    Material("quartz-e", _sellmeier(0.28851804, (1.09509924, 1.15662475),
             (0.0102101864, 100)), (198, 2050)),
    Material("air", _air, (230, 1690)),
    Material("water", _sellmeier(0, (0.5684027565, 0.1726177391, 0.02086189578, 0.1130748688),
             (0.005101829712, 0.01821153936, 0.02620722293, 10.69792721)), (182, 1129)),
    Material("sf10", listed_formula("SF10"), (380, 2500)),
    Material("sf11", listed_formula("SF11"), (390, 2500)),
    Material("znse", listed_formula("ZnSe"), (550, 18_000)),
    Material("zns", listed_formula("ZnS"), (405, 13_000)),
    Material("yag", listed_formula("YAG"), (400, 5000)),
    Material("mgf2", listed_formula("MgF2", "o"), (200, 7000)),
    Material("mgf2-e", listed_formula("MgF2", "e"), (200, 7000)),
    Material("baf2", listed_formula("BaF2"), (270, 10_300)),
    Material("silicon", listed_formula("Si"), (1360, 11_000)),
    Material("germanium", listed_formula("Ge"), (2000, 12_000)),
)
# fmt: on
MATERIALS = {material.name: material for material in _TABLE}
"""A crystal's plain name is its ordinary ray; "-e" marks the extraordinary one."""


def material_named(name: str) -> Material:
    """One of `MATERIALS`, or the user's own, written out as in `SELLMEIER_EXAMPLE`.

    As text, a user's material passes through flags, saved files and scripts like any other.
    """
    if isinstance(name, str) and name in MATERIALS:
        return MATERIALS[name]
    if is_written_out(name):
        return _written_out(name)
    raise FrogError(
        f"Unknown material {name!r}. Choose from: {', '.join(MATERIALS)}. Or give your own "
        f'coefficients, as in "{SELLMEIER_EXAMPLE}".'
    )


def is_written_out(name: object) -> bool:
    return isinstance(name, str) and name.strip().lower().startswith("sellmeier")


@functools.lru_cache(32)
def _written_out(text: str) -> Material:
    given = _coefficients(text)
    terms = sorted({key[1] for key in given if re.fullmatch(r"[BC]\d", key)})
    if lacking := [key + term for term in terms or "1" for key in "BC" if key + term not in given]:
        raise FrogError(f'The material lacks {lacking[0]}. Write it as "{SELLMEIER_EXAMPLE}".')
    strengths, poles_um2 = ([given[key + term] for term in terms] for key in "BC")
    poles_nm = [1e3 * math.sqrt(pole) for pole in poles_um2 if pole > 0]
    ultraviolet_nm = max((nm for nm in poles_nm if nm < 1e3 * _INFRARED_UM), default=0)
    infrared_nm = min((nm for nm in poles_nm if nm >= 1e3 * _INFRARED_UM), default=40_000)
    # With no stated range, keep as far from the resonances as the listed glasses' ranges do.
    shortest_nm = given.get("FROM_NM", float(round(max(1.5 * ultraviolet_nm, 150))))
    longest_nm = given.get("TO_NM", float(round(infrared_nm / 2)))
    if not 0 < shortest_nm < longest_nm:
        raise FrogError(
            f"The material has no valid range: {shortest_nm:g} to {longest_nm:g} nm. Give each C "
            "in µm², and from_nm below to_nm."
        )
    formula = _sellmeier(given.get("A", 0.0), strengths, poles_um2)
    with np.errstate(all="ignore"):
        indices = formula(1e-3 * np.geomspace(shortest_nm, longest_nm, 200))
    if any(shortest_nm <= nm <= longest_nm for nm in poles_nm) or not np.isfinite(indices).all():
        raise FrogError(
            f"These Sellmeier coefficients give no real index somewhere between {shortest_nm:g} "
            f"and {longest_nm:g} nm. Give each C in µm², and the range as from_nm and to_nm."
        )
    return Material("your material", formula, (shortest_nm, longest_nm))


def _coefficients(text: str) -> dict[str, float]:
    given: dict[str, float] = {}
    tidy = re.sub(r"\s*=\s*", "=", text.strip()[len("sellmeier") :].replace("−", "-"))
    for part in filter(None, re.split(r"[\s;:]+|,(?!\d)", tidy)):
        key, _, typed = part.upper().partition("=")
        try:
            value = float(typed)
        except ValueError:
            value = math.nan
        if not re.fullmatch(r"A|[BC]\d|FROM_NM|TO_NM", key) or not math.isfinite(value):
            raise FrogError(
                f"Cannot read {part!r} among the Sellmeier coefficients. Write them with decimal "
                f'points, as in "{SELLMEIER_EXAMPLE}". A, from_nm and to_nm may follow.'
            )
        if key in given:
            raise FrogError(f"The Sellmeier coefficient {key} is given twice.")
        given[key] = value
    return given
