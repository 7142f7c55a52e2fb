"""`method="paper"`: the pulse is the published algorithm's, and the default's fit only judges
it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from frogengine.basics.errors import Control, FrogError
from frogengine.basics.jobs import run_in_process
from frogengine.instrument.response import Response
from frogengine.light.alignment import pulse_distance
from frogengine.light.spectrum import Spectrum
from frogengine.model.fit import Fit, tuning_term
from frogengine.model.watch import Peek, Watch
from frogengine.paper import algorithm
from frogengine.paper.problem import PaperProblem
from frogengine.retrieval import limits
from frogengine.retrieval.case import Case
from frogengine.retrieval.reporter import Reporter
from frogengine.retrieval.results import Outcome
from frogengine.retrieval.search import Search
from frogengine.values.finding import Finding, percent
from frogengine.values.settings import Settings

Default = Callable[[Case, Reporter, Fit | None], Outcome]
"""The default's retrieval of one trace, from a start."""


def retrieve_as_published(case: Case, reporter: Reporter, default: Default) -> Outcome:
    settings, scheme = case.settings, case.clean.scheme
    if len(case.cleans) > 1 or case.clean.glass:
        raise FrogError(
            "The paper's method takes one trace, behind no glass. Use ",
            Control("method", "auto"),
            ".",
        )
    if settings.pulse_shape == "linear" and not scheme.folds:
        raise FrogError("Piecewise-linear pulses are for SHG-FROG.")
    kept = {
        name: getattr(settings, name)
        for name in ("seed", "hold_spectrum", "fit_response", "instrument")
    }
    judge = Case(case.cleans, Settings(**kept))

    def by_default(start: Fit | None) -> Outcome:
        return default(judge, Reporter(judge, run_in_process, reporter.watch.should_stop), start)

    # The paper has no unknowns for the instrument. One that the user asks for is calibrated first.
    is_asked = settings.fit_response or (scheme.fits_tuning and not scheme.scans_delay)
    problem = problem_of(case, by_default(None).fit if is_asked else None)
    run_trials = partial(reporter.run_trials, algorithm.coarse_trial, problem)
    found = algorithm.retrieve(problem, run_trials, _announcing_levels(reporter))
    if found is None or reporter.watch.should_stop():
        return Outcome(case, found.fit if found else Search(case, reporter).best, [])

    check = by_default(found.fit)
    findings = [
        each for each in check.findings if each.grave or each.code in ("residual", "response")
    ]
    distance = pulse_distance(found.fit.pulse, check.fit.pulse, scheme.reversible)
    if distance >= limits.FAITHFUL:
        fact = (
            f"The best fit of pulse and instrument lies {percent(distance)} away from this pulse, "
            "so the paper's method has not resolved it."
        )
        findings.insert(
            0, Finding("unresolved", fact, "Give larger {grid_sizes}, or use {method_auto}.", True)
        )
    names = [tuning_term(scheme)] * scheme.fits_tuning + [Response.name] * bool(
        settings.fit_response
    )
    terms = {name: check.fit.terms[0][name] for name in names if name in check.fit.terms[0]}
    fit = replace(found.fit, terms=(terms | found.fit.terms[0],))
    trials = reporter.trials
    agreed = sum(
        pulse_distance(each.fit.pulse, fit.pulse, scheme.reversible) < 2 * limits.DISTINCT
        for each in trials
    )
    return Outcome(
        case, fit, findings, check.rivals, {fit: agreed}, regularisation=found.regularisation
    )


def _announcing_levels(reporter: Reporter) -> Watch:
    """A watch on the reporter's own path, which makes each run of the tracker a stage."""
    watch, runs = reporter.watch, set()

    def on_step(_: Watch, peek: Peek) -> None:
        if (step := watch.path[-1]).run not in runs:
            runs.add(step.run)
            reporter.announce(f"Tracking on {step.size} samples")
        if watch.on_step is not None:
            watch.on_step(watch, peek)

    return Watch(watch.should_stop, on_step, watch.path)


def problem_of(case: Case, calibration: Fit | None) -> PaperProblem:
    """The trace as a perfect instrument would have given it, as far as the user asked."""
    clean, tuning = case.clean, 0.0
    if calibration is not None and not clean.scheme.scans_delay:
        tuning = calibration.value(tuning_term(clean.scheme))
    if calibration is not None and case.settings.fit_response:
        term = case.model(case.fine_grid).recorders[0].terms[Response.name]
        curve: Spectrum = term.report(calibration.terms[0][Response.name])
        gain = np.interp(clean.frequency_thz, curve.frequency_thz, curve.intensity)
        # Where the instrument is nearly blind, plain division would give only noise.
        clean = replace(clean, intensity=clean.intensity * gain / (gain**2 + 0.02**2))
    return PaperProblem(clean, case.settings, tuning)
