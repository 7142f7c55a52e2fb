"""The whole retrieval of section 6: coarse trials from a Gaussian, then the ladder of grids."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frogengine.basics.fourier import to_spectrum
from frogengine.basics.jobs import StopCheck
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogengine.model.fit import Fit
from frogengine.model.spectrum_prior import measured_amplitude
from frogengine.model.trial import Trial, TrialTask
from frogengine.model.watch import Watch
from frogengine.paper.ladder import Rung
from frogengine.paper.problem import PaperProblem

_EARLY_P_UP_STOP = 0.5
"""Before the last run on the last grid, more accuracy is not worth its cost."""
_ROUNDS = (2, 2, 4, 6, 10)
_FROM_GAUSSIAN = 4
_PIXEL_ERROR = 0.05
"""About what the right pulse leaves on the coarsest grid."""
_ALIKE = 1.15
"""The random paths end this far apart in their residual, even at one and the same pulse."""


class Outcome(NamedTuple):
    fit: Fit
    regularisation: float


def retrieve(
    problem: PaperProblem,
    run_trials: Callable[[list[TrialTask]], list[Trial]],
    watch: Watch,
) -> Outcome | None:
    """`run_trials` runs `coarse_trial` on each task. None if it was stopped before any had
    ended."""
    trials: list[Trial] = []
    for count in (problem.settings.trials,) if problem.settings.trials else _ROUNDS:
        grid = problem.ladder()[0]
        trials += run_trials([TrialTask(len(trials) + number, grid) for number in range(count)])
        scores = sorted(trial.score for trial in trials)
        # Trials from one start stall together, so their agreement counts only beside others.
        agree = len(scores) > 2 * _FROM_GAUSSIAN and scores[2] < _ALIKE * scores[0]
        if watch.should_stop() or scores[0] < 1 or agree:
            break
    start = min((trial.fit for trial in trials), key=lambda fit: fit.residual, default=None)
    return None if start is None else climb_ladder(problem, start, watch)


def coarse_trial(
    problem: PaperProblem, task: TrialTask, should_stop: StopCheck, watch: Watch | None = None
) -> Trial:
    watch = watch or Watch(should_stop)
    rng = np.random.default_rng([problem.settings.seed, task.index])
    rung = Rung(problem, task.grid, task.start)
    pulse = rung.centred(task.start.pulse) if task.start else _start(problem, rung, task.index, rng)
    p_up_stop = min(_EARLY_P_UP_STOP, problem.settings.p_up_stop)
    fit = rung.climb(pulse, p_up_stop, rng, watch, is_trial=True)
    return Trial(task, fit, fit.residual / _PIXEL_ERROR, watch.path)


def climb_ladder(problem: PaperProblem, fit: Fit, watch: Watch) -> Outcome:
    """Up to the finest grid, with centring and shift refinement there."""
    rng = np.random.default_rng([problem.settings.seed, 0, 1])
    grids, last_stop = problem.ladder(), problem.settings.p_up_stop
    early_stop = min(_EARLY_P_UP_STOP, last_stop)
    levels = [(grid, 0.0, early_stop) for grid in grids[1:-1]]
    # Shift refinement: moved by a grid step, the pulse is tracked once more.
    for grid, shift_steps, p_up_stop in [
        *levels,
        (grids[-1], 1.0, early_stop),
        (grids[-1], 0.0, last_stop),
    ]:
        rung = Rung(problem, grid, fit)
        fit = rung.climb(rung.centred(fit.pulse, shift_steps), p_up_stop, rng, watch)
    return Outcome(fit, rung.solver.regularisation)


def _start(problem: PaperProblem, rung: Rung, index: int, rng: np.random.Generator) -> Pulse:
    """The flat-phase Gaussian whose width leaves the least residual, or the measured spectrum."""
    clean, grid = problem.clean, rung.grid
    omega = RAD_PER_FS_PER_THZ * (grid.frequency_thz - clean.scheme.carrier_thz(clean.signal_thz))

    def residual(spectrum: np.ndarray) -> float:
        start = rung.pixels.start_from_spectrum(spectrum)
        return float(np.linalg.norm(rung.pixels.residual(start)))

    widths_fs = np.geomspace(grid.step_fs / 2, grid.window_fs / 6, 12)
    spectrum = min((np.exp(-((omega * width) ** 2)) + 0j for width in widths_fs), key=residual)
    if clean.spectrum is not None:
        spectrum = np.nan_to_num(measured_amplitude(clean.spectrum, grid)) + 0j
    # The random projections make trials from one start differ. If they all stall, or if nothing
    # is random, the starts must differ too.
    if index >= _FROM_GAUSSIAN or problem.projection == "none":
        gate = np.exp(-((7 * grid.time_fs / grid.window_fs) ** 2))
        speckle = to_spectrum(gate * rng.normal(size=2 * grid.size).view(complex))
        spectrum = spectrum * np.sign(speckle)
    return grid.pulse_from_spectrum(spectrum)
