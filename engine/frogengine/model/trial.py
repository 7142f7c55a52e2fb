"""A coarse trial as a pure, seeded job: what it is asked, and what it answers."""

from dataclasses import dataclass

from frogengine.light.grid import Grid
from frogengine.model.fit import Fit
from frogengine.values.result import PathStep


@dataclass(frozen=True)
class TrialTask:
    index: int
    grid: Grid
    start: Fit | None = None
    """By default the index picks a start."""
    frees_instrument: bool = False
    """Fit a response and a plate's retardance too, where the trace can tell them."""
    patience: float = 1.0
    """How many times longer than at first the trial may crawl."""


@dataclass(frozen=True, eq=False)
class Trial:
    task: TrialTask
    fit: Fit
    score: float
    """The residual over about what the right pulse would leave, so comparable between grids."""
    path: list[PathStep]
    effort_ps: int = 0
