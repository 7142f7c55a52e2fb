"""A damped Gauss-Newton step within bounds, from exact products and an approximate matrix."""

import numpy as np
from scipy.linalg import lapack

from frogengine.basics import effort
from frogengine.basics.arrays import RealArray
from frogengine.basics.compiling import kernel
from frogengine.solvers.linear import Cholesky, Operator, conjugate_gradients

_ROUNDING = 1e-6
"""The matrix is summed in single precision, so its diagonal is raised by this fraction."""
_NORMAL = 1e-12
"""Added to every entry, it keeps the factor clear of subnormal numbers, which are slow."""
_MOST_SOLVES = 4
_STALE = 30.0
"""A factor serves as the preconditioner until the damping has changed by so many times."""


class Factor(Cholesky):
    """In single precision, of a matrix that was scaled to a unit diagonal."""

    def __init__(self, matrix: RealArray, scale: RealArray, diagonal: RealArray) -> None:
        effort.spend(matrix.size // 2, len(matrix) ** 3 // 3)
        self._scale = scale.astype(np.float32)
        super().__init__(_scaled_half(matrix, self._scale), diagonal)

    def solve(self, right: RealArray) -> RealArray:
        return super().solve(right * self._scale).astype(float) * self._scale

    def inverse_columns(self, count: int) -> RealArray:
        """The first so many."""
        units = np.eye(len(self._scale), count, dtype=np.float32) * self._scale[:count]
        return lapack.spotrs(self._lower, units, lower=1)[0] * self._scale[:, None]

    def inverse_root(self) -> RealArray:
        """The matrix R whose RᵀR is the inverse."""
        return lapack.strtri(self._lower, lower=1)[0] * self._scale

    def marginal(self, first: int) -> RealArray:
        """The matrix of the unknowns from `first` on, when those before follow them freely."""
        root = self._lower[first:, first:] / self._scale[first:, None]
        return root @ root.T


class Curvature:
    """Roughly the matrix of the normal equations. It may have been found at another point."""

    def __init__(self, matrix: RealArray, metric: RealArray) -> None:
        """`metric` is what a damping of 1 adds to the diagonal."""
        self.matrix, self.metric = np.ascontiguousarray(matrix, np.float32), metric
        self._scale = abs(matrix.diagonal().astype(float)) ** -0.5
        self._factors: dict[int, Factor] = {}

    def factor(self, damping: float = 0.0) -> Factor:
        level = round(np.log(max(damping / _ROUNDING, 1.0)) / np.log(_STALE))
        if level not in self._factors:
            damped = _ROUNDING * (_STALE**level - 1) * self.metric * self._scale**2
            for raised in _ROUNDING * 4.0 ** np.arange(12):
                self._factors[level] = Factor(self.matrix, self._scale, raised + damped)
                if not self._factors[level].failed:
                    break
        return self._factors[level]


@kernel
def _scaled_half(matrix: RealArray, scale: RealArray) -> RealArray:
    """The upper triangle, which is the lower one to LAPACK."""
    scaled = np.zeros_like(matrix)
    for row in range(len(matrix)):
        source, target, rest, own = matrix[row, row:], scaled[row, row:], scale[row:], scale[row]
        for column in range(len(source)):
            target[column] = source[column] * own * rest[column] + np.float32(_NORMAL)
    return scaled


def bounded_step(
    times: Operator,
    gradient: RealArray,
    curvature: Curvature,
    damping: float,
    room: tuple[RealArray, RealArray],
    tolerance: float,
    most: int,
    negligible: float = 0.0,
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
    negligible = max(tolerance**2 * float(gradient @ precondition(gradient)), negligible)
    change, left, most_taken = np.zeros_like(gradient), -gradient, 0
    for _ in range(_MOST_SOLVES):
        more, taken = conjugate_gradients(damped, left, precondition, 0.0, most, negligible)
        most_taken = max(most_taken, taken)
        if more is None:
            return None, most_taken
        change += more
        change[walls] = change[walls].clip(low[walls], high[walls])
        beyond = np.flatnonzero((change < low) | (change > high))
        if not len(beyond):
            break
        walls = np.union1d(walls, beyond)
        precondition, follow = held(walls)
        change += (change.clip(low, high) - change)[walls] @ follow
        left = -gradient - damped(change)
    return change.clip(low, high), most_taken
