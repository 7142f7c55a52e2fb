"""What the curvature at a fit says of each term: its error, its size, and whether it is there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.instrument.term import Pattern, Prior, TermFit
from frogengine.light.grid import real_matrix, real_pair
from frogengine.light.widths import span_above
from frogengine.model.fit import Fit
from frogengine.model.posterior import Block, Evaluated, Posterior
from frogengine.solvers.bounded import Curvature

_BURDEN = 3.0
"""A fault that a pulse can mimic stays only at odds of twenty to one, since it changes the
pulse."""
_TESTIMONY = 0.1
"""So much of the pulse's penalty is left, which still keeps noise out of the dark."""
_WORTHWHILE = 0.1
"""Of the systematic misfit that is left, it must have taken away at least as much as this."""
_SYSTEMATIC = 2.0
"""Noise alone never gives neighbours so much correlation."""


class Evidence(NamedTuple):
    fit: Fit
    """With each term's error, and each pattern's most likely size."""
    absent: list[Block]
    """The terms that nobody asked for, and that the trace does not favour."""
    without: Fit
    """The fit without those, with the rest moved to make up for them."""
    parameters: float
    """How many of the instrument's unknowns the trace, and not their prior, has fixed."""
    uncertainty: float
    """The expected error of the field, relative to its norm."""
    width_error_fs: float


def evidence_at(
    posterior: Posterior, point: Evaluated, curvature: Curvature, prunes: bool
) -> Evidence:
    """By Laplace's approximation."""
    root, first = curvature.factor().inverse_root(), posterior.first
    variance = np.einsum("ij,ij->j", root, root).astype(float)
    fixed = (1 - variance[:first] / posterior.prior.deviation**2).clip(0, 1)
    fit = posterior.fit_at(point.unknowns)
    for trace, term, place in posterior.blocks:
        values, size, _ = fit.terms[trace][term.name]
        error = variance[place.start] ** 0.5
        if isinstance(term, Pattern) and term.learns_size:
            # MacKay's rule. A size that the trace does not ask for falls by tenfold at most.
            count = max(fixed[place][term.leading :].sum(), 0.5)
            own = term.telling(values, fit.terms[trace])
            size = np.clip((own @ own / count) ** 0.5, 0.1 * size, term.largest)
            error = size / (2 * count) ** 0.5
        fit.terms[trace][term.name] = TermFit(values, float(size), float(error))
    absent = _absent(posterior, point, curvature, root) if prunes else []
    return Evidence(
        replace(fit, residual=point.misfit),
        absent,
        _without(posterior, point, fit, absent, root) if absent else fit,
        float(fixed.sum()),
        float(variance[first:].sum() ** 0.5),
        float(np.linalg.norm(root[first:, first:] @ _width_gradient(fit))),
    )


def _without(
    posterior: Posterior, point: Evaluated, fit: Fit, absent: list[Block], root: RealArray
) -> Fit:
    unknowns, first = point.unknowns.copy(), posterior.first
    gone = [
        index
        for _, term, place in absent
        for index in range(
            place.start, place.stop if isinstance(term, Pattern) else place.start + 1
        )
        if term.on_lines is None
    ]
    if gone:
        columns = (root.T @ root[:, gone]).astype(float)
        moved = unknowns - columns @ np.linalg.solve(columns[gone], unknowns[gone])
        moved[:first] = moved[:first].clip(posterior.prior.low, posterior.prior.high)
        unknowns[gone] = 0
        # The rest follow along a straight line, which far from the fit can be worse than staying.
        with np.errstate(over="ignore", invalid="ignore"):
            if posterior.at(moved).misfit < posterior.at(unknowns).misfit:
                unknowns = moved
    terms = tuple({} | each for each in fit.terms)
    for block in posterior.blocks:
        own, name = terms[block.trace], block.term.name
        own[name] = own[name]._replace(values=unknowns[block.place])
        if block in absent:
            del own[name]
    return Fit(fit.grid, posterior.spectrum_of(unknowns), terms)


def _width_gradient(fit: Fit) -> RealArray:
    """How the FWHM changes with the spectrum: each flank moves by its change over its slope."""
    time_fs, intensity = fit.pulse._fine_intensity
    at_fs = np.array([*span_above(time_fs, intensity, 0.5), time_fs[intensity.argmax()]])
    omega = RAD_PER_FS_PER_THZ * fit.grid.offset_thz
    waves = np.exp(-1j * np.outer(at_fs, omega))
    changes = 2 * (waves @ fit.spectrum).conj()[:, None] * waves
    steepness = abs((changes[:2] @ (-1j * omega * fit.spectrum)).real) + 1e-300
    return real_pair(((1 / steepness) @ (changes[:2] - changes[2] / 2)).conj())


def _with_weaker_penalty(
    posterior: Posterior, point: Evaluated, curvature: Curvature, first: int
) -> tuple[RealArray, RealArray]:
    """The covariance of the terms' unknowns from `first` on, and how they would move.

    The penalty was shaped from this pulse, so it objects to any other, and would testify for
    whatever terms this one needs.
    """
    matrix, count = curvature.factor().marginal(first), posterior.first - first
    dropped = (1 - _TESTIMONY) * posterior.stiffness
    matrix[count:, count:] -= real_matrix((dropped * posterior.penalty).astype(np.complex64))
    columns = Curvature(matrix, curvature.metric[first:]).factor().inverse_columns(count)
    return columns[:count], dropped * point.roughness_slope @ columns[count:]


def _burden(posterior: Posterior, point: Evaluated, trace: int) -> float:
    """Where the model is wrong, any term finds something to fit, so it must explain more."""
    chi_squared = float(np.sum(posterior.weights[trace] * point.residuals[trace] ** 2, dtype=float))
    unexplained = chi_squared * max(1 - _SYSTEMATIC / posterior.correlations[trace], 0.0)
    return _BURDEN + _WORTHWHILE * unexplained / 2


def _absent(
    posterior: Posterior, point: Evaluated, curvature: Curvature, root: RealArray
) -> list[Block]:
    """By the Savage-Dickey ratio: the density at zero before the trace, over that after it."""
    deviation, values = posterior.prior.deviation, point.unknowns[: posterior.first].copy()
    # A term that is never freed unasked is there to be tested by whoever asked.
    optional = [
        block
        for block in posterior.blocks
        if block.term.is_identifiable and not block.term.is_required
    ]
    absent = []
    for block in optional:
        if block.term.on_lines is not None:  # The lines hardly affect one another.
            own, place = curvature.matrix.diagonal()[block.place], block.place
            odds = values[place] ** 2 * own * posterior.correlations[block.trace] - np.log(
                own * deviation[place] ** 2
            )
            absent += [block] * bool(odds.sum() < 0)
    tested = {
        index: np.arange(place.start, place.stop if isinstance(term, Pattern) else place.start + 1)
        for index, (_, term, place) in enumerate(optional)
        if term.on_lines is None
    }
    if not tested:
        return absent
    # In units of the priors. Two terms may stand in for each other, so they go one at a time.
    first = min(each[0] for each in tested.values())

    def belief(covariance: RealArray, shift: RealArray | float) -> _Belief:
        prior = Prior(*(each[first:] for each in posterior.prior))
        mean = (values[first:] + shift).clip(prior.low, prior.high)
        return _Belief(mean / prior.deviation, covariance / np.outer(*[prior.deviation] * 2))

    own_root = root[first:, first : posterior.first].astype(float)
    beliefs = {False: belief(own_root.T @ own_root, 0.0)}
    if any(optional[index].term.mimics_pulse for index in tested):
        beliefs[True] = belief(*_with_weaker_penalty(posterior, point, curvature, first))
    burdens = [_burden(posterior, point, trace) for trace in range(len(point.residuals))]

    def log_odds(index: int) -> float:
        trace, term, place = optional[index]
        own = slice(place.start - first, place.stop - first)
        found = beliefs[term.mimics_pulse].log_odds(own, len(tested[index]))
        return found - burdens[trace] * term.mimics_pulse

    while tested and log_odds(worst := min(tested, key=log_odds)) < 0:
        gone = tested.pop(worst) - first
        beliefs = {key: each.without(gone) for key, each in beliefs.items()}
        absent.append(optional[worst])
    return absent


class _Belief(NamedTuple):
    """A Gaussian over unknowns whose prior is the standard one."""

    mean: RealArray
    covariance: RealArray

    def log_odds(self, own: slice, count: int) -> float:
        """That a term's first unknowns are not zero. Any others only shape it, so they are held."""
        block, mean = (
            np.linalg.inv(self.covariance[own, own])[:count, :count],
            self.mean[own][:count],
        )
        return float(mean @ block @ mean - np.linalg.slogdet(block)[1]) / 2

    def without(self, gone: RealArray) -> "_Belief":
        mean, covariance = self
        follow = np.linalg.solve(covariance[np.ix_(gone, gone)], covariance[gone]).T
        return _Belief(mean - follow @ mean[gone], covariance - follow @ covariance[gone])
