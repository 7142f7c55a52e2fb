"""A damped Gauss-Newton step within bounds, from exact products and an approximate matrix."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.linear import Cholesky, Operator, conjugate_gradients

_ROUNDING = 1e-6
"""The matrix is summed in single precision, so its diagonal is raised by this fraction."""
_STALE = 30.0
"""A factor serves as the preconditioner until the damping has changed by so many times."""


class Curvature:
    """Roughly the matrix of the normal equations. It may have been found at another point."""

    def __init__(self, matrix: RealArray, metric: RealArray) -> None:
        """`metric` is what a damping of 1 adds to the diagonal."""
        self.matrix, self.metric = matrix, metric
        self._factors: dict[int, Cholesky] = {}

    def factor(self, damping: float = 0.0) -> Cholesky:
        level = round(np.log(max(damping / _ROUNDING, 1.0)) / np.log(_STALE))
        if level not in self._factors:
            raised = _ROUNDING * self.matrix.diagonal()
            damped = _ROUNDING * (_STALE**level - 1) * self.metric
            while (factor := Cholesky(self.matrix, raised + damped)).failed and raised.any():
                raised = 10 * raised * np.isfinite(raised).all()
            self._factors[level] = factor
        return self._factors[level]


def bounded_step(
    times: Operator,
    gradient: RealArray,
    curvature: Curvature,
    damping: float,
    room: tuple[RealArray, RealArray],
    tolerance: float,
    most: int,
) -> tuple[RealArray | None, int]:
    """The change, between the two arrays of `room`, and the most iterations that a solve took.

    An unknown that would leave its room stays at the wall, and the others are solved for again.
    """
    low, high = room
    factor, diagonal = curvature.factor(damping), damping * curvature.metric
    uphill = factor.solve(gradient) if (low == 0).any() or (high == 0).any() else gradient
    walls = np.flatnonzero(((low == 0) & (uphill > 0)) | ((high == 0) & (uphill < 0)))

    def damped(along: RealArray) -> RealArray:
        return times(along) + diagonal * along

    def held(walls: RealArray) -> tuple[Operator, RealArray]:
        """The preconditioner with these unknowns fixed, and how the rest follow their moves."""
        if not len(walls):
            return factor.solve, np.zeros((0, len(gradient)))
        columns = np.array([factor.solve(1.0 * (np.arange(len(gradient)) == at)) for at in walls])
        follow = np.linalg.solve(columns[:, walls], columns)

        def solve(right: RealArray) -> RealArray:
            change = factor.solve(right)
            return change - change[walls] @ follow

        return solve, follow

    precondition, _ = held(walls)
    change, taken = conjugate_gradients(damped, -gradient, precondition, tolerance, most)
    for _ in range(3):
        if change is None:
            return None, taken
        change[walls] = change[walls].clip(low[walls], high[walls])
        beyond = np.flatnonzero((change < low) | (change > high))
        if not len(beyond):
            break
        walls = np.union1d(walls, beyond)
        change = change + (change.clip(low, high) - change)[walls] @ held(walls)[1]
    assert change is not None
    return change.clip(low, high), taken
