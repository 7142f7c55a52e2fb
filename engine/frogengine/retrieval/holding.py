"""How tightly a refinement holds the amplitude to a measured spectrum."""

from dataclasses import dataclass, replace

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.solvers.problem import System
from frogengine.systems.spectrum_hold import HeldSpectrum

_TIGHTEST = {"soft": 5e-3, "fixed": 2e-4}
"""The least deviation, as a share of the peak amplitude."""


@dataclass(frozen=True)
class Hold:
    amplitude: RealArray
    """With norm 1, and NaN where it is free."""
    deviation: float
    """What each sample is allowed."""

    @classmethod
    def suited_to(cls, spectrum: ComplexArray, amplitude: RealArray, mode: str) -> "Hold":
        """A soft hold is about as tight as the trace and the spectrum agree."""
        modulus = abs(spectrum)
        hold = cls(amplitude / np.sqrt(np.nansum(amplitude**2)), _TIGHTEST[mode] * modulus.max())
        if mode == "fixed":
            return hold
        spread = hold.departure(spectrum) / np.count_nonzero(modulus > 0.1 * modulus.max()) ** 0.5
        return replace(hold, deviation=max(hold.deviation, spread))

    def on(self, system: System, noise: float) -> HeldSpectrum:
        """`noise` is the deviation of the system's own equations."""
        return HeldSpectrum(system, self.amplitude, noise / self.deviation)

    def departure(self, spectrum: ComplexArray) -> float:
        multiple = np.nansum(self.amplitude * abs(spectrum))
        return float(np.sqrt(np.nansum((abs(spectrum) - multiple * self.amplitude) ** 2)))

    def cost(self, spectrum: ComplexArray) -> float:
        """In χ². A looser hold must be paid for, or no departure would cost anything."""
        lit = np.count_nonzero(self.amplitude > 0.1 * np.nanmax(self.amplitude))
        return (self.departure(spectrum) / self.deviation) ** 2 + float(
            lit * np.log(self.deviation**2)
        )

    def disturbed(self, rng: np.random.Generator) -> "Hold":
        noise = self.deviation * rng.normal(size=len(self.amplitude))
        return replace(self, amplitude=self.amplitude + noise)
