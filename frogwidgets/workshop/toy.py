"""Eight polynomial equations in two unknowns, for the solver's own tracker to follow."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.random_projection import Rademacher
from frogengine.solvers.tracker import Controls, Tracker

# The powers of x and of y in each equation, and its factor. None exceeds degree four, as in FROG.
_X, _Y = np.array([(2, 0), (0, 2), (1, 1), (2, 1), (1, 2), (0, 1), (3, 1), (1, 0)]).T
_FACTOR = np.array([1.0, 1.0, 1.0, 0.7, 0.7, 0.8, 0.3, 0.8])
_NEWTON_STEPS = 30
_ARRIVED = 1e-3


class Walk(NamedTuple):
    points: RealArray
    """As [step, unknown], from the start on."""
    residual: RealArray
    """Of the full system, at each point."""
    segment: RealArray
    """Counts the projections."""
    ending: str


class Toy:
    """F(x, y) = C, where F is eight monomials and C their values at `root`, plus noise.

    Example:
        >>> print(ws.Toy().track(start=(-1.6, 1.5)).points[-1])
    """

    root = np.array([1.0, 0.6])

    def __init__(self, noise: float = 0.0) -> None:
        self._target = self._model(self.root) + np.random.default_rng(0).normal(0, noise, len(_X))

    def residual(self, unknowns: RealArray) -> RealArray:
        """F − C along the last axis, for one point or for an array of them."""
        return self._model(np.asarray(unknowns, dtype=float)) - self._target

    def jacobian(self, unknowns: RealArray) -> RealArray:
        x, y = unknowns
        by_x = _X * x ** (_X - 1).clip(0) * y**_Y
        by_y = _Y * x**_X * y ** (_Y - 1).clip(0)
        return (_FACTOR * np.array([by_x, by_y])).T

    def projection(self, seed: int) -> RealArray:
        """A random 2 x 8 matrix M of ±1, whose rows are independent."""
        rng = np.random.default_rng(seed)
        while np.linalg.matrix_rank(signs := rng.choice([-1.0, 1.0], (2, len(_X)))) < 2:
            pass
        return signs

    def newton(self, start: tuple[float, float], seed: int = 0) -> Walk:
        """Whole Newton steps on M·(F − C) = 0, with one projection M throughout."""
        signs, points = self.projection(seed), [np.array(start, dtype=float)]
        ending = f"no root within {_NEWTON_STEPS} steps"
        for _ in range(_NEWTON_STEPS):
            reduced = signs @ self.residual(points[-1])
            if np.linalg.norm(reduced) < 1e-9:
                ending = "the two reduced equations are solved"
                break
            step = np.linalg.lstsq(signs @ self.jacobian(points[-1]), reduced)[0]
            points.append(points[-1] - step)
        return self._walk(points, [0] * len(points), ending)

    def track(self, start: tuple[float, float], seed: int = 0) -> Walk:
        """The tracker that `method="paper"` runs on a pulse, with the same controls."""
        point, rng = np.array(start, dtype=float), np.random.default_rng(seed)
        tracker = Tracker(self, point, Rademacher(), Controls(enough=_ARRIVED), rng)
        points, segments = [point], [1]
        while tracker.ending is None:
            if tracker.advance():
                points.append(tracker.point.unknowns)
                segments.append(tracker.segment)
        return self._walk(points, segments, tracker.ending.value)

    def _walk(self, points: list[RealArray], segments: list[int], ending: str) -> Walk:
        path = np.array(points)
        return Walk(path, np.linalg.norm(self.residual(path), axis=1), np.array(segments), ending)

    @staticmethod
    def _model(unknowns: RealArray) -> RealArray:
        return _FACTOR * unknowns[..., :1] ** _X * unknowns[..., 1:] ** _Y
