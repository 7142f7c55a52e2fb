"""An unknown, smooth spectral efficiency: the exponential of a cubic B-spline."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.light.spectrum import Spectrum

COEFFICIENTS = 20
_BEND = 0.15
"""The expected second difference of the coefficients."""


@dataclass(frozen=True)
class ResponseModel:
    span_thz: tuple[float, float]
    """The efficiency is constant outside this range."""

    def basis(self, frequency_thz: RealArray) -> RealArray:
        """As [coefficient, frequency]."""
        low_thz, high_thz = self.span_thz
        position = (COEFFICIENTS - 3) * ((frequency_thz - low_thz) / (high_thz - low_thz)).clip(
            0, 1
        )
        distance = abs(position + 1 - np.arange(COEFFICIENTS)[:, None])
        return ((2 - distance).clip(min=0) ** 3 - 4 * (1 - distance).clip(min=0) ** 3) / 6

    def efficiency(self, coefficients: RealArray | None, frequency_thz: RealArray) -> RealArray:
        if coefficients is None:
            return np.ones(len(frequency_thz))
        return np.exp(coefficients @ self.basis(frequency_thz))

    def curve(self, coefficients: RealArray) -> Spectrum:
        frequency_thz = np.linspace(*self.span_thz, 200)
        efficiency = self.efficiency(coefficients, frequency_thz)
        return Spectrum(efficiency / efficiency.max(), frequency_thz=frequency_thz)

    def coefficients(self, curve: Spectrum) -> RealArray:
        logarithm = np.log(curve.intensity)
        return np.linalg.lstsq(self.basis(curve.frequency_thz).T, logarithm - logarithm.mean())[0]

    @staticmethod
    def precision(free_tilt: bool) -> RealArray:
        """The inverse covariance of the coefficients.

        Without a measured spectrum, a tilt of the efficiency is exactly a tilt of the pulse's
        spectrum, so it is then held at zero.
        """
        bend = np.diff(np.eye(COEFFICIENTS), 2, axis=0) / _BEND
        level = np.ones(COEFFICIENTS)
        middle = np.linspace(-1, 1, COEFFICIENTS)
        tilt = middle * np.exp(-4 * middle**2) * (0.1 if free_tilt else 300)
        return bend.T @ bend + np.outer(level, level) + np.outer(tilt, tilt)
