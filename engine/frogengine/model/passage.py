"""The ways by which light gets through a set-up: shot by shot, and depth by depth.

The signals from the depths of a thick medium add as amplitudes, and those of shots as intensities.
"""

import math
from functools import cache

import numpy as np
from scipy.special import ndtri

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.instrument.optics import Source
from frogengine.light.crystals import CRYSTALS
from frogengine.light.materials import Material, material_named
from frogengine.schemes import Scheme

_MOST_DEPTHS = 64
_DELAYS = 4
"""How many delays stand for the Gaussian spread of a random phase."""


def depths(
    source: Source, scheme: Scheme, centre_thz: float, pulse_thz: RealArray, signal_thz: RealArray
) -> tuple[ComplexArray, ComplexArray | None]:
    """The filter on the pulse before each depth, and that on the signal behind it.

    The signal is (ω/n) ∫ exp(i·k(ω)·(L − z)) P(z, ω) dz, in a frame that moves with the pulse.
    `centre_thz` is the signal's centre, for which a crystal is cut.
    """
    if source.material is None:
        return np.ones((1, len(pulse_thz)), complex), None
    carrier_thz = scheme.carrier_thz(centre_thz)
    inward, outward = _rays(source.material, scheme, carrier_thz)
    ends = inward.phase_per_mm(carrier_thz * (1 + 1e-4 * np.arange(-1.0, 2.0)))
    slope = (ends[2] - ends[0]) / (2e-4 * carrier_thz)
    length_mm = 1e-3 * source.thickness_um
    spread = length_mm * inward.dispersive_phase_per_mm(pulse_thz, carrier_thz)
    driven = ends[1] * centre_thz / carrier_thz + slope * (signal_thz - centre_thz)
    mismatch = length_mm * (outward.phase_per_mm(signal_thz) - driven)
    # Gauss-Legendre needs a point for about every three radians. Little light lies further out.
    swing_rad = np.quantile(abs(mismatch), 0.7) + scheme.order * np.quantile(abs(spread), 0.5)
    depth, weight = _legendre(min(4 + math.ceil(swing_rad / 3), _MOST_DEPTHS))
    strength = signal_thz.clip(min=0) / centre_thz / outward.index(signal_thz)
    exits = weight[:, None] * strength * np.exp(1j * np.outer(1 - depth, mismatch))
    return np.exp(1j * np.outer(depth, spread)), exits


def shots(source: Source, offset_thz: RealArray) -> ComplexArray:
    """Filters whose mean trace stands for that of a smooth random phase.

    Such a phase is a sum of sinusoids in frequency, whose delays have a Gaussian spread. Each
    shot has one of them, with the whole variance. That gives the right mean to second order in
    the phase and nearly so beyond, with none of the speckle of a random sample.
    """
    if not source.phase_spread_fs:
        return np.ones((1, len(offset_thz)), complex)
    delays_fs = source.phase_spread_fs * ndtri(0.5 + (np.arange(_DELAYS) + 0.5) / (2 * _DELAYS))
    starts = np.pi / 2 * (np.arange(4) + 0.5)
    angle = np.outer(delays_fs, RAD_PER_FS_PER_THZ * offset_thz)[:, None] + starts[:, None]
    phase = math.sqrt(2 * source.phase_variance_rad2) * np.cos(angle)
    return np.exp(1j * phase.reshape(-1, len(offset_thz)))


def _rays(name: str, scheme: Scheme, carrier_thz: float) -> tuple[Material, Material]:
    """What the pulse sees, and what its signal sees."""
    if scheme.known_thz:
        raise FrogError(f"A thick medium cannot be modelled for {scheme.name}. Leave it out.")
    if name in CRYSTALS:
        if scheme.order != 2:
            raise FrogError(
                f"{name.upper()} is a crystal for second harmonics, which {scheme.name} does not "
                'use. Name a glass, such as "fused-silica".'
            )
        return CRYSTALS[name].fundamental, CRYSTALS[name].harmonic(carrier_thz)
    if scheme.order == 2:
        raise FrogError(
            f"A glass makes no second harmonic, which {scheme.name} needs. Name a crystal: "
            f"{', '.join(CRYSTALS)}."
        )
    glass = material_named(name)
    glass.require_valid(scheme.signal_thz(carrier_thz))
    return glass, glass


@cache
def _legendre(count: int) -> tuple[RealArray, RealArray]:
    """Points from 0 to 1, and weights that sum to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2
