"""Damped Gauss-Newton steps, one at a time, on any problem that can propose them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.problem import Ending, Point

_Point = TypeVar("_Point", bound=Point)
_Arrival = TypeVar("_Arrival", bound=Point, covariant=True)
_MOST_DAMPING = 100.0


class Linearised(Protocol[_Arrival]):
    gradient: RealArray

    def stepped(self, damping: float) -> _Arrival | None:
        """Where one step leads, or None if there is none. `damping` is relative."""


class Problem(Protocol[_Point]):
    """The point with the least `total(regularisation)` is sought."""

    regularisation: float

    def linearised(self, point: _Point) -> Linearised[_Point]: ...


@dataclass(frozen=True)
class Steps:
    first_damping: float
    most_attempts: int
    least_gain: float = 0.0
    """Stop when a step lowers the total residual by less than this fraction..."""
    least_drop: float = 0.0
    """...or its square by less than this."""
    easing: float = 4.0
    """By how much a good step lowers the damping."""
    least_damping: float = 1e-6


class LevenbergMarquardt(Generic[_Point]):
    """Call `advance` until `ending` is set, or `run`. `point` is always the best so far."""

    p_up = 0.0

    def __init__(self, problem: Problem[_Point], start: _Point, steps: Steps) -> None:
        self._problem, self._steps, self._attempts = problem, steps, 0
        self.point, self.damping = start, steps.first_damping
        self.segment, self.distance, self.reduced_residual = 0, 0.0, math.nan
        self.ending: Ending | None = None

    @property
    def regularisation(self) -> float:
        return self._problem.regularisation

    def run(self) -> _Point:
        while self.ending is None:
            self.advance()
        return self.point

    def advance(self, should_stop: Callable[[], bool] = bool) -> bool:
        """Take one step down, and say whether there was one."""
        linearised = self._problem.linearised(self.point)
        before, steps = self.point.total(self.regularisation), self._steps
        while self.ending is None and not should_stop():
            self._attempts += 1
            if self._attempts >= steps.most_attempts:
                self.ending = Ending.EXHAUSTED
            # A wild step may overflow. It then fails the comparison, and so is not taken.
            with np.errstate(over="ignore", invalid="ignore"):
                arrival = linearised.stepped(self.damping)
            after = math.inf if arrival is None else arrival.total(self.regularisation)
            # A step may also gain little because it overshot, and then more is to be had.
            promised = 0.0 if arrival is None else arrival.promised
            is_level = max(abs(before**2 - after**2), promised) < steps.least_drop
            if arrival is not None and after < before:
                self.point, self.segment = arrival, self.segment + 1
                self.damping = max(self.damping / steps.easing, steps.least_damping)
                self.distance += math.log(before / (after or before))
                self.reduced_residual = float(np.linalg.norm(linearised.gradient))
                if is_level or before - after < steps.least_gain * before:
                    self.ending = Ending.SETTLED
                return True
            self.damping *= 1.25 * steps.easing
            if is_level or self.damping > _MOST_DAMPING:
                self.ending = Ending.SETTLED if is_level else Ending.STUCK
        return False
