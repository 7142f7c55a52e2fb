"""Newton homotopy over linked path segments (section 4 of the paper).

On a segment the projection M is fixed, and X(s) follows M·(F(X) − C) = (1 − s)·M·(F(X₀) − C).
A step is *valid* if its corrector is small beside its predictor. A valid step is *down* if it
lowers the residual of the full system, and *up* otherwise. A segment ends at an up step or near
a singular point, and new projections are then tried until one leads down.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.solvers.problem import Ending, MatrixFree, Penalty, Point, System, point_at
from frogengine.solvers.random_projection import Projected, RandomProjection

_REMEMBERED_TRIALS = 20


@dataclass(frozen=True)
class Controls:
    """The defaults are the paper's, with PHCpack's control of the step."""

    first_step: float = 0.05
    largest_step: float = 0.1
    smallest_step: float = 1e-6
    shrink: float = 0.7
    grow: float = 1.25
    corrector_fraction: float = 0.35
    """The largest corrector of a valid step, as a fraction of its predictor."""
    p_up_stop: float = 0.9
    enough: float = 0.0
    """Stop when the total residual is below this."""
    most_attempts: int = 20_000


class Tracker:
    """Call `advance` until `ending` is set, or `run`. `point` is always the best so far."""

    def __init__(
        self,
        system: System,
        start: RealArray,
        projection: RandomProjection,
        controls: Controls,
        rng: np.random.Generator,
        penalty: Penalty | None = None,
        regularisation: float = 0.0,
        schedule: Callable[[Point, float], float] | None = None,
        move: Callable[[RealArray, RealArray], RealArray] = np.add,
    ) -> None:
        self._system, self._projection, self._controls = system, projection, controls
        self._rng, self._schedule, self._move = rng, schedule, move
        self._penalty = penalty or Penalty.none(len(start))
        self._step = self._trial_step = controls.first_step
        self._ups: deque[bool] = deque(maxlen=_REMEMBERED_TRIALS)
        self._on_segment = False
        self._attempts = 0
        self.point = point_at(start, system, self._penalty)
        self._set_regularisation(regularisation)
        self.segment = 0
        self.distance = 0.0
        """The continuation time S."""
        self.reduced_residual = math.nan
        self.ending: Ending | None = None

    @property
    def p_up(self) -> float:
        """The fraction of up paths among the latest valid trials of a new projection."""
        return sum(self._ups) / _REMEMBERED_TRIALS

    def run(self) -> Point:
        while self.ending is None:
            self.advance()
        return self.point

    # A wild step may overflow. It then fails every comparison, and so counts as not valid.
    @np.errstate(over="ignore", invalid="ignore")
    def advance(self, should_stop: Callable[[], bool] = bool) -> bool:
        """Take one step down, and say whether there was one."""
        point, jacobian = self.point, self._system.jacobian(self.point.unknowns)
        assert not isinstance(jacobian, MatrixFree)
        reduced = None
        if not self._on_segment:
            self._end_segment()
        while self.ending is None and not should_stop():
            if not self._on_segment:
                self._shuffle()
                reduced, self._step = None, self._trial_step
            if reduced is None:
                squared = self._squared
                reduced = squared.reduce(point.unknowns, point.residual)
                tangent = squared.solve(reduced) if squared.linearise(jacobian) else None
            self._attempts += 1
            arrival = None if tangent is None else self._attempt(tangent)
            before = point.total(self.regularisation)
            down = arrival is not None and arrival.total(self.regularisation) < before
            if not self._on_segment:
                self._count_trial(arrival is not None, down)
            if arrival is not None and down:
                self._accept(arrival, reduced)
                return True
            self._retreat(valid=arrival is not None)
        return False

    def _attempt(self, tangent: RealArray) -> Point | None:
        """Where a predictor and a corrector lead, or None if the step is not valid.

        `tangent` is −dX/ds, the solution for the reduced residual at the present point.
        """
        predictor = -self._step * tangent
        predicted = self._move(self.point.unknowns, predictor)
        reached = self._squared.reduce(predicted, self._system.residual(predicted))
        corrector = tangent + predictor - self._squared.solve(reached)
        fraction = self._controls.corrector_fraction
        if not corrector.dot(corrector) <= fraction**2 * predictor.dot(predictor):
            return None
        return point_at(self._move(predicted, corrector), self._system, self._penalty)

    def _accept(self, arrival: Point, reduced: RealArray) -> None:
        controls = self._controls
        self.segment += not self._on_segment
        self._on_segment = True
        self.distance += self._step
        self.point, self.reduced_residual = arrival, math.sqrt(reduced.dot(reduced))
        self._step = min(controls.grow * self._step, controls.largest_step)
        if arrival.total(self.regularisation) <= controls.enough:
            self.ending = Ending.SOLVED
        elif self._attempts >= controls.most_attempts:
            self.ending = Ending.EXHAUSTED

    def _retreat(self, valid: bool) -> None:
        controls = self._controls
        self._step *= controls.shrink
        # A step that must shrink far below a trial's means a singular point is near.
        if self._on_segment and (valid or self._step < 0.4 * self._trial_step):
            self._end_segment()
        if self._trial_step < controls.smallest_step:
            self.ending = Ending.STUCK
        elif self.p_up >= controls.p_up_stop:
            self.ending = Ending.P_UP
        elif self._attempts >= controls.most_attempts:
            self.ending = Ending.EXHAUSTED

    def _end_segment(self) -> None:
        self._on_segment = False
        if self._schedule is not None:
            lowered = self._schedule(self.point, self.regularisation)
            if lowered != self.regularisation:
                self._set_regularisation(lowered)

    def _set_regularisation(self, regularisation: float) -> None:
        assert self._penalty.matrix is not None
        self.regularisation = regularisation
        self._squared = Projected(self._projection, regularisation * self._penalty.matrix)

    def _shuffle(self) -> None:
        assert self._penalty.matrix is not None
        equations = len(self.point.residual) + len(self._penalty.matrix)
        self._projection.shuffle(self._rng, equations, len(self.point.unknowns))

    def _count_trial(self, valid: bool, down: bool) -> None:
        """Keep the trial step as long as it can be while most trials are valid."""
        controls = self._controls
        if valid:
            self._ups.append(not down)
            self._trial_step = min(controls.grow * self._trial_step, controls.first_step)
        else:
            self._trial_step *= controls.shrink
