"""What is known of the instrument that recorded a trace: stated by a user, or fitted."""

import dataclasses
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self, TypeAlias

from frogengine.basics.arrays import require_finite, require_positive, set_frozen
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.units import LIGHT_NM_PER_FS
from frogengine.light.crystals import CRYSTALS
from frogengine.light.materials import material_named
from frogengine.light.spectrum import Spectrum

Stated: TypeAlias = float | tuple[float, float] | None
"""A known number, a value with its standard deviation, or None to leave it to the retrieval."""

FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))
LASTING = (
    "smearing_fs",
    "resolution_nm",
    "feet",
    "response",
    "stripes",
    "nonlinearity",
    "scan_scale",
    "angle_zero_deg",
    "medium",
)
"""The terms that belong to the set-up, and so stay the same from shot to shot."""
_SIGNED = {
    "angle_zero_deg",
    "nonlinearity",
    "retardance_shift_rad",
    "shear_nm_per_fs",
    "turn_fs_per_nm",
}
_FRACTIONS = {"feet", "flicker", "nonlinearity", "overlap", "stripes"}
_CURVES = {"response", "stripes"}
_THICKEST_UM = 20_000.0


@dataclass(frozen=True)
class Medium:
    """The nonlinear medium, where it is too thick to ignore.

    Args:
        material: "bbo", "lbo" or "kdp", as a type I crystal that is cut for the signal's centre;
            or, for a third-order scheme, a glass such as "fused-silica".
        thickness_um: A number, or (value, standard deviation).

    Example:
        >>> instrument = fw.Instrument(medium=fw.Medium("bbo", thickness_um=50))
    """

    material: str
    thickness_um: float | tuple[float, float]

    def __post_init__(self) -> None:
        if not (isinstance(self.material, str) and self.material in CRYSTALS):
            try:
                material_named(self.material)
            except FrogError as error:
                raise FrogError(f"The crystals are {', '.join(CRYSTALS)}. ", error) from None
        thickness = _checked(self.thickness_um, "thickness_um")
        require_positive(value_of(thickness), "thickness_um")
        if value_of(thickness) > _THICKEST_UM:
            raise FrogError(Control("thickness_um"), f" is in µm, and at most {_THICKEST_UM:g}.")
        set_frozen(self, thickness_um=thickness)


@dataclass(frozen=True, kw_only=True, repr=False)
class Instrument:
    """The faults of an instrument, each of which the retrieval can fit with the pulse.

    For each term, a number is known, `(value, sd)` is a prior, and 0 is absent. A term that is
    left out is fitted if the trace calls for it. Of a pattern, such as flicker, the number is
    the size, and the pattern itself is still fitted. Widths are FWHM, and sizes are fractions.

    Args:
        smearing_fs: The blur in delay. See `smearing_from_beams`.
        resolution_nm: The width of the spectrometer's line, at the signal's wavelength.
        feet: The fraction of the light in that line's long wings.
        response: The efficiency along the spectrum, as a `Spectrum`; or its rms variation.
        stripes: The gain of each pixel, as a `Spectrum`; or its rms variation.
        nonlinearity: The `a` of counts = x(1 − a·x), where x is 1 at the trace's peak.
        scan_scale: The true scan step over the stated one.
        angle_zero_deg: In amplitude swing, the true angle less the stated one.
        retardance_shift_rad: In amplitude swing, the true retardance less the stated one.
        medium: A thick crystal or glass.
        flicker: The rms change of the signal from one scan point to the next.
        jitter: The rms error of each scan position, in the scan's unit.
        overlap: The fraction of the signal that is lost at the worst part of the scan.
        shear_nm_per_fs: How the spectrum slides with the delay.
        turn_fs_per_nm: How the zero of delay slides with the wavelength.
        scatter: The height of a spectrum that is there at every scan point, over the peak.
        glow: The height of a smooth background, over the peak.
        instability_rad: The rms change of the spectral phase from shot to shot.

    Example:
        >>> instrument = fw.Instrument(smearing_fs=5.0, resolution_nm=(0.4, 0.1), flicker=0)
        >>> result = fw.retrieve(fw.example(), instrument=instrument)
    """

    smearing_fs: Stated = None
    resolution_nm: Stated = None
    feet: Stated = None
    response: Stated | Spectrum = None
    stripes: Stated | Spectrum = None
    nonlinearity: Stated = None
    scan_scale: Stated = None
    angle_zero_deg: Stated = None
    retardance_shift_rad: Stated = None
    medium: Medium | None = None
    flicker: Stated = None
    jitter: Stated = None
    overlap: Stated = None
    shear_nm_per_fs: Stated = None
    turn_fs_per_nm: Stated = None
    scatter: Stated = None
    glow: Stated = None
    instability_rad: Stated = None

    def __post_init__(self) -> None:
        if not isinstance(self.medium, Medium | None):
            raise FrogError('medium must be a Medium, such as fw.Medium("bbo", thickness_um=50).')
        for name, given in self.terms().items():
            if name in _CURVES and isinstance(given, Spectrum):
                if given.intensity.min() <= 0:
                    raise FrogError(f"The curve of the {name} must be above zero everywhere.")
            elif name != "medium":
                set_frozen(self, **{name: _in_range(_checked(given, name), name)})

    def terms(self) -> dict[str, Any]:
        """The terms that are not left out, by name."""
        given = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: value for name, value in given.items() if value is not None}

    def profile(self) -> Self:
        """The part that lasts from shot to shot, to serve as the prior of later retrievals.

        Example:
            >>> later = fw.retrieve(fw.example(), instrument=result.fitted_instrument.profile())
        """
        return type(self)(**{name: getattr(self, name) for name in LASTING})

    @staticmethod
    def smearing_from_beams(
        wavelength_nm: float, separation_mm: float, diameter_mm: float
    ) -> float:
        """The `smearing_fs` of SHG-FROG, from two beams that one mirror focuses into the crystal.

        Their separation and their 1/e² diameter are those at the mirror.

        Example:
            >>> smearing_fs = fw.Instrument.smearing_from_beams(800, separation_mm=8, diameter_mm=3)
        """
        require_positive(wavelength_nm, "wavelength_nm")
        require_positive(separation_mm, "separation_mm")
        require_positive(diameter_mm, "diameter_mm")
        period_fs = wavelength_nm / LIGHT_NM_PER_FS
        return FWHM_PER_SIGMA * period_fs * separation_mm / (math.sqrt(2) * math.pi * diameter_mm)

    def __repr__(self) -> str:
        def shown(given: Any) -> str:
            return f"({given[0]:.4g}, {given[1]:.2g})" if isinstance(given, tuple) else repr(given)

        listed = ", ".join(f"{name}={shown(given)}" for name, given in self.terms().items())
        return f"Instrument({listed})"


def value_of(stated: float | tuple[float, float]) -> float:
    return stated[0] if isinstance(stated, tuple) else stated


def deviation_of(stated: float | tuple[float, float]) -> float:
    return stated[1] if isinstance(stated, tuple) else 0.0


def _checked(given: Any, name: str) -> float | tuple[float, float]:
    if given is False:
        return 0.0
    if isinstance(given, Real) and given is not True:
        require_finite(given, name)
        return float(given)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise FrogError(
            Control(name), f" must be a number or (value, standard deviation), not {given!r}."
        )
    for part in given:
        require_finite(part, name)
    if given[1] < 0:
        raise FrogError("The standard deviation of ", Control(name), " must not be negative.")
    return float(given[0]), float(given[1])


def _in_range(stated: float | tuple[float, float], name: str) -> float | tuple[float, float]:
    value = value_of(stated)
    if name == "scan_scale" and not 0.1 <= value <= 10:
        raise FrogError(
            Control("scan_scale"), f" is a factor from 0.1 to 10, and 1 is exact, not {value:g}."
        )
    if value < 0 and name not in _SIGNED:
        raise FrogError(Control(name), f" must not be negative, and is {value:g}.")
    if name in _FRACTIONS and abs(value) >= 1:
        raise FrogError(
            Control(name), f" is a fraction below 1, such as 0.02 for 2 %, not {value:g}."
        )
    return stated
