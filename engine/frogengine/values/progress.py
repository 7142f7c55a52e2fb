"""What a running retrieval reports."""

from dataclasses import dataclass

from frogengine.light.pulse import Pulse
from frogengine.values.result import PathStep, Solution, TraceFit


@dataclass(frozen=True, eq=False)
class Progress:
    stage: str
    """In plain words, such as "Trial 3" or "Refining"."""
    pulse: Pulse
    fit: TraceFit
    """The trace of `pulse` beside the measured one."""
    path: tuple[PathStep, ...]
    """Every step of the tracker so far."""
    trials: tuple[Solution, ...]
    """The coarse trials that have finished, in the order in which they did."""
    fraction_done: float | None = None
    """A rough guess at how much of the work is done."""
