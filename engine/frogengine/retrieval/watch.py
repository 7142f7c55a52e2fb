"""Running a tracker while keeping a record of its path, and staying stoppable."""

from collections.abc import Callable
from dataclasses import dataclass, field

from frogengine.basics.arrays import RealArray
from frogengine.basics.jobs import StopCheck, never_stop
from frogengine.retrieval.case import Estimate
from frogengine.solvers.problem import Point
from frogengine.solvers.schedule import delta
from frogengine.solvers.tracker import Tracker
from frogengine.values.result import PathStep

Peek = Callable[[], Estimate]
"""Builds the current estimate, which costs too much to do at every step."""


@dataclass
class Watch:
    should_stop: StopCheck = never_stop
    on_step: Callable[["Watch", Peek], None] | None = None
    path: list[PathStep] = field(default_factory=list)

    def follow(
        self, tracker: Tracker, size: int, estimate_of: Callable[[RealArray], Estimate]
    ) -> Point:
        run = self.path[-1].run + 1 if self.path else 0
        shown = [size * 3 // 8, size // 2, size * 11 // 8, size * 3 // 2]
        while tracker.ending is None and tracker.advance(self.should_stop):
            point, regularisation = tracker.point, tracker.regularisation
            self.path.append(
                PathStep(
                    run=run,
                    size=size,
                    segment=tracker.segment,
                    distance=tracker.distance,
                    residual=point.misfit,
                    reduced_residual=tracker.reduced_residual,
                    regularisation=regularisation,
                    p_up=tracker.p_up,
                    delta=delta(point, regularisation),
                    samples=tuple(point.unknowns[shown].tolist()),
                )
            )
            if self.on_step is not None:
                self.on_step(self, lambda: estimate_of(tracker.point.unknowns))
        return tracker.point

    def append(self, path: list[PathStep]) -> None:
        """Add the runs of another watch to this one's."""
        runs = self.path[-1].run + 1 if self.path else 0
        self.path += [step._replace(run=step.run + runs) for step in path] if runs else path
