"""Several traces of one pulse, each perhaps behind glass, fitted as one."""

import math
from dataclasses import replace
from typing import NamedTuple

from frogengine.light.alignment import pulse_distance
from frogengine.light.pulse import Pulse
from frogengine.model.fit import Fit
from frogengine.model.refinement import refine
from frogengine.model.watch import Watch
from frogengine.retrieval import levels, limits
from frogengine.retrieval.case import Case
from frogengine.values.finding import Finding, percent


class Together(NamedTuple):
    fit: Fit | None
    """None if the traces are not of one pulse."""
    findings: list[Finding]
    rivals: list[Fit]
    direction_log10_odds: float | None = None


def fit_together(case: Case, alone: list[Fit], watch: Watch) -> Together:
    """`alone` holds each trace's own fit, of the pulse as it was behind that trace's glass."""
    grid = max(
        case.fine_grid, *(each.grid for each in alone), key=lambda each: each.window_fs * each.size
    )
    model, pulse = case.model(replace(grid, carrier_thz=case.fine_grid.carrier_thz)), alone[0].pulse
    terms = tuple(_carried_terms(case, index, each) for index, each in enumerate(alone))
    can_flip = case.clean.scheme.reversible
    shows_direction = any(not each.scheme.reversible or each.glass for each in case.cleans)
    starts = [pulse, pulse.reversed()] if can_flip and shows_direction else [pulse]
    fits = [
        refine(
            model,
            model.completed(
                Fit.of(before_glass(case, each), model.grid, terms).centred(case.clean.scheme)
            ),
            watch,
        )
        for each in starts
    ]
    if len(fits) > 1 and fits[0].judged.excess_over(fits[1].judged) > 0:
        fits.reverse()
    best = fits[0]
    for index, (own, shared) in enumerate(zip(alone, best.judged.misfits, strict=True)):
        allowed = limits.ROUGHLY_CLOSE * max(own.judged.misfit.structure, limits.TRUSTED_INSTRUMENT)
        if len(alone) > 1 and not shared.is_noise and shared.structure > allowed:
            return Together(None, [_different(case, alone, index, shared.structure)], [])
    if len(fits) == 1:
        return Together(best, [], [])
    excess = fits[1].judged.excess_over(best.judged)
    if pulse_distance(fits[1].pulse, best.pulse, False) < limits.DISTINCT:
        # Both starts ended at one pulse, so weigh it against its own mirror image.
        mirrored = model.completed(replace(best, spectrum=best.spectrum.conj()))
        excess = levels.as_it_stands(model, mirrored, best)
    if excess < limits.TIED:
        # Reversal is the scheme's usual doubt. Any other difference is a rival.
        is_rival = pulse_distance(fits[1].pulse, best.pulse, True) > limits.DISTINCT
        fact = "These traces do not settle the direction of time."
        advice = "Record one trace without glass, and one behind enough to double the width."
        return Together(best, [Finding("direction", fact, advice)], fits[1:] * is_rival)
    return Together(best, [], [], excess / (2 * math.log(10)))


def before_glass(case: Case, pulse: Pulse) -> Pulse:
    for material, thickness_mm in case.clean.glass:
        pulse = pulse.through(material, -thickness_mm)
    return pulse


def _carried_terms(case: Case, index: int, own: Fit) -> dict:
    """A trace's own instrument, less the values that belong to its own columns."""
    terms = case.model(case.fine_grid).recorders[index].terms
    return {
        name: found
        if len(found.values) == len(terms[name].start().values)
        else terms[name].start()._replace(size=found.size)
        for name, found in own.terms[0].items()
        if name in terms
    }


def _different(case: Case, alone: list[Fit], worst: int, structure: float) -> Finding:
    widths = ", ".join(f"{each.pulse.fwhm_fs:.3g}" for each in alone)
    return Finding(
        "different-pulses",
        f"These traces are not of one pulse. Each fits by itself, with widths of {widths} fs, but "
        f"together they leave {percent(structure)} of trace {worst + 1} unexplained. This result "
        "is of the first trace alone.",
        "Check the glass that each was recorded behind, and that the laser did not change.",
        grave=True,
    )
