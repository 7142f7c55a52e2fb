"""A system and a Tikhonov penalty, as a problem for Levenberg-Marquardt.

The damping is in units of the misfit's mean curvature. A matrix-free Jacobian makes each step a
Newton-Krylov step.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.levenberg_marquardt import Linearised
from frogengine.solvers.linear import Cholesky, conjugate_gradients
from frogengine.solvers.problem import MatrixFree, Penalty, Point, System, point_at

_KRYLOV_TOLERANCE, _KRYLOV_ITERATIONS = 0.1, 10


@dataclass
class LeastSquares:
    system: System
    penalty: Penalty
    regularisation: float = 0.0
    move: Callable[[RealArray, RealArray], RealArray] = np.add
    schedule: Callable[[Point, float], float] | None = None
    """Gives λ for the next step."""

    def at(self, unknowns: RealArray) -> Point:
        return point_at(unknowns, self.system, self.penalty)

    def after(self, point: Point, change: RealArray) -> Point:
        return self.at(self.move(point.unknowns, change))

    def linearised(self, point: Point) -> Linearised[Point]:
        if self.schedule is not None:
            self.regularisation = self.schedule(point, self.regularisation)
        jacobian = self.system.jacobian(point.unknowns)
        if isinstance(jacobian, MatrixFree):
            return _Krylov(self, point, jacobian)
        return _Normal(self, point, jacobian)


class _Normal:
    def __init__(self, problem: LeastSquares, point: Point, jacobian: RealArray) -> None:
        self._problem, self._point, weight = problem, point, problem.regularisation**2
        gram = jacobian.T @ jacobian
        self._curvature = float(gram.trace()) / len(gram)
        self._matrix = weight * problem.penalty.gram
        self._matrix += gram
        self.gradient = point.residual @ jacobian + weight * point.roughness_slope

    def stepped(self, damping: float) -> Point | None:
        factor = Cholesky(self._matrix, damping * self._curvature)
        if factor.failed:
            return None
        return self._problem.after(self._point, -factor.solve(self.gradient))


class _Krylov:
    """The preconditioner is exact for the penalty and the stored rows, and diagonal for the
    rest."""

    def __init__(self, problem: LeastSquares, point: Point, jacobian: MatrixFree) -> None:
        self._problem, self._point, self._jacobian = problem, point, jacobian
        weight, residual, leading = problem.regularisation**2, point.residual, jacobian.leading
        self._stored = weight * problem.penalty.gram
        self.gradient = weight * point.roughness_slope
        if leading is not None:
            self._stored += leading.T @ leading
            self.gradient += residual[: len(leading)] @ leading
            residual = residual[len(leading) :]
        self.gradient += jacobian.pull(residual)

    def stepped(self, damping: float) -> Point | None:
        push, pull, diagonal, _ = self._jacobian
        damping *= diagonal.mean()
        factor = Cholesky(self._stored, diagonal + damping) if self._stored.any() else None
        change, _ = conjugate_gradients(
            lambda along: pull(push(along)) + damping * along + self._stored @ along,
            -self.gradient,
            factor.solve
            if factor and not factor.failed
            else lambda left: left / (diagonal + damping),
            _KRYLOV_TOLERANCE,
            _KRYLOV_ITERATIONS,
        )
        return None if change is None else self._problem.after(self._point, change)
