"""A sweep of the Tikhonov factor λ."""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray, require_positive
from frogengine.values.result import Result


@dataclass(frozen=True, eq=False)
class LCurve:
    regularisation: RealArray
    """The values of λ, ascending."""
    residual: RealArray
    """The relative misfit, as [λ, repeat]."""
    roughness: RealArray
    """The size of what the penalty weighs, without its factor λ, as [λ, repeat]."""
    results: tuple[Result, ...]
    """One for each λ."""
    corner_index: int

    @property
    def corner(self) -> Result:
        """The result where the curve bends most."""
        return self.results[self.corner_index]

    def result_at(self, regularisation: float) -> Result:
        """The result at the swept λ nearest to this one."""
        require_positive(regularisation, "regularisation")
        return self.results[int(np.argmin(abs(np.log(self.regularisation / regularisation))))]
