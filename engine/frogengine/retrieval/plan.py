"""A whole retrieval, from top to bottom: clean, start, trials, refine, judge."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from frogengine.basics.errors import FrogError
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.model.fit import Fit
from frogengine.model.watch import Watch
from frogengine.retrieval import levels, limits, stability, verdict
from frogengine.retrieval.case import Case
from frogengine.retrieval.published import retrieve_as_published
from frogengine.retrieval.readings import misread, quieter_in_the_light
from frogengine.retrieval.reporter import Reporter
from frogengine.retrieval.results import Outcome, result_of, warm_start
from frogengine.retrieval.search import Search
from frogengine.retrieval.together import before_glass, fit_together
from frogengine.values.finding import Finding
from frogengine.values.progress import Progress
from frogengine.values.result import Result
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace

_GATE_REVERSED = Finding(
    "gate-reversed",
    "The trace fits far better with the gate reversed in time, so that gate was used.",
    "If you are sure of the gate's direction, your delay runs against the convention and this "
    "pulse is reversed: set {reverse_scan}.",
)


def retrieve(
    traces: Sequence[Trace],
    settings: Settings,
    *,
    start: Result | None = None,
    runner: Runner = run_in_process,
    progress: Callable[[Progress], None] | None = None,
    should_stop: StopCheck = never_stop,
) -> Result:
    """With the adaptive λ. `start` is an earlier result, which is dropped if it leads to no fit."""
    with one_blas_thread():
        case = Case.of(traces, settings)
        reporter = Reporter(case.alone(0), runner, should_stop, progress)
        try:
            if settings.method == "paper":
                outcome = retrieve_as_published(case, reporter, _one_trace)
            else:
                earlier = None if start is None else warm_start(case.alone(0), start)
                outcome = _one_trace(case.alone(0), reporter, earlier, start)
                outcome = _all_traces(case, reporter, outcome)
        except (FrogError, KeyboardInterrupt) as error:
            if reporter.trials:
                best = min(reporter.trials, key=lambda trial: trial.score).fit
                stopped = Outcome(case.alone(0), best, [verdict.STOPPED])
                error.partial = result_of(traces, stopped, reporter.trials, reporter.watch)  # type: ignore[union-attr]
            raise
        if should_stop():
            outcome = replace(outcome, findings=[verdict.STOPPED], rivals=[])
        outcome = replace(outcome, findings=[*outcome.findings, *verdict.of_settings(case)])
        reporter.finish(outcome.fit)
        result = result_of(traces, outcome, reporter.trials, reporter.watch)
        return replace(result, was_warm_started=start is not None)


def _one_trace(
    case: Case, reporter: Reporter, start: Fit | None = None, earlier: Result | None = None
) -> Outcome:
    search, should_stop = Search(case, reporter), reporter.watch.should_stop
    trusted_misfit = earlier.g_prime if earlier and earlier.converged else None
    findings: list[Finding] = []
    if start is None or not search.resume(start, trusted_misfit):
        search.fit_plainly()
        if not search.explains and (twin := case.with_twin_scheme()):
            other = Search(twin, reporter)
            other.fit_plainly()
            if other.explains or limits.CLOSE * other.plain_score < search.plain_score:
                search, case, findings = other, twin, [_GATE_REVERSED]
        if not search.explains and not should_stop():
            search.fit_instrument()
    search.challenge()
    if should_stop():
        return Outcome(case, search.best, [])

    best, rivals = search.best, search.rivals()
    findings += quieter_in_the_light(case, best)
    if search.frees_instrument and search.plain_score and not any(each.grave for each in findings):
        findings += misread(case, best, search.plain_score, should_stop)
        if not search.explains and not any(each.grave for each in findings):
            reporter.announce("Testing the laser's stability")
            best = stability.unstable(case, best, reporter.watch) or best
            rivals = rivals if best is search.best else []
    odds = None
    if case.stated.medium and case.clean.scheme.reversible:
        best, mirrored, odds = _through_the_medium(
            case, best, search.frees_instrument, reporter.watch
        )
        findings += verdict.of_mirror_image(best, mirrored) if odds is None else []
    is_confirmed = search.is_confirmed or not search.frees_instrument
    findings = verdict.pertinent([*findings, *verdict.judged(case, best, is_confirmed, rivals)])
    if reporter.watch.is_late and any(
        each.code in ("poor-fit", "unconfirmed") for each in findings
    ):
        findings.append(verdict.GAVE_UP)
    agreed = {each: search.agreed(each) for each in (best, *rivals)}
    return Outcome(case, best, findings, rivals, agreed, search.frees_instrument, odds)


def _through_the_medium(
    case: Case, fit: Fit, frees_instrument: bool, watch: Watch
) -> tuple[Fit, Fit, float | None]:
    """A medium's dispersion has a sign, so the mirror image must be fitted, and not just drawn.

    The chosen one comes first. The odds are None if the trace cannot choose.
    """
    mirrored = replace(fit, spectrum=fit.spectrum.conj())
    mirrored = levels.finished(case, mirrored, watch, frees_instrument)
    excess = mirrored.judged.excess_over(fit.judged)
    if abs(excess) > limits.TIED and fit.judged.misfit.is_noise != mirrored.judged.misfit.is_noise:
        odds = abs(excess) / (2 * math.log(10))
        return (fit, mirrored, odds) if excess > 0 else (mirrored, fit, odds)
    is_first = fit.pulse.gdd_fs2 > mirrored.pulse.gdd_fs2
    return (fit, mirrored, None) if is_first else (mirrored, fit, None)


def _all_traces(case: Case, reporter: Reporter, first: Outcome) -> Outcome:
    """Each further trace alone, and then all of them together, before any glass."""
    if len(case.cleans) == 1 and not case.clean.glass:
        return first
    outcomes = [first, *(_one_trace(case.alone(k), reporter) for k in range(1, len(case.cleans)))]
    reporter.watch.due_s = math.inf
    if reporter.watch.should_stop():
        return first
    case = replace(
        case,
        cleans=tuple(
            replace(own, scheme=each.case.clean.scheme)
            for own, each in zip(case.cleans, outcomes, strict=True)
        ),
    )
    reporter.announce("Fitting the traces together")
    fit, findings, rivals, odds = fit_together(
        case, [each.fit for each in outcomes], reporter.watch
    )
    if fit is None:
        alone = Fit.of(before_glass(case, first.fit.pulse), first.fit.grid, first.fit.terms)
        first_only = replace(case, cleans=case.cleans[:1])
        return replace(
            first,
            case=first_only,
            fit=replace(alone, quality=first.fit.quality),
            findings=[*findings, *first.findings],
            rivals=[],
        )
    # Traces that agree confirm one another. What is wrong with how one was read stays wrong.
    kept = [
        finding
        for each in outcomes
        for finding in each.findings
        if finding.code in verdict.OF_READING
    ]
    is_confirmed = len(outcomes) > 1 or all(each.code != "unconfirmed" for each in first.findings)
    findings += [*kept, *verdict.judged(case, fit, is_confirmed, rivals)]
    agreed = {fit: first.agreed.get(first.fit, 0)}
    return Outcome(case, fit, findings, rivals, agreed, first.frees_instrument, odds)
