"""A measured spectrum, as further equations of the final fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.light.grid import Grid, real_pair
from frogengine.light.spectrum import Spectrum

_TIGHTEST = {"soft": 5e-3, "fixed": 2e-4}
"""The least deviation, as a fraction of the peak amplitude."""
_DARK = 0.1
"""Another spectrometer's gain may be off, but where it sees no light there is none. So a soft
hold gives way in proportion to the amplitude, plus this fraction of the peak."""


def measured_amplitude(spectrum: Spectrum, grid: Grid) -> RealArray:
    """With peak 1, and NaN past an end where the spectrum's light was cut off."""
    at_thz = grid.frequency_thz
    amplitude = np.sqrt(spectrum.density_at(at_thz).clip(min=0))
    for end_thz, side in ((spectrum.frequency_thz.min(), -1), (spectrum.frequency_thz.max(), 1)):
        if spectrum.density_at(end_thz) > 0.05:
            amplitude[side * at_thz > side * end_thz] = np.nan
    return amplitude


@dataclass(frozen=True, eq=False)
class SpectrumPrior:
    """weight·(|spectrum| − the best multiple of `amplitude`) = 0."""

    amplitude: RealArray
    weight: RealArray
    """The inverse of each sample's deviation, and zero where it is free."""
    departure: float
    """How far the pulse lay from the amplitude beyond its noise, relative to its norm."""

    @classmethod
    def suited_to(
        cls, spectrum: ComplexArray, amplitude: RealArray, noise: float, mode: str
    ) -> "SpectrumPrior":
        """A soft hold is as tight as the two agree. `noise` is of the density, over its peak."""
        held, shape, modulus = ~np.isnan(amplitude), np.nan_to_num(amplitude), abs(spectrum)
        peak = max(shape @ modulus / (shape @ shape or 1.0), 0.1 * modulus.max())
        # Under its noise, the measured spectrum says only that the light is no brighter than that.
        faint = (3 * noise) ** 0.5
        shape = np.where(held & (shape < faint), np.minimum(modulus / peak, faint), shape)
        difference = (modulus / peak - shape) * held
        variance = _TIGHTEST[mode] ** 2 + noise**2 / (4 * shape**2 + 1.5 * noise + 1e-300)
        excess = max(difference @ difference - 2 * variance @ held, 0.0)
        if mode == "fixed":
            variance = np.full(len(shape), _TIGHTEST[mode] ** 2)
        else:
            give = (shape + _DARK) ** 2 * held
            # A smooth departure is worth as much as one of a single sample that is this larger.
            pooled = np.convolve(difference, np.ones(5), "same")
            shared = max(pooled @ pooled / (5 * difference @ difference + 1e-300), 1.0)
            variance = variance + give * shared * excess / give.sum()
        departure = float(np.sqrt(excess / (shape @ shape or 1.0)))
        return cls(shape, held / (peak * np.sqrt(variance)), departure)

    def equations(self, modulus: RealArray) -> RealArray:
        weighted = self.weight * modulus
        return weighted - self._shape * self._shape.dot(weighted)

    def pull(self, modulus: RealArray) -> RealArray:
        """The gradient of half the equations' squares. It is linear in the modulus."""
        return self.weight * self.equations(modulus)

    def add_gram(self, gram: RealArray, spectrum: ComplexArray) -> None:
        """Add JᵀJ, by the real and imaginary parts of the spectrum."""
        outward = real_pair(self.weight * np.exp(1j * np.angle(spectrum))).astype(gram.dtype)
        scaling = outward * np.tile(self._shape, 2).astype(gram.dtype)
        gram -= np.outer(scaling, scaling)
        index = np.arange(len(outward))
        for other in (index, np.roll(index, len(spectrum))):
            gram[index, other] += outward * outward[other]

    @cached_property
    def _shape(self) -> RealArray:
        shape = self.weight * self.amplitude
        return shape / (np.linalg.norm(shape) or 1.0)

    def surcharge(self, spectrum: ComplexArray) -> float:
        """In χ². A looser hold must be paid for, or no departure would cost anything."""
        bright = self.amplitude > _DARK
        equations = self.equations(abs(spectrum))
        return float(equations @ equations - 2 * np.log(self.weight[bright]).sum())

    def disturbed(self, rng: np.random.Generator) -> "SpectrumPrior":
        """As another measurement of the spectrum might have been."""
        peak = np.sqrt(self.amplitude @ self.amplitude)
        deviation = peak / np.where(self.weight > 0, self.weight, np.inf)
        return replace(self, amplitude=self.amplitude + deviation * rng.normal(size=len(deviation)))
