"""The L-curve: solutions at fixed values of λ, and the corner between noise and bias."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray, frozen_array, require_whole
from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.model.fit import Fit
from frogengine.model.watch import Watch
from frogengine.retrieval.plan import retrieve
from frogengine.retrieval.verdict import STOPPED
from frogengine.uncertainty.gathering import gather
from frogengine.uncertainty.restart import Restart
from frogengine.values.l_curve import LCurve
from frogengine.values.result import PathStep, Result, as_measured

_POINTS = 13
_REACH = 30.0
"""How far the sweep goes either way, as a multiple of the adaptive λ."""
_COLLAPSE = 0.1
"""Above this λ, the spectrogram penalty would rather have no pulse at all."""
_FEWEST = 3


class SweepTask(NamedTuple):
    regularisation: float
    repeat: int
    seed: int


class SweepPoint(NamedTuple):
    fit: Fit
    misfit: float
    roughness: float
    path: list[PathStep]


def run_sweep_point(restart: Restart, task: SweepTask, should_stop: StopCheck) -> SweepPoint | None:
    watch = Watch(should_stop)
    with one_blas_thread():
        fit, point = restart.at(*task, watch)
    return None if should_stop() else SweepPoint(fit, point.misfit, point.roughness, watch.path)


def at_given_regularisation(result: Result, should_stop: StopCheck = never_stop) -> Result:
    """A retrieval's result at the λ that its settings ask for, if they ask for one."""
    fixed = result.settings.regularisation
    if fixed is None or should_stop():
        return result
    with one_blas_thread():
        restart = Restart.of(result)
        point = run_sweep_point(restart, SweepTask(fixed, 0, result.settings.seed), should_stop)
        if point is None:
            return dataclasses.replace(
                result, converged=False, findings=(STOPPED, *result.findings)
            )
        return restart.adopted(result, fixed, point.fit, point.path)


def l_curve(
    result: Result,
    *,
    regularisation: Sequence[float] | None = None,
    repeats: int = 3,
    seed: int = 0,
    runner: Runner = run_in_process,
    progress: Callable[[int, int], None] | None = None,
    should_stop: StopCheck = never_stop,
) -> LCurve:
    require_whole(repeats, "repeats", 1, 1000)
    require_whole(seed, "seed", 0)
    result = as_measured(result)
    if result.settings.regularisation is not None:
        # Every sweep starts from the adaptive solution, so that it can be repeated.
        adaptive = dataclasses.replace(result.settings, regularisation=None)
        was_flipped = result.is_flipped
        result = retrieve(
            [result.trace, *result.other_traces], adaptive, runner=runner, should_stop=should_stop
        )
        result = result.reversed() if was_flipped else result
    if not result.regularisation:
        raise FrogError("This retrieval was stopped before it had a λ. Run it again first.")
    highest = _REACH * result.regularisation
    if result.settings.method != "paper":
        highest = min(highest, _COLLAPSE)
    values = np.geomspace(result.regularisation / _REACH, highest, _POINTS)
    if regularisation is not None:
        values = np.unique(frozen_array(regularisation, "list of λ", 1))
    if len(values) < _FEWEST or values[0] <= 0:
        raise FrogError(f"An L-curve needs at least {_FEWEST} different values of λ above zero.")
    # The first repeat is the one to adopt, and it is just what retrieve gives at that λ.
    tasks = [
        SweepTask(float(value), repeat, seed if repeat else result.settings.seed)
        for value in values
        for repeat in range(repeats)
    ]

    def merge(finished: dict[int, SweepPoint]) -> LCurve:
        rows = {
            task.regularisation: [finished[first + repeat] for repeat in range(repeats)]
            for first, task in list(enumerate(tasks))[::repeats]
            if all(first + repeat in finished for repeat in range(repeats))
        }
        if len(rows) < _FEWEST:
            raise FrogError(f"The sweep was stopped before {_FEWEST} values of λ had finished.")
        swept = np.array(list(rows))
        residual = np.array([[each.misfit for each in row] for row in rows.values()])
        roughness = np.array([[each.roughness for each in row] for row in rows.values()])
        results = tuple(
            restart.adopted(result, value, row[0].fit, row[0].path) for value, row in rows.items()
        )
        return LCurve(swept, residual, roughness, results, corner_index(residual, roughness))

    def report(finished: dict[int, SweepPoint]) -> None:
        if progress is not None:
            progress(len(finished), len(tasks))

    with one_blas_thread():
        restart = Restart.of(result)
        return gather(runner, run_sweep_point, restart, tasks, should_stop, report, merge)


def corner_index(residual: RealArray, roughness: RealArray) -> int:
    """Where the curve of log roughness against log residual has its greatest curvature."""
    # A λ that leaves no pulse at all has no roughness, and so no place on the curve.
    kept = np.flatnonzero((residual > 0).all(axis=1) & (roughness > 0).all(axis=1))
    if not len(kept):
        return 0
    # As a chart shows it. Noise that no pulse can fit would else flatten the residual's axis.
    across, up = (np.log(each[kept]).mean(axis=1) for each in (residual, roughness))
    points = across / (np.ptp(across) or 1.0) + 1j * up / (np.ptp(up) or 1.0)
    # Points that nearly coincide bend sharply by chance, so each turn is taken over a least length.
    arm = 0.1 * abs(points[-1] - points[0])
    turns = np.full(len(points), -np.inf)
    for index, point in enumerate(points):
        before = [each for each in points[:index] if abs(each - point) > arm]
        after = [each for each in points[index + 1 :] if abs(each - point) > arm]
        if before and after:
            turns[index] = np.angle((after[0] - point) / (point - before[-1]))
    return int(kept[np.argmax(turns) if np.isfinite(turns).any() else len(points) // 2])
