"""The tracker's steps as curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.values.progress import Progress
from frogengine.values.result import PathStep, Result
from frogwidgets.present.ticks import positive

_MOST_STEPS, _MOST_POINTS = 6000, 600
_LIVE_STEPS = 150


class Path(NamedTuple):
    """One entry a step, with a gap (NaN) wherever one run of the tracker gives way to the next."""

    step: RealArray
    distance: RealArray
    """The continuation time S, summed over the runs."""
    segment: RealArray
    """Counts the projections over all the runs."""
    residual: RealArray
    reduced_residual: RealArray
    regularisation: RealArray
    p_up: RealArray
    delta: RealArray
    samples: RealArray
    """As [unknown, step]."""

    def by_segment(self, values: RealArray, colours: int) -> RealArray:
        """The curve as [colour, step], with the colours taking turns from segment to segment."""
        mine = self.segment % colours == np.arange(colours)[:, None]
        # A segment starts where the last one ended.
        mine[:, :-1] |= mine[:, 1:].copy()
        return np.where(mine, values, np.nan)


def telling_steps(shown: Result | Progress | None, run: int | None) -> Sequence[PathStep]:
    """The steps of one run. By default the latest while solving, and then the longest run."""
    if shown is None or not shown.path:
        return ()
    if run is None and isinstance(shown, Progress):
        return shown.path[-_LIVE_STEPS:]
    if run is None:
        run = max(shown.path, key=lambda step: step.distance).run
    return [step for step in shown.path if step.run == run]


def path_of(steps: Sequence[PathStep]) -> Path:
    """The latest steps, thinned out to as many as a chart can show."""
    shown = min(len(steps), _MOST_STEPS)
    numbers = np.linspace(len(steps) - shown + 1, len(steps), min(shown, _MOST_POINTS)).round()
    rows, start, distance, segment = [], 0.0, 0.0, 0
    previous: PathStep | None = None
    for number in numbers.astype(int).tolist():
        step = steps[number - 1]
        if previous is not None and step.run != previous.run:
            rows.append([number - 0.5, distance] + [np.nan] * 10)
            start = distance
        if previous is not None and (step.run, step.segment) != (previous.run, previous.segment):
            segment += 1
        distance, previous = start + step.distance, step
        figures = step.residual, step.reduced_residual, step.regularisation, step.p_up, step.delta
        samples = (*step.samples, *[np.nan] * 4)[:4]
        rows.append([number, distance, segment, *figures, *samples])
    table = np.array(rows, dtype=float).reshape(-1, 12).T
    return Path._make([*table[:8], table[8:]])


def lowest_so_far(steps: Sequence[PathStep], path: Path) -> RealArray:
    """The best residual at each point of the path of these steps."""
    return np.fmin.accumulate(positive([it.residual for it in steps]))[path.step.astype(int) - 1]
