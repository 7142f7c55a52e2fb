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
        self._matrix = jacobian.T @ jacobian
        self._curvature = float(self._matrix.trace()) / len(self._matrix)
        if problem.penalty.gram.diagonal().any():
            self._matrix += weight * problem.penalty.gram
        self.gradient = point.residual @ jacobian + weight * point.roughness_slope

    def stepped(self, damping: float) -> Point | None:
        factor = Cholesky(self._matrix.copy(), damping * self._curvature)
        if factor.failed:
            return None
        return self._problem.after(self._point, -factor.solve(self.gradient))


class _Krylov:
    """The preconditioner is exact for the paired equations, and diagonal for the rest."""

    def __init__(self, problem: LeastSquares, point: Point, jacobian: MatrixFree) -> None:
        self._problem, self._point, self._jacobian = problem, point, jacobian
        weight, gram = problem.regularisation**2, problem.penalty.gram
        self._penalised = np.flatnonzero(gram.diagonal())
        self._penalty = weight * gram[np.ix_(self._penalised, self._penalised)]
        self.gradient = weight * point.roughness_slope + jacobian.pull(point.residual)

    def stepped(self, damping: float) -> Point | None:
        (push, pull, diagonal, paired), penalised = self._jacobian, self._penalised
        damping *= diagonal.mean()
        diagonal = diagonal + damping
        diagonal[penalised] += self._penalty.diagonal()

        def times(along: RealArray) -> RealArray:
            image = pull(push(along)) + damping * along
            image[penalised] += self._penalty @ along[penalised]
            return image

        def precondition(left: RealArray) -> RealArray:
            eased = left / diagonal
            if paired is not None:  # Sherman and Morrison's formula, for each pair.
                pairs = eased[: paired.size].reshape(paired.shape)
                follow = paired / diagonal[: paired.size].reshape(paired.shape)
                pairs -= follow * ((paired * pairs).sum(0) / (1 + (paired * follow).sum(0)))
            return eased

        change, _ = conjugate_gradients(
            times, -self.gradient, precondition, _KRYLOV_TOLERANCE, _KRYLOV_ITERATIONS
        )
        return None if change is None else self._problem.after(self._point, change)
