"""When a fit leaves more than noise, the scheme itself may have been misdescribed."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import StopCheck
from frogengine.retrieval.candidates import polish
from frogengine.retrieval.case import Case
from frogengine.retrieval.finishing import trace_fit
from frogengine.retrieval.trials import TrialTask, run_trial
from frogengine.retrieval.watch import Watch
from frogengine.schemes.gates import PgFrog, SdFrog, ShgFrog, ThgFrog
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.result import Result, TraceFit
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace

Retrieval = Callable[[Trace, Settings], tuple[Result, bool]]
"""Gives a result, and whether it leaves nothing but noise."""
_GATES = ShgFrog, PgFrog, ThgFrog, SdFrog
_COSTLY_GRID = 128


def with_alternative(result: Result, retrieve: Retrieval) -> Result:
    """The result with the scheme's own likely correction, if that fits far better."""
    alternative = result.trace.scheme.alternative()
    if alternative is None:
        return result
    scheme, advice = alternative
    other, is_explained = retrieve(result.trace.replace(scheme=scheme), result.settings)
    if other.g_prime > 0.8 * result.g_prime and not is_explained:
        return result
    warning = f"{advice} G′ fell from {result.g_prime:.3g} to {other.g_prime:.3g}."
    return dataclasses.replace(other, warnings=(*other.warnings, warning))


def against_other_gates(result: Result, clean: CleanTrace, should_stop: StopCheck) -> Result:
    """A wrong gate can leave no more misfit than a real instrument does, so try the others."""
    trace, own = result.trace, _misfit_beyond_noise(result.fit)
    if not isinstance(trace.scheme, _GATES) or result.grid_size > _COSTLY_GRID or own < 0.02:
        return result
    for gate in (gate for gate in _GATES if not isinstance(trace.scheme, gate)):
        case = Case(
            dataclasses.replace(clean, scheme=gate(), spectrum=None),
            Settings(seed=result.settings.seed),
        )
        with suppress(FrogError):  # The trace may be out of the question for that gate.
            trials = [
                run_trial(case, TrialTask(k, case.trial_grid()), should_stop) for k in range(4)
            ]
            start = min(trials, key=lambda trial: trial.residual).estimate
            other = trace_fit(case, polish(case, start, 0, Watch(should_stop)).check.model)
            if _misfit_beyond_noise(other) < 0.4 * own and other.g_prime < 0.65 * result.g_prime:
                warning = (
                    f"Poor fit: the trace fits far better as {gate.name} (G′ {other.g_prime:.3g}) "
                    f"than as {trace.scheme.name} ({result.g_prime:.3g}). Check the scheme."
                )
                return dataclasses.replace(
                    result, converged=False, warnings=(warning, *result.warnings)
                )
    return result


def _misfit_beyond_noise(fit: TraceFit) -> float:
    """What pixels next to each other share of the residual, which white noise adds nothing to."""
    residual = (fit.measured - fit.retrieved) * fit.valid
    shared = np.vdot(residual[1:, 1:], residual[:-1, :-1])
    return float(max(shared, 0.0) ** 0.5 / np.linalg.norm(fit.measured))
