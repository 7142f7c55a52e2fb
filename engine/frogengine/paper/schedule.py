"""Adaptive regularisation (section 5 of the paper): when to lower the Tikhonov factor λ."""

import math
from dataclasses import dataclass

from frogengine.basics.arrays import RealArray
from frogengine.solvers.problem import Point


@dataclass(frozen=True)
class Schedule:
    """Lowers λ between path segments. A tracker without one holds λ fixed."""

    target: RealArray
    """The constant part C of the equations."""
    delta_threshold: float = 0.25
    penalty_threshold: float = 0.3
    """The limit on ‖K‖ / ‖F + K‖, which acts while a smooth start gains structure."""
    factor: float = 0.8

    def next(self, point: Point, regularisation: float) -> float:
        penalty = regularisation * point.roughness
        if point.delta(regularisation) > self.delta_threshold:
            return self.factor * regularisation
        model = point.residual + self.target
        if penalty > self.penalty_threshold * math.sqrt(model.dot(model) + penalty * penalty):
            return self.factor * regularisation
        return regularisation
