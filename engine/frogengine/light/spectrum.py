"""A measured spectrum, and the spectral axis that it shares with a trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import RealArray, frozen_array, frozen_axis, set_frozen
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_THZ

_PLAUSIBLE_NM = (10.0, 1e6)


@dataclass(frozen=True, eq=False, init=False)
class OnSpectralAxis:
    """Data along wavelength or frequency. Both axes are offered, in the order given."""

    wavelength_nm: RealArray
    frequency_thz: RealArray
    per_wavelength: bool
    """True if the axis was given in nm, so that the data are a density per wavelength."""

    def _set_axis(
        self, wavelength_nm: ArrayLike | None, frequency_thz: ArrayLike | None, length: int
    ) -> None:
        if wavelength_nm is not None and frequency_thz is None:
            name, given = "wavelength_nm", frozen_axis(wavelength_nm, "wavelength", length)
        elif frequency_thz is not None and wavelength_nm is None:
            name, given = "frequency_thz", frozen_axis(frequency_thz, "frequency", length)
        else:
            raise FrogError("Give either wavelength_nm or frequency_thz, and not both.")
        if given.min() <= 0:
            raise FrogError(
                f"{name} must be absolute and above zero, but it reaches {given.min():g}."
            )
        other = frozen_array(LIGHT_NM_THZ / given, name, 1)
        per_wavelength = wavelength_nm is not None
        in_nm, in_thz = (given, other) if per_wavelength else (other, given)
        if not _PLAUSIBLE_NM[0] <= np.median(in_nm) <= _PLAUSIBLE_NM[1]:
            raise FrogError(
                f"{name} lies around {np.median(given):g}, far outside 10 nm to 1 mm. "
                "Check its unit."
            )
        set_frozen(self, wavelength_nm=in_nm, frequency_thz=in_thz, per_wavelength=per_wavelength)

    def _per_frequency_factor(self) -> RealArray:
        """What turns the data into a density per frequency, up to a constant."""
        if self.per_wavelength:
            return (self.wavelength_nm / np.median(self.wavelength_nm)) ** 2
        return np.ones(len(self.frequency_thz))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Spectrum(OnSpectralAxis):
    """A spectral intensity, as a density on the axis given.

    Args:
        intensity: The counts, in any unit.
        wavelength_nm: The axis, for a density per wavelength. It may be uneven.
        frequency_thz: Or the axis for a density per frequency.

    Example:
        >>> wavelength_nm = np.linspace(740, 860, 300)
        >>> spectrum = fw.Spectrum(np.exp(-(((wavelength_nm - 800) / 19) ** 2)), wavelength_nm)
    """

    intensity: RealArray

    def __init__(
        self,
        intensity: ArrayLike,
        wavelength_nm: ArrayLike | None = None,
        frequency_thz: ArrayLike | None = None,
    ) -> None:
        values = frozen_array(intensity, "spectrum", 1)
        if len(values) < 2 or values.max() <= 0:
            raise FrogError("The spectrum needs at least two points, and light in one of them.")
        self._set_axis(wavelength_nm, frequency_thz, len(values))
        set_frozen(self, intensity=values)

    def density_at(self, frequency_thz: ArrayLike) -> RealArray:
        """The density per frequency, with peak 1, and zero outside the measured range.

        Example:
            >>> density = spectrum.density_at(np.linspace(360, 390, 100))
        """
        order = np.argsort(self.frequency_thz)
        density = (self.intensity * self._per_frequency_factor())[order]
        at_thz = np.asarray(frequency_thz, dtype=float)
        return np.interp(at_thz, self.frequency_thz[order], density / density.max(), 0.0, 0.0)

    def __repr__(self) -> str:
        low_nm, high_nm = self.wavelength_nm.min(), self.wavelength_nm.max()
        return f"Spectrum({len(self.intensity)} points, {low_nm:.4g} to {high_nm:.4g} nm)"
