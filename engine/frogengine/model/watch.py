"""Running a solver while keeping a record of its path, and staying stoppable."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from frogengine.basics import effort
from frogengine.basics.arrays import RealArray
from frogengine.basics.jobs import StopCheck, never_stop
from frogengine.model.fit import Fit
from frogengine.solvers.problem import Solver
from frogengine.values.result import PathStep

Peek = Callable[[], Fit]
"""Builds the current fit, which costs too much to do at every step."""
_LATE_STEPS = 3
"""A run's first steps show whether it is making progress."""


@dataclass
class Watch:
    should_stop: StopCheck = never_stop
    on_step: Callable[["Watch", Peek], None] | None = None
    path: list[PathStep] = field(default_factory=list)
    due_s: float = math.inf
    """On the clock of `effort`. After it, only work that is making progress goes on."""

    @property
    def is_late(self) -> bool:
        return effort.seconds() > self.due_s

    def follow(
        self, solver: Solver, size: int, fit_of: Callable[[RealArray], Fit], first: int = 0
    ) -> None:
        """Run the solver out. The pulse's `size` complex unknowns begin at the place `first`."""
        run = self.path[-1].run + 1 if self.path else 0
        shown = [first + size * eighths // 8 for eighths in (3, 4, 11, 12)]
        while solver.ending is None and solver.advance(self.should_stop):
            point, regularisation = solver.point, solver.regularisation
            self.path.append(
                PathStep(
                    run=run,
                    size=size,
                    segment=solver.segment,
                    distance=solver.distance,
                    residual=point.misfit,
                    reduced_residual=solver.reduced_residual,
                    regularisation=regularisation,
                    p_up=solver.p_up,
                    delta=point.delta(regularisation),
                    samples=tuple(point.unknowns[shown].tolist()),
                )
            )
            if self.on_step is not None:
                self.on_step(self, lambda: fit_of(solver.point.unknowns))
            if self.is_late and solver.segment >= _LATE_STEPS:
                return

    def append(self, path: list[PathStep]) -> None:
        """Add the runs of another watch to this one's."""
        runs = self.path[-1].run + 1 if self.path else 0
        self.path += [step._replace(run=step.run + runs) for step in path] if runs else path
