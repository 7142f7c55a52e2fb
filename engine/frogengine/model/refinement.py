"""The final fit: rounds of Levenberg-Marquardt, between which the weights and priors are
renewed."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.term import Pattern, Term
from frogengine.model.evidence import Evidence, evidence_at
from frogengine.model.fit import Fit, Quality
from frogengine.model.joint import Model
from frogengine.model.misfit import assess
from frogengine.model.newton import Newton
from frogengine.model.posterior import Evaluated, Posterior, noise_of, weights_at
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
_FEW_UNKNOWNS = 60
"""About a pulse's own. Where the trace fixes more, its uncertainty spans as many times the χ², and
so may the two gains above. Not where the misfit is systematic, which has already shrunk χ²."""

GivesUp = Callable[[Fit], bool]
"""Whether to go no further with a fit."""


def never(fit: Fit) -> bool:
    return False


def refine(
    model: Model,
    fit: Fit,
    watch: Watch,
    hopeless: float = np.inf,
    is_close: bool = False,
    prunes: bool = True,
    gives_up: GivesUp = never,
    held: Collection[str] = (),
) -> Fit:
    """From a completed fit. If it `prunes`, terms that the trace does not favour are dropped.

    It is given up if its λ stops falling above `hopeless`, or after a round that `gives_up` picks.
    The first round leaves the terms named in `held` as they are.
    """
    damping, last_noise, leeway = 1e-5 if is_close else 3e-3, np.inf, 1.0
    gram: RealArray | None = None
    posterior = Posterior(model, fit, is_rough=not is_close)
    for block in posterior.blocks:
        if block.term.name in held:
            posterior.prior.stride[block.place] = 0
    inherits_sizes = any(
        isinstance(term, Pattern) and fit.terms[trace][term.name].error
        for trace, term, _ in posterior.blocks
    )
    for done in range(1, _MOST_ROUNDS + 1):
        newton = Newton(posterior, gram)
        point, damping = solve(newton, posterior.start, watch, damping, _LEAST_DROP * leeway)
        fit, weights = posterior.fit_at(point.unknowns), weights_at(model, point.predictions)
        fall, last_noise = last_noise / posterior.noise, posterior.noise
        next_fall = posterior.noise / noise_of(model, weights)
        # A rough fit's weights followed another law, so their likeness is chance.
        is_tried = done > 1 or is_close
        is_steady = is_tried and 1 / _STEADY < next_fall < _STEADY
        gain = posterior.chi_squared(posterior.start) - posterior.chi_squared(point)
        is_open = any(_is_open(block.term) for block in posterior.blocks)
        is_settled = is_tried and gain < _SETTLED * leeway
        is_lost = (posterior.noise > hopeless or watch.is_late) and fall < _STEADY**2
        is_lost |= is_steady and not is_open and _is_systematic(posterior, point)
        is_last = is_lost or done == _MOST_ROUNDS or watch.should_stop() or gives_up(fit)
        gone = np.zeros(0, int)
        # Weights that still tighten fast would only blur what a finished fit has learned.
        keeps_sizes = inherits_sizes and next_fall > _STEADY**2
        if is_last or is_settled or (is_open and not keeps_sizes):
            evidence = evidence_at(
                posterior, point, newton.curvature(point), prunes and (is_steady or is_settled)
            )
            fit = evidence.fit
            leeway = max(evidence.parameters / _FEW_UNKNOWNS / max(posterior.correlations), 1.0)
            if is_last or (is_settled and not evidence.absent):
                break
            if evidence.absent:
                fit, gone = evidence.without, np.r_[tuple(each.place for each in evidence.absent)]
        before, predictions = posterior, None if len(gone) else point.predictions
        posterior = Posterior(model, fit, weights=weights, predictions=predictions)
        gram, factor = None, _common_factor(before.weights, posterior)
        if newton.gram is not None and factor:
            kept = np.delete(np.arange(len(newton.gram)), gone)
            gram = factor * (newton.gram[kept][:, kept] if len(gone) else newton.gram)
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
