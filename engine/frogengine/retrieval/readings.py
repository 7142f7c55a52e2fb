"""Other ways to read a trace, which no term of the instrument can stand for.

A wrong gate is partly hidden by a shear, and a square root by a blur. So where the plain model
fails, each such reading gets a few trials with a perfect instrument, as the stated one had.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck
from frogengine.model.fit import Fit
from frogengine.model.misfit import Misfit
from frogengine.model.trial import TrialTask
from frogengine.model.watch import Watch
from frogengine.retrieval import levels, limits
from frogengine.retrieval.case import Case
from frogengine.retrieval.trials import run_trial
from frogengine.schemes.gates import PgFrog, SdFrog, ShgFrog, ThgFrog
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.finding import Finding
from frogengine.values.settings import Settings

_GATES = ShgFrog, PgFrog, ThgFrog, SdFrog
_TRIALS = 3
_HIGHEST_DARK = 0.5
"""Of the peak. On a higher dark level, a square is no more curved than a tired detector."""
_FAR_BETTER = 3.0
"""With its own instrument, a reading must leave so many times less to be believed."""
_QUIETER = 2.0
"""Light only adds noise, and a fit takes up far less than half of it."""
_FEWEST_COUNTS = 100
"""So many give a noise level to a tenth."""
_SQUARE_IT = "Square it, and retrieve again."


def misread(case: Case, fit: Fit, own_score: float, should_stop: StopCheck) -> Iterator[Finding]:
    """A reading that fits as well with no instrument, or far better with one of its own.

    `own_score` is that of the stated reading's best trial.
    """
    own = fit.judged.misfit
    if own.is_noise and _misfit_along_lines(case, fit) > limits.CLOSE**2 * own.relative:
        return
    for clean, finding in _readings(case):
        other = Case((replace(clean, spectrum=None),), Settings(seed=case.settings.seed))
        with suppress(FrogError):  # The trace may be out of the question for that gate.
            if other.coarse_grid().size > max(limits.COSTLY_GRID, case.coarse_grid().size):
                continue
            tasks = (TrialTask(index, other.coarse_grid()) for index in range(_TRIALS))
            trial = min(
                (run_trial(other, task, should_stop) for task in tasks), key=lambda each: each.score
            )
            if trial.score > max(limits.CLOSE * own_score, 1.0) or should_stop():
                continue
            finish = partial(levels.finished, other, trial.fit, Watch(should_stop))
            if _is_as_good(finish(False).judged.misfit, own) or (
                not own.is_noise
                and _FAR_BETTER * finish(True).judged.misfit.significance < own.significance
            ):
                yield finding
                return


def _misfit_along_lines(case: Case, fit: Fit) -> float:
    """What the faults of single rows and columns would leave unfitted, under any reading."""
    model = case.model(fit.grid)
    terms, measurement = model.recorders[0].terms, model.measurements[0]
    smooth = {name: each for name, each in fit.terms[0].items() if terms[name].on_lines is None}
    counts = model.predict(replace(fit, terms=(smooth,)))[0].counts
    valid = measurement.pixels > 0
    return float(
        np.linalg.norm((counts - measurement.counts)[valid])
        / np.linalg.norm(measurement.counts[valid])
    )


def _is_as_good(other: Misfit, own: Misfit) -> bool:
    if own.is_noise:  # Which the other's noise law may claim too, of what is a fault.
        return other.is_noise and other.relative < limits.CLOSE**2 * own.relative
    return other.is_noise or (
        other.structure < limits.CLOSE * own.structure
        and other.significance < _FAR_BETTER * own.significance
    )


def quieter_in_the_light(case: Case, fit: Fit) -> Iterator[Finding]:
    """A square root squeezes the noise of bright counts, even where it has another pulse's form."""
    measurement, quality = case.measurements[0], fit.judged
    residual, valid = quality.residuals[0], measurement.pixels > 0
    light = measurement.counts + residual
    is_bright = valid & (light > 0.2 * light.max())
    is_dark = valid & (light < 0.02 * light.max()) & is_bright.any(axis=0)
    if min(is_bright.sum(), is_dark.sum()) < _FEWEST_COUNTS or quality.misfit.is_negligible:
        return
    whitened = abs(residual) / np.sqrt(measurement.floor_variance)
    bright, dark = whitened[is_bright].mean(), whitened[is_dark].mean()
    if dark > _QUIETER * bright:
        fact = (
            f"Poor fit: the dark is {dark / bright:.0f} times as noisy as the signal, which no "
            "detector gives. The trace may hold the square root of an intensity."
        )
        yield Finding("square-root", fact, _SQUARE_IT, True)


def _readings(case: Case) -> Iterator[tuple[CleanTrace, Finding]]:
    fact = (
        "Poor fit: the square of this trace fits far better, so it may hold the square root "
        "of an intensity."
    )
    clean, name = case.clean, case.clean.scheme.name
    if isinstance(clean.scheme, _GATES) and case.coarse_grid().size <= limits.COSTLY_GRID:
        for gate in (gate for gate in _GATES if not isinstance(clean.scheme, gate)):
            better = f"Poor fit: the trace fits far better as {gate.name} than as {name}."
            finding = Finding("wrong-scheme", better, "Check the scheme.", True)
            yield replace(clean, scheme=gate()), finding
    yield _squared(clean), Finding("square-root", fact, _SQUARE_IT, True)


def _squared(clean: CleanTrace) -> CleanTrace:
    """With its dark level, which was under the root too."""
    dark = float(np.median(clean.background / clean.full_scale))
    dark = dark if 0 < dark < _HIGHEST_DARK else 0.0
    level, scale = dark * clean.full_scale, (1 + 2 * dark) * clean.full_scale
    floor = clean.floor_variance
    # A square's noise is twice its root's, times that root.
    return replace(
        clean,
        intensity=clean.intensity * (abs(clean.intensity) + 2 * level) / scale,
        stray=clean.stray * (abs(clean.stray) + 2 * level) / scale,
        floor_variance=np.maximum(floor * (3 * floor + 4 * level**2) / scale**2, 1e-16),
        shot_variance=4 * floor / scale,
    )
