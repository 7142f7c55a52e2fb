"""Type I crystals for second-harmonic generation. Their indices are those of ndispers."""

import math
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.materials import Material, listed_formula


class Crystal(NamedTuple):
    fundamental: Material
    slowest: Material
    fastest: Material
    """As the crystal turns, the harmonic's index runs from that of `slowest` to this one's."""

    def harmonic(self, fundamental_thz: float) -> Material:
        """What the harmonic sees, at the angle that phase-matches this fundamental."""
        self.fundamental.require_valid(fundamental_thz)
        self.fundamental.require_valid(2 * fundamental_thz)
        wanted = self.fundamental.formula(_in_um(fundamental_thz)) ** -2
        slow, fast = (ray.formula(_in_um(2 * fundamental_thz)) ** -2 for ray in self[1:])
        sine_squared = float((wanted - slow) / (fast - slow))
        if not 0 <= sine_squared <= 1:
            raise FrogError(
                f"A type I {self.fundamental.name.upper()} crystal cannot phase-match the second "
                f"harmonic of {LIGHT_NM_THZ / fundamental_thz:.4g} nm at any angle."
            )

        def index(wavelength_um: RealArray) -> RealArray:
            slow, fast = (ray.formula(wavelength_um) ** -2 for ray in self[1:])
            return (slow + sine_squared * (fast - slow)) ** -0.5

        return Material(self.fundamental.name, index, self.fundamental.valid_nm)


def _in_um(frequency_thz: float) -> RealArray:
    return np.array(1e-3 * LIGHT_NM_THZ / frequency_thz)


def _crystal(name: str, listed: str, valid_nm: tuple[float, float]) -> Crystal:
    rays = ("o", 0.0), ("e", 0.0), ("e", math.pi / 2)
    return Crystal(*(Material(name, listed_formula(listed, *ray), valid_nm) for ray in rays))


CRYSTALS = {
    "bbo": _crystal("bbo", "BetaBBO_Tamosauskas2018", (188, 5200)),
    "kdp": _crystal("kdp", "KDP", (200, 1500)),
    "lbo": _crystal("lbo", "LBO_Castech_xy", (160, 2600)),
}
