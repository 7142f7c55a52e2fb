"""A whole retrieval: clean, search, judge."""

import dataclasses
from collections.abc import Callable

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.preparation.pipeline import clean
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
from frogengine.retrieval.starts import Starts
from frogengine.retrieval.verdict import cautions, doubts
from frogengine.retrieval.watch import Watch
from frogengine.values.progress import Progress
from frogengine.values.result import Result, Solution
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
    mirrored = trace.scheme.mirrored()
    if mirrored is None or is_explained or should_stop():
        return result
    # A gate that SHG-FROG has measured is as likely to be reversed as not.
    other, _ = _retrieve(
        trace.replace(scheme=mirrored), settings, None, runner, progress, should_stop
    )
    if should_stop() or other.g_prime > 0.8 * result.g_prime:
        return result
    warning = (
        f"The trace fits far better with the gate reversed in time (G′ {other.g_prime:.3g} against "
        f"{result.g_prime:.3g}), so that gate was used. If you are sure of the gate's direction, "
        "your delay runs against the convention, and this pulse is reversed: set reverse_scan."
    )
    return dataclasses.replace(other, warnings=(*other.warnings, warning))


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
        case = case_of(trace, settings, should_stop)
        watch = Watch(should_stop)
        reporter = Reporter(case, watch, progress)
        search = Search(case, runner, watch, reporter.announce, reporter.on_trial)
        try:
            if start is None or not search.resume(_warm_start(case, start), start.converged):
                search.run()
        except (FrogError, KeyboardInterrupt) as error:
            if search.trials or search.candidates:
                error.partial = _result(trace, search, watch, cut_short=True)  # type: ignore[union-attr]
            raise
        result = _result(trace, search, watch, should_stop())
        estimate, fixed = _best_estimate(search), settings.regularisation
        if fixed is not None and not should_stop():
            restart = Restart.of(result)
            resolved = restart.at(fixed, 0, settings.seed, Watch(should_stop))
            result, estimate = restart.adopted(result, fixed, resolved), resolved.estimate
            if should_stop():
                result = dataclasses.replace(
                    result, converged=False, warnings=(_CUT_SHORT, *result.warnings)
                )
        reporter.finish(estimate)
        return result, bool(search.candidates) and search.candidates[0].explains


def case_of(trace: Trace, settings: Settings, should_stop: StopCheck = never_stop) -> Case:
    case = Case(clean(trace, settings.cleaning), settings)
    scheme = trace.scheme
    if settings.pulse_shape == "linear" and not (scheme.reversible and case.uses_pixels):
        raise FrogError('Piecewise-linear pulses are for SHG-FROG with method="paper".')
    if case.uses_pixels and (
        case.may_fit_response or (scheme.tuning_name and not scheme.reversible)
    ):
        # The pixel system knows only the pulse, so a pointwise fit finds the instrument first.
        plain = Settings(
            seed=settings.seed,
            hold_spectrum=settings.hold_spectrum,
            fit_response=settings.fit_response,
        )
        search = Search(Case(case.clean, plain), run_in_process, Watch(should_stop), str, repr)
        search.run()
        case = dataclasses.replace(case, instrument=_best_estimate(search))
    return case


def _warm_start(case: Case, earlier: Result) -> Estimate:
    if earlier.trace.scheme.name != case.clean.scheme.name:
        return Estimate(earlier.pulse)
    start = estimate_of(case, earlier)
    # An even trace shows its own zero of delay, which may have drifted since.
    return start._replace(tuning=0.0) if case.clean.scheme.reversible else start


def _best_estimate(search: Search) -> Estimate:
    if search.candidates:
        return search.candidates[0].estimate
    if trial := search.best_trial():
        return trial.estimate
    starts = Starts.of(search.case, search.case.coarse_grid())
    return Estimate(starts.grid.pulse_from_spectrum(starts.amplitude))


def _result(trace: Trace, search: Search, watch: Watch, cut_short: bool) -> Result:
    case, estimate = search.case, _best_estimate(search)
    clean, pulse = case.clean, presented(case, estimate)
    best = search.candidates[0] if search.candidates else None
    is_pointwise = best is not None and best.estimate is best.check.estimate
    rivals = search.rivals() if best and not cut_short else []
    grave, mild = [_CUT_SHORT], []
    if best is not None and not cut_short:
        grave = doubts(clean, best, search.confirmations(best), len(rivals))
        mild = cautions(clean, best, pulse)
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
        trials_run=len(search.trials),
        trials_agreed=search.agreed(best) if best else 0,
        rivals=tuple(
            Solution(
                presented(case, each.estimate), each.check.misfit.relative, search.agreed(each)
            )
            for each in rivals
        ),
        response=response_of(case, estimate),
        instrument=instrument_of(case, estimate),
        path=tuple(watch.path),
    )
