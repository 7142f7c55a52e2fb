"""A whole retrieval: clean, search, judge."""

import dataclasses
from collections.abc import Callable

import numpy as np

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.preparation.pipeline import clean
from frogengine.retrieval.candidates import TIED
from frogengine.retrieval.case import Case, Estimate
from frogengine.retrieval.finishing import (
    DIRECTION_NOTE,
    estimate_of,
    instrument_of,
    model_of,
    presented,
    response_of,
    trace_fit,
)
from frogengine.retrieval.reporter import Reporter
from frogengine.retrieval.restart import Restart
from frogengine.retrieval.search import Search
from frogengine.retrieval.second_opinions import (
    against_other_gates,
    with_alternative,
)
from frogengine.retrieval.verdict import cautions, doubts
from frogengine.retrieval.watch import Watch
from frogengine.systems.response import COEFFICIENTS
from frogengine.values.progress import Progress
from frogengine.values.result import Result, Solution, with_width_warning
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace

_CUT_SHORT = "The retrieval was stopped early, so this is only its best pulse so far. Run it again."


def retrieve(
    trace: Trace,
    settings: Settings,
    *,
    start: Result | None = None,
    runner: Runner = run_in_process,
    progress: Callable[[Progress], None] | None = None,
    should_stop: StopCheck = never_stop,
) -> Result:
    """`start` is an earlier result to try first. It is dropped if it does not lead to a fit."""
    result, is_explained = _retrieve(trace, settings, start, runner, progress, should_stop)
    if is_explained or should_stop():
        return result

    def again(trace: Trace, settings: Settings) -> tuple[Result, bool]:
        return _retrieve(trace, settings, None, runner, progress, should_stop)

    revised = with_alternative(result, again)
    return result if should_stop() else revised


def _retrieve(
    trace: Trace,
    settings: Settings,
    start: Result | None,
    runner: Runner,
    progress: Callable[[Progress], None] | None,
    should_stop: StopCheck,
) -> tuple[Result, bool]:
    """The result, and whether it leaves nothing but noise."""
    with one_blas_thread():
        case = _case_of(trace, settings, should_stop)
        watch = Watch(should_stop)
        reporter = Reporter(case, watch, progress)
        search = Search(case, runner, watch, reporter)
        try:
            trusted_misfit = start.g_prime if start and start.converged else None
            if start is None or not search.resume(_warm_start(case, start), trusted_misfit):
                search.run()
        except (FrogError, KeyboardInterrupt) as error:
            if search.pool.trials or search.pool.candidates:
                error.partial = _result(trace, search, watch, cut_short=True)  # type: ignore[union-attr]
            raise
        result = with_width_warning(_result(trace, search, watch, should_stop()))
        is_explained = bool(search.pool.candidates) and search.pool.best.check.misfit.is_noise
        if not is_explained and not should_stop():
            result = against_other_gates(result, case.clean, should_stop)
        estimate, fixed = search.estimate(), settings.regularisation
        if fixed is not None and not should_stop():
            restart = Restart.of(result)
            resolved = restart.at(fixed, 0, settings.seed, Watch(should_stop))
            result, estimate = restart.adopted(result, fixed, resolved), resolved.estimate
            if should_stop():
                result = dataclasses.replace(
                    result, converged=False, warnings=(_CUT_SHORT, *result.warnings)
                )
        reporter.finish(estimate)
        return result, is_explained


def _case_of(trace: Trace, settings: Settings, should_stop: StopCheck) -> Case:
    case = Case(clean(trace, settings.cleaning), settings)
    scheme = trace.scheme
    if settings.pulse_shape == "linear" and not (scheme.reversible and case.uses_pixels):
        raise FrogError('Piecewise-linear pulses are for SHG-FROG with method="paper".')
    if case.uses_pixels and (
        case.may_fit_response or (scheme.tuning_name and not scheme.reversible)
    ):
        # The pixel system knows only the pulse, so a pointwise fit finds the instrument first.
        search = _pointwise_search(case, should_stop)
        case = dataclasses.replace(case, instrument=search.estimate())
    return case


def _pointwise_search(case: Case, should_stop: StopCheck) -> Search:
    kept = {
        name: getattr(case.settings, name) for name in ("seed", "hold_spectrum", "fit_response")
    }
    case, watch = Case(case.clean, Settings(**kept)), Watch(should_stop)
    search = Search(case, run_in_process, watch, Reporter(case, watch, None))
    search.run()
    return search


def _warm_start(case: Case, earlier: Result) -> Estimate:
    if earlier.trace.scheme.name != case.clean.scheme.name:
        return Estimate(earlier.pulse)
    start = estimate_of(case, earlier)
    if case.settings.fit_response is False:
        start = start._replace(response=None)
    elif case.settings.fit_response and start.response is None:
        start = start._replace(response=np.zeros(COEFFICIENTS))
    # An even trace shows its own zero of delay, which may have drifted since.
    return start._replace(tuning=0.0) if case.clean.scheme.reversible else start


def _result(trace: Trace, search: Search, watch: Watch, cut_short: bool) -> Result:
    case, estimate = search.case, search.estimate()
    clean, pulse = case.clean, presented(case, estimate)
    best = search.pool.candidates[0] if search.pool.candidates else None
    is_pointwise = best is not None and best.estimate is best.check.estimate
    rivals = search.pool.rivals() if best and not cut_short else []
    grave, mild = [_CUT_SHORT], []
    if best is not None and not cut_short:
        grave = doubts(clean, best, best.explains or search.is_confirmed, rivals)
        mild = cautions(clean, best, rivals)
        if case.uses_pixels and not best.explains and not grave:
            # The pixel system gets too few trials to rule out a better pulse by itself.
            pointwise = _pointwise_search(case, watch.should_stop).pool.candidates
            if pointwise and best.check.excess_over(pointwise[0].check) > TIED:
                grave = [
                    'The trials stalled: method="auto", with its defaults, fits this trace better.'
                ]
    return Result(
        trace=trace,
        settings=case.settings,
        pulse=pulse,
        converged=not grave and not clean.unreliable,
        warnings=(*grave, *clean.warnings, *mild),
        notes=(*clean.notes, *[DIRECTION_NOTE] * clean.scheme.reversible),
        fit=trace_fit(
            case, best.check.model if best and is_pointwise else model_of(case, estimate)
        ),
        regularisation=best.regularisation if best else 0.0,
        window_fs=len(estimate.pulse.field) * estimate.pulse._step_fs,
        grid_size=len(estimate.pulse.field),
        trials_run=search.pool.trials,
        trials_agreed=search.pool.agreed(best) if best else 0,
        rivals=tuple(
            Solution(
                presented(case, each.estimate), each.check.misfit.relative, search.pool.agreed(each)
            )
            for each in rivals
        ),
        response=response_of(case, estimate),
        instrument=instrument_of(case, estimate),
        path=tuple(watch.path),
    )
