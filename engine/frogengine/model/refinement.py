"""The final fit: rounds of Levenberg-Marquardt, between which the weights and priors are
renewed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.term import Pattern, Term
from frogengine.model.evidence import Evidence, evidence_at
from frogengine.model.fit import Fit, Quality
from frogengine.model.joint import Model
from frogengine.model.misfit import assess
from frogengine.model.newton import Newton
from frogengine.model.noise import Weights
from frogengine.model.posterior import Evaluated, Posterior
from frogengine.model.watch import Watch
from frogengine.solvers.levenberg_marquardt import LevenbergMarquardt, Steps

_MOST_ROUNDS = 8
_MOST_ATTEMPTS = 12
_STEADY = 1.22
"""Within this factor of λ, the weights have changed by half at most."""
_SETTLED = 15.0
"""A round that gains less χ² than this is the last."""
_LEAST_DROP = 4.0
"""A step that gains less χ² than this has moved the fit by about its own uncertainty."""

GivesUp = Callable[[Fit, int], bool]
"""Whether to go no further with a fit, after so many rounds."""


def never(fit: Fit, rounds: int) -> bool:
    return False


def refine(
    model: Model,
    fit: Fit,
    watch: Watch,
    hopeless: float = np.inf,
    is_close: bool = False,
    prunes: bool = True,
    gives_up: GivesUp = never,
) -> Fit:
    """From a completed fit. If it `prunes`, terms that the trace does not favour are dropped.

    It is given up if its λ stops falling above `hopeless`, or after a round that `gives_up` picks.
    """
    damping, last_noise = 1e-5 if is_close else 3e-3, np.inf
    gram: RealArray | None = None
    weights: list[Weights] | None = None
    last_weights: list[RealArray] = []
    for done in range(1, _MOST_ROUNDS + 1):
        posterior = Posterior(model, fit, weights=weights, is_rough=done == 1 and not is_close)
        fall, last_noise = last_noise / posterior.noise, posterior.noise
        is_steady = 1 / _STEADY < fall < _STEADY
        factor, last_weights = _common_factor(last_weights, posterior), posterior.weights
        newton = Newton(posterior, gram * factor if gram is not None and factor else None)
        point, damping = solve(newton, posterior.start, watch, damping)
        gain = posterior.chi_squared(posterior.start) - posterior.chi_squared(point)
        is_settled = gain < _SETTLED and (done > 1 or is_close)
        is_open = any(_is_open(block.term) for block in posterior.blocks)
        is_lost = (posterior.noise > hopeless or watch.is_late) and fall < _STEADY**2
        is_lost |= is_steady and not is_open and _is_systematic(posterior, point)
        fit, gram, weights = posterior.fit_at(point.unknowns), newton.gram, None
        is_last = done == _MOST_ROUNDS or is_lost or watch.should_stop() or gives_up(fit, done)
        if not (is_last or is_settled or is_open):
            continue
        evidence = evidence_at(
            posterior, point, newton.curvature(point), prunes and (is_steady or is_settled)
        )
        fit, gram = evidence.fit, newton.gram
        absent = evidence.absent
        if is_last or (is_settled and not absent):
            break
        if absent and gram is not None:
            # Until the rest have made up for a dropped term, the residual says nothing of the
            # noise.
            fit, weights = evidence.without, posterior.found_weights
            gone = np.r_[tuple(block.place for block in absent)]
            gram = np.delete(np.delete(gram, gone, axis=0), gone, axis=1)
    return replace(fit, quality=quality_at(posterior, point, evidence))


def solve(
    newton: Newton,
    start: Evaluated,
    watch: Watch,
    damping: float,
    least_drop: float = _LEAST_DROP,
    most_attempts: int = _MOST_ATTEMPTS,
) -> tuple[Evaluated, float]:
    """The best point, and the damping to go on with."""
    posterior = newton.posterior
    steps = Steps(damping, most_attempts, least_drop=least_drop * posterior.noise**2, easing=8.0)
    solver = LevenbergMarquardt(newton, start, steps)
    watch.follow(solver, posterior.model.grid.size, posterior.fit_at, posterior.first)
    return solver.point, min(solver.damping, 1e-3)


def quality_at(posterior: Posterior, point: Evaluated, evidence: Evidence) -> Quality:
    model, hold = posterior.model, posterior.hold
    spectrum = posterior.spectrum_of(point.unknowns)
    misfits = (
        assess(measurement, point.predictions[index].counts, weight, model.rows_per_cell(index))
        for index, (measurement, weight) in enumerate(
            zip(model.measurements, posterior.white_weights, strict=True)
        )
    )
    return Quality(
        misfits=tuple(misfits),
        residuals=tuple(each.astype(float) for each in point.residuals),
        weights=tuple(posterior.weights),
        regularisation=posterior.noise,
        uncertainty=evidence.uncertainty,
        width_error_fs=evidence.width_error_fs,
        spectrum_departure=hold.departure if hold else 0.0,
        parameters=evidence.parameters,
        # Akaike's price for each unknown.
        surcharge=2 * evidence.parameters
        + _improbability(posterior, point)
        + (hold.surcharge(spectrum) if hold else 0.0),
        edge_fraction=model.grid.edge_fraction(spectrum),
    )


def _improbability(posterior: Posterior, point: Evaluated) -> float:
    """In χ², of the terms whose prior is fixed. Those that learn theirs always suit it."""
    prior = posterior.prior
    squares = ((point.unknowns[: posterior.first] - prior.centre) / prior.deviation) ** 2
    return sum(
        float(squares[place].sum())
        for _, term, place in posterior.blocks
        if not (isinstance(term, Pattern) and term.learns_size)
    )


def _common_factor(before: list[RealArray], posterior: Posterior) -> float:
    """By which the weights have grown, and the Gram matrix with them. Zero if they are unlike."""
    if not before:
        return 0.0
    light = np.concatenate([(each.clip(min=0)).ravel() for each in posterior.counts])
    old, new = (
        light * np.concatenate([each.ravel() for each in weights])
        for weights in (before, posterior.weights)
    )
    factor = float(new.sum() / old.sum())
    return factor if abs(new - factor * old).sum() < (_STEADY - 1) * new.sum() else 0.0


def _is_systematic(posterior: Posterior, point: Evaluated) -> bool:
    """Whether the weights have had to allow for several times the scatter of single counts."""
    counts = sum(np.count_nonzero(weight) for weight in posterior.weights)
    return posterior.chi_squared(point) < counts / 4 and not posterior.is_capped


def _is_open(term: Term) -> bool:
    """Whether the evidence may yet drop this term or change its prior."""
    return not term.is_required or (isinstance(term, Pattern) and term.learns_size)
