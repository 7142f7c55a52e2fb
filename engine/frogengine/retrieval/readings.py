"""Other ways to read a trace, which no term of the instrument can stand for.

A wrong gate or a square root is partly hidden by a shear or a blur. So where the plain model
fails, each such reading gets a few trials with a perfect instrument, as the stated one had.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck
from frogengine.model.fit import Fit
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


def misread(case: Case, fit: Fit, own_score: float, should_stop: StopCheck) -> Iterator[Finding]:
    """A reading that needs no instrument to fit as well as the stated one does with it.

    `own_score` is that of the stated reading's best trial.
    """
    for clean, finding in _readings(case.clean):
        other = Case((replace(clean, spectrum=None),), Settings(seed=case.settings.seed))
        with suppress(FrogError):  # The trace may be out of the question for that gate.
            if other.coarse_grid().size > limits.COSTLY_GRID:
                continue
            tasks = (TrialTask(index, other.coarse_grid()) for index in range(_TRIALS))
            trial = min(
                (run_trial(other, task, should_stop) for task in tasks), key=lambda each: each.score
            )
            if trial.score > max(limits.SAME_MISFIT * own_score, 1.0) or should_stop():
                continue
            plain = levels.finished(other, trial.fit, Watch(should_stop), False).judged.misfit
            own = fit.judged.misfit
            if own.is_noise:  # Which the other's noise law may claim too, of what is a fault.
                is_as_good = plain.is_noise and plain.relative < limits.CLOSE**2 * own.relative
            else:
                is_as_good = plain.is_noise or plain.structure < limits.CLOSE * own.structure
            if is_as_good:
                yield finding
                return


def _readings(clean: CleanTrace) -> Iterator[tuple[CleanTrace, Finding]]:
    name = clean.scheme.name
    if isinstance(clean.scheme, _GATES):
        for gate in (gate for gate in _GATES if not isinstance(clean.scheme, gate)):
            fact = f"Poor fit: the trace fits far better as {gate.name} than as {name}."
            yield (
                replace(clean, scheme=gate()),
                Finding("wrong-scheme", fact, "Check the scheme.", True),
            )
    # A square's noise is twice its root's, times that root.
    squared = replace(
        clean,
        intensity=clean.intensity * abs(clean.intensity),
        floor_variance=np.maximum(3 * clean.floor_variance**2, 1e-16),
        shot_variance=4 * clean.floor_variance,
    )
    fact = (
        "Poor fit: the square of this trace fits far better, so it may hold the square root "
        "of an intensity."
    )
    yield squared, Finding("square-root", fact, "Square it, and retrieve again.", True)
