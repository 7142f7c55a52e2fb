"""The zero of delay as one more unknown. The paper takes it as known, but only SHG shows it."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.problem import System


class FreeZero:
    """The last unknown moves the measured averages, by `slope` for each of its units."""

    def __init__(self, system: System, slope: RealArray) -> None:
        self._system, self._slope = system, slope

    def residual(self, unknowns: RealArray) -> RealArray:
        return self._system.residual(unknowns[:-1]) - unknowns[-1] * self._slope

    def jacobian(self, unknowns: RealArray) -> RealArray:
        jacobian = self._system.jacobian(unknowns[:-1])
        assert isinstance(jacobian, np.ndarray)
        return np.hstack((jacobian, -self._slope[:, None]), dtype=jacobian.dtype)
