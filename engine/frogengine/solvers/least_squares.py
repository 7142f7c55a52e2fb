"""Squaring the system with its own Jacobian, M = Jᵀ: the damped Gauss-Newton step.

The step is a time along the gradient flow, in units of the mean curvature of the misfit, so a
long step is the whole Gauss-Newton step. A matrix-free Jacobian makes it a Newton-Krylov step.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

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
        damped = _plus_diagonal(self._matrix, self._curvature / step)
        _, change, failed = lapack.dposv(damped, reduced, lower=True, overwrite_a=True)
        return None if failed else -change


class _Krylov:
    """Conjugate gradients on the normal equations.

    The preconditioner is exact for the penalty and the stored rows, and diagonal for the rest.
    """

    def __init__(
        self,
        jacobian: MatrixFree,
        penalty: Penalty,
        weight: float,
        tolerance: float,
        iterations: int,
    ) -> None:
        self._jacobian, self._weight = jacobian, weight
        self._tolerance, self._iterations = tolerance, iterations
        self._stored = weight * penalty.gram
        if jacobian.leading is not None:
            self._stored += jacobian.leading.T @ jacobian.leading

    def reduce(self, point: Point) -> RealArray:
        _, pull, _, leading = self._jacobian
        slope = self._weight * point.roughness_slope
        if leading is None:
            return slope + pull(point.residual)
        return (
            slope + point.residual[: len(leading)] @ leading + pull(point.residual[len(leading) :])
        )

    def solve(self, reduced: RealArray, step: float) -> RealArray | None:
        push, pull, diagonal, _ = self._jacobian
        damping = diagonal.mean() / step
        precondition = self._preconditioner(diagonal + damping)
        change, left = np.zeros_like(reduced), -reduced
        direction = precondition(left)
        size = first_size = left @ direction
        for _ in range(self._iterations):
            if not size > self._tolerance**2 * first_size:
                break
            image = pull(push(direction)) + damping * direction + self._stored @ direction
            length = size / (direction @ image)
            change += length * direction
            left -= length * image
            eased = precondition(left)
            size, last_size = left @ eased, size
            direction = eased + size / last_size * direction
        return change if math.isfinite(size) else None

    def _preconditioner(self, diagonal: RealArray) -> Callable[[RealArray], RealArray]:
        if self._stored.any():
            factor, failed = lapack.dpotrf(
                _plus_diagonal(self._stored, diagonal), True, False, True
            )
            if not failed:
                return lambda left: blas.dtrsv(
                    factor, blas.dtrsv(factor, left, lower=1), lower=1, trans=1
                )
        return lambda left: left / diagonal


def _plus_diagonal(symmetric: RealArray, diagonal: RealArray | float) -> RealArray:
    """A new matrix, in the order that LAPACK can overwrite."""
    total = symmetric.copy()
    total.reshape(-1)[:: len(total) + 1] += diagonal
    return total.T


def variances(jacobian: Jacobian, penalty: Penalty, regularisation: float) -> RealArray:
    """Of each unknown, if every equation has variance 1. Rough for a matrix-free Jacobian."""
    curvature = regularisation**2 * penalty.gram
    if isinstance(jacobian, MatrixFree):
        curvature += np.diag(jacobian.diagonal)
        jacobian = curvature[:0] if jacobian.leading is None else jacobian.leading
    curvature += jacobian.T @ jacobian
    factor, failed = lapack.dpotrf(_plus_diagonal(curvature, 1e-6 * curvature.diagonal()))
    return (
        np.full(len(curvature), np.inf) if failed else (lapack.dtrtri(factor)[0] ** 2).sum(axis=1)
    )
