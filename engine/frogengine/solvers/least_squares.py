"""Squaring the system with its own Jacobian, M = Jᵀ: the damped Gauss-Newton step.

The step is a time along the gradient flow, in units of the mean curvature of the misfit, so a
long step is the whole Gauss-Newton step. A matrix-free Jacobian makes it a Newton-Krylov step.
"""

import math

import numpy as np
from scipy.linalg import lapack

from frogengine.basics.arrays import RealArray
from frogengine.solvers.problem import Jacobian, MatrixFree, Penalty, Point, Squared


class LeastSquares:
    is_random = False

    def __init__(self, krylov_tolerance: float = 0.1, krylov_iterations: int = 30) -> None:
        self._krylov = krylov_tolerance, krylov_iterations

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        """Nothing is drawn."""

    def square(self, jacobian: Jacobian, penalty: Penalty, regularisation: float) -> Squared:
        if isinstance(jacobian, MatrixFree):
            return _Krylov(jacobian, penalty, regularisation**2, *self._krylov)
        return _Normal(jacobian, penalty, regularisation**2)


class _Normal:
    def __init__(self, jacobian: RealArray, penalty: Penalty, weight: float) -> None:
        gram = jacobian.T @ jacobian
        self._jacobian, self._weight = jacobian, weight
        self._curvature = float(gram.trace()) / len(gram)
        self._matrix = weight * penalty.gram
        self._matrix += gram

    def reduce(self, point: Point) -> RealArray:
        return point.residual @ self._jacobian + self._weight * point.roughness_slope

    def solve(self, reduced: RealArray, step: float) -> RealArray | None:
        damped = self._matrix.copy()
        damped.reshape(-1)[:: len(damped) + 1] += self._curvature / step
        _, change, failed = lapack.dposv(damped.T, reduced, lower=True, overwrite_a=True)
        return None if failed else -change


class _Krylov:
    """Conjugate gradients on the normal equations, with Jacobi preconditioning."""

    def __init__(
        self,
        jacobian: MatrixFree,
        penalty: Penalty,
        weight: float,
        tolerance: float,
        iterations: int,
    ) -> None:
        self._jacobian, self._gram, self._weight = jacobian, penalty.gram, weight
        self._tolerance, self._iterations = tolerance, iterations

    def reduce(self, point: Point) -> RealArray:
        return self._jacobian.pull(point.residual) + self._weight * point.roughness_slope

    def solve(self, reduced: RealArray, step: float) -> RealArray | None:
        push, pull, diagonal = self._jacobian
        damping = diagonal.mean() / step
        scale = diagonal + self._weight * self._gram.diagonal() + damping
        change, left = np.zeros_like(reduced), -reduced
        direction = left / scale
        size = first_size = left @ direction
        for _ in range(self._iterations):
            if not size > self._tolerance**2 * first_size:
                break
            image = pull(push(direction)) + damping * direction
            image += self._weight * (self._gram @ direction)
            length = size / (direction @ image)
            change += length * direction
            left -= length * image
            size, last_size = left @ (left / scale), size
            direction = left / scale + size / last_size * direction
        return change if math.isfinite(size) else None
